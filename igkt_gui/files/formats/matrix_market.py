"""Matrix Market text, plain or gzipped."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.errors import IgktError
from igkt_gui.files.reading.arrangement import from_array
from igkt_gui.files.reading.guards import check_size, unzipped
from igkt_gui.files.reading.parts import Catalogue, Entry
from igkt_gui.files.reading.sparse import check_sparse, coordinates, dense
from igkt_gui.measurement import Measurement
from igkt_gui.memory import require_memory

_HEADER_BYTES = 1 << 20
_BYTES_PER_ENTRY = 128


def market_arrays(path: Path) -> Catalogue:
    from scipy.io import mminfo, mmread

    with unzipped(path) as stream:
        rows, columns, entries, _, field, _ = mminfo(io.BytesIO(stream.read(_HEADER_BYTES) + b"\n"))
    check_sparse(path, (rows, columns), np.dtype(complex if field == "complex" else float))
    check_size(path, (entries,))

    def load() -> Any:
        require_memory(48 * entries, path.name, "save it as NPZ or use a smaller matrix")
        content = bytearray()
        with unzipped(path) as stream:
            while piece := stream.read(_HEADER_BYTES):
                content += piece
                if b"\0" in piece or len(content) > _HEADER_BYTES + _BYTES_PER_ENTRY * entries:
                    raise IgktError(f"{path.name} holds something besides its entries", "export it again")
        matrix = mmread(io.BytesIO(content + b"\n"))  # SciPy's parser overruns a last line with no end
        if isinstance(matrix, np.ndarray):
            return matrix
        return coordinates(path, matrix.shape, matrix.data, matrix.row, matrix.col)

    return {"matrix": Entry((rows, columns), load)}


def read_market(path: Path, part: str | None = None) -> Measurement:
    entry = market_arrays(path)["matrix"]
    check_size(path, entry.shape)
    return from_array(path, dense(path, entry.load()))
