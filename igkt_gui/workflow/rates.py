"""Error against δ, and the rate at which it falls."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import NoRootError
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe

NOISE_LEVELS = tuple(10.0**-power for power in range(2, 9))
ITERATIONS = (1, 2, 3)
_FITTED = 4  # the smallest δ, since the rate is a limit
_DEFAULT_STEPS = 30


@dataclass(frozen=True, eq=False)
class Rates:
    deltas: Array
    errors: dict[tuple[str, int], Array]
    """By method and i; NaN where not yet known."""

    def rate(self, method: str, iterations: int) -> float:
        """The slope of log error against log δ. The paper proves 2i/(2i + 1)."""
        errors = self.errors[method, iterations][-_FITTED:]
        if not (errors > 0).all():
            return math.nan
        return float(np.polyfit(np.log(self.deltas[-_FITTED:]), np.log(errors), 1)[0])


def measure_rates(pipeline: Pipeline, recipe: Recipe) -> Iterator[Progress | Rates]:
    """Simulate the recipe again at each noise level, in double precision and with the true δ."""
    base = recipe.changed(
        noise_level=0,
        iterations=1,
        delta=None,
        precision="double",
        precondition="off",
        steps=recipe.steps or _DEFAULT_STEPS,
        compare=None,
        refine="none",
    )
    if recipe.needs_square:  # every line gets the same operator
        base = base.changed(**recipe.made_square())
    lines = list(product([method for method in recipe.methods if method in METHODS], ITERATIONS))
    done: list[tuple[float, ...]] = pipeline.cache.get("rates", (base, lines, pipeline.stamps(base)), list)
    scratch = Pipeline()  # the window's own basis must survive
    while True:
        table = np.full((len(NOISE_LEVELS), 1 + len(lines)), np.nan)
        table[: len(done)] = np.reshape(done, (-1, table.shape[1]))
        yield Rates(table[:, 0], dict(zip(lines, table[:, 1:].T, strict=True)))
        if len(done) == len(NOISE_LEVELS):
            return
        progress, errors = Progress("Noise level", len(done), len(NOISE_LEVELS)), []
        for method, iterations in lines:
            errors.append(math.nan)
            try:
                noisy = base.changed(noise_level=NOISE_LEVELS[len(done)], method=method, iterations=iterations)
                for event in scratch.results(noisy):
                    if isinstance(event, Progress):
                        yield progress
                    elif event.report.error is not None:
                        errors[-1] = event.report.error
            except NoRootError:
                continue
        done.append((scratch.prepared(noisy).delta, *errors))
