"""What real sinograms do, each on a simulated scan with a known slice."""

import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import relative_error, scanned, scene

HALF_TURN = np.arange(0, 180, 1.0)


@pytest.fixture
def solve(tmp_path):
    def run(sinogram, listed=None, **settings):
        np.save(tmp_path / "scan.npy", sinogram)
        if listed is not None:
            np.savetxt(tmp_path / "angles.txt", listed)
            settings["angles"] = str(tmp_path / "angles.txt")
        return Pipeline().solve(Recipe(str(tmp_path / "scan.npy"), kind="tomography", **settings))

    return run


def planet(angles=HALF_TURN, **options):
    return scanned(96, angles, name="planet", **{"detectors": 140, "noise": 0.003, **options})


def test_counts_with_no_flat_a_flickering_source_and_zeros(solve):
    sinogram, truth = planet()
    counts = 6700 * np.exp(-0.03 * sinogram) * np.random.default_rng(0).uniform(0.9, 1.1, (180, 1))
    counts[10:14, 70], counts[50, 20] = 0, -3
    result = solve(counts, size=96)
    assert "Interpolated 5 " in result.report.warnings[0]
    assert relative_error(result.picture, 0.03 * truth) < 0.1


@pytest.mark.parametrize(
    ("angles", "remark"),
    [
        (np.arange(0, 1080, 7.3), "3 turns"),
        (np.linspace(-90, 90, 121), "repeats the first"),
        (np.random.default_rng(0).uniform(0, 360, 260), "uneven"),
        (np.arange(180.0)[::-1], "from the file"),
    ],
)
def test_odd_lists_of_angles(solve, angles, remark):
    sinogram, truth = planet(angles, axis=64.3)
    result = solve(sinogram, angles, size=96)
    assert remark in result.prepared.facts["angles"].remark
    assert result.report.axis == pytest.approx(64.3, abs=0.5)
    assert relative_error(result.picture, truth) < 0.14


@pytest.mark.parametrize("angles", [HALF_TURN, np.arange(0, 360, 1.5), np.linspace(0, 360, 241)])
def test_the_range_is_recognised_when_nothing_states_it(solve, angles):
    np.testing.assert_allclose(solve(planet(angles, axis=75)[0], steps=1).prepared.geometry.angles, angles, atol=1e-9)


def test_more_angles_than_views(solve):
    sinogram, truth = planet()
    listed = np.r_[np.zeros(7), HALF_TURN, np.full(4, 179)]
    with pytest.raises(IgktError, match="191 angles and the sinogram has 180 views") as caught:
        solve(sinogram, listed)
    assert relative_error(solve(sinogram, listed, size=96, **caught.value.fix.changes).picture, truth) < 0.1


def test_detector_by_angle_order_is_recognised(solve):
    sinogram, truth = planet()
    assert relative_error(solve(sinogram.T, HALF_TURN, size=96).picture, truth) < 0.1


def test_an_axis_near_the_end_of_the_detector_over_a_whole_turn(solve):
    angles = np.arange(0, 360, 1.5)
    sinogram, truth = planet(angles, detectors=80, axis=12.4)
    result = solve(sinogram, angles, size=96)
    assert result.report.axis == pytest.approx(12.4, abs=0.5)
    assert relative_error(result.picture, truth) < 0.15


def test_stripes_and_a_dead_column_are_mended(solve):
    sinogram, truth = planet()
    striped = sinogram + 0.01 * sinogram.max() * np.random.default_rng(0).standard_normal(140)
    striped[:, 55] = np.random.default_rng(1).random(180) * sinogram.max()
    errors = [
        relative_error(solve(striped, size=96, axis=69.5, rings=each, outliers=each).picture, truth)
        for each in ("auto", "off")
    ]
    assert errors[0] < min(0.5 * errors[1], 0.17)


@pytest.mark.parametrize("name", ["gear", "shepp-logan"])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_an_object_of_real_rings_is_left_alone(solve, name, noise):
    sinogram = scanned(128, HALF_TURN, 83.2, 181, noise, name)[0]
    assert solve(sinogram, steps=1, axis=83.2).prepared.facts["rings"].value == "off"


def test_an_object_wider_than_the_detector_leaves_no_rim(solve):
    ticks = np.arange(100) - 49.5
    radius = np.hypot(ticks, ticks[:, None])
    sinogram = PROJECTORS["fast"].build(Geometry(tuple(HALF_TURN), 70, 34.5, 100)).forward(1.0 * (radius < 46))
    rim = np.abs(radius[15:85, 15:85] - 33) < 1.5
    slices = [solve(sinogram, signal="attenuation", axis=34.5, extend=extend).picture for extend in ("auto", "off")]
    assert slices[0][rim].mean() == pytest.approx(1, abs=0.15)
    assert slices[1][rim].mean() > 1.3


def test_a_slice_smaller_than_the_object_is_a_crop_of_it(solve):
    sinogram, truth = planet()
    assert relative_error(solve(sinogram, size=40).picture, truth[28:68, 28:68]) < 0.1


def test_binning_and_cropping_keep_the_axis_and_the_values(solve):
    sinogram, truth = planet(axis=72.2)
    result = solve(sinogram, size=96, binning=2, region=(0, 7, 180, 130))
    assert result.report.axis == pytest.approx(72.2, abs=0.3)
    assert relative_error(result.picture, truth.reshape(48, 2, 48, 2).mean(axis=(1, 3))) < 0.15


def test_noise_from_a_rectangle_of_air(solve):
    sinogram = planet(noise=0.02)[0]
    assert solve(sinogram, noise_region=(0, 0, 180, 4), steps=1).report.delta == pytest.approx(
        0.02 * np.linalg.norm(sinogram), rel=0.1
    )


FAN = {"source_distance": 60, "detector_distance": 120, "pixel_size": 0.5}


@pytest.mark.parametrize("projector", PROJECTORS)
def test_a_uniform_disc_in_a_fan_has_its_size_and_attenuation(solve, projector):
    on_detector = (np.arange(100) - 49.5) * 0.5
    from_axis = 60 * np.sin(np.arctan(on_detector / 120))
    sinogram = np.tile(0.07 * 2 * np.sqrt(np.maximum(9**2 - from_axis**2, 0)), (180, 1))
    result = solve(sinogram, projector=projector, angles="0:360", **FAN)
    assert (result.report.pixel_size, result.report.unit) == (0.25, "mm")
    assert result.picture[40:60, 40:60].mean() == pytest.approx(0.07, rel=0.01)
    assert np.sum(result.picture > 0.035) * 0.25**2 == pytest.approx(np.pi * 81, rel=0.02)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_fan_with_an_offset_axis_turning_either_way(solve, reverse):
    truth, angles = scene("planet", 96), np.arange(0, 360, 1.5)
    geometry = Geometry(tuple(-angles if reverse else angles), 160, 84.3, 96, 240, 0.25)
    sinogram = PROJECTORS["exact"].build(geometry).forward(truth)
    right, wrong = (solve(sinogram, size=96, angles="0:360", reverse=each, **FAN) for each in (reverse, not reverse))
    assert right.report.axis == pytest.approx(84.3, abs=0.5)
    assert relative_error(right.picture, truth) < 0.12
    assert min(relative_error(wrong.picture[::flip, ::other], truth) for flip in (1, -1) for other in (1, -1)) > 0.2


def test_half_a_fan_geometry_is_refused(solve):
    with pytest.raises(IgktError, match="fan beam needs"):
        solve(planet()[0], source_distance=100)
