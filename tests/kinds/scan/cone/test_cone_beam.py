"""Cone-beam scans of balls, from a file to a volume."""

from functools import cache

import h5py
import numpy as np
import pytest

from igkt_gui.cli.main import main
from igkt_gui.errors import IgktError
from igkt_gui.kinds.scan import beam_choice
from igkt_gui.kinds.table import kind_of
from igkt_gui.stages.turning import Turned
from igkt_gui.workflow.choices import choices_of
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.preview import preview_recipe
from igkt_gui.workflow.recipe import Recipe, example_recipe
from tests.kinds.scan.cone.balls import PITCH, VOXEL, counted, distance_for, drawn, projections, scan_recipe, specimen
from tests.support.problems import relative_error

SIDE, DISTANCE, BALLS, TURN = 40, distance_for(40), specimen(16), np.arange(60) * 6.0
slow = pytest.mark.slow


def shadows(balls=BALLS, degrees=TURN, shape=(SIDE, SIDE), **pose):
    return projections(balls, degrees, shape, DISTANCE, **pose)


@cache
def plain():
    return shadows()


@pytest.fixture
def scan(tmp_path):
    def recipe(values=None, **settings):
        return scan_recipe(tmp_path / "scan.npy", counted(plain()) if values is None else values, DISTANCE, **settings)

    return recipe


def solve(recipe):
    return Pipeline().solve(recipe)


def error(result, balls=BALLS, aspect=1.0):
    return relative_error(result.volume, drawn(balls, *result.volume.shape[:2], aspect) / VOXEL)


def test_given_its_distances_a_cone_is_found_and_solved_in_the_fans_units(scan):
    pipeline, recipe = Pipeline(), scan()
    result = pipeline.solve(recipe)
    assert (result.report.verdict, result.report.warnings, result.report.guesses["beam"]) == ("good", [], "cone")
    assert [axis.spacing for axis in result.prepared.axes] == pytest.approx([VOXEL] * 3)
    assert result.prepared.value_unit == "1/mm"
    assert error(result) < min(0.09, error(pipeline.solve(recipe.changed(method="fdk"))))
    assert result.report.steps <= 12
    assert relative_error(result.volume[20], pipeline.solve(recipe.changed(beam="fan", slice=20)).picture) < 0.1
    assert "60 cone-beam projections" in kind_of(result.prepared.loaded).model_text(recipe, result.prepared)
    again = pipeline.solve(recipe.changed(**choices_of(result)))
    assert relative_error(again.volume, result.volume) < 1e-3


@slow
@pytest.mark.parametrize("photons", [5e4, 3e3])
def test_twelve_steps_beat_fdk_with_any_filter_at_13_degrees_and_90_views(tmp_path, photons):
    balls, distance, pipeline = specimen(29, seed=7, count=30), distance_for(72), Pipeline()
    values = counted(projections(balls, np.arange(90) * 4.0, (72, 72), distance), photons)
    recipe = scan_recipe(tmp_path / "scan.npy", values, distance)
    result = pipeline.solve(recipe)
    others = [pipeline.solve(recipe.changed(method="fdk", fbp_filter=name)) for name in ("ramp", "shepp-logan", "hann")]
    assert result.report.steps <= 12
    assert error(result, balls) < min(error(each, balls) for each in others)


def test_the_axis_its_direction_its_tilt_and_the_sense_are_found(scan):
    result = solve(scan(counted(shadows(degrees=-TURN, axis=20.8, tilt=2.5)).transpose(0, 2, 1)))
    guesses = result.report.guesses
    assert (guesses["axis_direction"], guesses["reverse"]) == ("horizontal", True)
    assert guesses["axis"] == pytest.approx(20.8, abs=0.1)
    assert guesses["axis_tilt"] == pytest.approx(2.5, abs=0.25)
    assert error(result) < 0.1


@pytest.mark.parametrize(
    ("balls", "degrees", "axis", "angles"),
    [(BALLS, np.arange(53) * 4.0, None, "0:212"), (specimen(25), TURN, 10.0, None)],
    ids=["short scan", "offset detector"],
)
def test_fdk_weights_rays_that_were_measured_twice(scan, balls, degrees, axis, angles):
    result = solve(scan(counted(shadows(balls, degrees, axis=axis)), angles=angles, method="fbp"))
    truth = drawn(balls, SIDE, result.volume.shape[1]) / VOXEL
    assert relative_error(result.volume[17:23], truth[17:23]) < 0.12


@pytest.mark.parametrize(
    "more",
    [
        [[0, 0, 0, 24, 0.015]],
        pytest.param([[0, 2, z, 14, 0.015] for z in (-36, -24, 24, 36)], marks=slow),
        pytest.param([[1, 0, 0, 42, 0.04], [*BALLS[0, :4], -BALLS[0, 4]]], marks=slow),
    ],
    ids=["wide", "tall", "far wider"],
)
def test_an_object_beyond_the_field_leaves_no_rim_or_cap(scan, more):
    balls = np.r_[BALLS, more]
    result = solve(scan(-np.log(counted(shadows(balls), 1e5) / 1e5), signal="attenuation"))
    miss, ticks = result.volume - drawn(balls, SIDE, SIDE) / VOXEL, np.arange(SIDE) - 19.5
    radius, level = np.hypot(ticks, ticks[:, None]), more[0][4] / VOXEL
    assert abs(miss[14:26, (radius > 17) & (radius < 19)].mean()) < 0.2 * level
    assert abs(miss[[0, -1]][:, radius < 10].mean()) < 0.3 * level


def test_a_slab_reads_only_its_rows_and_agrees_with_the_whole(scan):
    pipeline, recipe = Pipeline(), scan(beam="cone", precondition="on", steps=8)
    whole, slab = pipeline.solve(recipe), pipeline.solve(recipe.changed(rows="24:29"))
    assert slab.prepared.observed_volume.shape[1] < SIDE / 3
    assert relative_error(slab.volume, whole.volume[24:29]) < 0.05
    one = pipeline.solve(recipe.changed(slice=12))
    assert one.volume is None
    assert relative_error(one.picture, whole.volume[12]) < 0.05


@slow
def test_a_volume_in_slabs_has_no_seam(igkt, tmp_path, capsys):
    balls = np.concatenate([specimen(15, seed) + np.array([0, 0, z, 0, 0]) for seed, z in enumerate((-25, 0, 25))])
    np.save(tmp_path / "tall.npy", counted(projections(balls, TURN, (84, SIDE), 200, tilt=1)))
    words = "ct", "tall.npy", "--source-distance", "200", "--detector-distance", "200"
    igkt(*words, "-o", "whole.npy")
    assert main([*words, "-o", "slabs.npy", "--block-memory", "0.01"]) == 0
    whole, slabs = (np.load(tmp_path / f"{name}.npy") for name in ("whole", "slabs"))
    assert "3 overlapping slabs" in capsys.readouterr().err
    assert relative_error(slabs, whole) < 0.01
    assert np.linalg.norm(slabs - whole, axis=(1, 2)).max() < 0.02 * np.linalg.norm(whole, axis=(1, 2)).max()


def test_binning_size_truth_and_the_preview(scan, tmp_path):
    truth = (drawn(BALLS, SIDE, 32) / VOXEL).reshape(20, 2, 16, 2, 16, 2).mean(axis=(1, 3, 5))
    np.save(tmp_path / "truth.npy", truth)
    recipe = scan(beam="cone", binning=2, size=32, rows="10:31", truth=str(tmp_path / "truth.npy"))
    result = solve(recipe)
    assert result.volume.shape == (11, 16, 16)
    assert result.prepared.axes[0].spacing == pytest.approx(2 * VOXEL)
    assert result.report.error == pytest.approx(relative_error(result.volume, truth[5:16]), rel=1e-3)
    assert result.report.error < 0.1
    assert preview_recipe(recipe, result.prepared, (0.5, 0.5))[0].method == "fdk"


def test_flats_darks_a_drifting_source_and_faults(tmp_path):
    gain = np.random.default_rng(1).uniform(0.7, 1.3, (SIDE, SIDE))
    values = counted(plain()) * gain * np.linspace(0.8, 1.1, TURN.size)[:, None, None] + 100
    values[33], values[5, 25, 25], values[:, 11], values[:, 20, 17] = 101, 9e4, 0, 0
    order = np.random.default_rng(2).permutation(TURN.size)
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["exchange/data"], file["exchange/theta"] = values[order], TURN[order]
        file["exchange/data_white"], file["exchange/data_dark"] = [2e4 * gain + 100], np.full((1, SIDE, SIDE), 100.0)
    lengths = {"source_distance": DISTANCE * VOXEL, "detector_distance": DISTANCE * PITCH, "pixel_size": PITCH}
    result = solve(Recipe(str(tmp_path / "scan.h5"), **lengths))
    assert error(result) < 0.095
    assert result.report.verdict == "good"
    assert any("1 blank or unlit view" in sentence for sentence in result.report.warnings)
    assert result.prepared.left_out > SIDE * (SIDE + TURN.size - 1)


@slow
@pytest.mark.parametrize("setting", ["mask", "noise_map"])
def test_spoilt_values_can_be_masked_or_weighted_down(scan, tmp_path, setting):
    values, marks = counted(plain()), np.zeros((TURN.size, SIDE, SIDE))
    marks[10:20, 14:22, 12:20] = 1
    np.save(tmp_path / "map.npy", marks if setting == "mask" else np.sqrt(values) * (1 + 1e4 * marks))
    recipe = scan(values * (1 - 0.8 * marks), outliers="off", angles="0:360", axis=19.5, axis_tilt=0)
    assert error(solve(recipe.changed(**{setting: str(tmp_path / "map.npy")}))) < 0.6 * error(solve(recipe))
    np.save(tmp_path / "small.npy", marks[0, :9])
    with pytest.raises(IgktError, match="fits neither"):
        solve(recipe.changed(**{setting: str(tmp_path / "small.npy")}))


@slow
def test_rings_are_mended(scan):
    values = counted(plain()) * np.random.default_rng(3).normal(1, 0.03, (SIDE, SIDE))
    result = solve(scan(values))
    assert result.report.guesses["rings"] == "on"
    assert error(result) < 0.85 * error(solve(scan(values, rings="off")))


@pytest.mark.parametrize("beam", ["cone", "fan"])
def test_the_hardening_slider_levels_a_cupped_ball(scan, beam):
    exact = shadows(BALLS[:1])
    recipe = scan(counted(np.sqrt(1 + 2 * exact) - 1, 1e6), beam=beam, slice=20, method="fbp", angles="0:360")
    cupped, level = (solve(recipe.changed(hardening=amount)).picture[20] for amount in (0, 0.5))
    assert cupped[18:22].mean() < 0.93 * cupped[7:10].mean()
    assert level[8:32] == pytest.approx(BALLS[0, 4] / VOXEL, rel=0.04)


@pytest.mark.parametrize(
    ("wrong", "setting", "right"),
    [
        ({"axis": 21.5}, "axis", pytest.approx(19.5, abs=0.1)),
        ({"angles": "0:-360"}, "reverse", True),
        pytest.param({"axis_tilt": 4}, "axis_tilt", pytest.approx(0, abs=0.3), marks=slow),
        pytest.param({"angles": "0:300"}, "angles", "0:360", marks=slow),
        pytest.param({"centre_row": 0}, "centre_row", pytest.approx(19.5, abs=2), marks=slow),
        pytest.param({"pixel_size": PITCH / 3}, "detector_distance", pytest.approx(DISTANCE / 10, rel=0.2), marks=slow),
    ],
)
def test_a_wrong_geometry_is_doubted_with_its_fix(scan, wrong, setting, right):
    result = solve(scan(method="fdk", **wrong))
    assert result.report.verdict != "good"
    assert result.findings[0].fix.changes[setting] == right


def test_when_an_open_beam_is_a_cone(scan):
    def is_cone(recipe):
        return Pipeline().load(recipe).is_volume

    recipe = scan()
    assert is_cone(recipe)
    far = {"source_distance": 4000, "detector_distance": 6000}
    for changes in ({"finds_cone": False}, {"sum_slices": True}, {"beam": "fan"}, {"region": (0, 0, 9, 9)}, far):
        assert not is_cone(recipe.changed(**changes)), changes
    assert is_cone(recipe.changed(beam="cone", **far))
    fixes = [each.fix for each in Pipeline().prepared(recipe.changed(beam="fan", slice=8)).findings if each.fix]
    assert [fix.changes for fix in fixes] == [{"beam": "cone"}]
    assert not Pipeline().prepared(recipe.changed(beam="fan", slice=20)).findings


def test_fans_are_doubted_unless_they_were_asked_for(scan):
    def severities(**changes):
        findings = Pipeline().prepared(scan(slice=8, steps=5, **changes)).findings
        return [each.severity for each in findings if "solved as fans" in each.sentence]

    assert (severities(), severities(beam="fan")) == (["doubtful"], ["warning"])
    assert Pipeline().load(scan(method="fdk", binning=2)).is_volume


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sum_slices": True}, "summed rows"),
        ({"source_distance": None}, "cone beam needs the source's distance"),
        ({"source_distance": 30, "detector_distance": 15}, "measure both from the source"),
        ({"pixel_size": 50}, "pass through the slice"),
        ({"binning": 30}, "leaves nothing"),
        ({"method": "iat"}, "square"),
        ({"source": "scene:gear"}, "one picture"),
    ],
)
def test_what_cannot_be_a_cone_is_refused(scan, changes, words):
    with pytest.raises(IgktError, match=words):
        solve(scan(beam="cone", **changes))


def test_without_numba_a_typed_cone_is_refused_and_an_open_one_doubted(scan, monkeypatch):
    monkeypatch.setattr(beam_choice, "missing_compiler", lambda: "is not installed")
    with pytest.raises(IgktError, match="numba, which is not installed"):
        solve(scan(beam="cone"))
    result = solve(scan(slice=10, method="fbp"))
    assert result.report.verdict != "good"
    assert any("numba" in each.sentence and each.severity == "doubtful" for each in result.findings)


def test_a_large_scan_opens_binned(scan):
    recipe = scan(np.ones((2, 300, 300)), axis_direction="vertical")
    loaded = Pipeline().load(recipe)
    assert kind_of(loaded).on_opening(recipe, loaded) == {"beam": "cone", "binning": 3}


def test_a_simulation_is_not_made_with_the_solvers_own_model():
    recipe = example_recipe("cone").changed(scene_size=24, views=40, noise_level=0)
    fine, same = (Pipeline().prepared(recipe.changed(same_model=each)).problem.data for each in (False, True))
    assert 1e-3 < relative_error(fine, same) < 0.03
    assert solve(recipe.changed(rows="8:14", noise_level=0.01)).volume.shape == (6, 24, 24)


@slow
def test_the_cylinder_shows_two_single_beads_from_its_distances_alone(data):
    from scipy import ndimage

    lengths = {"source_distance": 308.7, "detector_distance": 457.7, "pixel_size": 0.3703}
    pipeline, recipe = (
        Pipeline(),
        Recipe(str(data / "volumes" / "cylinder"), beam="cone", binning=4, rows="48:148", **lengths),
    )
    result = pipeline.solve(recipe)
    assert isinstance(result.prepared.loaded.measurement.values, Turned)
    assert result.report.verdict == "good"
    assert result.report.guesses["axis"] == pytest.approx(176.2, abs=0.6)
    assert abs(result.report.guesses["axis_tilt"]) == pytest.approx(0.9, abs=0.15)
    assert ndimage.label(result.volume > 0.4 * result.volume.max())[1] == 2
    thin = recipe.changed(binning=2, rows="144:146")
    ours, theirs = (pipeline.solve(thin.changed(method=method)).picture for method in ("igkt", "fdk"))
    ticks = np.linspace(-1, 1, len(ours))
    is_air = np.abs(np.hypot(ticks, ticks[:, None]) - 0.76) < 0.08
    assert ours[is_air].std() < 0.6 * theirs[is_air].std()
