"""Steps that every kind of volume goes through: reading a box of it, its truth and its weights."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from igkt_gui.arrays import Array, Shape, norm
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.measurement import Measurement, Values
from igkt_gui.memory import require_memory
from igkt_gui.operators.weighted import Weighted
from igkt_gui.prepare.weights import weights_from
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.stages.turning import Turned, turned_like

Box = tuple[range, range, range]
P = TypeVar("P", bound=Prepared)


def slices_of(box: Box) -> tuple[slice, ...]:
    return tuple(slice(span.start, span.stop) for span in box)


def whole_box(shape: Shape) -> Box:
    depth, height, width = shape
    return range(depth), range(height), range(width)


@dataclass(frozen=True, eq=False)
class SomePlanes:
    """Those planes of a stack that make one volume, still on disk."""

    stack: Values
    planes: tuple[int, ...]

    @property
    def shape(self) -> Shape:
        return (len(self.planes), *self.stack.shape[1:])

    def __getitem__(self, index: Any) -> Array:
        first, *rest = index if isinstance(index, tuple) else (index,)
        if isinstance(first, slice):
            return np.stack([self.stack[(plane, *rest)] for plane in self.planes[first]])
        return np.asarray(self.stack[(self.planes[first], *rest)])


def read_box(values: Values, box: Box, dtype: np.typing.DTypeLike = np.float32) -> Array:
    """A plane at a time, so that nothing larger is ever held."""
    shape = tuple(map(len, box))
    require_memory(math.prod(shape) * np.dtype(dtype).itemsize, "Reading the volume", "solve a part of it")
    found, inside = np.empty(shape, dtype), slices_of(box)[1:]
    for place, plane in zip(found, box[0], strict=True):
        place[...] = values[(plane, *inside)]
    return found


def map_of(file: Measurement, loaded: Loaded, box: Box, setting: str) -> Array:
    """A mask or a noise map of the whole file, of this volume or of one of its planes, cut to the box."""
    assert loaded.volume is not None
    whole, own = loaded.measurement.values, loaded.volume
    values = turned_like(file, loaded.measurement).values
    if values.shape == own.shape[1:]:
        return np.broadcast_to(np.asarray(values[:], np.float32)[slices_of(box)[1:]], tuple(map(len, box)))
    if values.shape == whole.shape and isinstance(own, SomePlanes):
        return read_box(SomePlanes(values, own.planes), box)
    if values.shape == own.shape:
        return read_box(values, box)
    stored = (own.shape[0], *own.shape[:0:-1]) if isinstance(own, Turned) else own.shape
    raise IgktError(
        f"{file.name} is {dimensions(file.values.shape)} and the data are {dimensions(stored)}",
        "choose one of their size, or of the size of one of their pictures",
        Fix("Leave it out", {setting: None}),
    )


def volume_truth(file: Measurement, shape: Shape, box: Box) -> Array:
    """The truth of a whole result of ``shape``, cut to the box."""
    leave_out = Fix("Leave the truth out", {"truth": None})
    if file.values.shape != shape:
        raise IgktError(
            f"The truth {file.name} is {dimensions(file.values.shape)} and the result is {dimensions(shape)}",
            "choose a truth of the same size",
            leave_out,
        )
    truth = read_box(file.values, box)
    if not (np.isfinite(truth).all() and truth.any()):
        raise IgktError(f"The truth {file.name} is zero or holds NaN", "choose another", leave_out)
    return truth


def weighted_volume(
    prepared: P, is_left_out: Array | None, noise: Array | None = None, usual: float | None = None
) -> P:
    """Both are shaped like the data. ``noise`` is each value's deviation up to a factor, and δ that of all of them.

    The ``usual`` noise gets the weight 1. Blocks agree only if theirs is the same.
    """
    problem = prepared.problem
    if is_left_out is None or not is_left_out.any():
        if noise is None:
            return prepared
        is_left_out = np.zeros(problem.data.shape, bool)
    weights, relative = (~is_left_out, None) if noise is None else weights_from(noise, is_left_out, usual)
    if not weights.any():
        raise IgktError("The mask or the saturation level leaves no value to fit", "check that it is zero on good ones")
    share = math.sqrt(weights.mean()) if relative is None else norm(weights * relative) / norm(relative)
    misfit = problem.misfit
    misfit = replace(misfit, noise=misfit.noise * share, operator_error=misfit.operator_error * share)
    operator, unused = Weighted(problem.operator, weights), weights == 0
    return replace(
        prepared,
        problem=replace(problem, operator=operator, data=problem.data * operator.weights, misfit=misfit),
        unweighted=problem,
        delta=prepared.delta * share,
        left_out=int(unused.sum()),
        left_out_map=prepared.flat(unused[prepared.data_frame]) if unused.any() else None,
    )
