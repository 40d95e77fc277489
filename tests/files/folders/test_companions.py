import numpy as np
import pytest
import tifffile

from igkt_gui.files.readers import read

ANGLES = np.arange(12) * 17.5
LIST = "\n".join(map(str, ANGLES))


def fill(root, pattern, count, level):
    for number in range(count):
        path = root / pattern.format(number)
        path.parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(path, np.full((2, 6), level, np.uint16))


@pytest.fixture
def scan(tmp_path):
    fill(tmp_path, "scan1/p_{}.tif", 12, 50)
    (tmp_path / "scan1/angles.txt").write_text(LIST)
    return tmp_path / "scan1"


def test_a_neighbouring_specimen_gives_no_flats(scan):
    fill(scan.parent, "white_oak/p_{}.tif", 12, 70)
    assert read(str(scan)).scan.flats is None


def test_each_scan_takes_its_own_flats(scan):
    for name, level in (("scan1_flats", 100), ("scan10", 60), ("scan10_flats", 200), ("scan2", 60)):
        fill(scan.parent, name + "/{}.tif", 12 if level == 60 else 2, level)
    assert np.mean(read(str(scan)).scan.flats[:]) == 100
    assert read(str(scan.parent / "scan2")).scan is None


def test_a_neighbours_angles_are_not_taken(scan):
    (scan / "angles.txt").rename(scan.parent / "other.tlt")
    assert any("other.tlt" in str(each) for each in read(str(scan)).findings)
    fill(scan.parent, "other.tif", 1, 1)
    assert read(str(scan)).scan is None


@pytest.mark.parametrize(("flat", "dark"), [("gain", "offset"), ("I0_", "black_"), ("calib/flats/", "calib/darks/")])
def test_other_names_for_flats_and_darks(scan, flat, dark):
    fill(scan, flat + "{}.tif", 2, 100)
    fill(scan, dark + "{}.tif", 2, 5)
    found = read(str(scan))
    assert (np.mean(found.scan.flats[:]), np.mean(found.scan.darks[:]), found.values.shape[0]) == (100, 5, 12)


def test_a_dark_specimen_keeps_its_darks(tmp_path):
    for name, count, level in (("dark_rock", 12, 50), ("dark", 2, 5), ("flat", 2, 100)):
        fill(tmp_path, f"scan/{name}_{{}}.tif", count, level)
    assert np.mean(read(str(tmp_path / "scan")).scan.darks[:]) == 5


@pytest.mark.parametrize(
    ("title", "row"), [("n,time,angle", "1,2.5,{}"), ("file;Angle (deg);mA", "p.tif;{};200"), ("# n theta", "1 {}")]
)
def test_angles_are_one_column_of_a_log(scan, title, row):
    (scan / "angles.txt").write_text("\n".join([title, *map(row.format, ANGLES)]))
    np.testing.assert_allclose(read(str(scan)).scan.angles, ANGLES)


def test_fractions_in_names_that_are_not_read_are_said(tmp_path):
    for number in range(12):
        fill(tmp_path, f"scan/p_{number}_{number * 7.25}.tif", 1, 50)
    fill(tmp_path, "scan/flat.tif", 1, 100)
    assert any("No angles are read" in str(each) for each in read(str(tmp_path / "scan")).findings)
