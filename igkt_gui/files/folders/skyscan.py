"""Bruker SkyScan scans: a .log beside numbered projections."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.headers import Header, Keys, distances_in, even_flat
from igkt_gui.files.folders.scans import HeaderScan
from igkt_gui.measurement import Measurement

_EXTRA = re.compile(r"_(arc|spr|pp\d*|ref|rec[\w~]*|prev\w*)$", re.IGNORECASE)


def is_extra(file: Path) -> bool:
    """The previews, references and slices that the maker's programs leave among the projections."""
    return bool(_EXTRA.search(file.stem))


def skyscan_header(path: Path) -> Header | None:
    """None for any other log."""
    keys = Keys(path)
    if not keys.text("Rotation Step (deg)"):
        return None
    prefixes = tuple(filter(None, (keys.text("Filename Prefix"), path.stem.removesuffix("_rec"))))
    digits, count = (int(keys.positive(name) or 0) or None for name in ("Filename Index Length", "Number Of Files"))
    return Header(path, path.parent, prefixes, digits, 0, count, partial(_described, keys))


def _described(keys: Keys, stack: Measurement, views: Sequence[int]) -> Measurement:
    name, columns = keys.path.name, stack.values.shape[2]
    findings = [note(f"The geometry and the angles are from {name}.")]
    sense = -1 if keys.text("Rotation Direction").upper() == "CW" else 1
    step, start = keys.number("Rotation Step (deg)"), keys.number("Scanning Start Angle") or 0
    angles = sense * (start + step * np.array(views)) if step else None
    distances = distances_in(keys, "Object to Source (mm)", "Camera to Source (mm)")
    pitch = _pitch(keys, distances)
    if pitch is None:
        distances = None
    if distances is None:
        findings.append(note(f"{name} lacks a distance or the pixel size, so the beam counts as parallel."))
    if (stated := keys.positive("Number Of Columns")) and stated != columns:
        findings.append(
            Finding(f"{name} has {stated:g} columns and the pictures have {columns}; check the pixel size.")
        )
    if (path := keys.text("Scanning Trajectory").lower()) not in ("", "round"):
        findings.append(Finding(f"{name} describes a {path} scan, but it is solved as a circular one."))
    if abs(roll := keys.number("Image Rotation") or 0) > 0.05:
        findings.append(note(f"The image rotation of {roll:g}° in {name} is not applied."))
    is_corrected = not keys.text("Flat Field Correction").upper().startswith("OFF")
    flats = even_flat(stack, keys.positive("Reference Intensity") if is_corrected else None)
    scan = HeaderScan(angles, True, flats, None, distances, None, "transmission")
    return stack.spaced("mm", y=pitch, x=pitch).as_scan(scan).with_findings(*findings)


def _pitch(keys: Keys, distances: tuple[float, float] | None) -> float | None:
    """In mm on the detector. The image's pixel size is measured at the axis, and is the calibrated one."""
    if size := keys.positive("Scaled Image Pixel Size (um)") or keys.positive("Image Pixel Size (um)"):
        return size / 1000 * (distances[1] / distances[0] if distances else 1)
    camera, binning = keys.positive("Camera Pixel Size (um)"), re.match(r"\d+", keys.text("Camera binning"))
    return camera / 1000 * int(binning[0]) if camera and binning and distances else None
