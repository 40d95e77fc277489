import numpy as np
import pytest

from igkt_gui.operators.blur import Blur
from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.solvers.krylov import METHODS, GolubKahan
from tests.support.problems import blurred, ill_posed

CASES = [("igkt", 120, 90), ("igkt", 90, 120), ("igkt", 100, 100), ("iat", 100, 100)]


def decomposed(method, operator, y, steps, dtype=np.float64):
    decomposition = METHODS[method](operator, y, np.dtype(dtype))
    while decomposition.steps < steps and not decomposition.exhausted:
        decomposition.extend()
    return decomposition


def columns(basis, count):
    return np.column_stack([basis[index] for index in range(count)]).astype(float)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("method", "rows", "unknowns"), CASES)
def test_identities_and_orthogonality_of_all_columns(method, rows, unknowns, seed):
    T, _, y, _ = ill_posed(rows, unknowns, seed, decades=8)
    steps = 75
    found = decomposed(method, MatrixOperator(T), y, steps)
    U, V, B = columns(found.left, steps + 1), columns(found.right, steps), found.matrix(steps)
    np.testing.assert_allclose(T @ V, U @ B, atol=1e-13)
    np.testing.assert_allclose(U.T @ U, np.eye(steps + 1), atol=1e-13)
    np.testing.assert_allclose(V.T @ V, np.eye(steps), atol=1e-13)
    np.testing.assert_allclose(U[:, 0] * found.beta, y, atol=1e-14)
    assert not np.tril(B, -2).any()
    if method == "igkt":
        np.testing.assert_allclose(T.T @ U[:, :steps], V @ B[:steps].T, atol=1e-13)
        assert not np.triu(B, 1).any()
    else:
        np.testing.assert_array_equal(V, U[:, :steps])


@pytest.mark.parametrize("method", METHODS)
def test_single_precision_stays_orthogonal_for_300_steps(method):
    y = blurred(size=60)[0]
    blur = Blur(model_psf("motion:length=5,angle=30,offset=1"), y.shape, "reflective")
    found = decomposed(method, blur, y, 300, np.float32)
    V, B = columns(found.right, 300), found.matrix(300)
    images = np.column_stack([blur.forward(v.reshape(y.shape)).ravel() for v in V.T])
    np.testing.assert_allclose(V.T @ V, np.eye(300), atol=1e-5)
    np.testing.assert_allclose(images.T @ images, B.T @ B, atol=1e-5)


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
@pytest.mark.parametrize("method", METHODS)
def test_breakdown_is_relative_to_the_operator(method, scale):
    T = scale * np.diag(np.repeat([3.0, 2.0, 1.0], 10))
    found = decomposed(method, MatrixOperator(T), np.random.default_rng(0).random(30), 20)
    assert (found.steps, found.exhausted) == (3, True)


def test_single_precision_stores_only_v():
    T, _, y, _ = ill_posed(50, 40)
    found = decomposed("igkt", MatrixOperator(T), y, 10, np.float32)
    assert isinstance(found, GolubKahan)
    assert (len(found.left), len(found.right), found.bytes_per_step) == (0, 10, 160)
