import numpy as np
import pytest

from igkt_gui import memory
from igkt_gui.errors import IgktError
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.solvers import budget
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import ModelErrorCurve, Solution, StepCurves
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from tests.support.problems import blurred, ill_posed, relative_error


def last(kind, records):
    return [record for record in records if isinstance(record, kind)][-1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("iterations", [1, 2, 7, 40])
@pytest.mark.parametrize(("method", "rows"), [("igkt", 55), ("igkt", 30), ("iat", 40)])
def test_agrees_with_the_papers_closed_formula(method, rows, iterations, seed):
    T, _, y, delta = ill_posed(rows, 40, seed)
    solver = Solver(Problem(MatrixOperator(T), y), method, "double")
    found = last(Solution, solver.run(Settings(12, iterations, "noise", delta)))
    V = np.column_stack([solver.decomposition.right[index] for index in range(12)])
    low_rank, alpha = T @ V @ V.T, found.alpha

    inverse = np.linalg.inv(low_rank.T @ low_rank + alpha * np.eye(40))
    terms = [np.linalg.matrix_power(alpha * inverse, k) / alpha for k in range(1, iterations + 1)]
    assert relative_error(found.x(), sum(terms) @ low_rank.T @ y) < 1e-9
    assert found.residual == pytest.approx(np.linalg.norm(T @ found.x() - y))

    seen = low_rank @ np.linalg.pinv(low_rank, 1e-12) @ y
    damping = alpha * np.linalg.inv(low_rank @ low_rank.T + alpha * np.eye(rows))
    assert seen @ np.linalg.matrix_power(damping, 2 * iterations + 1) @ seen == pytest.approx(delta**2)


@pytest.mark.parametrize("method", ["igkt", "iat"])
def test_h_curve_is_a_close_lower_estimate_even_with_double_singular_values(method):
    T = np.kron(np.eye(2), ill_posed(60, 60, decades=2)[0])
    solver = Solver(Problem(MatrixOperator(T), np.random.default_rng(1).random(120)), method, "double")
    records = list(solver.run(Settings(25, 1, "fixed", 0, alpha=1), watch=True))
    records += solver.estimate_model_error(25, watch=True)
    V = np.column_stack([solver.decomposition.right[index] for index in range(25)])
    true = np.array([np.linalg.norm(T - T @ V[:, :k] @ V[:, :k].T, 2) for k in range(1, 26)])
    curve = last(ModelErrorCurve, records)
    assert curve.settled
    np.testing.assert_allclose(curve.h, true, rtol=1e-3)
    for early in (record for record in records if isinstance(record, ModelErrorCurve)):
        assert (early.h <= true[early.steps - 1] + 1e-10).all()


def test_the_error_curve_matches_the_pictures_inside_the_frame():
    y, truth, delta = blurred()
    blur = Blur(model_psf("gaussian:sigma=1.5"), y.shape, "unknown")
    solver = Solver(Problem(blur, y, blur.edge_padded(y), blur.frame, truth), "igkt", "single")
    records = list(solver.run(Settings(9, 5, "noise", delta), watch=True))
    solutions = [record for record in records if isinstance(record, Solution)]
    assert [(each.steps, each.ending) for each in solutions] == [(k, None) for k in range(1, 9)] + [(9, "reached")]
    errors = [relative_error(each.x(), truth) for each in solutions]
    np.testing.assert_allclose(last(StepCurves, records).error, errors, rtol=1e-4)


def test_a_basis_that_cannot_fit_is_refused_with_one_that_can(monkeypatch):
    T, _, y, delta = ill_posed(100, 100)
    for module in (memory, budget):
        monkeypatch.setattr(module, "available_bytes", lambda: 40 * 1600)
    solver = Solver(Problem(MatrixOperator(T), y), "igkt", "double")
    with pytest.raises(IgktError, match="90 steps needs") as caught:
        list(solver.run(Settings(90, 1, "noise", delta)))
    assert solver.decomposition.applications == 0
    steps = caught.value.fix.changes["steps"]
    assert last(Solution, solver.run(Settings(steps, 1, "noise", delta))).steps == steps
