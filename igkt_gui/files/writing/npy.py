"""NPY, a plane at a time, with a line of JSON after the array."""

import json
from pathlib import Path

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.files.reading.array_layout import LAYOUT, layout_of, speaks_for_itself
from igkt_gui.files.writing.encoding import Encoding
from igkt_gui.measurement import Measurement


def write_npy(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    dtype = next(output.pieces()).dtype
    described = dict(output.provenance or {}) | ({} if speaks_for_itself(output) else {LAYOUT: layout_of(output)})
    with path.open("wb") as stream:
        header = {
            "descr": np.lib.format.dtype_to_descr(dtype),
            "fortran_order": False,
            "shape": tuple(output.values.shape),
        }
        np.lib.format.write_array_header_1_0(stream, header)
        for piece in output.pieces():
            stream.write(np.ascontiguousarray(piece, dtype).data)
        # The header has no room for it, and readers stop at the array's end.
        stream.write(f"\n{json.dumps(described)}\n".encode() if described else b"")
    return []
