import mrcfile
import numpy as np
import pytest
import tifffile
from pydicom.data import get_testdata_file

from igkt_gui.files.readers import format_of, read
from igkt_gui.files.reading.scan_clues import IfScan

close = np.testing.assert_allclose
ANGLES = 20 + 10.5 * np.arange(20)
VIEWS = np.random.default_rng(0).uniform(400, 1000, (20, 5, 8)).astype(np.float32)
FLAT, DARK = np.full((5, 8), 1000, np.float32), np.full((5, 8), 50, np.float32)
NUMBERED = {f"p_{number:02}": view for number, view in enumerate(VIEWS)}


def fill(folder, pictures, source=""):
    for name, values in pictures.items():
        tifffile.imwrite(folder / f"{name}.tif", values, photometric="minisblack")
    return read(str(folder / source))


def warnings(found):
    return " ".join(each.sentence for each in found.findings if each.severity != "note")


@pytest.mark.parametrize("name", ["proj", "data"])
def test_a_stack_takes_what_lies_beside_it(tmp_path, name):
    np.savetxt(tmp_path / "angles.txt", ANGLES)
    found = fill(tmp_path, {name: VIEWS, "flat": FLAT, "dark": DARK}, f"{name}.tif")
    close(found.scan.angles, ANGLES)
    close([found.scan.flats[0], found.scan.darks[0]], [FLAT, DARK])
    assert {file.stem for file in found.files} == {name, "angles", "flat", "dark"}


@pytest.mark.parametrize("name", ["cells", "tomo_recon"])
def test_another_stack_there_is_no_scan(tmp_path, name):
    np.savetxt(tmp_path / "angles.txt", ANGLES)
    found = fill(tmp_path, {name: VIEWS, "proj": VIEWS, "flat": FLAT}, f"{name}.tif")
    assert found.scan is None
    assert not warnings(found)
    assert any(isinstance(each, IfScan) and "flat.tif" in each.sentence for each in found.findings)


def test_two_stacks_of_projections_leave_it_open(tmp_path):
    found = fill(tmp_path, {"proj_a": VIEWS, "proj_b": VIEWS, "flat": FLAT}, "proj_a.tif")
    assert found.scan is None
    assert "flat.tif" in warnings(found)


@pytest.mark.parametrize(("numbers", "is_scan"), [(np.linspace(-57, 57, 20), True), (ANGLES, False)])
def test_a_text_file_named_after_an_mrc_stack(tmp_path, numbers, is_scan):
    mrcfile.write(tmp_path / "a.mrc", VIEWS)
    np.savetxt(tmp_path / "a.txt", numbers)
    assert (read(str(tmp_path / "a.mrc")).scan is not None) == is_scan


@pytest.mark.parametrize("name", ["angles.csv", "scan_log.csv"])
@pytest.mark.parametrize(
    ("heading", "separator", "size"),
    [
        ("frame,angle", ",", 1),
        ("Rotation log\nSample: 7, wet\n\nFrame;Angle\n;mdeg", ";", 1000),
        ("# run 4\n# frame theta (rad)\n-----", " ", np.pi / 180),
        ("frame\trot_angle_deg", "\t", 1),
    ],
)
def test_logs(tmp_path, name, heading, separator, size):
    np.savetxt(tmp_path / name, np.c_[np.arange(20), ANGLES * size], delimiter=separator, header=heading, comments="")
    close(fill(tmp_path, NUMBERED).scan.angles, ANGLES)


def test_a_log_with_a_lost_reading_is_named(tmp_path):
    (tmp_path / "log.csv").write_text("frame,angle\n0,?\n" + "".join(f"1,{angle}\n" for angle in ANGLES[1:]))
    assert "log.csv" in warnings(fill(tmp_path, NUMBERED | {"flat": FLAT}))


def test_a_list_with_no_title_is_named(tmp_path):
    np.savetxt(tmp_path / "stage.txt", ANGLES)
    assert "stage.txt" in warnings(fill(tmp_path, NUMBERED | {"flat": FLAT}))


@pytest.mark.parametrize(("flat", "dark"), [("bkg_0", "dark"), ("empty_1", "bg"), ("flat", "background")])
def test_brightness_settles_a_background(tmp_path, flat, dark):
    np.savetxt(tmp_path / "angles.txt", ANGLES)
    found = fill(tmp_path, NUMBERED | {flat: FLAT, dark: DARK})
    close(found.scan.flats[:], [FLAT])
    close(found.scan.darks[:], [DARK])
    assert not warnings(found)


def test_a_background_makes_no_scan(tmp_path):
    assert fill(tmp_path, NUMBERED | {"background": FLAT}).scan is None


@pytest.mark.parametrize(
    ("pattern", "sign", "is_warned"),
    [("ct_angle-{}", -1, True), ("angle-{}", 1, True), ("ct_m{}deg", -1, False), ("s_tilt_m{}", -1, False)],
)
def test_signs_in_names(tmp_path, pattern, sign, is_warned):
    found = fill(tmp_path, dict(zip(map(pattern.format, ANGLES), VIEWS, strict=True)))
    close(found.scan.angles, np.sort(sign * ANGLES))
    close(found.values[:], VIEWS[::sign])
    assert ("dash" in warnings(found)) == is_warned


def test_names_that_may_hold_angles_are_said(tmp_path):
    names = (f"ct_{angle:07.3f}_{number:04}".replace(".", "_") for number, angle in enumerate(ANGLES))
    assert "No angles" in warnings(fill(tmp_path, dict(zip(names, VIEWS, strict=True)) | {"flat": FLAT}))


@pytest.mark.parametrize(("word", "step", "is_read"), [("Projection", 18, True), ("proj", 10, False), ("s", 18, False)])
def test_whole_numbers_that_make_a_turn(tmp_path, word, step, is_read):
    found = fill(tmp_path, {f"{word}{number * step}": view for number, view in enumerate(VIEWS)})
    assert (found.scan is not None) == ("taken as degrees" in warnings(found)) == is_read


def test_dicom_that_begins_as_a_tiff(tmp_path):
    with open(get_testdata_file("CT_small.dcm"), "rb") as stream:
        (tmp_path / "IM1").write_bytes(b"II*\0" + stream.read()[4:])
    assert format_of(tmp_path / "IM1").name == "DICOM"
    assert read(str(tmp_path / "IM1")).values.shape == (128, 128)
