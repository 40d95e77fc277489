"""Choosing a blur's starting guess."""

from collections.abc import Callable
from dataclasses import replace

from igkt_gui.arrays import norm
from igkt_gui.solvers.problem import Misfit, Problem


def started(problem_from: Callable[[str], Problem], typed: str | None, is_noisy: bool, misfit: Misfit) -> Problem:
    """Left open, the start is denoised only if deblurring will follow, since alone that would just lose detail."""

    def problem(start: str) -> Problem:
        return replace(problem_from(start), misfit=misfit, is_start_denoised=start == "denoised")

    if typed:
        return problem(typed)
    if is_noisy and not misfit.is_gross:
        smooth = problem("denoised")
        if norm(smooth.unexplained) > misfit.level(misfit.noise):
            return smooth
    return problem("data")
