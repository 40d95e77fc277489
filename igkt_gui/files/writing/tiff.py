"""TIFF in ImageJ's flavour, or with JSON for the types that it cannot hold. Stacks are written a plane at a time."""

import math
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.files.reading.units import spacing_in
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.files.writing.precision import viewable_type
from igkt_gui.measurement import Axis, Measurement

_CODES = {"time": "T", "channel": "C", "z": "Z"}
_IMAGEJ_UNITS = {"µm": "um", "Å": "angstrom"}
_MOST_PER_UNIT = 4e9
"""A resolution is a ratio of 32-bit numbers."""


def write_tiff(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    dtype = viewable_type(output, encoding.is_exact)
    if dtype == np.float32 and not output.colour:
        return _write_imagej(path, output, dtype)
    stack = output.stack_axes
    codes = "".join(_CODES.get(axis.name, "Q") for axis in stack) + "YX" + "S" * output.colour
    described: dict[str, Any] = {
        "axes": codes,
        **ome_sizes(output, {_CODES.get(each.name, ""): each for each in stack}),
    }
    if names := output.channel_names():
        described["Channel"] = {"Name": names}
    if output.provenance:
        described["igkt"] = output.provenance
    write_pages(path, output, stack, dtype, metadata=described, ome=False, **in_centimetres(output))
    return []


def hyperstack(output: Measurement) -> tuple[dict[str, Axis], list[Finding]]:
    """The stack's axes in their order as T, Z and C, which are all that ImageJ and OME know."""
    stack = output.stack_axes
    free = [code for code in "ZT" if code not in (_CODES.get(axis.name) for axis in stack)]
    codes = [_CODES.get(axis.name) or (free.pop(0) if free else "") for axis in stack]
    if "" not in codes and len(set(codes)) == len(codes):
        return dict(zip(codes, stack, strict=True)), []
    lost = Finding("The stack's axes do not fit time, z and channel, and were written as one; HDF5 keeps them.")
    return {"Z": Axis("slice", math.prod(axis.length for axis in stack))}, [lost]


def pixel_axes(output: Measurement) -> tuple[Axis, Axis]:
    """Down and across. Pixels whose height is unknown count as square."""
    own = output.axes[len(output.stack_axes) :][:2]
    return own[0] if own[0].spacing else own[-1], own[-1]


def ome_sizes(output: Measurement, stack: dict[str, Axis]) -> dict[str, Any]:
    down, across = pixel_axes(output)
    axes = {"PhysicalSizeX": across, "PhysicalSizeY": down, "PhysicalSizeZ": stack.get("Z")}
    sizes: dict[str, Any] = {}
    for key, axis in (axes | {"TimeIncrement": output.axis("time") if "T" in stack else None}).items():
        if axis and axis.spacing:
            sizes |= {key: float(axis.spacing), f"{key}Unit": axis.unit}
    return sizes


def _resolution(output: Measurement, unit: str) -> tuple[float, float] | None:
    down, across = (spacing_in(axis, unit) for axis in pixel_axes(output))
    if across and down and all(1 / _MOST_PER_UNIT < size < _MOST_PER_UNIT for size in (across, down)):
        return 1 / across, 1 / down
    return None


def in_centimetres(output: Measurement) -> dict[str, Any]:
    """The pixel size in TIFF's own tags, for readers that know no flavour."""
    resolution = _resolution(output, "cm")
    return {"resolution": resolution, "resolutionunit": "CENTIMETER"} if resolution else {}


def _write_imagej(path: Path, output: Measurement, dtype: np.dtype) -> list[Finding]:
    stack, findings = hyperstack(output)
    codes = [code for code in "TZC" if code in stack]
    numbers = np.arange(math.prod(axis.length for axis in stack.values()))
    order = numbers.reshape([axis.length for axis in stack.values()]).transpose(
        [[*stack].index(each) for each in codes]
    )
    described: dict[str, Any] = {"axes": "".join(codes) + "YXS", "Info": description(output) or "iGKT"}
    unit = next((unit for unit in (output.unit, "nm") if _resolution(output, unit)), "pixel")
    if unit != "pixel":
        described["unit"] = _IMAGEJ_UNITS.get(unit, unit)
    if (depth := stack.get("Z")) and depth.spacing:
        described["spacing"] = spacing_in(depth, unit) or depth.spacing
        if not spacing_in(depth, unit):
            described["zunit"] = _IMAGEJ_UNITS.get(depth.unit, depth.unit)
    if (time := stack.get("T")) and (interval := spacing_in(time, "s")):
        described["finterval"] = interval
    if names := (stack["C"].labels if "C" in stack else output.channel_names()):
        described["Labels"] = list(names) * (order.size // len(names))
    options = {"imagej": True, "metadata": described, "resolution": _resolution(output, unit)}
    write_pages(path, output, [stack[code] for code in codes], dtype, order.ravel().tolist(), **options)
    return findings


def write_pages(
    path: Path,
    output: Measurement,
    stack: Iterable[Axis],
    dtype: np.dtype,
    order: list[int] | None = None,
    **options: Any,
) -> None:
    import tifffile

    picture = (1, *output.values.shape)[-2 - output.colour :]
    pieces = (np.asarray(output.values[index]) for index in order) if order and output.is_stack else output.pieces()
    planes = (np.atleast_2d(piece).astype(dtype, copy=False) for piece in pieces)
    shape = (*(axis.length for axis in stack), *picture)
    if options.get("imagej"):
        shape += (1,)  # or a width of one would be taken for the count of samples
    photometric = "rgb" if output.colour else "minisblack"
    # Past 4 GB it says that only ImageJ and itself read every plane.
    with warnings.catch_warnings(action="ignore"):
        tifffile.imwrite(path, planes, shape=shape, dtype=dtype, photometric=photometric, **options)
