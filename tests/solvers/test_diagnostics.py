import numpy as np
import pytest

from igkt_gui.errors import NoRootError
from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import StepCurves
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from tests.support.problems import ill_posed, relative_error

T, X, Y, DELTA = ill_posed(50, 50)


def solved(method, settings):
    solver = Solver(Problem(MatrixOperator(T), Y, truth=X), method, "double")
    return solver, list(solver.run(settings, watch=True))


@pytest.mark.parametrize("method", ["igkt", "iat"])
def test_the_assumption_gap_against_dense_projectors(method):
    solver, _ = solved(method, Settings(12, 1, "fixed", DELTA, alpha=1))
    expected = []
    for steps in range(1, 13):
        V = np.column_stack([solver.decomposition.right[index] for index in range(steps)])
        seen = T @ V @ np.linalg.pinv(T @ V) @ T @ X
        expected.append(relative_error(T @ V @ V.T @ X, seen))
    np.testing.assert_allclose(solver.assumption_gap(12).gap, expected, rtol=1e-6)


@pytest.mark.parametrize("rule", ["noise", "discrepancy", "model-error"])
def test_the_two_sides_cross_at_the_rules_alpha(rule):
    settings = Settings(25, 4, rule, DELTA, h=0.01)
    solver, _ = solved("igkt", settings)
    found = solver.diagnostics(settings)
    np.testing.assert_array_equal(found.left_side > found.right_side, found.alphas > found.alpha)
    x = solver.solution(Settings(25, 4, "fixed", DELTA, alpha=found.alphas[70]), 25).x()
    expected = relative_error(x, X), np.linalg.norm(T @ x - Y), np.linalg.norm(x)
    assert (found.errors[70], found.residuals[70], found.norms[70]) == pytest.approx(expected)


def test_the_root_limit_is_where_the_root_is_lost():
    solver, records = solved("igkt", Settings(8, 1, "noise", DELTA, solution_norm=3))
    limit = [each for each in records if isinstance(each, StepCurves)][-1].root_limit[-1]
    assert solver.solution(Settings(8, 1, "model-error", DELTA, h=0.999 * limit, solution_norm=3), 8).alpha > 0
    with pytest.raises(NoRootError):
        solver.solution(Settings(8, 1, "model-error", DELTA, h=1.001 * limit, solution_norm=3), 8)
