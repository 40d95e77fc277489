"""A table like the paper's: ℓ and i down the side, methods and rules across the top."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS, Recipe
from igkt_gui.workflow.report import Report

MOST_CELLS = 2000


class Place(NamedTuple):
    """Its fields are settings of the recipe."""

    steps: int
    iterations: int
    method: str
    rule: str


@dataclass(frozen=True)
class Sweep:
    steps: tuple[int, ...] = (10, 20, 30)
    iterations: tuple[int, ...] = (1, 50, 200)
    method: tuple[str, ...] = ("igkt",)
    rule: tuple[str, ...] = ("noise",)

    def __post_init__(self) -> None:
        for name in Place._fields:
            values = tuple(dict.fromkeys(SETTINGS[name].allowed.checked(value) for value in getattr(self, name)))
            if not values:
                raise IgktError(f"The sweep has no value for {name}", "give at least one")
            object.__setattr__(self, name, values)
        if unknown := set(self.method) - METHODS.keys():
            raise IgktError(f"{min(unknown)} has no ℓ or i to sweep", f"choose among {', '.join(METHODS)}")
        if len(self.rows) * len(self.columns) > MOST_CELLS:
            raise IgktError(f"The sweep has more than {MOST_CELLS} cells", "give fewer values")

    @property
    def rows(self) -> list[tuple[int, int]]:
        return list(product(self.steps, self.iterations))

    @property
    def columns(self) -> list[tuple[str, str]]:
        return list(product(self.method, self.rule))

    def shared_changes(self, recipe: Recipe) -> dict[str, Any]:
        """Every cell gets the same operator, so with iAT in the table iGKT takes its boundary too."""
        needs_square = recipe.needs_square or any(METHODS[method].needs_square for method in self.method)
        return recipe.made_square() if needs_square else {}


@dataclass(frozen=True, eq=False)
class SweepTable:
    sweep: Sweep
    cells: Mapping[Place, Report | None]
    """None where the rule has no root; absent while it is still to come."""
    has_truth: bool


def run_sweep(pipeline: Pipeline, recipe: Recipe, sweep: Sweep) -> Iterator[Progress | SweepTable]:
    base = recipe.changed(**sweep.shared_changes(recipe)).changed(compare=None, refine="none")
    if "fixed" not in sweep.rule:
        base = base.changed(rule="auto", alpha=None)
    # The largest ℓ first: its basis and its hℓ curve then serve every other row.
    places = [Place(*row, *column) for column in sweep.columns for row in sorted(sweep.rows, reverse=True)]
    key = (base.changed(**places[0]._asdict()), sweep, pipeline.stamps(base))
    cells: dict[Place, Report | None] = pipeline.cache.get("sweep", key, dict)
    has_truth = base.simulate or base.truth is not None
    for place in places:
        if place in cells:
            continue
        yield SweepTable(sweep, dict(cells), has_truth)
        cell = base.changed(**place._asdict())
        try:
            for event in pipeline.results(cell):
                if isinstance(event, Progress):
                    yield Progress("Sweep cell", len(cells), len(places))
                else:
                    cells[place] = event.report
        except NoRootError:
            cells[place] = None
    yield SweepTable(sweep, dict(cells), has_truth)
