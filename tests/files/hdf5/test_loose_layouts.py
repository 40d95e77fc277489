import h5py
import numpy as np
import pytest
from scipy.io import savemat

from igkt_gui.files.readers import read
from igkt_gui.files.writers import write

close = np.testing.assert_allclose
ANGLES = np.linspace(20, 230, 12)
VIEWS = np.random.default_rng(0).uniform(400, 1000, (12, 4, 20))
FLATS, DARKS = np.full((3, 4, 20), 1000.0), np.full((2, 4, 20), 50.0)


def stored(folder, arrays, attributes=()):
    with h5py.File(folder / "a.h5", "w") as file:
        file.update(arrays)
        for name, key, value in attributes:
            file[name].attrs[key] = value
    return read(str(folder / "a.h5"))


def warnings(found):
    return " ".join(each.sentence for each in found.findings if each.severity != "note")


@pytest.mark.parametrize(("flat", "dark"), [("img_bkg", "img_dark"), ("I0", "offset"), ("refs", "bg"), ("flat", "bkg")])
def test_brightness_settles_a_loose_name(tmp_path, flat, dark):
    found = stored(tmp_path, {"proj": VIEWS, "angles": ANGLES, flat: FLATS, dark: DARKS, f"{flat}_avg": FLATS[0]})
    close(found.scan.flats[:], FLATS)
    close(found.scan.darks[:], DARKS)
    assert not warnings(found)


@pytest.mark.parametrize(("name", "frames"), [("gain", FLATS / 1000), ("2.1/pco", FLATS), ("3.1/other", FLATS[0])])
def test_unused_frames_are_named(tmp_path, name, frames):
    found = stored(tmp_path, {"3.1/pco": VIEWS, "3.1/srot": ANGLES, name: frames})
    assert found.scan.flats is None
    assert name in warnings(found)


@pytest.mark.parametrize(("unit", "size"), [("mdeg", 1e-3), ("mrad", 0.18 / np.pi), ("rev", 360), ("arcmin", 1 / 60)])
def test_angular_units(tmp_path, unit, size):
    scan = stored(tmp_path, {"proj": VIEWS, "theta": ANGLES / size}, [("theta", "units", unit)]).scan
    close(scan.angles, ANGLES)
    assert scan.angles_are_degrees


def test_flats_of_projections_with_no_angles_are_named(tmp_path):
    assert "Ignored flat" in warnings(stored(tmp_path, {"proj": VIEWS, "flat": FLATS}))


def test_blank_flats_are_left_out(tmp_path):
    found = stored(tmp_path, {"exchange/data": VIEWS, "exchange/data_white": np.r_[0 * FLATS, DARKS[:1], FLATS]})
    close(found.scan.flats[:], FLATS)
    assert "4 blank flats" in warnings(found)


def test_an_unknown_unit_is_said(tmp_path):
    assert "'steps'" in warnings(stored(tmp_path, {"proj": VIEWS, "theta": ANGLES}, [("theta", "units", "steps")]))


def test_a_start_needs_a_step(tmp_path):
    arrays = {"exchange/data": VIEWS, "setup/rotation_start": 20.0}
    close(stored(tmp_path, arrays | {"setup/angleStep": -3.0}).scan.angles, 20 - 3 * np.arange(12))
    assert "rotation_end" in warnings(stored(tmp_path, arrays | {"setup/rotation_end": 200.0}))


@pytest.mark.parametrize(("name", "is_warned"), [("arr_1", True), ("wavelength", False)])
def test_a_nameless_vector_may_be_angles(tmp_path, name, is_warned):
    np.savez(tmp_path / "a.npz", arr_0=VIEWS[:, 0], **{name: ANGLES})
    found = read(str(tmp_path / "a.npz"))
    assert found.scan is None
    assert (name in warnings(found)) == is_warned


def test_angles_for_projections_and_alignment_frames(tmp_path):
    keys = np.array([1, -1, *[0] * 9, -1])
    arrays = {"e/data": VIEWS, "e/image_key": keys.clip(0), "e/image_key_control": keys, "e/rotation_angle": ANGLES[1:]}
    close(stored(tmp_path, arrays).scan.angles, ANGLES[2:-1])


@pytest.mark.parametrize("order", [(2, 1, 0), (1, 2, 0)])
def test_a_thin_detector_either_way_round_in_matlab(tmp_path, order):
    savemat(tmp_path / "a.mat", {"proj": VIEWS.transpose(order), "flat": FLATS.transpose(order), "angles": ANGLES})
    found = read(str(tmp_path / "a.mat"))
    close(found.values[:], VIEWS)
    assert bool(warnings(found)) == (order[0] == 2)
    close(found.scan.flats[:], FLATS)


def test_one_dataset_for_each_view(tmp_path):
    frames = {f"scan/img_{number}": view for number, view in enumerate(VIEWS)}
    attributes = [(name, "rot_angle", angle) for name, angle in zip(frames, ANGLES, strict=True)]
    found = stored(tmp_path, frames | {"flat": FLATS}, attributes)
    close(found.scan.flats[:], FLATS)
    close(found.scan.angles, ANGLES)
    close(found.values[:, 2], VIEWS[:, 2])
    close(stored(tmp_path, frames | {"theta": ANGLES}).scan.angles, ANGLES)
    assert stored(tmp_path, frames).values.shape == VIEWS.shape[1:]


@pytest.mark.parametrize("suffix", [".npy", ".mat", ".tif", ".h5"])
def test_an_export_says_when_it_loses_the_flats(tmp_path, suffix):
    found = stored(tmp_path, {"proj": VIEWS, "angles": ANGLES, "flat": FLATS, "dark": DARKS})
    said = [each for each in write(tmp_path / f"out{suffix}", found) if "flats and darks" in each.sentence]
    assert len(said) == (suffix != ".h5")
