import numpy as np
import pytest
from scipy import ndimage

from igkt_gui.errors import IgktError
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.microscopes import LENS, VOXEL, WIDEFIELD, gaussian_psf, recorded, volume_recipe, written

SIGMA = np.array([1.2, 1.5, 1.5])
BEADS = [(10.3, 14.2, 15.5), (12.6, 16.7, 47.1), (9.0, 46.4, 18.8), (13.5, 48.0, 44.3)]


def prepared(recipe, **changes):
    return Pipeline().prepared(recipe.changed(**changes))


def assert_is_gaussian(psf, sigma=SIGMA, tolerance=0.08):
    values, offsets = psf.values, np.indices(psf.shape) - np.reshape(psf.reach, (3, 1, 1, 1))
    assert values.sum() == pytest.approx(1)
    np.testing.assert_allclose((values * offsets).sum(axis=(1, 2, 3)), 0, atol=0.15)
    np.testing.assert_allclose(np.sqrt((values * offsets**2).sum(axis=(1, 2, 3))), sigma, rtol=tolerance)


def bead_field(places=BEADS, heights=(1, 0.8, 0.6, 0.9)):
    points = np.indices((24, 64, 64)).T
    light = sum(
        height * np.exp(-0.5 * np.sum(((points - place) / SIGMA) ** 2, axis=-1)).T
        for place, height in zip(places, heights, strict=False)
    )
    return recorded(light, np.ones((1, 1, 1)), photons=3000)[0]


@pytest.mark.parametrize("form", ["even", "corner", "raw", "finer"])
def test_a_files_psf_is_centred_cleaned_and_resampled(stack, form):
    recipe, values, voxel = stack[0], np.pad(gaussian_psf(), [(3, 0), (1, 0), (0, 5)]), VOXEL
    if form == "corner":
        values = np.fft.ifftshift(gaussian_psf())
    elif form == "raw":
        values = bead_field([(9, 25, 40)])
    elif form == "finer":
        values, voxel = gaussian_psf(2 * SIGMA, (27, 31, 31)), np.divide(VOXEL, 2)
    assert_is_gaussian(prepared(recipe, psf=written(recipe.psf, values, voxel)).psf)


def test_each_channel_takes_its_own_psf(stack):
    recipe, counts, _ = stack
    written(recipe.psf, np.stack([gaussian_psf(), gaussian_psf(1.0)], axis=1), axes="ZCYX")
    with pytest.raises(IgktError, match="has 2 channels and the data have 1"):
        prepared(recipe)
    written(recipe.source, np.stack([counts, counts], axis=1), axes="ZCYX")
    assert_is_gaussian(prepared(recipe, channel=0).psf)
    assert_is_gaussian(prepared(recipe, channel=1).psf, 1.0)


def test_beads_are_averaged_in_a_file_in_the_stack_or_where_they_are_picked(stack):
    recipe = stack[0]
    field = written(recipe.psf, bead_field())
    own = recipe.changed(source=field, psf="beads")
    for each, count in ((recipe, 4), (own, 4), (own.changed(psf="auto", stars=[(13, 17), (47, 45)]), 2)):
        found = prepared(each)
        assert f"mean of {count} beads" in found.facts["psf"].remark
        assert_is_gaussian(found.psf)


def test_clumps_clipped_beads_and_hot_pixels_are_not_averaged(stack):
    recipe = stack[0]
    field = bead_field([*BEADS, (12, 31, 30), (12, 31, 34)], (3, 0.8, 0.6, 0.9, 0.7, 0.7))
    field[5, 30, 55] = 2400
    found = prepared(recipe, psf=written(recipe.psf, np.minimum(field, 2500)))
    assert "mean of 3 beads" in found.facts["psf"].remark
    assert_is_gaussian(found.psf)


def test_a_specimen_is_not_taken_for_beads_in_silence(stack):
    try:
        is_told = any(finding.severity == "doubtful" for finding in prepared(stack[0], psf="beads").findings)
    except IgktError as error:
        is_told = "No bead was found" in error.cause
    assert is_told


def test_a_halo_as_large_as_the_stack_is_cut_and_keeps_its_core(stack):
    recipe, whole = stack[0], WIDEFIELD.drawn(VOXEL, (20, 70, 70))
    psf = prepared(recipe, psf=written(recipe.psf, whole)).psf
    assert psf.reach == (15, 48, 48)
    core, own = psf.values[13:18, 43:54, 43:54], whole[18:23, 65:76, 65:76]
    np.testing.assert_allclose(core / core.max(), own / own.max(), atol=1e-5)


def test_coarse_sampling_is_named(stack):
    def warnings(voxel):
        found = prepared(stack[0], psf=f"widefield:{LENS}", voxel_size=voxel, psf_radius=8).findings
        return " ".join(finding.sentence for finding in found)

    assert "coarse" not in warnings(VOXEL)
    assert "too coarse, at 1000 nm along z where the optics call for 353" in warnings((1, 0.1, 0.1))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"psf": "auto"}, "does not state the numerical aperture, the emission's wavelength, the immersion's index or"),
        ({"psf": "widefield:na=1.2,index=1.33"}, "does not state the emission's wavelength;"),
        ({"psf": f"widefield:{LENS}", "source": "bare.npy"}, "does not state the voxel's size"),
        ({"psf": f"widefield:{LENS}", "voxel_size": (250, 100, 100)}, "do not suit a PSF"),
        ({"psf": "widefield:na=1.4,index=1.33,wavelength=500"}, "impossible in a medium"),
        ({"psf": "widefield", "volume": False}, "is three-dimensional"),
        ({"psf": "beads", "volume": False}, "is three-dimensional"),
        ({"psf": "gaussian"}, "is two-dimensional"),
        ({"psf": "flat.npy"}, "is two-dimensional"),
        ({"psf": "dark.npy"}, "sum is not positive"),
        ({"psf": "spoilt.npy"}, "NaN"),
        ({"psf": "auto", "stars": [(99, 3)]}, "lies outside"),
    ],
)
def test_an_unusable_psf_is_refused_with_its_cause(stack, tmp_path, monkeypatch, changes, cause):
    monkeypatch.chdir(tmp_path)
    arrays = {"bare": stack[1], "flat": gaussian_psf()[6], "dark": np.zeros((9, 9, 9))}
    for name, values in (arrays | {"spoilt": gaussian_psf() * np.nan}).items():
        np.save(name, values)
    with pytest.raises(IgktError, match=cause):
        prepared(stack[0], **changes)


@pytest.mark.slow
def test_a_real_field_of_beads_gives_the_published_psfs_core(data):
    folder = data / "measured" / "confocal"
    recipe = volume_recipe(folder / "Bead_Image1_crop.tif")
    ours, theirs = (prepared(recipe, psf=name).psf for name in ("beads", str(folder / "psf.tif")))
    cores = [
        ndimage.gaussian_filter(psf.values, 1)[tuple(slice(at - 7, at + 8) for at in psf.reach)]
        for psf in (ours, theirs)
    ]
    assert np.corrcoef(cores[0].ravel(), cores[1].ravel())[0, 1] > 0.95
