"""NeXus tomography: one series of frames, with a key that tells projections from flats and darks."""

from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.errors import IgktError, counted, dimensions
from igkt_gui.files.formats.hdf5.datasets import frames, length_in_mm, text, whole
from igkt_gui.files.reading.units import degrees, with_pixel_size
from igkt_gui.measurement import Measurement, Scan

_PROJECTION, _FLAT, _DARK = 0, 1, 2


def detector_of(entry: Any) -> str | None:
    """The group under an entry that has the frames and their keys."""
    places = ("instrument/detector", "data")
    return next((place for place in places if f"{place}/image_key" in entry and f"{place}/data" in entry), None)


def read_nxtomo(path: Path, entry_name: str, entry: Any) -> Measurement:
    place = detector_of(entry)
    detector, name = entry[place], f"{entry_name}/{place}/data"
    dataset = detector.get("data")
    if dataset is None:
        raise IgktError(f"{path.name} links to its frames in a file that is missing", "copy that file too")
    # The control key also marks, with −1, the views taken again to check the alignment.
    keys = whole(path, detector.get("image_key_control", detector["image_key"])).ravel()
    if dataset.ndim != 3 or len(keys) != len(dataset):
        raise IgktError(
            f"{path.name} has {counted(len(keys), 'image key')} for {dimensions(dataset.shape)} values",
            "export it with one key for each frame",
        )
    projections, flats, darks = (
        frames(path, name, dataset, np.flatnonzero(keys == key)) if key in keys else None
        for key in (_PROJECTION, _FLAT, _DARK)
    )
    if projections is None:
        raise IgktError(f"{path.name} has no projections among its frames", "choose the scan that goes with it")
    angles, are_degrees = None, False
    if (stored := entry.get("sample/rotation_angle", entry.get("data/rotation_angle"))) is not None:
        angles, are_degrees = degrees(whole(path, stored), text(stored.attrs.get("units", "")))
        angles = angles[keys == _PROJECTION] if len(angles) == len(keys) else angles
    found = Measurement.plain(path.name, projections).as_scan(Scan(angles, are_degrees, flats, darks))
    return with_pixel_size(found, length_in_mm(path, detector.get("x_pixel_size")), "mm")
