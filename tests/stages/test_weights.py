import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.psf_models import model_psf
from igkt_gui.operators.weighted import Weighted
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, relative_error, scanned


@pytest.fixture
def solve(tmp_path):
    def run(values, **settings):
        for name, array in {"source": values, **settings}.items():
            if isinstance(array, np.ndarray):
                np.save(tmp_path / f"{name}.npy", array)
                settings[name] = str(tmp_path / f"{name}.npy")
        return Pipeline().solve(Recipe(**{"kind": "blur", "psf": PLAIN_PSF, **settings}))

    return run


def test_transpose_is_exact():
    random = np.random.default_rng(0)
    weighted = Weighted(Blur(model_psf("shake:size=5"), (9, 8), "unknown"), random.random((9, 8)))
    x, y = random.random(weighted.domain_shape), random.random((9, 8))
    assert np.vdot(weighted.forward(x), y) == pytest.approx(np.vdot(x, weighted.transpose(y)))


@pytest.mark.parametrize("refine", ["none", "tv"])
@pytest.mark.parametrize("marked_by", ["mask", "saturation", "nan"])
def test_spoilt_pixels_are_left_out(solve, marked_by, refine):
    data, truth, _ = blurred()
    is_hot = np.random.default_rng(0).random(data.shape) < 0.03
    settings = {"mask": {"mask": is_hot}, "saturation": {"saturation": 4}, "nan": {}}[marked_by]
    result = solve(np.where(is_hot, np.nan if marked_by == "nan" else 5, data), refine=refine, **settings)
    assert f"{is_hot.sum()} values left out" in result.prepared.weighting
    assert relative_error(result.picture, truth) < 1.12 * relative_error(solve(data, refine=refine).picture, truth)


@pytest.mark.parametrize("refine", ["none", "tv"])
def test_a_noise_map_sharpens_the_quiet_part(solve, refine):
    data, truth, _ = blurred(size=140, noise=0)
    sigma = np.where(np.arange(128) < 64, 0.002, 0.04) * np.ones((128, 1))
    data = data + sigma * np.random.default_rng(0).standard_normal(data.shape)
    with_map, without = (solve(data, refine=refine, **settings).picture for settings in ({"noise_map": sigma}, {}))
    assert relative_error(with_map[:, :56], truth[:, :56]) < 0.95 * relative_error(without[:, :56], truth[:, :56])
    assert relative_error(with_map, truth) < relative_error(without, truth)


def test_photon_weights_whiten_the_noise(solve):
    clean = 3000 * blurred("planet", 128, noise=0)[0].clip(0) + 20
    counts = np.random.default_rng(0).poisson(clean)
    prepared = solve(counts, poisson=True).prepared
    noise = (counts - clean) * prepared.problem.operator.weights
    assert noise[clean > 1500].std() < 2 * noise[clean < 100].std()
    assert prepared.delta == pytest.approx(np.linalg.norm(noise), rel=0.15)


def test_a_masked_part_of_a_sinogram(solve):
    sinogram, truth = scanned(name="planet", detectors=92)
    mask = np.zeros(sinogram.shape, bool)
    mask[20:24, 30:60] = True
    found = solve(np.where(mask, 90, sinogram), kind="tomography", size=64, axis=45.5, mask=mask, poisson=False).picture
    assert relative_error(found, truth) < 0.15


@pytest.mark.parametrize(("mask", "words"), [(np.ones((84, 84)), "no value to fit"), (np.ones((9, 9)), "same size")])
def test_a_bad_mask(solve, mask, words):
    with pytest.raises(IgktError, match=words):
        solve(blurred()[0], mask=mask)


def test_hubbles_noise_map(data):
    folder = data / "measured" / "hubble_wfc3"
    recipe = Recipe(str(folder / "abell_2744_dwarf_galaxy_f105w.fits.gz"), psf=str(folder / "f105w_psf.fits.gz"))
    plain, result = (
        Pipeline().solve(recipe.changed(noise_map=each))
        for each in (None, str(folder / "abell_2744_dwarf_galaxy_f105w_rms.fits.gz"))
    )
    assert result.picture.max() > 1.15 * result.prepared.observed.max()
    assert 1e-3 < relative_error(result.picture, plain.picture) < 0.5


def test_a_noise_map_of_counts_trusts_the_dark_rays_least(solve):
    counts = 5000 * np.exp(-scanned(detectors=92)[0] / 12)
    weights = solve(counts, kind="tomography", steps=1, noise_map=np.sqrt(counts)).prepared.problem.operator.weights
    np.testing.assert_allclose(weights, np.minimum(np.sqrt(counts / np.median(counts)), 3), rtol=0.01)


def test_saturation_is_not_judged_on_a_sum(solve):
    with pytest.raises(IgktError, match="sum of slices"):
        solve(np.ones((5, 9, 9)), sum_slices=True, saturation=3)
