"""The kind of file that a result is offered as: its input's own, or the nearest that keeps the values."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import FORMATS, format_of
from igkt_gui.workflow.reconstruction import Reconstruction

_ENDINGS = {
    "JPEG": ".jpg",
    **dict.fromkeys(("PNG", "BMP", "WebP", "HEIC"), ".png"),
    **dict.fromkeys(("OME-TIFF", "OME-Zarr", "CZI", "ND2"), ".ome.tif"),
    **dict.fromkeys(("NPY", "NPZ", "Matrix Market"), ".npy"),
    "FITS": ".fits",
    "HDF5": ".h5",
    "MATLAB": ".mat",
    "text": ".csv",
}


def own_ending(result: Reconstruction) -> str:
    ending = _ENDINGS.get(_input_format(result.prepared.loaded.measurement.files), ".tif")
    if result.volume is not None and ending in (".jpg", ".png", ".csv"):
        return ".tif"
    # A slice made from pictures of projections has no white to be rounded against.
    if (ending in (".jpg", ".png") and not result.prepared.white) or (ending == ".csv" and result.picture.ndim > 2):
        return ".tif"
    return ending


def _named(path: Path) -> str:
    return next((known.name for known in FORMATS if path.name.lower().endswith(known.suffixes)), "")


def _input_format(files: tuple[Path, ...]) -> str:
    if not files:
        return ""
    path, name = files[0], _named(files[0])
    if path.is_dir() and not name:
        found = [(_named(file), file) for file in files[1:]]
        if any(each == "OME-Zarr" for each, _ in found) or (path / ".zattrs").exists() or (path / "zarr.json").exists():
            return "OME-Zarr"
        name = next(iter(Counter(each for each, _ in found).most_common(1)), ("", 0))[0]
        path = next((file for each, file in found if each == name), path)
    with suppress(IgktError, OSError, ValueError):  # the input may have gone since it was read
        name = name or format_of(path).name
        if name == "TIFF" and _is_microscopes(path):
            return "OME-TIFF"
    return name


def _is_microscopes(path: Path) -> bool:
    if ".ome." in path.name.lower():
        return True
    from tifffile import TiffFile

    with TiffFile(path) as file:
        return bool(file.pages.first.is_ome or file.pages.first.is_lsm)
