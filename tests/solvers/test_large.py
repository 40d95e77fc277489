"""What only large problems use: skipped reorthogonalisation, a replayed basis, and the memory estimate."""

import tracemalloc

import numpy as np
import pytest

from igkt_gui import memory
from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.solvers import budget
from igkt_gui.solvers.krylov import GolubKahan
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, relative_error, scanned


@pytest.mark.parametrize("kind", ["blur", "scan"])
def test_all_columns_stay_orthogonal_although_most_passes_are_skipped(kind):
    if kind == "blur":
        y = blurred(size=280)[0]
        operator = Blur(model_psf("motion:length=9,angle=30,offset=1"), y.shape, "reflective")
    else:
        y = scanned(256)[0]
        operator = FourierProjector(Geometry(tuple(np.arange(0, 180, 2.0)), 256, 127.5, 256))
    found = GolubKahan(operator, y, np.dtype(np.float32))
    for _ in range(150):
        found.extend()
    V = np.array([found.right[index] for index in range(150)], float)
    np.testing.assert_allclose(V @ V.T, np.eye(150), atol=5e-5)


@pytest.fixture
def recipe(tmp_path):
    np.save(tmp_path / "picture.npy", blurred(size=400)[0])
    return Recipe(str(tmp_path / "picture.npy"), kind="blur", psf=PLAIN_PSF)


@pytest.mark.parametrize("settings", [{}, {"steps": 40, "rule": "noise"}, {"refine": "nonnegative", "steps": 8}])
def test_a_replayed_basis_gives_the_stored_ones_picture(recipe, settings):
    stored, replayed = (Pipeline().solve(recipe.changed(basis=basis, **settings)) for basis in ("stored", "replayed"))
    assert replayed.report.steps == stored.report.steps
    assert relative_error(replayed.picture, stored.picture) < 1e-4


@pytest.mark.parametrize(("basis", "steps"), [("stored", 64), ("replayed", 16)])
def test_the_memory_estimate(recipe, basis, steps):
    np.save(recipe.source, np.tile(np.load(recipe.source), (3, 3)))  # so that the verdict's fixed 20 MB are no matter
    Pipeline().solve(recipe.changed(steps=1))  # loads the libraries
    tracemalloc.start()
    report = Pipeline().solve(recipe.changed(basis=basis, steps=steps)).report
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert report.memory == pytest.approx(peak, rel=0.2)


def test_where_no_useful_basis_fits_replaying_is_offered(recipe, monkeypatch):
    for module in (memory, budget):
        monkeypatch.setattr(module, "available_bytes", lambda: 12e6)
    with pytest.raises(IgktError, match="30 steps needs") as caught:
        Pipeline().solve(recipe.changed(steps=30))
    assert Pipeline().solve(recipe.changed(steps=30, **caught.value.fix.changes)).report.steps == 30
