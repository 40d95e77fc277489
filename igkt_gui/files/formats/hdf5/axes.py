"""What a file says of a dataset's axes: their names, and the coordinates along them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from igkt_gui.files.formats.hdf5.datasets import is_numeric, text, unit_of, whole
from igkt_gui.files.formats.variables.names import axis_named
from igkt_gui.files.reading.units import with_pixel_size
from igkt_gui.measurement import Axis, AxisName, Measurement

_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "h": 3600.0}
_MOST_CHANNELS = 10_000


class Dimension(NamedTuple):
    label: str = ""
    scale: Any = None
    """The dataset of its coordinates."""


def _names(value: Any) -> list[str]:
    """A list of names, or one string of them with colons or commas between."""
    return [name.strip(" []'\"") for each in np.ravel(value) for name in re.split("[:,]", text(each))]


def is_signal(name: str, dataset: Any, group: Any) -> bool:
    if "signal" in group.attrs:
        return text(group.attrs["signal"]) == name
    return text(dataset.attrs.get("signal", "")) == "1"


def dimensions_of(dataset: Any, homes: Sequence[tuple[str, Any, dict[str, Any]]]) -> list[Dimension]:
    """``homes`` has the dataset's name, the group and the group's datasets, for each group that holds it."""
    rank = dataset.ndim
    claims: list[list[Dimension]] = [[] for _ in range(rank)]
    for name, group, members in homes:
        is_described = is_signal(name, dataset, group) or ("signal" not in group.attrs and name == "data")
        for attribute in group.attrs if is_described else ():
            if attribute.endswith("_indices"):
                indices, axis = _names(group.attrs[attribute]), attribute.removesuffix("_indices")
                if len(indices) == 1 and indices[0].isdigit() and int(indices[0]) < rank:
                    claims[int(indices[0])].append(Dimension(axis, members.get(axis)))
        for owner in (group, dataset) if is_described else (dataset,):
            listed = _names(owner.attrs.get("axes", ""))
            listed = list(listed[0]) if re.fullmatch("[tczyx]{2,5}", " ".join(listed), re.IGNORECASE) else listed
            for index, axis in enumerate(listed) if len(listed) == rank else ():
                if axis not in ("", ".") and not (is_described and f"{axis}_indices" in group.attrs):
                    claims[index].append(Dimension(axis, members.get(axis)))
        for index, claimed in enumerate(claims):
            labels = (dataset.attrs.get(form.format(index)) for form in ("dim{}", "dim_{}", "axis{}", "axis_{}"))
            named = [*(text(label) for label in labels if label is not None), dataset.dims[index].label]
            claimed += [Dimension(label, members.get(label)) for label in named if label]
    for index, claimed in enumerate(claims) if "DIMENSION_LIST" in dataset.attrs else ():
        for label, scale in dataset.dims[index].items():
            claimed += [Dimension(each, scale) for each in ((scale.name or "").rpartition("/")[2], label) if each]
    return [_best(claimed) for claimed in claims]


def _best(claims: list[Dimension]) -> Dimension:
    """An axis may have several coordinates, such as an angle and a time."""
    claims = sorted(claims, key=lambda each: (axis_named(each.label) != "view", not axis_named(each.label)))
    if not claims:
        return Dimension()
    alike = (each.scale for each in claims if axis_named(each.label) in (None, axis_named(claims[0].label)))
    return Dimension(claims[0].label, next((scale for scale in alike if scale is not None), None))


def axis_of(path: Path, name: AxisName, length: int, dimension: Dimension) -> Axis:
    """With the spacing of its coordinates, if they are even and have a unit, or the channels' names."""
    scale, axis = dimension.scale, Axis(name, length)
    if getattr(scale, "shape", None) not in ((length,), (length + 1,)):
        return axis
    if not is_numeric(scale):
        has_names = name == "channel" and scale.dtype.kind in "OS" and len(scale) == length <= _MOST_CHANNELS
        return Axis(name, length, labels=tuple(map(text, whole(path, scale)))) if has_names else axis
    steps, unit = np.diff(whole(path, scale).astype(np.float64)), unit_of(scale)
    if not steps.size or not np.ptp(steps) < 0.01 * abs(steps.mean()):
        return axis
    step = float(f"{abs(steps.mean()):.12g}")
    if name == "time":
        return Axis(name, length, step * _SECONDS[unit], "s") if unit in _SECONDS else axis
    line = with_pixel_size(Measurement.plain("", np.empty((1, 1))), step, unit)
    return axis if name in ("view", "channel") else Axis(name, length, line.pixel_size, line.unit)
