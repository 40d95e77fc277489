"""The family's cases solved with and without the preconditioner."""

import numpy as np

from igkt_gui.kinds.blur.preconditioning import MEASURED_ERROR, Doubts, precondition_blur
from igkt_gui.kinds.scan.preconditioning import precondition_scan
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.recipe import Recipe
from tests.support.family import BLURS, draw_case
from tests.support.problems import relative_error

MEASURED_PSFS = ("shape", "shift", "camera", "rough")


def beside_plain(kind, seed):
    """The plain ℓ, the preconditioned ℓ, and the gain in dB, with nothing given."""
    case = draw_case(kind, seed)
    problem, delta = case.problem, case.estimated_noise()
    if kind in BLURS:
        preconditioner = precondition_blur(
            problem, problem.misfit.level(delta), Doubts(MEASURED_ERROR * (kind in MEASURED_PSFS)), False
        )
    else:
        preconditioner = precondition_scan(problem, case.model, delta, False)
    plain, quick = (
        list(Solver(problem, "igkt", "single", "stored", each).run(Recipe().for_solver(delta)))[-1]
        for each in (None, preconditioner)
    )
    ratio = relative_error(plain.x(), problem.truth) / relative_error(quick.x(), problem.truth)
    return plain.steps, quick.steps, 20 * np.log10(ratio)
