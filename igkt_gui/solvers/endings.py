"""What there is to say about how a run ended."""

import math

from igkt_gui.arrays import norm
from igkt_gui.facts import Finding
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.step_choice import MOST_AUTOMATIC_STEPS


def ending_findings(solution: Solution, ending: str) -> tuple[Finding, ...]:
    steps, asked = solution.steps, solution.settings.steps
    if math.isinf(solution.alpha):
        if solution.problem.is_start_meant:
            return ()
        sentence = _why_nothing_was_done(solution)
    elif ending == "breakdown" and asked is not None:
        sentence = (
            f"Breakdown at step {steps} of {asked}: the basis already holds all that these "
            f"data can reach, so more steps cannot change the result; use ℓ = {steps}."
        )
    elif ending == "limit" and steps < MOST_AUTOMATIC_STEPS:
        sentence = f"Free memory limited ℓ to {steps}; smaller data would allow more detail."
    else:
        return ()
    return (Finding(sentence),)


def _why_nothing_was_done(solution: Solution) -> str:
    problem, delta = solution.problem, solution.settings.delta
    if problem.is_start_denoised:
        outcome = "the observation is only denoised, not deblurred"
    else:
        outcome = f"the starting guess{' (zero)' if problem.start is None else ''} is returned unchanged"
    is_beyond_noise = delta < norm(problem.unexplained) <= problem.misfit.level(delta)
    if is_beyond_noise and problem.misfit.is_gross:
        return (
            f"The picture holds detail that this PSF would have removed, so {outcome}; "
            "try a PSF of another size or shape, or ask for a sharper result."
        )
    bound = "the noise and the model's error" if is_beyond_noise else "the noise"
    return (
        f"The start already fits the data to within {bound}, so {outcome}; "
        "check the operator, ask for a sharper result, or give a smaller δ."
    )
