"""A prior's terms, with local weights read from the x so far."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adaptive.components import Components
from igkt_gui.solvers.refine.adaptive.local_means import local_means
from igkt_gui.solvers.refine.adaptive.local_terms import Heights, Penalty, Roughness
from igkt_gui.solvers.refine.adaptive.priors import Prior
from igkt_gui.solvers.refine.adaptive.second_differences import second_differences
from igkt_gui.solvers.refine.differences import differences, lengths
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.terms import Floor, Term, Tuning

_MOST_COLOUR_WEIGHT = 4.0
_BACKGROUND_SIDE = 19
_BACKGROUND_QUANTILE = 0.7

T = TypeVar("T")


def adapted(
    problem: ScaledProblem,
    x: Array,
    prior: Prior,
    weight: float,
    is_signed: bool,
    earlier: tuple[Sequence[Term], Tuning] | None,
    components: Components,
) -> tuple[list[Term], Tuning]:
    """The multipliers go on from those of the earlier terms, which stay as they are."""
    old_terms, grid = earlier[0] if earlier else (), problem.grid
    x = x if is_signed else np.maximum(x, 0)
    if prior.heights:
        background = _background(problem, x)
        penalty = _penalty(problem, [np.abs(x - background)], prior, prior.heights * weight)
        heights = Heights(penalty, background, is_signed, x, _among(old_terms, Heights))
        return [heights], Tuning(weight, penalty.coupling, steps=prior.steps)
    fields = [differences(component, grid) for component in components.of(x)]
    slopes = bends = None
    if prior.slopes:
        slopes = _penalty(problem, [lengths(field, grid) for field in fields], prior, prior.slopes * weight)
    if prior.bends:
        sizes = [lengths(second_differences(field, grid), grid) for field in fields]
        bends = _penalty(problem, sizes, prior, prior.bends * weight)
    coupling = (slopes.coupling if slopes else 0) + (2 * bends.coupling if bends else 0)
    tuning = Tuning(weight, coupling, steps=prior.steps, floor_share=prior.floor_share)
    terms: list[Term] = [Roughness(components, slopes, bends, _among(old_terms, Roughness))]
    if not is_signed:
        floor = _among(old_terms, Floor)
        terms.append(floor.retuned(earlier[1], tuning) if floor and earlier else Floor(x))
    return terms, tuning


def _penalty(problem: ScaledProblem, sizes: Sequence[Array], prior: Prior, weight: float) -> Penalty:
    """The components share one map, so that colours share their edges, and a fainter one is weighted more."""
    means = [max(float(problem.framed(each).mean()), 0.01 * problem.noise) for each in sizes]
    threshold: Array | float = means[0] / prior.coupling
    if prior.yielding:
        local = local_means(sum(sizes[1:], sizes[0]), prior.neighbourhood, problem.grid)
        relative = local * (prior.yielding / sum(means))
        threshold = threshold * (1 + prior.yielding) / (1 + relative)
    factors = [min(max(means[0] / mean, 1) ** 0.5, _MOST_COLOUR_WEIGHT) for mean in means]
    return Penalty(prior.coupling * weight / means[0], tuple(threshold * f for f in factors), prior.knee * means[0])


def _background(problem: ScaledProblem, x: Array) -> Array:
    """Each channel's local mean, with the points cut off."""
    grid = problem.grid
    ceiling = np.quantile(problem.framed(x), _BACKGROUND_QUANTILE, grid.axes(x.shape), keepdims=True).astype(x.dtype)
    return local_means(local_means(np.minimum(x, ceiling), _BACKGROUND_SIDE, grid), _BACKGROUND_SIDE, grid)


def _among(terms: Sequence[Term], kind: type[T]) -> T | None:
    return next((term for term in terms if isinstance(term, kind)), None)
