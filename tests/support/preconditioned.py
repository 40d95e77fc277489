"""The family's cases solved with and without the preconditioner."""

import numpy as np

from igkt_gui.kinds.blur.preconditioning import MEASURED_ERROR, Doubts, precondition_blur
from igkt_gui.kinds.scan.preconditioning import precondition_scan
from igkt_gui.operators.blur import Psf
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.recipe import Recipe
from tests.support.family import draw_case
from tests.support.problems import relative_error

MEASURED_PSFS = ("shape", "shift", "camera", "rough")


def solved_by_default(case, kind=None):
    problem, delta = case.problem, case.estimated_noise()
    if isinstance(case.model, Psf):
        preconditioner = precondition_blur(
            problem, problem.misfit.level(delta), Doubts(MEASURED_ERROR * (kind in MEASURED_PSFS)), False
        )
    else:
        preconditioner = precondition_scan(problem, case.model, delta, False)
    return _solved(case, preconditioner)


def _solved(case, preconditioner):
    solver = Solver(case.problem, "igkt", "single", "stored", preconditioner)
    return list(solver.run(Recipe().for_solver(case.estimated_noise())))[-1]


def beside_plain(kind, seed):
    """The plain ℓ, the preconditioned ℓ, and the gain in dB, with nothing given."""
    case = draw_case(kind, seed)
    plain, quick, truth = _solved(case, None), solved_by_default(case, kind), case.problem.truth
    ratio = relative_error(plain.x(), truth) / relative_error(quick.x(), truth)
    return plain.steps, quick.steps, 20 * np.log10(ratio)
