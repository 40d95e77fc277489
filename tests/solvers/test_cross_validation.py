import tracemalloc
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from igkt_gui import solve
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.solvers import cross_validation
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress, Solution, StepCurves
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from tests.support.problems import blurred, ill_posed

GCV = Settings(30, 5, "gcv", 0.1)


class CountingBlur(Blur):
    products = 0

    def forward(self, x):
        self.products += 1
        return super().forward(x)


def blur_solver(method="igkt"):
    y, truth, _ = blurred(noise=0.02)
    blur = CountingBlur(model_psf("gaussian:sigma=1.5"), y.shape, "reflective")
    return Solver(Problem(blur, y, truth=truth), method, "single")


def final(records):
    return [record for record in records if isinstance(record, Solution)][-1]


@pytest.mark.parametrize("iterations", [1, 20])
@pytest.mark.parametrize(("method", "rows", "steps"), [("igkt", 300, 120), ("igkt", 160, 100), ("iat", 200, 200)])
def test_agrees_with_dense_gcv(method, rows, steps, iterations):
    T, _, y, delta = ill_posed(rows, 200, decades=8)
    left, sigma, _ = np.linalg.svd(T, full_matrices=False)
    signs = cross_validation.random_signs(MatrixOperator(T))

    def dense(alpha, exact_trace=True):
        rest = np.eye(rows) - left * (1 - (alpha / (alpha + sigma**2)) ** iterations) @ left.T
        return np.sum((rest @ y) ** 2) / (np.trace(rest) / rows if exact_trace else signs @ rest @ signs) ** 2

    solver = Solver(Problem(MatrixOperator(T), y), method, "double")
    settings = Settings(steps, iterations, "gcv", delta)
    alpha = final(solver.run(settings)).alpha
    curves = solver.diagnostics(settings)
    near = np.abs(np.log10(curves.alphas / alpha)) < 2
    alphas = curves.alphas[near]
    np.testing.assert_allclose(curves.left_side[near], [dense(each, False) for each in alphas], rtol=1e-3)
    assert dense(alpha, False) <= 1.0001 * curves.left_side.min()
    assert dense(alpha) < 1.05 * min(map(dense, alphas))
    assert solve(T, y, method=method, steps=steps, iterations=iterations, rule="gcv").alpha == pytest.approx(alpha)


@pytest.mark.parametrize("method", ["igkt", "iat"])
def test_once_prepared_the_rule_applies_t_zero_times(method):
    solver = blur_solver(method)
    list(solver.run(replace(GCV, rule="auto")))
    assert list(islice(solver.prepare_cross_validation(30), 4))[-1] == Progress("Preparing GCV", 4, 30)
    assert solver.problem.operator.products == 34
    list(solver.prepare_cross_validation(30))
    records = list(solver.run(GCV, watch=True))
    solver.diagnostics(GCV)
    assert solver.problem.operator.products == 60

    watched = list(blur_solver(method).run(GCV, watch=True))
    previews = [record.alpha for record in watched if isinstance(record, Solution)]
    assert isinstance(records[-1], StepCurves)
    np.testing.assert_allclose(records[-1].alpha, previews)


def test_the_probe_needs_no_basis(monkeypatch):
    settings = replace(GCV, steps=60)
    expected = final(blur_solver().run(settings)).alpha
    monkeypatch.setattr(cross_validation, "_KEPT_BYTES", 0)
    solver = blur_solver()
    list(solver.run(replace(settings, rule="auto")))
    tracemalloc.start()
    list(solver.prepare_cross_validation(60))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 6 * solver.decomposition.bytes_per_step
    assert final(solver.run(settings)).alpha == pytest.approx(expected, rel=0.02)
