"""MATLAB 5, with a stack as H × W × N."""

import json
from pathlib import Path

import numpy as np

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.reading.array_layout import LAYOUT, layout_of
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.measurement import Measurement


def write_matlab(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    from scipy.io import savemat

    if np.prod(output.values.shape, dtype=float) * next(output.pieces()).itemsize >= 2**31:
        raise IgktError("A MAT file holds at most 2 GB in a variable", "write HDF5, which MATLAB reads too")
    x = np.stack(list(output.pieces()), axis=-1) if output.is_stack else next(output.pieces())
    with path.open("wb") as stream:
        savemat(stream, {"x": x, "igkt": description(output), LAYOUT: json.dumps(layout_of(output))}, oned_as="column")
    return []
