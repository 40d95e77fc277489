import h5py
import numpy as np
import pytest

from igkt_gui.files.readers import read

ANGLES = np.arange(12) * 17.5


def scan_with(folder, name, values):
    with h5py.File(folder / "scan.h5", "w") as file:
        file["exchange/data"], file[name] = np.ones((12, 2, 6)), values
    return read(str(folder / "scan.h5"))


@pytest.mark.parametrize(
    ("name", "values"),
    [("exchange/theta", ANGLES.astype("S")), ("motors", np.rec.fromarrays([ANGLES * 2, ANGLES], names="time,angle"))],
)
def test_angles_as_text_or_in_a_table(tmp_path, name, values):
    np.testing.assert_allclose(scan_with(tmp_path, name, values).scan.angles, ANGLES)


@pytest.mark.parametrize("is_flipped", [True, False])
def test_a_flipped_detector_is_said(tmp_path, is_flipped):
    findings = scan_with(tmp_path, "exchange/x_flipped", is_flipped).findings
    assert any("mirrored" in str(each) for each in findings) == is_flipped
