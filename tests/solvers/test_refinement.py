from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.optimize import minimize, nnls

from igkt_gui.errors import IgktError
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.fan_projector import FanProjector
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.matrix import MatrixOperator
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.operators.weighted import Weighted
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.solvers.refine import plain_plan, splitting
from igkt_gui.solvers.refine.differences import add_transpose, differences
from igkt_gui.solvers.refine.plain_plan import PlainPlan
from igkt_gui.solvers.refine.refinement import Refinement
from igkt_gui.solvers.settings import Settings
from igkt_gui.solvers.solver import Solver
from tests.support.problems import dense, relative_error

KINDS = ("auto", "nonnegative", "tv", "tv-signed")
SIDE = 32
PSF = model_psf("gaussian:sigma=1.2")
SCAN = Geometry(tuple(np.arange(0, 180, 9.0)), 46, 22.5, SIDE)


def last(records):
    *_, record = records
    return record


def blocks(shape):
    truth = np.zeros(shape)
    truth[(..., *(slice(side // 5, side // 2) for side in shape[-2:]))] = 1
    truth[(..., *(slice(side * 2 // 5, side * 4 // 5) for side in shape[-2:]))] += 0.5
    return truth


def solved(operator, unit=1.0, precision="single", frame=..., offset=0.0, **settings):
    truth = unit * (blocks(operator.domain_shape) + offset)
    clean = operator.forward(truth)
    noise = 0.02 * clean.std() * np.random.default_rng(0).standard_normal(clean.shape)
    problem = Problem(operator, clean + noise, frame=frame, truth=truth[frame])
    settings = replace(Settings(None, 50, "auto", float(np.linalg.norm(noise))), **settings)
    return last(Solver(problem, "igkt", precision).run(settings))


def blur(boundary="reflective", shape=(SIDE, SIDE)):
    return Blur(PSF, shape, boundary)


def smoothing_matrix(length):
    return np.exp(-(np.subtract.outer(np.arange(length), np.arange(length)) ** 2) / 8)


def masked():
    weights = np.random.default_rng(1).uniform(0.3, 3, (SIDE, SIDE))
    weights[14:19, 14:19] = 0
    return Weighted(blur(), weights)


OPERATORS = {name: lambda name=name: blur(name) for name in BOUNDARIES} | {
    "colour": lambda: blur("unknown", (3, SIDE, SIDE + 5)),
    "parallel": lambda: FourierProjector(SCAN),
    "fan": lambda: FanProjector(replace(SCAN, source_distance=90.0)),
    "signal": lambda: MatrixOperator(smoothing_matrix(60)),
    "random": lambda: MatrixOperator(np.random.default_rng(2).standard_normal((90, 144)), (12, 12), by_columns=True),
    "weighted": masked,
}


@pytest.fixture(scope="module")
def solution():
    return solved(blur())


@pytest.fixture
def to_the_end(monkeypatch):
    monkeypatch.setattr(PlainPlan, "usual_rounds", 2000)
    monkeypatch.setattr(splitting, "_TOLERANCE", 1e-8)


@pytest.mark.parametrize("shape", [(1,), (7,), (1, 5), (5, 1), (4, 6), (3, 4, 5)])
def test_differences_and_their_transpose(shape):
    random = np.random.default_rng(0)
    x, total = random.standard_normal(shape), np.zeros(shape)
    for part, axis in zip(differences(x), (-1, -2), strict=False):
        assert np.array_equal(part, np.diff(x, axis=axis, append=np.take(x, [-1], axis)))
    field = differences(random.standard_normal(shape))
    add_transpose(field, total)
    assert np.vdot(differences(x), field) == pytest.approx(np.vdot(x, total))


@pytest.mark.parametrize("kind", ["tv", "tv-signed"])
@pytest.mark.parametrize("knee", [0.0, 0.05])
def test_variation_reaches_the_minimum_that_l_bfgs_finds(kind, knee, to_the_end, monkeypatch):
    operator = blur("zero", (2, 8, 9))
    solution, choose = solved(operator, precision="double", offset=-0.1), plain_plan.variation_tuning
    monkeypatch.setattr(
        plain_plan, "variation_tuning", lambda scaled, *rest: replace(choose(scaled, *rest), knee=knee / scaled.unit)
    )
    result = last(Refinement(solution, kind).run())
    matrix, slopes = dense(operator.forward, (2, 8, 9)), dense(differences, (2, 8, 9))
    bend = max(knee, 1e-5)

    def objective(x):
        misfit, field = matrix @ x - solution.problem.data.ravel(), (slopes @ x).reshape(4, -1)
        size = np.linalg.norm(field, axis=0)
        penalty = np.where(size < bend, size**2 / (2 * bend), size - bend / 2).sum()
        pull = slopes.T @ (field / np.maximum(size, bend)).ravel()
        return misfit @ misfit / 2 + result.control * penalty, matrix.T @ misfit + result.control * pull

    bounds = [(0 if kind == "tv" else None, None)] * operator.columns
    best = minimize(objective, np.zeros(len(bounds)), jac=True, bounds=bounds, options={"ftol": 1e-14, "gtol": 1e-10})
    assert objective(result.picture.ravel())[0] == pytest.approx(best.fun, rel=5e-4)
    assert relative_error(result.picture.ravel(), best.x) < 5e-3


def test_non_negative_agrees_with_an_active_set_solver(to_the_end):
    matrix = smoothing_matrix(40)
    solution = solved(MatrixOperator(matrix), precision="double")
    result, plain = last(Refinement(solution, "nonnegative").run()), solution.x()
    stacked = np.vstack([matrix, np.sqrt(result.control) * np.eye(40)])
    assert plain.min() < 0
    assert relative_error(result.picture, nnls(stacked, stacked @ plain)[0]) < 1e-4


def test_non_negative_leaves_a_positive_solution_alone():
    solution = solved(blur(), offset=2.0)
    assert relative_error(last(Refinement(solution, "nonnegative").run()).picture, solution.x()) < 1e-5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", OPERATORS)
def test_every_operator_gains(name, kind):
    solution = solved(OPERATORS[name]())
    problem, result = solution.problem, last(Refinement(solution, kind).run())
    assert relative_error(result.picture, problem.truth) < relative_error(solution.x(), problem.truth)
    assert kind == "tv-signed" or result.picture.min() >= 0
    assert result.residual == pytest.approx(
        np.linalg.norm(problem.operator.forward(result.picture) - problem.data), 1e-3
    )


def test_only_the_frame_is_returned():
    operator = blur("unknown")
    assert last(Refinement(solved(operator, frame=operator.frame), "tv").run()).picture.shape == (SIDE, SIDE)


def test_signed_variation_keeps_negative_values():
    solution = solved(blur(), offset=-1.0)
    assert relative_error(last(Refinement(solution, "tv-signed").run()).picture, solution.problem.truth) < 0.05


@pytest.mark.parametrize("kind", KINDS)
def test_data_that_are_negative_everywhere_give_a_finite_picture(kind):
    assert np.isfinite(last(Refinement(solved(blur(), offset=-3.0), kind).run()).picture).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("unit", "scale"), [(1e-30, 1), (1e30, 1), (1, 1e-12), (1e20, 1e12)])
def test_units_do_not_matter(kind, unit, scale):
    def picture(unit, scale):
        solution = solved(MatrixOperator(scale * smoothing_matrix(60)), unit, steps=12)
        return last(Refinement(solution, kind).run()).picture / unit

    assert relative_error(picture(unit, scale), picture(1, 1)) < 2e-3


@pytest.mark.parametrize("alpha", [1e-12, 1e6])
def test_a_wild_alpha_hardly_changes_the_result(alpha):
    usual = last(Refinement(solved(blur(), steps=40), "tv").run())
    wild = last(Refinement(solved(blur(), steps=40, rule="fixed", alpha=alpha), "tv").run())
    assert 0.5 < wild.control / usual.control < 2
    assert relative_error(wild.picture, usual.picture) < 0.05


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_that_already_fits(kind):
    flat = np.full((SIDE, SIDE), 3.0)
    solution = last(Solver(Problem(blur(), flat, flat), "igkt", "single").run(Settings(None, 50, "auto", 0.0)))
    assert (solution.steps, solution.alpha) == (0, np.inf)
    assert np.allclose(last(Refinement(solution, kind).run()).picture, 3, rtol=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_the_result_does_not_depend_on_what_was_asked_before(solution, kind):
    used = Refinement(solution, kind)
    for strength, records in [(2, 1), (0, 7), (-1, 25), (3, None), (1, 3), (-2, 4), (1, 2)]:
        list(islice(used.run(strength, watch=True), records))
    for strength in (1, 0, -2):
        assert np.array_equal(last(used.run(strength)).picture, last(Refinement(solution, kind).run(strength)).picture)


@pytest.mark.parametrize("kind", ["auto", "tv"])
def test_cancelling_loses_no_round(solution, kind):
    cancelled = Refinement(solution, kind)
    while not isinstance(result := last(islice(cancelled.run(1), 3)), Estimate):
        pass
    assert result.applications == last(Refinement(solution, kind).run(1)).applications


def test_a_repeated_run_applies_nothing(monkeypatch):
    solution = solved(blur())
    kept = Refinement(solution, "tv")
    results = [last(kept.run(strength)) for strength in (0, 1)]
    monkeypatch.setattr(solution.problem.operator, "forward", None)
    assert [*kept.run(0), *kept.run(1)] == results


def test_strength_scales_the_weight_and_restarts_warm(solution):
    kept = Refinement(solution, "tv")
    automatic, sharp, smooth = (last(kept.run(strength)) for strength in (0, -4, 4))
    assert (16 * sharp.control, smooth.control / 16) == pytest.approx((automatic.control,) * 2)
    assert sharp.residual < automatic.residual < smooth.residual
    assert sharp.rounds - automatic.rounds <= PlainPlan.warm_rounds


def test_a_watcher_sees_every_round_and_previews(solution):
    *records, final = Refinement(solution, "tv").run(watch=True)
    previews = [record for record in records if isinstance(record, Estimate)]
    assert [record.done for record in records if isinstance(record, Progress)] == list(range(final.rounds + 1))
    assert final.ending in ("converged", "limit")
    assert {preview.ending for preview in previews} == {None}
    assert not np.array_equal(previews[0].picture, final.picture)


def test_refusals(solution, monkeypatch):
    with pytest.raises(IgktError, match="no refinement"):
        Refinement(solution, "sharp")
    monkeypatch.setattr("igkt_gui.memory.available_bytes", lambda: 1000)
    with pytest.raises(IgktError, match="Refining needs"):
        Refinement(solution, "tv")
