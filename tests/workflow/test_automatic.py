"""What comes out when nothing is given but the data and the operator."""

from dataclasses import replace

import numpy as np
import pytest

from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, Settings
from igkt_gui.solvers.solver import Solver
from tests.support.family import SCANS, draw_case, judge, reference_result


@pytest.mark.parametrize(
    ("name", "most"), [("speckle", 0.180), ("shake", 0.165), ("motion", 0.115), ("tomography", 0.180)]
)
def test_the_reference_problems(data, name, most):
    assert reference_result(data / "reference" / name)[1] <= most


def test_the_reference_photograph(data):
    assert reference_result(data / "reference" / "photo")[1] >= 27.5


@pytest.mark.parametrize(
    ("kinds", "mean_loss", "worst_loss", "least_gain"),
    [
        (("white", "poisson", "rounded", "jpeg", "points"), 0.6, 1.6, -0.2),
        (("size", "shape", "camera"), 0.6, 2.0, -0.2),
        (("correlated", "shift", "rough"), 1.5, 4.6, -3.0),
        (tuple(SCANS), 0.5, 1.8, None),
    ],
    ids=["right PSF", "PSF a little wrong", "known limits", "scans"],
)
def test_little_is_lost_against_the_best_alpha(kinds, mean_loss, worst_loss, least_gain):
    outcomes = [judge(draw_case(kind, seed)) for kind in kinds for seed in range(4)]
    losses = [outcome.loss for outcome in outcomes]
    assert np.mean(losses) < mean_loss
    assert max(losses) < worst_loss
    assert np.mean([outcome.steps for outcome in outcomes]) < 40
    if least_gain is not None:
        assert min(outcome.gain for outcome in outcomes) > least_gain


def test_only_delta_moves_the_automatic_steps():
    case = draw_case("white", 3)
    solver = Solver(case.problem, "igkt", "single")
    settings = Settings(None, DEFAULT_ITERATIONS, "auto", case.noise)
    *_, first = solver.run(settings)
    for changes in ({"sharpness": 3}, {"iterations": 1}, {"rule": "noise"}, {"rule": "fixed", "alpha": 1e-6}):
        *_, fresh = Solver(case.problem, "igkt", "single").run(replace(settings, **changes))
        assert fresh.steps == first.steps
    *_, noisier = solver.run(replace(settings, delta=3 * case.noise))
    assert noisier.steps < first.steps
