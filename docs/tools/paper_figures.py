"""Set the paper's figures beside ours in docs/paper.md: python docs/tools/paper_figures.py"""

import math
import sys

from pages import fill, table

from igkt_gui.errors import NoRootError
from igkt_gui.gui.lessons.reading import built_in_lessons
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.rates import ITERATIONS, Rates
from igkt_gui.workflow.recipe import example_recipe
from igkt_gui.workflow.watching import Extras, watch

NONE = None, None
# (method, rule): {(ℓ, i): (α, error)}, at the first, a middle and the last i of each of the paper's tables.
PAPER = {
    "tomography": {
        ("igkt", "noise"): {
            **{(3, 1): (636, 0.565), (3, 25): (3.89e4, 0.553), (3, 50): (1.03e3, 0.547), (3, 100): (32.7, 0.547)},
            **{(6, 1): (234, 0.334), (6, 25): (1.13e4, 0.312), (6, 50): (1.03e3, 0.299), (6, 100): (32.6, 0.299)},
            **{(12, 1): (147, 0.222), (12, 25): (5.76e3, 0.196), (12, 50): (1.03e3, 0.178), (12, 100): (32.7, 0.178)},
        },
        ("igkt", "model-error"): {
            **{(3, 1): NONE, (6, 1): (1.40e6, 0.990), (6, 25): (9.29e5, 0.806)},
            **{(12, 1): (2.59e5, 0.952), (12, 25): (9.29e5, 0.806)},
        },
    },
    "motion": {
        ("igkt", "noise"): {
            **{(10, 1): (0.0610, 0.135), (10, 50): (4.83, 0.124), (10, 200): (5.72, 0.102)},
            **{(20, 1): (0.0496, 0.126), (20, 50): (3.30, 0.114), (20, 200): (5.72, 0.100)},
            **{(30, 1): (0.0471, 0.124), (30, 50): (3.03, 0.112), (30, 200): (5.72, 0.100)},
        },
        ("iat", "noise"): {
            **{(10, 1): (0.0625, 0.149), (10, 50): (5.20, 0.143), (10, 200): (5.72, 0.157)},
            **{(20, 1): (0.0517, 0.147), (20, 50): (3.69, 0.144), (20, 200): (5.72, 0.158)},
            **{(30, 1): (0.0512, 0.146), (30, 50): (3.63, 0.144), (30, 200): (5.72, 0.158)},
        },
    },
    "shake": {
        ("igkt", "noise"): {
            **{(30, 1): (7.56e-3, 0.180), (30, 50): (0.404, 0.164), (30, 500): (2.02, 0.145)},
            **{(60, 1): (6.17e-3, 0.172), (60, 50): (0.326, 0.157), (60, 500): (2.02, 0.145)},
            **{(120, 1): (5.81e-3, 0.169), (120, 50): (0.307, 0.155), (120, 500): (2.02, 0.145)},
        },
        ("igkt", "model-error"): {
            **{(30, 1): NONE, (60, 1): (18.1, 0.963), (60, 50): (623, 0.946), (60, 500): (2.02, 0.145)},
            **{(120, 1): (1.60, 0.727), (120, 50): (67.1, 0.643), (120, 500): (2.02, 0.145)},
        },
    },
    "speckle": {
        ("igkt", "noise"): {
            **{(20, 1): (4.17e-3, 0.375), (20, 50): (0.258, 0.354), (20, 2000): (1.19, 0.324)},
            **{(40, 1): (2.23e-3, 0.309), (40, 50): (0.119, 0.284), (40, 2000): (1.19, 0.234)},
            **{(80, 1): (1.59e-3, 0.284), (80, 50): (0.0832, 0.259), (80, 2000): (1.19, 0.217)},
        },
        ("igkt", "model-error"): {
            **{(80, 1): (15.9, 0.976), (80, 50): (550, 0.965), (80, 2000): (1.19, 0.217)},
            **{(160, 1): (1.03, 0.796), (160, 50): (45.6, 0.749), (160, 2000): (1.19, 0.217)},
            **{(240, 1): (0.455, 0.711), (240, 50): (24.3, 0.677), (240, 2000): (1.19, 0.217)},
        },
    },
}
IMPLIED_H = {6: 115.3, 12: 97.8}
HEADINGS = ("Method", "Rule", "ℓ", "i", "Paper α", "Our α", "Paper error", "Our error", "Our error at the paper's α")


def is_at_overflow(alpha: float, iterations: int) -> bool:
    return 0.8 < alpha / math.exp(math.log(sys.float_info.max) / (2 * iterations + 1)) <= 1.005


def text(value: float | None) -> str:
    return "no root" if value is None else f"{value:#.3g}".rstrip(".")


def rows(name: str) -> list[tuple[object, ...]]:
    pipeline, found = Pipeline(), []
    for (method, rule), cells in PAPER[name].items():
        for (steps, iterations), (alpha, error) in cells.items():
            h = IMPLIED_H.get(steps) if (name, rule) == ("tomography", "model-error") else None
            recipe = example_recipe(name).changed(
                method=method, compare=None, rule=rule, steps=steps, iterations=iterations, h=h
            )
            try:
                report = pipeline.solve(recipe).report
                ours = report.alpha, report.error
            except NoRootError:
                ours = NONE
            overflows = alpha is not None and is_at_overflow(alpha, iterations)
            fixed = text(pipeline.solve(recipe.changed(rule="fixed", alpha=alpha)).report.error) if overflows else ""
            labels = {"igkt": "iGKT", "iat": "iAT"}[method], rule + (f", h = {h}" if h else ""), steps, iterations
            found.append((*labels, text(alpha) + " †" * overflows, text(ours[0]), text(error), text(ours[1]), fixed))
    return found


def rate_rows() -> list[tuple[object, ...]]:
    recipe = built_in_lessons()["8-rate"].steps[0].recipe
    *_, rates = watch(Pipeline(), recipe, Extras(frozenset({"rates"})))
    assert isinstance(rates, Rates)
    return [(i, f"{2 * i}/{2 * i + 1} = {2 * i / (2 * i + 1):.3f}", f"{rates.rate('igkt', i):.3f}") for i in ITERATIONS]


if __name__ == "__main__":
    for example in PAPER:
        fill("paper.md", example, table(HEADINGS, rows(example)))
    fill("paper.md", "rates", table(("i", "Proved", "Measured"), rate_rows()))
