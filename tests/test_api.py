import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import igkt_gui
from igkt_gui import IgktError, NoRootError, solve
from tests.support.problems import ill_posed, relative_error

T, X, Y, DELTA = ill_posed(80, 60)


def test_the_public_names():
    assert sorted(igkt_gui.__all__) == ["IgktError", "NoRootError", "Result", "__version__", "reconstruct", "solve"]


def test_solving_loads_no_qt_and_no_file_library():
    code = (
        "import sys, igkt_gui, igkt_gui.cli.main; igkt_gui.solve([[2., 0], [0, 1]], [1, 1], delta=0.1);"
        "print({'PySide6', 'pyqtgraph', 'h5py', 'finufft', 'tifffile', 'PIL'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_kind_of_operator_gives_the_same_result_and_inputs_are_unchanged():
    import pylops

    matrix, data = T.copy(), Y.copy()
    expected = solve(matrix, data, steps=15, delta=DELTA)
    for operator in (T.tolist(), sparse.csr_array(T), sparse.coo_matrix(T), aslinearoperator(T), pylops.MatrixMult(T)):
        assert relative_error(solve(operator, data.reshape(8, 10), steps=15, delta=DELTA).x, expected.x) < 1e-9
    assert (matrix == T).all()
    assert (data == Y).all()
    assert (expected.method, expected.rule, expected.steps, expected.warnings) == ("igkt", "auto", 15, [])


def test_an_operator_that_returns_its_argument():
    identity = LinearOperator((5, 5), matvec=lambda x: x, rmatvec=lambda x: x)
    np.testing.assert_allclose(solve(identity, np.arange(5), alpha=1, iterations=1).x, np.arange(5) / 2)


@pytest.mark.parametrize("iterations", [1, 50, 10_000, 10**9])
@pytest.mark.parametrize("rule", ["auto", "noise", "discrepancy", "gcv"])
def test_no_overflow_and_units_do_not_matter(rule, iterations):
    plain = solve(T, Y, steps=30, iterations=iterations, rule=rule, delta=DELTA)
    scaled = solve(1e20 * T, 1e-20 * Y, steps=30, iterations=iterations, rule=rule, delta=1e-20 * DELTA)
    assert relative_error(plain.x, X) < 0.2
    assert scaled.alpha == pytest.approx(1e40 * plain.alpha, rel=1e-6)
    assert relative_error(1e40 * scaled.x, plain.x) < 1e-6


def test_each_unit_of_sharpness_divides_the_automatic_alpha_by_four():
    plain, sharp, smooth = (solve(T, Y, sharpness=sharpness) for sharpness in (0, 1, -1.5))
    assert [sharp.alpha, smooth.alpha] == pytest.approx([plain.alpha / 4, plain.alpha * 8])
    assert plain.steps == sharp.steps == smooth.steps


def test_the_discrepancy_principle_meets_its_residual():
    result = solve(T, Y, steps=30, rule="discrepancy", delta=DELTA, tau=4)
    assert np.linalg.norm(T @ result.x - Y) == pytest.approx(2 * DELTA)


def test_the_model_error_rule_is_the_noise_rule_at_its_own_level():
    common = {"steps": 20, "iterations": 3}
    given = solve(T, Y, rule="model-error", delta=DELTA, h=0.01, solution_norm=2, noise_factor=3, **common)
    assert given.alpha == pytest.approx(solve(T, Y, rule="noise", delta=0.02 + 3 * DELTA, **common).alpha)
    implicit = solve(T, Y, rule="model-error", delta=DELTA, norm_factor=1.5, **common)
    level = 1.5 * np.linalg.norm(implicit.x) * implicit.h + DELTA
    assert implicit.alpha == pytest.approx(solve(T, Y, rule="noise", delta=level, **common).alpha)


def test_a_starting_guess_shifts_the_problem():
    start = np.linspace(0, 1, 60)
    shifted = solve(T, Y - T @ start, steps=10, alpha=0.1)
    np.testing.assert_allclose(solve(T, Y, steps=10, alpha=0.1, x0=start).x, start + shifted.x)


@pytest.mark.parametrize("noise", [0.001, 0.01, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_delta_is_estimated_when_left_out(noise, seed):
    matrix, _, data, delta = ill_posed(300, 300, seed, decades=12, noise=noise)
    assert solve(matrix, data).delta == pytest.approx(delta, rel=0.2)


def test_breakdown_is_explained_and_the_result_exact():
    result = solve(np.diag([3.0, 3, 1, 1]), [3, 3, 1, 1], steps=4, alpha=1e-12)
    np.testing.assert_allclose(result.x, 1)
    assert result.steps == 2
    assert "Breakdown at step 2 of 4" in result.warnings[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rule": "noise", "delta": 100}, "noise rule has no root.*lower δ"),
        ({"rule": "noise", "delta": 0}, "δ is zero"),
        ({"rule": "discrepancy", "delta": DELTA, "steps": 2}, "cannot fall below.*raise ℓ"),
        ({"rule": "discrepancy", "delta": 100}, "no smaller than.*lower δ"),
        ({"rule": "model-error", "delta": DELTA, "h": 5, "solution_norm": 5}, "model-error rule has no root"),
    ],
)
def test_a_rule_with_no_root_says_so(settings, words):
    with pytest.raises(NoRootError, match=words):
        solve(T, Y, **{"steps": 10, **settings})


@pytest.mark.parametrize(
    ("matrix", "data", "settings", "words"),
    [
        (T, 0 * Y, {}, "zero everywhere"),
        (T, Y, {"method": "iat"}, "square T.*use iGKT"),
        (T, Y[:5], {}, "80 rows"),
        (T, Y * np.nan, {}, "NaN"),
        (T * 1j, Y, {}, "complex"),
        (T[0], Y, {}, "matrix"),
        (0 * T, Y, {"delta": 0.1}, "broke down"),
        (0 * T, Y, {}, "broke down"),
        (0 * T, Y, {"rule": "gcv"}, "broke down"),
        (T, Y, {"sharpness": 4}, "from -3 to 3"),
        ([[0, 0], [1, 0]], [1, 0], {"method": "iat", "delta": 0.1}, "or use iGKT"),
        (LinearOperator((2, 2), matvec=lambda x: x), [1, 2], {}, "no transpose"),
        (T, Y, {"steps": 0}, "whole number from 1"),
        (T, Y, {"iterations": 1.5}, "whole number"),
        (T, Y, {"delta": -1}, "at least 0"),
        (T, Y, {"alpha": 0}, "above 0"),
        (T, Y, {"rule": "fixed"}, "no α"),
        (T, Y, {"rule": "noise", "alpha": 1}, "chooses its own"),
        (T, Y, {"rule": "best"}, "choose one of"),
    ],
)
def test_bad_input_names_its_cause(matrix, data, settings, words):
    with pytest.raises(IgktError, match=words):
        solve(matrix, data, **settings)


def test_sharpness_moves_a_start_that_already_fits():
    matrix, data = np.diag([3.0, 2.0, 1.0]), np.ones(3)
    results = [igkt_gui.solve(matrix, data, delta=10, sharpness=sharpness) for sharpness in (-1, 0, 1, 2)]
    residuals = [np.linalg.norm(matrix @ result.x - data) for result in results]
    assert np.linalg.norm(data) == pytest.approx(residuals[0])
    assert residuals[0] == residuals[1] > residuals[2] > residuals[3]
