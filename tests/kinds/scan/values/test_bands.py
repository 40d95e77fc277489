"""Wide and changing stripes are mended, and objects that circle the axis are not."""

import numpy as np
import pytest

from igkt_gui.kinds.scan.values.rings import find_stripes
from igkt_gui.kinds.scan.values.still import still_stripes
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.discs import projected
from tests.support.striped import STRIPES, random_scan, random_stripe

AXIS, DEGREES = 97.6, np.arange(0, 180, 0.75)
BODY = [(3, -2, 85, 0.006), (30, 19, 20, 0.004), (-35, 8, 12, -0.003)]
TRUE = projected(BODY, 200, AXIS, DEGREES)
NOISE = np.random.default_rng(5).normal(0, 0.005, TRUE.shape)
LEVEL = (TRUE[:, 125] - TRUE[:, 125].min()) / np.ptp(TRUE[:, 125])
COURSES = {"lasting": np.ones(240), "partial": 1.0 * (np.abs(DEGREES - 80) < 30), "with the level": 0.3 + LEVEL}


@pytest.mark.parametrize("course", COURSES)
@pytest.mark.parametrize("width", [2, 7, 20])
@pytest.mark.parametrize("height", [0.08, -0.08])
def test_a_stripe_is_mended(course, width, height):
    stripe = np.zeros(TRUE.shape)
    stripe[:, 125 : 125 + width] = height * COURSES[course][:, None]
    found = find_stripes(TRUE + NOISE + stripe, AXIS)
    left = (found.removed_from(TRUE + NOISE + stripe) - TRUE - NOISE)[:, 120:150]
    assert found.are_significant
    assert np.linalg.norm(left) < 0.3 * np.linalg.norm(stripe)


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize(
    "extra",
    [
        [(0, 0, 60, 0.01), (0, 0, 50, -0.01)],
        [(0.7, 0.4, 40, 0.03), (0.7, 0.4, 38, -0.03)],
        [(0, 0, 6, 0.03)],
        [(0, 9, 1, 0.1), (14, 14, 1.5, 0.1), (1, 1, 1, 0.1)],
    ],
    ids=["tube", "thin tube off centre", "rod", "beads"],
)
def test_what_circles_the_axis_is_left_alone(extra, noise):
    found = find_stripes(projected([*BODY, *extra], 200, AXIS, DEGREES) + noise * NOISE, AXIS)
    assert found.wide is None
    assert found.fitful is None


@pytest.mark.parametrize("kind", STRIPES)
def test_most_stripes_in_random_scans_are_halved(kind, scans):
    left = []
    for seed, (exact, noisy, axis, _) in scans.items():
        stripe = random_stripe(seed, kind, exact, axis)
        left.append(np.linalg.norm(still_stripes(noisy + stripe, axis)[0] - stripe) / np.linalg.norm(stripe))
    assert np.median(left) < 0.5


@pytest.fixture(scope="module")
def scans():
    return {seed: random_scan(seed) for seed in (0, 12, 14)}


@pytest.fixture
def solve(tmp_path):
    def solved(sinogram, **settings):
        np.save(tmp_path / "scan.npy", sinogram)
        return Pipeline().solve(Recipe(str(tmp_path / "scan.npy"), kind="tomography", **settings))

    return solved


def test_a_step_that_cannot_be_mended_is_named(solve):
    stepped = TRUE + NOISE + 0.1 * (np.arange(200) >= 150)
    findings = solve(stepped, axis=AXIS, angles="0:180", method="fbp", signal="attenuation").prepared.findings
    assert any(each.severity == "doubtful" and "column 150" in each.sentence for each in findings)


def test_a_dead_column_that_only_the_ring_step_finds_has_no_weight(solve):
    spoilt = TRUE + NOISE
    spoilt[:, 140] += 0.3 * np.sin(np.arange(240) / 5)
    prepared = solve(spoilt, axis=AXIS, angles="0:180", method="fbp", rings="on", outliers="off").prepared
    assert np.flatnonzero(prepared.left_out_map.all(axis=0)).tolist() == [140]
