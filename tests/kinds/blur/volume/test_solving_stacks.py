import json

import numpy as np
import pytest
import tifffile

from igkt_gui.cli.main import main
from igkt_gui.errors import IgktError
from igkt_gui.kinds.table import KINDS, kind_of
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.preview import preview_recipe
from tests.support.microscopes import (
    CONFOCAL,
    GAIN,
    LENS,
    OFFSET,
    READ_NOISE,
    VOXEL,
    WIDEFIELD,
    convolved,
    gaussian_psf,
    recorded,
    scaled_error,
    solved,
    specimen,
    volume_recipe,
    written,
)


def said(result):
    return " ".join(finding.sentence for finding in result.findings)


def apart(one, other):
    return np.linalg.norm(one - other) / np.linalg.norm(other)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"steps": 20},
        {"poisson": True},
        {"precision": "double"},
        {"boundary": "zero"},
        {"boundary": "reflective"},
        {"method": "iat"},
        {"method": "iat", "precondition": "on"},
        {"method": "richardson-lucy"},
    ],
    ids=str,
)
def test_each_method_restores_a_stack(stack, changes):
    recipe, counts, truth = stack
    result = solved(recipe, **changes)
    assert apart(result.volume, truth) < 0.8 * apart(counts - OFFSET, truth)
    assert result.report.verdict == "good"
    assert result.prepared.problem.voxel == pytest.approx(VOXEL)


def test_widefield_haze_is_removed_from_the_optics_alone(tmp_path):
    counts, truth = recorded(specimen(), WIDEFIELD.drawn(VOXEL, (15, 40, 40)))
    result = solved(volume_recipe(written(tmp_path / "stack.tif", counts), psf=f"widefield:{LENS}"))
    assert scaled_error(result.volume, truth) < 0.75 * scaled_error(counts - OFFSET, truth)
    assert (result.report.verdict, result.prepared.microscope) == ("good", WIDEFIELD)


@pytest.mark.parametrize("background", [0, 200])
def test_the_offset_and_delta_are_found_and_real_background_is_kept(stack, background):
    recipe = stack[0]
    counts, truth = recorded(specimen(), gaussian_psf(), background=background)
    prepared = Pipeline().prepared(recipe.changed(source=written(recipe.source, counts)))
    offset = prepared.facts["offset"]
    assert (offset.value, offset.origin) == (pytest.approx(OFFSET, abs=10 + 0.25 * background), "guessed")
    variance = GAIN * convolved(truth - GAIN * background, gaussian_psf()) + GAIN**2 * background + READ_NOISE**2
    assert prepared.delta == pytest.approx(np.sqrt(variance.sum()), rel=0.1)


def test_no_offset_is_guessed_where_the_noise_does_not_show_one(stack):
    recipe, _, truth = stack
    written(recipe.source, convolved(truth, gaussian_psf()) + np.random.default_rng(0).normal(500, 10, truth.shape))
    assert Pipeline().prepared(recipe).facts["offset"].value == 0
    assert "above the darkest level" in said(solved(recipe, offset=900))


def test_faults_are_left_out(stack):
    recipe, counts, _ = stack
    clean, spoilt = solved(recipe).volume, counts.copy()
    spoilt[:, 20, 30] += 9000
    spoilt[3, 40:43, 10:14] = spoilt[9] = np.nan
    written(recipe.source, spoilt)
    result = solved(recipe)
    assert "4,108 NaN" in said(result)
    assert "15 hot or dead pixels" in said(result)
    assert apart(result.volume, clean) < 0.25 < apart(solved(recipe, outliers="off").volume, clean)


def test_clipped_and_masked_values_are_left_out(stack, tmp_path):
    recipe, counts, _ = stack
    written(recipe.source, np.minimum(counts, 1500))
    assert solved(recipe).prepared.left_out == np.sum(counts >= 1500)
    assert solved(recipe, saturation=1400).prepared.left_out == np.sum(counts >= 1400)
    np.save(tmp_path / "mask.npy", np.eye(64))
    assert solved(recipe, mask=str(tmp_path / "mask.npy"), outliers="off").prepared.left_out == 16 * 64


def test_a_noise_map_discounts_a_noisy_plane(stack, tmp_path):
    recipe, counts, truth = stack
    noise = np.full(counts.shape, 25.0)
    noise[8] = 500
    counts[8] += np.random.default_rng(1).normal(0, 500, counts.shape[1:])
    written(recipe.source, counts)
    np.save(tmp_path / "noise.npy", noise)
    weighted = solved(recipe, noise_map=str(tmp_path / "noise.npy"), offset=OFFSET)
    assert apart(weighted.volume, truth) < apart(solved(recipe, offset=OFFSET).volume, truth)


def test_a_part_agrees_with_the_whole_and_has_its_own_truth(stack, tmp_path):
    recipe, counts, truth = stack
    whole, place = solved(recipe).volume, np.s_[4:10, 20:44, 16:40]
    part = solved(recipe, rows="4:10", region=(20, 16, 24, 24), truth=written(tmp_path / "truth.tif", truth))
    assert apart(part.volume, whole[place]) < 0.03
    assert part.report.error == pytest.approx(apart(part.volume, truth[place]), rel=1e-4)
    offset = part.prepared.facts["offset"].value
    np.testing.assert_allclose(part.prepared.observed_volume, counts[place] - offset, atol=1e-3)


@pytest.mark.parametrize("weighting", [[], ["--poisson"]], ids=str)
def test_blocks_leave_no_seam(stack, igkt, capsys, weighting):
    recipe = stack[0]
    written(recipe.source, recorded(np.concatenate([specimen(), 0.2 * specimen()], axis=2), gaussian_psf())[0])
    command = ("deblur", recipe.source, "--volume", "--psf", recipe.psf, *weighting)
    igkt(*command, "-o", "whole.npy")
    assert main([*command, "--block-memory", "0.012", "-o", "blocks.npy", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["blocks"] > 2
    whole, blocks = np.load("whole.npy"), np.load("blocks.npy")
    assert apart(blocks, whole) < 0.03
    assert np.abs(blocks - whole).max() < 0.05 * whole.max()


def test_the_saved_psf_gives_the_same_result(stack, igkt):
    command = ("deblur", stack[0].source, "--volume")
    igkt(*command, "--psf", f"confocal:{LENS}", "--psf-radius", 12, "--save-psf", "saved.tif", "-o", "first.npy")
    igkt(*command, "--psf", "saved.tif", "-o", "second.npy")
    assert tifffile.imread("saved.tif").sum() == pytest.approx(1, rel=1e-4)
    assert apart(np.load("second.npy"), np.load("first.npy")) < 0.02


@pytest.mark.parametrize(
    ("microscope", "changes", "doubt"),
    [
        (CONFOCAL, {}, ""),
        (CONFOCAL, {"psf": f"widefield:{LENS}"}, "negative"),
        pytest.param(
            CONFOCAL, {"psf": f"widefield:{LENS}", "refine": "nonnegative"}, "negative", marks=pytest.mark.slow
        ),
        (CONFOCAL, {"voxel_size": (0.25, 0.04, 0.04)}, "check the optics and the voxel size"),
        (WIDEFIELD, {"voxel_size": (0.1, 0.1, 0.1)}, "finer detail along z"),
    ],
)
def test_a_wrong_psf_or_voxel_size_is_doubted(tmp_path, microscope, changes, doubt):
    counts = recorded(specimen(96), microscope.drawn(VOXEL, (15, 30, 30)), photons=3000)[0]
    result = solved(volume_recipe(written(tmp_path / "stack.tif", counts), psf=f"{microscope.name}:{LENS}"), **changes)
    assert result.report.verdict == ("doubtful" if doubt else "good")
    assert doubt in said(result)


def test_an_empty_plane_of_a_sound_stack_is_not_doubted(tmp_path):
    counts = recorded(np.pad(specimen(), [(0, 8), (0, 0), (0, 0)]), WIDEFIELD.drawn(VOXEL, (15, 30, 30)))[0]
    result = solved(volume_recipe(written(tmp_path / "stack.tif", counts), psf=f"widefield:{LENS}"), slice=16)
    assert (result.volume, result.picture.shape, result.report.verdict) == (None, (64, 64), "good")


def test_a_stack_without_noise_is_restored(stack):
    recipe, _, truth = stack
    clean = convolved(truth, gaussian_psf())
    result = solved(recipe, source=written(recipe.source, clean))
    assert apart(result.volume, truth) < 0.7 * apart(clean, truth)
    assert not result.prepared.left_out


def test_a_simulation_knows_its_truth_and_its_noise(stack):
    recipe, _, truth = stack
    result = solved(recipe, source=written(recipe.source, truth), simulate=True, noise_level=0.02, offset=5)
    prepared = result.prepared
    assert result.report.error < 0.8 * apart(prepared.observed_volume, truth)
    assert prepared.delta == pytest.approx(0.02 * prepared.problem.data_norm, rel=0.01)
    assert "offset does not apply to a simulation" in said(result)


def test_a_setting_that_cannot_apply_is_named(stack):
    recipe = stack[0]
    assert "rotation does not apply to a volume" in said(solved(recipe, psf_rotation=30))
    flat = solved(recipe, volume=False, psf="airy", offset=100, slice=8)
    assert "offset is used only for a volume" in said(flat)
    (note,) = (finding for finding in flat.findings if "slice by slice" in finding.sentence)
    assert note.fix.changes["volume"]
    with pytest.raises(IgktError, match="Wiener is a method for single slices"):
        solved(recipe, method="wiener")


def test_a_z_stack_opens_as_a_volume_and_a_large_one_as_its_middle(stack, tmp_path):
    def changes(recipe):
        loaded = Pipeline().load(recipe)
        return kind_of(loaded).on_opening(recipe, loaded)

    recipe = stack[0]
    assert changes(recipe.changed(volume=False)) == {"volume": True}
    assert changes(recipe) == {}
    np.save(tmp_path / "large.npy", np.zeros((40, 300, 400), np.uint8))
    large = recipe.changed(source=str(tmp_path / "large.npy"))
    assert changes(large.changed(volume=False)) == {}
    assert changes(large) == {"rows": "4:36", "region": (94, 144, 111, 112)}


def test_a_preview_stands_for_its_place_in_the_middle_plane(stack):
    recipe = stack[0].changed(rows="2:11", region=(4, 6, 50, 52))
    whole = solved(recipe)
    changes, (top, left, height, width) = KINDS["blur"].of_volumes.preview(recipe, whole.prepared, (0.3, 0.8), 50)
    quick = solved(preview_recipe(recipe, whole.prepared, (0.3, 0.8))[0], **changes)
    assert apart(quick.picture, whole.picture[top : top + height, left : left + width]) < 0.1
