"""Measure the refinement for docs/refinement.md: python docs/tools/refinement_figures.py [DATA FOLDER]"""

import math
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from pages import DOCS, fill, table

sys.path.insert(0, str(DOCS.parent))

from igkt_gui.arrays import Array
from igkt_gui.operators.threads import single_threaded_blas
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.differences import add_transpose, differences, lengths
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.solver import Solver
from tests.support.family import KINDS, draw_case
from tests.support.preconditioned import solved_by_default
from tests.support.reference import NAMES
from tests.support.special_scenes import SPECIAL, UNFITTED, draw_special
from tests.workflow.test_refined_quality import (
    distance_in_disc,
    error_over_wiener,
    gain,
    known_problem,
    last,
    refined,
    solved_case,
    sparse_tooth,
)

SEEDS = range(100, 104)  # none was used to fit the weight
AUTOMATIC_SEEDS = range(700, 712)
SMOOTH_SEEDS = range(700, 730)
STRENGTHS = (-3, -2, -1, 1, 2, 3)
MEASURES = dict.fromkeys(NAMES, "relative error") | {"photo": "PSNR, dB", "htc2022": "Matthews correlation"}


def case_figures(kind: str, seed: int) -> tuple[float, float, float]:
    solution = solved_case(draw_case(kind, seed))
    refinement = Refinement(solution, "tv")
    gains = [gain(last(refinement.run(strength)).picture, solution) for strength in (0, *STRENGTHS)]
    return gains[0], max(gains) - gains[0], gain(refined(solution, "nonnegative"), solution)


def family_row(label: str, cases: list[tuple[float, float, float]]) -> list[str]:
    gains, losses, plain = np.transpose(cases)
    pairs = ((gains, min), (losses, max), (plain, min))
    spreads = [f"{values.mean():.1f}, {worst(values):.1f}" for values, worst in pairs]
    return [label, spreads[0], f"{(gains < -0.1).sum()} of {gains.size}", *spreads[1:]]


def fista(solution: Solution, weight: float) -> Iterator[Array]:
    """The rival: accelerated proximal gradients, with three warm dual steps for each proximal map."""
    problem = ScaledProblem(solution)
    x, misfit = problem.start()
    step = (problem.gain / solution.largest_sigma) ** 2 / 1.05
    radius = step * weight / (problem.gain * problem.data_unit)
    data, ahead, dual, pace = problem.forward(x) - misfit, x, np.zeros_like(differences(x)), 1.0
    while True:
        target = ahead - step * problem.transpose(problem.forward(ahead) - data)
        for inner in range(4):
            new = target.copy()
            add_transpose(dual, new)
            np.maximum(new, 0, out=new)
            if inner < 3:
                dual -= differences(new) / 8
                dual /= np.maximum(lengths(dual) / radius, 1)
        before, pace = pace, (1 + math.sqrt(1 + 4 * pace**2)) / 2
        x, ahead = new, new + (before - 1) / pace * (new - x)
        yield problem.picture(x)


def timed(work: Callable[[], object], repeats: int = 2) -> float:
    """The least processor time."""
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return min(seconds)


def known_row(data: Path, name: str) -> list[object]:
    preconditioned, score = known_problem(data, name)
    problem = (
        replace(preconditioned.problem, start=None) if name in ("tomography", "htc2022") else preconditioned.problem
    )
    solution = last(Solver(problem, "igkt", "single").run(preconditioned.settings))
    settings = replace(solution.settings, steps=30)
    solve = timed(lambda: last(Solver(solution.problem, "igkt", "single").run(settings)).x())
    began = time.process_time()
    result = last(Refinement(solution, "tv").run())
    middle = time.process_time()
    rival = last(islice(fista(solution, result.control), result.rounds))
    ratios = (middle - began) / solve, (time.process_time() - middle) / solve
    pictures = (solution.x(), refined(solution, "nonnegative"), result.picture)
    scores = [f"{score(picture):.{1 if name == 'photo' else 3}f}" for picture in (*pictures, rival)]
    return [f"{name} ({MEASURES[name]})", *scores[:3], result.rounds, f"{ratios[0]:.1f}", scores[3], f"{ratios[1]:.1f}"]


def automatic_known_row(data: Path, name: str) -> list[object]:
    solution, score = known_problem(data, name)
    result = last(Refinement(solution, "auto").run())
    scores = [score(picture) for picture in (solution.x(), refined(solution), result.picture)]
    cost = timed(lambda: refined(solution, "auto")) / timed(lambda: refined(solution))
    figures = [f"{each:.{2 if name == 'photo' else 4}f}" for each in scores]
    return [f"{name} ({MEASURES[name]})", *figures, f"`{result.kind}`", result.rounds, f"{cost:.2f}"]


def automatic_case(kind: str, seed: int) -> tuple[str, float, float, int]:
    solution = solved_by_default((draw_case if kind in KINDS else draw_special)(kind, seed), kind)
    result = last(Refinement(solution, "auto").run())
    rival = refined(solution, "tv-signed" if kind in ("signed", "hollow") else "tv")
    return result.kind, gain(result.picture, solution), gain(rival, solution), result.rounds


def automatic_row(label: str, cases: list[tuple[str, float, float, int]]) -> list[str]:
    keys, *figures = zip(*cases, strict=True)
    automatic, variation, rounds = np.array(figures)
    spreads = [f"{gains.mean():.1f}, {gains.min():.1f}, {(gains < -0.5).sum()}" for gains in (automatic, variation)]
    chosen = ", ".join(f"`{key}` {count}" for key, count in Counter(keys).most_common(2))
    return [label, str(len(cases)), *spreads, f"{rounds.mean():.0f}", chosen]


def smooth_rows() -> list[list[str]]:
    cases = [draw_special("smooth", seed) for seed in SMOOTH_SEEDS]
    solutions = [solved_by_default(case) for case in cases]
    rows = []
    for kind in ("auto", "tv"):
        pairs = zip(solutions, cases, strict=True)
        ratios = np.array([error_over_wiener(refined(solution, kind), case) for solution, case in pairs])
        over = f"{(ratios > 1.05).sum()} of {ratios.size}"
        rows.append([f"`{kind}`", f"{np.median(ratios):.2f}", f"{ratios.max():.2f}", over])
    return rows


def automatic_tables(data: Path) -> None:
    headings = ["Problem", "iGKT", "`tv`", "`auto`", "Chosen", "Rounds", "Time over `tv`'s"]
    fill("refinement.md", "auto-known", table(headings, [automatic_known_row(data, name) for name in MEASURES]))
    fill("refinement.md", "auto-smooth", table(["Kind", "Median", "Worst", "Above 1.05"], smooth_rows()))
    family, special = (
        {label: [automatic_case(kind, seed) for seed in AUTOMATIC_SEEDS] for kind, label in kinds.items()}
        for kinds in (KINDS, SPECIAL | UNFITTED)
    )
    cases = family | {"**The whole family**": [case for group in family.values() for case in group]} | special
    headings = ["Kind of case", "Cases", "`auto`", "`tv`", "Rounds", "Chosen most"]
    fill("refinement.md", "auto-family", table(headings, [automatic_row(*item) for item in cases.items()]))


def plain_tables(data: Path) -> None:
    headings = ["Problem", "iGKT", "Non-negative", "TV", "Rounds", "Cost", "FISTA", "FISTA's cost"]
    fill("refinement.md", "known", table(headings, [known_row(data, name) for name in MEASURES]))
    slices, reference = sparse_tooth(data)
    distances = [f"{distance_in_disc(picture, reference):.3f}" for picture in slices.values()]
    fill("refinement.md", "tooth", table(list(slices), [distances]))
    cases = {label: [case_figures(kind, seed) for seed in SEEDS] for kind, label in KINDS.items()}
    cases["All"] = [case for group in cases.values() for case in group]
    headings = ["Kind of case", "TV's gain", "Over 0.1 dB below iGKT", "TV's loss", "Non-negative's gain"]
    fill("refinement.md", "family", table(headings, [family_row(*item) for item in cases.items()]))


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS.parents[1] / "shared" / "data"
    with single_threaded_blas():
        automatic_tables(folder)
        plain_tables(folder)
