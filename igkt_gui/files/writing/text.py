"""CSV, which keeps the values and nothing else."""

from pathlib import Path

import numpy as np

from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.writing.encoding import Encoding
from igkt_gui.measurement import Measurement


def write_csv(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    if output.colour:
        raise IgktError("CSV cannot hold colour", "write .tif or .npy")
    np.savetxt(path, next(output.pieces()), "%.17g", ",")
    return []
