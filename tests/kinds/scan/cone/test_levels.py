"""What a cone beam takes for air, for matter and for noise."""

from functools import cache

import h5py
import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.kinds.scan.cone.lighting import dark_corners
from igkt_gui.workflow.pipeline import Pipeline
from tests.kinds.scan.cone.balls import VOXEL, counted, distance_for, drawn, projections, scan_recipe, specimen
from tests.support.problems import relative_error

SIDE, DISTANCE, BALLS, TURN = 40, distance_for(40), specimen(16), np.arange(60) * 6.0
RADIUS = np.hypot(*(np.indices((SIDE, SIDE)) - 19.5))


@cache
def plain():
    return projections(BALLS, TURN, (SIDE, SIDE), DISTANCE)


@pytest.fixture
def scan(tmp_path):
    def recipe(values, flat=None, **settings):
        found = scan_recipe(tmp_path / "scan.npy", values, DISTANCE, beam="cone", angles="0:360", **settings)
        if flat is None:
            return found
        with h5py.File(tmp_path / "scan.h5", "w") as file:
            file["exchange/data"], file["exchange/data_white"] = values, np.full((1, SIDE, SIDE), flat)
        return found.changed(source=str(tmp_path / "scan.h5"))

    return recipe


def error(result, balls=BALLS):
    is_seen = RADIUS < 18
    return relative_error(result.volume[:, is_seen], drawn(balls, SIDE, SIDE)[:, is_seen] / VOXEL)


def said(recipe):
    return {each.sentence: each.severity for each in Pipeline().prepared(recipe).findings}


@pytest.mark.parametrize("darkest", [0.02, pytest.param(0.4, marks=pytest.mark.slow)])
def test_dark_corners_are_left_out(scan, darkest):
    result = Pipeline().solve(scan(counted(plain() - np.log(np.clip((24 - RADIUS) / 2, darkest, 1)))))
    assert error(result) < 0.1
    assert result.report.warnings == ["Left out the detector's dark corners."]


def test_a_holder_a_tube_and_a_cup_are_no_dark_corners():
    rows, columns = np.indices((SIDE, SIDE))
    is_wall = np.abs(columns - 19.5) > 16
    for matter in (np.abs(rows - 19.5) > 16, is_wall, is_wall & (rows > 25)):
        assert dark_corners(counted(plain() + matter)) is None


def test_a_beam_that_fades_is_doubted_without_flats(scan):
    findings = said(scan(counted(plain() + 0.45 * (RADIUS / RADIUS.max()) ** 2)))
    assert [severity for sentence, severity in findings.items() if "fades" in sentence] == ["doubtful"]


def test_air_is_found_among_few_counts(scan):
    prepared = Pipeline().prepared(scan(counted(plain(), 40)))
    assert not prepared.evidence.survey.lacks_air
    assert prepared.evidence.survey.levels.mean() == pytest.approx(-np.log(40), abs=0.03)


@pytest.mark.parametrize("around", [[0, 0, 0, 50, 0.008], pytest.param([1, 0, 0, 38, 0.02], marks=pytest.mark.slow)])
def test_matter_around_a_dense_core_keeps_its_level(scan, around):
    balls = np.r_[BALLS, [around]]
    result = Pipeline().solve(scan(counted(projections(balls, TURN, (SIDE, SIDE), DISTANCE), 1e5), flat=1e5))
    assert error(result, balls) < 0.12


def test_a_source_far_dimmer_than_in_the_flats_is_levelled_and_named(scan):
    recipe = scan(counted(plain()[:, 10:30].repeat(2, axis=1)), flat=4e4)
    assert Pipeline().prepared(recipe).evidence.survey.levels.mean() == pytest.approx(np.log(2), abs=0.01)
    assert any("50 % darker" in sentence for sentence in said(recipe))


def test_a_size_narrower_than_the_object_is_solved_on_a_wider_grid(scan):
    prepared = Pipeline().prepared(scan(counted(plain()), size=26))
    assert (prepared.cone.fan.size, prepared.axes[-1].length) == (SIDE, 26)


@pytest.mark.parametrize("direction", ["vertical", "horizontal"])
def test_the_noise_region_counts_in_the_files_projection(scan, direction):
    values = plain() + np.random.default_rng(0).normal(0, 0.01, plain().shape)
    values = values.transpose(0, 2, 1) if direction == "horizontal" else values
    values[:, 28:, :12] = np.random.default_rng(1).normal(0, 0.05, (TURN.size, 12, 12))
    region, pipeline = (28, 0, 12, 12), Pipeline()
    recipe = scan(values, noise_region=region, axis_direction=direction, signal="attenuation", outliers="off")
    for rows, binning in (("4:8", 1), ("18:22", 1), ("18:22", 2)):
        prepared = pipeline.prepared(recipe.changed(rows=rows, binning=binning))
        assert prepared.delta / np.sqrt(prepared.problem.data.size) == pytest.approx(0.05 / binning, rel=0.25)
    mark = prepared.placement.shown(region)
    assert prepared.placement.in_file((mark.top, mark.left, mark.height, mark.width)) == region
    with pytest.raises(IgktError, match="inside the 40 × 40"):
        pipeline.prepared(recipe.changed(noise_region=(35, 0, 8, 8)))


def test_a_wide_object_that_is_denser_outside_is_doubted(scan):
    shell = np.r_[BALLS, [[0, 0, 0, 30, 0.06], [0, 0, 0, 25, -0.06]]]
    findings = said(scan(projections(shell, TURN, (SIDE, SIDE), DISTANCE), signal="attenuation"))
    assert any("seems uneven" in sentence and severity == "doubtful" for sentence, severity in findings.items())
