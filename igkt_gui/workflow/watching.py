"""Everything that a window shows for a recipe, the most urgent first."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.prepare.regions import Region
from igkt_gui.solvers.records import Record, Solution
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.events import Answer, Derived, Event, Study
from igkt_gui.workflow.lanes import KrylovLane, lanes
from igkt_gui.workflow.pipeline import Pipeline, side_by_side
from igkt_gui.workflow.rates import Rates, measure_rates
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.sweep import Sweep, SweepTable, run_sweep
from igkt_gui.workflow.trust.residuals import Residual

Occasion = Literal["file", "volume"]


@dataclass(frozen=True)
class Extras:
    """What is wanted beside the pictures and their curves against ℓ. None of it changes a result."""

    studies: frozenset[str] = frozenset({"h", "gcv"})
    """Any of diagnostics, gap, h, gcv, rates and residual."""
    sweep: Sweep | None = None
    preview_place: Region | None = None
    """Where the recipe is only a preview: the part of the full result that it stands for."""
    adjusts: Occasion | None = None
    """Where the window has yet to make its own changes: to a new file, or should the data have become a volume."""


@dataclass(frozen=True)
class Solved:
    """Marks the end of the pictures; what follows is extras."""

    error: NoRootError | None


WatchEvent = Event | Solved | Study | Residual | SweepTable | Rates


def is_finished(recipe: Recipe, loaded: Loaded) -> bool:
    """One of iGKT's own results is only shown, until the user says what kind of data to take it for."""
    return recipe.kind is None and loaded.measurement.provenance is not None


def watch(pipeline: Pipeline, recipe: Recipe, extras: Extras) -> Generator[WatchEvent, None, None]:
    """A rule with no root is reported at once but raised last, since the plots show why it has none."""
    if is_finished(recipe, loaded := pipeline.load(recipe)):
        yield loaded
        return
    failure, finished = None, dict[str, Answer]()
    try:
        for event in pipeline.run(recipe, watch=True):
            if isinstance(event, Prepared):
                prepared = event
            elif isinstance(event, Solution | Derived) and event.ending:
                finished[event.method] = event
            yield event
    except NoRootError as error:
        failure = error.detached()
    yield Solved(failure)
    with pipeline.working():
        if "residual" in extras.studies:
            yield from (Residual.of(prepared, answer, recipe.delta) for answer in finished.values())
        yield from side_by_side(
            [
                map(lane.own, _studies(lane, extras))
                for lane in lanes(recipe, prepared, pipeline.cache)
                if isinstance(lane, KrylovLane)
            ]
        )
        if extras.sweep:
            yield from run_sweep(pipeline, recipe, extras.sweep)
        if "rates" in extras.studies and recipe.simulate:
            yield from measure_rates(pipeline, recipe)
    if failure:
        raise failure


def _studies(lane: KrylovLane, extras: Extras) -> Iterator[Record | Study]:
    solver, steps = lane.solver, lane.solver.steps_for(lane.settings)
    if not steps:
        return
    with suppress(IgktError):  # an extra that does not fit in memory is simply not drawn
        yield from _each_study(lane, extras.studies & {"diagnostics"} if solver.is_replayed else extras.studies, steps)


def _each_study(lane: KrylovLane, studies: frozenset[str], steps: int) -> Iterator[Record | Study]:
    solver = lane.solver
    if "diagnostics" in studies:
        yield solver.diagnostics(lane.settings)
    if "gap" in studies and solver.problem.is_truth_whole and not solver.preconditioner:
        yield solver.assumption_gap(steps)
    if "h" in studies:
        yield from solver.estimate_model_error(steps, watch=True)
    if "gcv" in studies:
        yield from solver.prepare_cross_validation(steps)
