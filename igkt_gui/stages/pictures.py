"""Steps that every kind of picture goes through."""

from functools import reduce

import numpy as np

from igkt_gui.arrays import Array, Shape, channels_first, working_copy
from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.facts import Finding
from igkt_gui.measurement import Measurement, Values
from igkt_gui.memory import require_memory
from igkt_gui.prepare.missing import fill_missing
from igkt_gui.stages.cache import Cache


def summed(stack: Values, axis: int) -> Array:
    """Over the planes (0) or the rows (1) of a stack, a plane at a time."""
    planes = (np.asarray(stack[index], np.float64) for index in range(stack.shape[0]))
    return np.array([plane.sum(axis=0) for plane in planes]) if axis else reduce(np.add, planes)


def finite_planes(picture: Array, precision: str = "double") -> tuple[Array, tuple[Finding, ...]]:
    require_memory(4 * 7 * picture.size, "Preparing the picture", "crop it or free some memory")
    planes = working_copy(channels_first(picture), precision)
    missing = ~np.isfinite(planes)
    if not missing.any():
        return planes, ()
    warning = f"Found {counted(int(missing.sum()), 'NaN, infinite or masked value')} to leave out."
    return working_copy(fill_missing(planes, missing), precision), (Finding(warning),)


def grey(values: Array) -> Array:
    return values.mean(axis=2) if values.ndim == 3 else np.asarray(values, np.float64)


def load_truth(source: str | None, cache: Cache, shape: Shape) -> Array | None:
    """The truth, channels first, for a solution of the given shape."""
    if source is None:
        return None
    measurement = cache.file("truth file", source)
    leave_out = Fix("Leave the truth out", {"truth": None})
    found = measurement.values.shape
    wanted = (*shape[1:], shape[0]) if len(shape) == 3 else shape
    if found != wanted:
        raise IgktError(
            f"The truth {measurement.name} is {dimensions(found)} and the result is {dimensions(wanted)}",
            "choose a truth of the same size",
            leave_out,
        )
    truth = cache.derived("truth", _planes_of, measurement)
    if not (np.isfinite(truth).all() and truth.any()):
        raise IgktError(f"The truth {measurement.name} is zero or holds NaN", "choose another", leave_out)
    return truth


def _planes_of(measurement: Measurement) -> Array:
    return channels_first(np.asarray(measurement.values[:], float))
