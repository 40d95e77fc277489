"""Dense specimens that go on past every face of the stack."""

import numpy as np
import pytest
from scipy import ndimage

from igkt_gui.errors import IgktError
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.microscopes import OFFSET, convolved, gaussian_psf, solved, volume_recipe, written

PSF = gaussian_psf((1.5, 1, 1), (13, 13, 13))


def dense(planes=16, seed=0, background=0):
    """The data without noise, and the truth."""
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(planes + 12, 60, 60)), 2.5, mode="wrap")
    field /= field.std()
    scene = background + 1000 * (np.exp(-16 * field**2) if background else field > 0.8)
    inside = np.s_[6:-6, 6:-6, 6:-6]
    return convolved(scene, PSF).clip(0)[inside], scene[inside]


def counted(clean):
    return np.random.default_rng(1).poisson(clean) + np.random.default_rng(2).normal(OFFSET, 2, clean.shape)


@pytest.fixture
def recipe_of(tmp_path):
    psf = written(tmp_path / "psf.tif", PSF)
    return lambda values: volume_recipe(written(tmp_path / "stack.tif", values), psf=psf)


def doubts(result):
    return " ".join(finding.sentence for finding in result.findings if finding.severity == "doubtful")


@pytest.mark.parametrize("planes", [2, 3, 5])
def test_a_thin_stack_is_improved(recipe_of, planes):
    clean, truth = dense(planes)
    assert np.linalg.norm(solved(recipe_of(clean)).volume - truth) < 0.93 * np.linalg.norm(clean - truth)


@pytest.mark.parametrize("background", [0, 300])
@pytest.mark.parametrize("seed", range(3))
def test_a_clean_scene_is_not_taken_for_an_offset_or_for_faults(recipe_of, seed, background):
    prepared = Pipeline().prepared(recipe_of(dense(seed=seed, background=background)[0]))
    assert (prepared.facts["offset"].value, prepared.left_out) == (0, 0)


def test_hot_pixels_that_touch_are_left_out(recipe_of):
    counts = counted(dense()[0])
    counts[:, 24, [5, 21, 22]] += 2000
    assert Pipeline().prepared(recipe_of(counts)).left_out == 3 * len(counts)


def test_a_warm_pixel_that_no_one_plane_shows_is_left_out(recipe_of):
    counts = counted(300 + 0.1 * dense()[0])
    counts[:, 24, 30] += 80  # about four times the noise
    assert Pipeline().prepared(recipe_of(counts)).left_out == len(counts)


def test_wide_clipping_is_doubted_and_a_few_clipped_voxels_are_not(recipe_of):
    recipe = recipe_of(counted(dense()[0]))
    assert "dim or hollow" in doubts(solved(recipe, saturation=800))
    slight = solved(recipe, saturation=1150)
    assert (slight.report.verdict, slight.prepared.left_out > 0) == ("good", True)


@pytest.mark.parametrize(
    ("changes", "doubt"), [({"boundary": "zero"}, "reaches the stack's faces"), ({"offset": 900}, "light is removed")]
)
def test_a_setting_that_the_data_contradict_is_doubted(recipe_of, changes, doubt):
    assert doubt in doubts(solved(recipe_of(counted(dense()[0])), **changes))


def test_a_psf_whose_voxels_are_in_another_unit_is_refused(recipe_of, tmp_path):
    with pytest.raises(IgktError, match="250 × 100 × 100 µm are too unlike"):
        solved(recipe_of(dense()[0]), psf=written(tmp_path / "nm.tif", PSF, (250, 100, 100)))
