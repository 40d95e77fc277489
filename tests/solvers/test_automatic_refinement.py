from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.refine.adaptive.components import Components
from igkt_gui.solvers.refine.adaptive.local_terms import Heights, Penalty, Roughness
from igkt_gui.solvers.refine.adaptive.photons import noise_law
from igkt_gui.solvers.refine.adaptive.second_differences import add_second_transpose, second_differences
from igkt_gui.solvers.refine.adaptive.spectral.power import fitted_power
from igkt_gui.solvers.refine.adaptive.spectral.torus import Torus
from igkt_gui.solvers.refine.catalogue import MODELS, WORDINGS
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.differences import add_transpose, differences
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.splitting import Splitting
from igkt_gui.solvers.refine.terms import Tuning
from tests.solvers.test_refinement import OPERATORS, blur, last, smoothing_matrix, solved
from tests.support.problems import dense, relative_error


def laplacian(x):
    total = np.zeros_like(x)
    add_transpose(differences(x), total)
    return total


@pytest.mark.parametrize("shape", [(1,), (7,), (1, 5), (5, 1), (4, 6), (3, 4, 5)])
def test_second_differences_square_to_the_laplacian_squared(shape):
    x = np.random.default_rng(0).standard_normal(shape)
    bends, slopes, total = second_differences(differences(x)), np.zeros_like(differences(x)), np.zeros(shape)
    assert np.sum(bends**2) == pytest.approx(np.sum(laplacian(x) ** 2))
    add_second_transpose(bends, slopes)
    add_transpose(slopes, total)
    assert np.allclose(total, laplacian(laplacian(x)))


def converged(problem, term, factors=None):
    state = Splitting(problem, Circulant(problem), *problem.start(), [term], Tuning(1, 1, steps=2), factors)
    for _ in range(1000):
        state.advance()
    return state.x.ravel()


def test_local_roughness_under_photon_weights_reaches_the_minimum_that_l_bfgs_finds():
    shape, knee, random = (2, 6, 7), 0.05, np.random.default_rng(0)
    problem = ScaledProblem(solved(blur("zero", shape), precision="double"))
    components, factors = Components(random.standard_normal(shape)), random.uniform(0.5, 2, shape)
    penalties = [Penalty(coupling, tuple(random.uniform(0.05, 0.3, shape)), knee) for coupling in (0.3, 0.1)]
    matrix, data = dense(problem.forward, shape), problem.data().ravel()
    maps = [
        dense(lambda x, of=of: np.stack([of(differences(each)) for each in components.of(x)], 1), shape)
        for of in (np.asarray, second_differences)
    ]

    def objective(x):
        misfit = matrix @ x - data
        value, gradient = misfit @ (factors.ravel() * misfit) / 2, matrix.T @ (factors.ravel() * misfit)
        for penalty, rows in zip(penalties, maps, strict=True):
            field, weights = (rows @ x).reshape(-1, x.size), penalty.coupling * np.ravel(penalty.thresholds)
            size = np.linalg.norm(field, axis=0)
            value += weights @ np.where(size < knee, size**2 / (2 * knee), size - knee / 2)
            gradient += rows.T @ (weights * field / np.maximum(size, knee)).ravel()
        return value, gradient

    best = minimize(objective, data, jac=True, method="L-BFGS-B", options={"ftol": 1e-14, "gtol": 1e-10})
    assert relative_error(converged(problem, Roughness(components, *penalties, None), factors), best.x) < 1e-4


@pytest.mark.parametrize("is_signed", [False, True])
def test_heights_shrink_towards_the_background(is_signed):
    problem = ScaledProblem(solved(MatrixOperator(np.eye(40)), precision="double", offset=-0.7))
    term = Heights(Penalty(2.0, (0.1,)), np.full(40, 0.3), is_signed, np.zeros(40), None)
    shrunk = problem.data() - (problem.data() - 0.3).clip(-0.2, 0.2)
    assert np.allclose(converged(problem, term), shrunk if is_signed else shrunk.clip(0), atol=1e-6)


@pytest.mark.parametrize("shape", [(7,), (27,), (5, 6), (2, 6, 27)])
def test_half_spectra_keep_inner_products(shape):
    torus, (first, second) = Torus(shape), np.random.default_rng(0).standard_normal((2, *shape))
    assert torus.inner(torus.transformed(first), torus.transformed(second)) == pytest.approx(np.vdot(first, second))


def test_a_steep_spectrum_is_told_from_a_photograph_s_and_from_a_peak():
    radii = Torus((80, 80)).radii()
    passed, scatter = np.exp(-20 * radii**2), np.random.default_rng(0).exponential(size=radii.shape)
    natural, steep = (0.2 / (radii + radii[0, 1])) ** 3, 1e4 * np.exp(-1000 * radii**2)
    peak = 1e6 * np.exp(-((np.indices(radii.shape) - 20) ** 2).sum(axis=0) / 2)
    fits = [fitted_power(scatter * (1 + passed * each), passed, radii, (1, 1)) for each in (natural, steep, peak)]
    assert fits[0].fall == pytest.approx(3, abs=0.5)
    assert fits[1].fall > 12
    assert fits[0].prominence == fits[1].prominence == 0 < fits[2].prominence - 3


def test_only_noise_that_grows_with_the_signal_counts_as_photons():
    random = np.random.default_rng(0)
    signal = np.linspace(20, 200, 10_000).reshape(100, 100)
    counting, white = random.poisson(signal) - signal, random.standard_normal(signal.shape)
    law = noise_law(signal, counting)
    assert law.is_evident
    assert law.slope == pytest.approx(1 / signal.mean(), rel=0.1)
    assert not noise_law(signal, white).is_evident
    is_measured = random.random(signal.shape) > 0.3
    assert not noise_law(signal * is_measured, white * is_measured).is_evident


@pytest.mark.parametrize("name", ["reflective", "parallel", "signal", "random", "weighted"])
@pytest.mark.parametrize(("offset", "is_signed"), [(0.0, False), (-0.6, True)])
def test_negative_values_are_allowed_only_where_the_data_call_for_them(name, offset, is_signed):
    result = last(Refinement(solved(OPERATORS[name](), offset=offset), "auto").run())
    assert MODELS[result.kind].is_signed == is_signed
    assert (result.picture.min() < 0) == is_signed


@pytest.mark.parametrize("key", MODELS)
@pytest.mark.parametrize(("name", "precision"), [("colour", "single"), ("signal", "double")])
def test_every_model_can_be_typed(name, precision, key):
    solution = solved(OPERATORS[name](), precision=precision)
    result = last(Refinement(solution, key).run())
    assert result.kind == key
    assert result.residual < 0.1 * solution.problem.data_norm
    assert result.residual == pytest.approx(
        np.linalg.norm(solution.problem.operator.forward(result.picture) - solution.problem.data), 1e-3
    )


@pytest.mark.parametrize("key", ["auto", "spectrum-signed"])
def test_strength_scales_the_weight_and_leaves_the_choice(key):
    kept = Refinement(solved(blur()), key)
    automatic, sharp, smooth = (last(kept.run(strength)) for strength in (0, -3, 3))
    assert (8 * sharp.control, smooth.control / 8) == pytest.approx((automatic.control,) * 2)
    assert sharp.residual < automatic.residual < smooth.residual
    assert sharp.kind == automatic.kind == smooth.kind


def test_previews_name_the_choice_and_progress_stays_within_its_total():
    records = list(Refinement(solved(OPERATORS["fan"]()), "auto").run(1, watch=True))
    estimates = [record for record in records if isinstance(record, Estimate)]
    assert len(estimates) > 3
    assert {estimate.kind for estimate in estimates} == {estimates[-1].kind} < set(MODELS)
    assert all(record.done <= record.total for record in records if record not in estimates)


def test_the_start_counts_only_through_its_picture():
    solution = solved(MatrixOperator(smoothing_matrix(60)))
    usual, other = (
        last(Refinement(each, "auto").run()) for each in (solution, replace(solution, alpha=None, largest_sigma=None))
    )
    assert np.array_equal(usual.picture, other.picture)


def test_no_two_refinements_are_called_the_same():
    assert all(len(set(words)) == len(WORDINGS) for words in zip(*WORDINGS.values(), strict=True))
