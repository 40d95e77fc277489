"""What iGKT's HDF5, MATLAB and NPY files say of their array, as JSON: its axes, optics and geometry."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.files.reading.arrangement import has_colour_axis
from igkt_gui.files.reading.units import with_pixel_size
from igkt_gui.measurement import Axis, AxisName, Measurement, Optics, Scan, plain_axes

LAYOUT = "igkt_layout"
MISFIT = Finding("The axes and calibration that iGKT stored no longer fit the values, and are ignored.")


def layout_of(measurement: Measurement) -> dict[str, Any]:
    layout: dict[str, Any] = {"axes": [asdict(axis) for axis in measurement.axes]}
    layout |= {name: getattr(measurement, name) for name in ("white", "saturation", "mosaic")}
    if measurement.optics:
        layout["optics"] = asdict(measurement.optics)
    if scan := measurement.scan:
        layout["scan"] = {name: value for name, value in vars(scan).items() if name not in ("flats", "darks")}
    return json.loads(json.dumps(layout, default=lambda number: number.tolist()))


def speaks_for_itself(measurement: Measurement) -> bool:
    """Whether the bare array reads back as the same."""
    shape = measurement.values.shape
    stated = (measurement.optics, measurement.scan, measurement.saturation, measurement.mosaic)
    is_squeezed = len(shape) == 3 and 1 in shape
    return not any(stated) and not is_squeezed and measurement.axes == plain_axes(shape, has_colour_axis(shape))


def parsed(text: str | bytes) -> dict[str, Any]:
    """Nothing, if the text is not a JSON object."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def is_colour(layout: Mapping[str, Any]) -> bool | None:
    try:
        return layout["axes"][-1]["name"] == "colour"
    except (LookupError, TypeError):
        return None


def restored(found: Measurement, layout: Mapping[str, Any], provenance: Mapping[str, Any]) -> Measurement:
    """Files with no layout have their calibration in the report."""
    found = replace(found, provenance=provenance or None)
    if not layout:
        report = provenance.get("report")
        if isinstance(report, dict) and isinstance(size := report.get("pixel_size"), int | float):
            return with_pixel_size(found, size, str(report.get("unit", "mm")))
        return found
    try:
        return _laid_out(found, layout)
    except (LookupError, TypeError, ValueError, AttributeError):
        return found.with_findings(MISFIT)


def _number(value: Any) -> float | None:
    if value is not None and not math.isfinite(value):
        raise ValueError(value)
    return None if value is None else float(value)


def _axis(stored: Mapping[str, Any]) -> Axis:
    spacing = _number(stored["spacing"])
    if stored["name"] not in get_args(AxisName) or stored["length"] < 1 or (spacing or 0) < 0:
        raise ValueError(stored)
    return Axis(stored["name"], int(stored["length"]), spacing, str(stored["unit"]), tuple(map(str, stored["labels"])))


def _laid_out(found: Measurement, layout: Mapping[str, Any]) -> Measurement:
    axes = tuple(map(_axis, layout["axes"]))
    if len(axes) < 2 or tuple(axis.length for axis in axes[-2:]) != found.values.shape[-2:]:
        raise ValueError(axes)
    optics = scan = None
    if stated := layout.get("optics"):
        aperture, index = _number(stated["numerical_aperture"]), _number(stated["immersion_index"])
        optics = Optics(aperture, index, tuple(map(_number, stated["wavelengths"])), stated["is_confocal"])
    if stated := layout.get("scan"):
        angles = None if stated["angles"] is None else np.array(stated["angles"], np.float64).ravel()
        distances = stated["distances"] and (float(stated["distances"][0]), float(stated["distances"][1]))
        scan = Scan(**{**stated, "angles": angles, "distances": distances, "axis": _number(stated["axis"])})
    white, saturation = _number(layout.get("white")) or found.white, _number(layout.get("saturation"))
    mosaic = layout.get("mosaic")
    return replace(found, axes=axes, optics=optics, scan=scan, white=white, saturation=saturation, mosaic=mosaic)
