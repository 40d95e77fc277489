"""Checks that every reader shares."""

import gzip
import logging
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

import numpy as np

from igkt_gui.arrays import Shape
from igkt_gui.errors import IgktError, dimensions

MAX_VALUES = 400_000_000
"""The most values read in one piece. A stack may hold more, since it is read a slice at a time."""
MAX_SLICES = 1_000_000


def over_limit(path: Path, shape: Shape) -> IgktError:
    return IgktError(
        f"{path.name} claims {dimensions(shape)} values, over the limit of {MAX_VALUES:,} in one piece",
        "check that it is not damaged, or crop it",
    )


def truncated(path: Path) -> IgktError:
    return IgktError(f"{path.name} is truncated", "copy or export it again")


def check_size(path: Path, shape: Shape) -> None:
    """Called with the header's claim, before anything of that size is allocated."""
    if math.prod(int(length) for length in shape) > MAX_VALUES:
        raise over_limit(path, shape)


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(3) == b"\x1f\x8b\x08"


def unzipped(path: Path) -> IO[bytes]:
    """The file's content, inflated only as far as it is read."""
    return cast(IO[bytes], gzip.open(path)) if is_gzipped(path) else path.open("rb")


def check_numbers(path: Path, dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        held = "complex numbers" if dtype.kind == "c" else "no plain numbers"
        raise IgktError(f"{path.name} holds {held}", "save it as an array of real numbers")


@contextmanager
def reading(path: Path, format_name: str) -> Iterator[None]:
    """Decoders raise nearly every kind of exception on a damaged file; this makes them one."""
    for library in ("tifffile", "imagecodecs", "pydicom"):  # damage is reported once, as an error
        logging.getLogger(library).setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except IgktError:
        raise
    except FileNotFoundError as error:
        raise IgktError(f"{path} does not exist", "check the name and the folder") from error
    except PermissionError as error:
        raise IgktError(f"{path.name} may not be read", "check its permissions") from error
    except MemoryError as error:
        raise IgktError(f"{path.name} does not fit in memory", "check that it is not damaged, or crop it") from error
    except Exception as error:
        detail = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise IgktError(
            f"{path.name} is truncated, damaged or not a {format_name} file ({detail})",
            "copy or export it again",
        ) from error
