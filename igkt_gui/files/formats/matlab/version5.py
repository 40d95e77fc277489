"""The variables of a MATLAB 5 file, which is every version up to 7.2."""

import struct
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from igkt_gui.files.reading.guards import MAX_SLICES, MAX_VALUES, check_size, over_limit, truncated
from igkt_gui.files.reading.parts import Entry
from igkt_gui.files.reading.sparse import compressed
from igkt_gui.memory import require_memory

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CONTAINER_CLASSES, _SPARSE_CLASS, _OPAQUE_CLASS, _COMPLEX_FLAG = (1, 2, 3), 5, 17, 0x800
_PIECE = 1 << 20

Reader = Callable[[int], bytes]


def variables5(path: Path) -> tuple[dict[str, Entry], dict[str, str]]:
    """The arrays and the strings; a struct's field is ``name.field`` and a cell ``name{1}``."""
    from scipy.io import loadmat

    with path.open("rb") as stream:
        has_complex = _inspect(path, stream)
        stream.seek(0)
        # MATLAB packs whole doubles as integers; SciPy's way of undoing that drops imaginary parts.
        variables = loadmat(stream, mat_dtype=not has_complex, spmatrix=False)
    arrays, strings = {}, {}
    for variable, content in variables.items():
        for name, value in () if variable.startswith("__") else _leaves(variable, content):
            if value.dtype.kind == "U" and value.size:
                strings[name] = str(value.flat[0])
            elif value.dtype.kind in "biufc":
                arrays[name] = _entry(path, value)
    return arrays, strings


def _entry(path: Path, value: Any) -> Entry:
    if isinstance(value, np.ndarray):
        return Entry(value.shape, lambda: value)
    return Entry(value.shape, lambda: compressed(path, value.shape, value.data, value.indices, value.indptr, False))


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if type(value).__name__ in ("MatlabOpaque", "MatlabFunction") or not hasattr(value, "dtype"):
        return
    if value.dtype.names:
        for index, record in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                yield from _leaves(f"{name}{f'({index})' * (value.size > 1)}.{field}", record[field])
    elif value.dtype.kind == "O":
        for index, cell in enumerate(value.ravel("F"), 1):
            yield from _leaves(f"{name}{{{index}}}", cell)
    else:
        yield name, value


def _inspect(path: Path, stream: IO[bytes]) -> bool:
    """Check every tag, since SciPy allocates what they claim and crashes on an unknown type. True if any is complex."""
    order, size = "<" if stream.read(128)[126:] == b"IM" else ">", path.stat().st_size
    total, has_complex = 0, False
    while stream.tell() < size:
        kind, length = struct.unpack(order + "II", _exactly(path, stream.read, 8))
        end = stream.tell() + length
        if end > size:
            raise truncated(path)
        read: Reader = stream.read
        if kind == _COMPRESSED:
            read = _inflating(stream)
            kind, length = struct.unpack(order + "II", _exactly(path, read, 8))
        if kind != _MATRIX:
            raise ValueError("a variable has no header")
        if length > 8 * MAX_VALUES + _PIECE:
            raise over_limit(path, (length // 8,))
        total += length
        require_memory(total, path.name, "save the variable alone, or with -v7.3")
        has_complex |= _inspect_array(path, read, length, order)
        stream.seek(end)
    return has_complex


def _inspect_array(path: Path, read: Reader, remaining: int, order: str) -> bool:
    flags, position, has_complex = 0, 0, False
    while remaining >= 8:
        kind, length = struct.unpack(order + "II", _exactly(path, read, 8))
        if kind >> 16:  # a small element, whose values share the tag
            kind, length = kind & 0xFFFF, 0
        padded = length + -length % 8
        remaining -= 8 + padded
        if kind == _MATRIX and not 5 <= flags & 0xFF <= 15:
            has_complex |= _inspect_array(path, read, length, order)
        elif kind not in _PLAIN_TYPES or remaining < -7:
            raise ValueError("a variable has a faulty tag")
        elif position == 0:
            (flags,) = struct.unpack_from(order + "I", _exactly(path, read, min(padded, 8)))
        elif position == 1 and flags & 0xFF not in (_SPARSE_CLASS, _OPAQUE_CLASS):
            shape = struct.unpack_from(f"{order}{length // 4}I", _exactly(path, read, min(padded, _PIECE)))
            check_size(path, shape)
            if flags & 0xFF in _CONTAINER_CLASSES and np.prod(shape, dtype=float) > MAX_SLICES:
                raise ValueError(f"a cell or struct array claims over {MAX_SLICES:,} elements")
        else:
            for start in range(0, padded, _PIECE):
                _exactly(path, read, min(_PIECE, padded - start))
        position += 1
    is_complex = bool(flags & _COMPLEX_FLAG)
    if 5 <= flags & 0xFF <= 15 and position < (6 if flags & 0xFF == _SPARSE_CLASS else 4) + is_complex:
        raise ValueError("a variable lacks its values")
    return has_complex or is_complex


def _exactly(path: Path, read: Reader, count: int) -> bytes:
    if len(content := read(count)) < count:
        raise truncated(path)
    return content


def _inflating(stream: IO[bytes]) -> Reader:
    inflater = zlib.decompressobj()

    def read(count: int) -> bytes:
        content = bytearray()
        while len(content) < count and not inflater.eof:
            packed = inflater.unconsumed_tail or stream.read(1 << 16)
            content += inflater.decompress(packed, count - len(content))
            if not packed:
                break
        return bytes(content)

    return read
