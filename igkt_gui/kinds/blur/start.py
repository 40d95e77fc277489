"""The problem of a blur, with its starting guess."""

from igkt_gui.arrays import Array, norm
from igkt_gui.operators.blur import Blur
from igkt_gui.prepare.noise import denoised
from igkt_gui.solvers.problem import Misfit, Problem

_DENOISED_FROM = 0.015  # of the data's norm; under weaker noise a denoised start gains nothing


def started_problem(blur: Blur, data: Array, truth: Array | None, misfit: Misfit, start: str | None) -> Problem:
    """Left open, the start is denoised only if deblurring will follow, since alone that would just lose detail."""

    def problem(name: str) -> Problem:
        is_denoised = name == "denoised"
        guess = None if name == "zero" else blur.edge_padded(denoised(data, misfit.noise) if is_denoised else data)
        return Problem(blur, data, guess, blur.frame, truth, misfit, is_denoised)

    if start not in (None, "auto"):
        return problem(str(start))
    if misfit.noise > _DENOISED_FROM * norm(data) and not misfit.is_gross:
        smooth = problem("denoised")
        if norm(smooth.unexplained) > misfit.level(misfit.noise):
            return smooth
    return problem("data")
