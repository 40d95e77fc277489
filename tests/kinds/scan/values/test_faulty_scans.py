"""Faulty values in scans are found, counted and left out; the object's own small features are not."""

import h5py
import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.facts import sentences
from igkt_gui.kinds.scan.values.attenuation import air_sides, without_air
from igkt_gui.kinds.scan.values.faults import Row, checked_attenuation
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.discs import BODY, HALF_TURN, projected
from tests.support.problems import relative_error

BEAM, AXIS = 8000, 49.3
TRUE = projected(BODY, 96, AXIS)
SPOTS = np.arange(5, 115, 10), np.arange(8, 96, 8)


def counts_of(attenuation, seed=0):
    return np.random.default_rng(seed).poisson(BEAM * np.exp(-attenuation)).astype(float)


def flats(frames=6):
    return counts_of(np.zeros((frames, 96)), 1)


@pytest.fixture
def scan(tmp_path):
    def recipe(counts, white=None, dtype="u4", **settings):
        with h5py.File(tmp_path / "scan.h5", "w") as file:
            file["exchange/data"] = np.stack([counts] * 2, axis=1).astype(dtype)
            file["exchange/data_white"] = np.stack([flats() if white is None else white] * 2, axis=1).astype(dtype)
            file["exchange/theta"] = HALF_TURN
        return Recipe(str(tmp_path / "scan.h5"), **settings)

    return recipe


def spoilt(where, value, add=False):
    counts, mark = counts_of(TRUE), np.zeros(TRUE.shape, bool)
    mark[where] = True
    return np.where(mark, counts * add + value, counts), mark


FAULTS = {
    "11 zingers": spoilt(SPOTS, 5000, add=True),
    "3 dead or masked detector columns": spoilt(np.s_[:, 60:63], 2**32 - 1),
    "1 dead or masked detector column": spoilt(np.s_[:, 33], 7000),
    "2 dead or masked detector columns": spoilt(np.s_[:, 70:72], 0),
    "12 mask values": spoilt(np.s_[40:46, 30:32], 2**32 - 2),
    "60 clipped values": spoilt(np.s_[40:50, 30:36], 65535),
    "5 blank or unlit views": spoilt(np.s_[50:55], counts_of(TRUE * 0 + 7)),
    "2 blank or unlit views": spoilt(np.s_[[0, 77]], counts_of(TRUE * 0)),
    "1 erratic detector column": spoilt(np.s_[:, 25], np.random.default_rng(2).uniform(500, 9000, TRUE.shape)),
}


@pytest.mark.parametrize("said", FAULTS)
def test_a_fault_is_counted_and_stays_out_of_the_noise_the_axis_and_the_picture(scan, said):
    counts, mark = FAULTS[said]
    sound = Pipeline().solve(scan(counts_of(TRUE)))
    result = Pipeline().solve(scan(counts))
    assert sound.prepared.unweighted is None
    assert f"Left out {said}." in result.report.warnings
    np.testing.assert_array_equal(result.prepared.left_out_map, mark)
    assert result.report.axis == pytest.approx(AXIS, abs=0.25)
    assert result.prepared.delta == pytest.approx(sound.prepared.delta, rel=0.1)
    assert relative_error(result.picture, sound.picture) < 0.08
    assert relative_error(result.prepared.plain.data, TRUE) < 0.03


def test_nothing_is_detected_when_that_is_switched_off(scan):
    prepared = Pipeline().prepared(scan(FAULTS["11 zingers"][0], outliers="off"))
    assert prepared.unweighted is None
    assert (prepared.plain.data - TRUE)[SPOTS].max() < -0.3


@pytest.mark.parametrize("value", [-1, 0, 65535, 2**32 - 1])
def test_a_gap_does_not_sway_the_choice_of_signal(value):
    found = checked_attenuation(Row(spoilt(np.s_[:, 40:50], value)[0]), "auto")
    assert (found.signal, sentences(found.findings)) == (
        "transmission",
        ["Left out 10 dead or masked detector columns."],
    )


def test_a_typed_mask_keeps_its_values_out_of_the_survey_of_a_stack(scan, tmp_path):
    counts, mark = spoilt(np.s_[:20, 20:40], 30)
    np.save(tmp_path / "mask.npy", mark.astype("u1"))
    pipeline = Pipeline()
    pipeline.prepared(scan(counts, mask=str(tmp_path / "mask.npy"), outliers="off"))
    assert np.abs(pipeline.cache._entries["survey"][1].mean.values - TRUE).max() < 0.5


@pytest.mark.parametrize("frames", [1, 2, 6])
@pytest.mark.parametrize("struck", [0, 1])
def test_a_zinger_in_a_flat_or_dark_leaves_no_stripe(frames, struck):
    fields = [flats(frames), np.zeros((frames, 96))]
    fields[struck][0, 30] += 20_000
    found = checked_attenuation(Row(counts_of(TRUE), *fields), "auto")
    assert sentences(found.findings) == ["Left 1 zinger out of the flats and darks."]
    assert abs((found.values - TRUE)[:, 30].mean()) < 0.04


def test_a_sensitive_pixel_is_no_zinger_in_the_flat():
    gain = 1 + 0.4 * (np.arange(96) == 30)
    assert not checked_attenuation(Row(counts_of(TRUE) * gain, flats(1) * gain), "auto").findings


def test_a_lost_view_is_filled_from_its_neighbours_in_angle():
    order = np.random.default_rng(0).permutation(len(TRUE))
    counts = spoilt(np.s_[60], 0)[0][order]
    found = checked_attenuation(Row(counts, flats(), order=np.argsort(order)), "auto")
    assert np.abs(found.values - TRUE[order]).max() < 0.15


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize(
    "extra",
    [
        [(30, 5, 0.6, 1), (-8, 3, 1, 0.5), (0, 0, 0.6, 1)],
        [(x, 12, 0.6, 0.03) for x in np.arange(-25, 25, 0.5)],
        [(x, 12, 0.6, -0.008) for x in np.arange(-25, 25, 0.5)],
    ],
    ids=["beads", "foil", "crack"],
)
def test_small_real_features_are_no_faults(extra, step):
    sinogram = projected([*BODY, *extra], 96, AXIS)[::step]
    for values in (sinogram, counts_of(sinogram), np.round(65535 * np.exp(-sinogram))):
        assert not checked_attenuation(Row(values), "auto").findings


def test_a_clipped_open_beam_is_doubtful():
    (finding,) = checked_attenuation(Row(np.minimum(counts_of(TRUE), 0.8 * BEAM)), "auto").findings
    assert finding.severity == "doubtful"
    assert "open beam is clipped" in finding.sentence


def test_a_row_that_lies_in_a_gap_is_refused():
    with pytest.raises(IgktError, match="only mask values"):
        checked_attenuation(Row(np.full(TRUE.shape, 2.0**32 - 1)), "auto")


@pytest.mark.parametrize("radius", [70, 150, 400])
def test_a_scan_that_sees_no_air_keeps_the_level_of_its_flat(radius):
    inside = -np.log(counts_of(projected([(4, 0, radius, 0.6 / radius), *BODY[1:]], 96, AXIS)) / BEAM)
    np.testing.assert_array_equal(without_air(inside, air_sides(inside, True), True), inside)


@pytest.mark.parametrize("flip", [1, -1])
def test_half_an_object_is_levelled_from_its_air_side_alone(flip):
    half = projected(BODY, 60, 52, np.arange(0, 360, 3.0))[:, ::flip]
    dimmed = -np.log(counts_of(half + 0.7) / BEAM)
    assert air_sides(dimmed, True)[::flip] == (True, False)
    assert abs((without_air(dimmed, air_sides(dimmed, True), True) - half).mean()) < 0.005
