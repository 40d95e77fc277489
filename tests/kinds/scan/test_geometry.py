"""What a scan's own views say of its axis, range, sense and extent."""

import h5py
import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.kinds.scan.geometry.axis import find_axis
from igkt_gui.kinds.scan.geometry.evidence import axis_evidence, range_evidence, sense_evidence
from igkt_gui.kinds.scan.geometry.turn import guess_range
from igkt_gui.operators.geometry import Geometry
from igkt_gui.workflow.choices import shared_choices
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.ellipses import drawn, shadows, specimen
from tests.support.problems import relative_error

HALF, WHOLE = np.arange(0, 180, 1.5), np.arange(0, 360, 2.0)
FAN = {"source_distance": 160, "detector_distance": 160}


@pytest.fixture
def solve(tmp_path):
    def run(values, **settings):
        np.save(tmp_path / "scan.npy", values)
        return Pipeline().solve(Recipe(str(tmp_path / "scan.npy"), kind="tomography", **settings))

    return run


def severities(result):
    return {finding.severity for finding in result.prepared.findings}


@pytest.mark.parametrize("source", [None, 300])
@pytest.mark.parametrize("axis", [7.4, 21.8, 80.6, 88.3])
def test_the_axis_of_a_whole_turn_is_found_anywhere(axis, source):
    sinogram = shadows(specimen(1, 70), WHOLE, 96, axis, source, 0.01)
    guess = find_axis(sinogram, WHOLE, source)
    assert (guess.column, guess.doubtful) == (pytest.approx(axis, abs=0.3), False)
    assert guess_range(sinogram, source).stop == 360


def test_the_swaying_edge_of_an_oval_is_no_axis():
    oval = [(0, 0, 100, 80, 0, 1), (20, 10, 6, 6, 0, 1), (-30, 25, 8, 5, 1, -0.7)]
    guess = find_axis(shadows(oval, WHOLE, 128, 11.1, noise=0.05), WHOLE)
    assert guess.doubtful or guess.column == pytest.approx(11.1, abs=0.5)


@pytest.mark.parametrize("axis", [19.3, 104.6])
def test_the_axis_of_half_a_turn_is_found_with_the_object_cut_off(axis):
    guess = find_axis(shadows(specimen(2, 34), HALF, 128, axis), HALF)
    assert (guess.column, guess.doubtful) == (pytest.approx(axis, abs=0.5), False)


@pytest.mark.parametrize("angles", [HALF, WHOLE])
def test_noise_alone_makes_no_axis_doubtful(angles):
    sinogram = shadows(specimen(3, 55), angles, 128, 66.2, noise=0.05)
    guess = find_axis(sinogram, angles)
    assert (guess.column, guess.doubtful) == (pytest.approx(66.2, abs=0.5), False)
    assert guess_range(sinogram).stop == round(angles[-1], -1)


@pytest.mark.parametrize("angles", [HALF, WHOLE])
@pytest.mark.parametrize("seed", range(5))
def test_an_axis_from_views_that_share_nothing_is_doubtful(angles, seed):
    assert find_axis(np.random.default_rng(seed).random((angles.size, 100)), angles).doubtful


def test_a_half_acquisition_is_shown_whole(solve):
    body = specimen(4, 66)
    result = solve(shadows(body, WHOLE, 80, 68.4))
    assert relative_error(result.picture, drawn(body, 136)) < 0.08
    assert not severities(result)


def test_an_object_that_the_detector_holds_keeps_its_width(solve):
    assert solve(shadows(specimen(4, 24), WHOLE, 80, 27.0), steps=1).picture.shape == (80, 80)


def test_views_that_close_no_turn_are_doubtful(solve):
    assert "doubtful" in severities(solve(shadows(specimen(5, 36), HALF * 0.6, 80, 39.5), axis=39.5, steps=1))


def test_a_fan_of_unknown_distances_is_still_a_whole_turn():
    assert guess_range(shadows(specimen(6, 40), WHOLE, 96, 49.0, 150)).stop == 360


def test_a_fan_that_turned_the_other_way_is_reversed_and_can_be_typed_back(solve):
    body = specimen(7, 36)
    sinogram = shadows(body, -WHOLE, 80, 41.2, 160)
    result = solve(sinogram, **FAN)
    assert relative_error(result.picture, drawn(body, 80)) < 0.1
    assert any("reversed" in finding.sentence for finding in result.prepared.findings)
    typed = solve(sinogram, **FAN, **shared_choices(result.recipe, result.prepared))
    np.testing.assert_allclose(typed.picture, result.picture, atol=1e-3)
    assert solve(sinogram, angles="0:360", steps=1, **FAN).prepared.geometry.angles[0] == 0


def test_typed_values_are_checked():
    def geometry(angles=WHOLE, axis=41.2, source=None):
        return Geometry(tuple(angles), 80, axis, 80, source)

    parallel, fan = (shadows(specimen(8, 36), WHOLE, 80, 41.2, source) for source in (None, 160))
    for evidence, sinogram, right, wrong in [
        (axis_evidence, parallel, geometry(), geometry(axis=43)),
        (range_evidence, parallel, geometry(), geometry(WHOLE / 2)),
    ]:
        assert [evidence(sinogram, each).contradicts for each in (right, wrong)] == [False, True]
    assert [sense_evidence(each, geometry(source=160)).contradicts for each in (fan, fan[::-1])] == [False, True]


def test_a_short_arc_of_a_wide_fan_tells_its_sense():
    angles = np.arange(0, 120, 2.0)
    sinogram = shadows([(14, 9, 12, 9, 0, 1)], angles, 80, 39.5, 100)
    geometry = Geometry(tuple(angles), 80, 39.5, 80, 100)
    assert [sense_evidence(each, geometry).contradicts for each in (sinogram, sinogram[::-1])] == [False, True]


@pytest.mark.parametrize(
    ("radius", "angles", "beam", "method"), [(60, HALF, {}, "igkt"), (90, HALF, {}, "fbp"), (80, WHOLE, FAN, "igkt")]
)
def test_local_tomography_has_the_right_level_and_no_rim(solve, radius, angles, beam, method):
    body = specimen(9, radius)
    sinogram = shadows(body, angles, 64, 32.3, beam.get("source_distance"), 0.002)
    picture, truth = solve(sinogram, signal="attenuation", method=method, **beam).picture, drawn(body, 64)
    distance = np.hypot(*np.indices((64, 64)) - 31.5)
    for part, within in ((distance < 24, 0.05), ((distance > 27) & (distance < 31), 0.08)):
        assert picture[part].mean() == pytest.approx(truth[part].mean(), rel=within)


@pytest.mark.parametrize("refine", ["tv", "nonnegative"])
def test_refining_local_tomography_does_no_harm(solve, refine):
    body = specimen(9, 60)
    sinogram, truth = shadows(body, HALF, 64, 32.3, noise=0.002), drawn(body, 64)
    plain, refined = (solve(sinogram, signal="attenuation", **each).picture for each in ({}, {"refine": refine}))
    assert np.linalg.norm(refined - truth) < 1.05 * np.linalg.norm(plain - truth)


def test_a_very_wide_object_keeps_its_axis_but_its_level_is_doubtful(solve):
    result = solve(shadows(specimen(9, 160), HALF, 64, 32.3, noise=0.001), signal="attenuation", steps=1)
    assert result.report.axis == pytest.approx(32.3, abs=1)
    assert any(each.severity == "doubtful" and "level" in each.sentence for each in result.prepared.findings)


def test_local_tomography_with_no_flat_has_no_known_level(solve):
    counts = 9000 * np.exp(-0.005 * shadows(specimen(9, 60), HALF, 64, 32.3, noise=0.002))
    assert "doubtful" in severities(solve(counts, steps=1, axis=32.3))
    assert not severities(solve(9000 * np.exp(-0.02 * shadows(specimen(9, 31), HALF, 64, 32.3)), steps=1))


def write_projections(path, is_horizontal):
    """24 slices, each with another specimen, seen by an uneven detector."""
    bodies = [specimen(row // 4, 20) for row in range(24)]
    views = np.stack([shadows(body, HALF, 48, 24.4) for body in bodies], axis=1)
    gain = np.random.default_rng(0).uniform(800, 1200, (1, 24, 48))
    arrays = {"data": gain * np.exp(-0.02 * views) + 50, "data_white": gain + 50, "data_dark": 0 * gain + 50}
    with h5py.File(path, "w") as file:
        file["exchange/theta"] = HALF
        for name, values in arrays.items():
            file[f"exchange/{name}"] = values.swapaxes(1, 2) if is_horizontal else values
    return bodies


@pytest.mark.parametrize("direction", ["vertical", "horizontal"])
def test_the_direction_of_the_axis_is_found(tmp_path, direction):
    bodies = write_projections(tmp_path / "scan.h5", direction == "horizontal")
    pipeline = Pipeline()
    for row in (2, 21):
        result = pipeline.solve(Recipe(str(tmp_path / "scan.h5"), slice=row))
        assert relative_error(result.picture, 0.02 * drawn(bodies[row], 48)) < 0.12
    assert result.prepared.facts["axis_direction"].value == direction
    assert result.prepared.stack_axes[0].length == 24
    other = {"vertical": "horizontal", "horizontal": "vertical"}[direction]
    assert pipeline.load(result.recipe.changed(axis_direction=other)).slices == 48


def test_a_mask_turns_with_the_projections(tmp_path):
    write_projections(tmp_path / "scan.h5", True)
    mask = np.zeros((48, 24))
    mask[30, 5] = 1
    np.save(tmp_path / "mask.npy", mask)
    prepared = Pipeline().prepared(Recipe(str(tmp_path / "scan.h5"), slice=5, mask=str(tmp_path / "mask.npy")))
    assert np.flatnonzero(prepared.left_out_map.all(axis=0)).tolist() == [30]


def test_a_sinogram_has_no_direction(solve):
    with pytest.raises(IgktError, match="only a stack of projections"):
        solve(shadows(specimen(0, 20), HALF, 48, 23.5), axis_direction="horizontal")


def test_real_scans_with_a_horizontal_axis(data):
    tilted = Pipeline().prepared(Recipe(str(data / "measured/tilt_series/HAADF.mrc")))
    assert tilted.facts["axis_direction"].value == "horizontal"
    fan = {"source_distance": 308.7, "detector_distance": 457.7, "pixel_size": 0.3703, "binning": 4}
    facts = Pipeline().prepared(Recipe(str(data / "volumes/cylinder"), kind="tomography", **fan)).facts
    assert (facts["axis_direction"].value, facts["reverse"].value) == ("horizontal", True)
    assert facts["axis"].value == pytest.approx(176.2, abs=1)
