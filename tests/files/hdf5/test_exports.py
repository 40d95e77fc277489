import json

import h5py
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from igkt_gui.files.matrices import read_array
from igkt_gui.files.readers import read
from igkt_gui.files.writers import write
from igkt_gui.measurement import Axis, Measurement, Optics, Scan

same = np.testing.assert_array_equal
VALUES = np.random.default_rng(0).random((12, 6, 7))
PROVENANCE = {"igkt": "1", "recipe": {}, "report": {"pixel_size": 0.5, "unit": "µm"}}
HYPERSTACK = (
    Measurement.plain("", VALUES, optics=Optics(1.4, 1.515, (520.0, None), True), provenance=PROVENANCE)
    .stacked_as(Axis("time", 2, 0.5, "s"), Axis("channel", 2, labels=("GFP", "Grün")), Axis("z", 3))
    .spaced("µm", z=2.0, y=0.25, x=0.5)
)
OTHERS = [
    Measurement.plain("", VALUES[:3], provenance=PROVENANCE).spaced("µm", y=0.5, x=0.5),
    Measurement.plain("", VALUES[:1]),
    Measurement.plain("", VALUES[:, :, :4]),
    Measurement.plain("", VALUES[:, :1]),
    Measurement.plain("", VALUES[:, :, :3], True).spaced("mm", x=2.0),
    Measurement.plain("", VALUES[0]).spaced("nm", y=1.0, x=3.0),
]


@pytest.mark.parametrize("name", ["a.h5", "a.mat", "a.npy"])
@pytest.mark.parametrize("output", [HYPERSTACK, *OTHERS])
def test_an_export_reads_back_the_same(tmp_path, name, output):
    write(tmp_path / name, output)
    found = read(str(tmp_path / name))
    same(found.values[:], output.values, strict=True)
    assert (found.axes, found.optics, found.provenance) == (output.axes, output.optics, output.provenance)
    assert found.findings == ()


def test_other_programs_read_the_exports(tmp_path):
    for name in ("a.h5", "a.mat", "a.npy"):
        write(tmp_path / name, HYPERSTACK)
    same(np.load(tmp_path / "a.npy"), VALUES)
    same(loadmat(tmp_path / "a.mat")["x"], np.moveaxis(VALUES, 0, -1))
    with h5py.File(tmp_path / "a.h5") as file:
        data = file["data"]
        same(data, VALUES.reshape(2, 2, 3, 6, 7))
        assert (json.loads(data.attrs["igkt"]), data.attrs["pixel_size"]) == (PROVENANCE, 0.5)
        assert [each.label for each in data.dims] == list(file["entry/data"].attrs["axes"])
        assert list(data.dims[1][0].asstr()) == ["GFP", "Grün"]
        assert (list(data.dims[2][0]), data.dims[2][0].attrs["units"]) == ([0, 2, 4], "um")
        assert file["entry/optics/numerical_aperture"][()] == 1.4


@pytest.mark.parametrize("values", [VALUES, VALUES[:, 0]])
def test_a_scan_keeps_its_geometry_and_fields(tmp_path, values):
    flats = VALUES[:2, : 6 if values.ndim == 3 else 1]
    scan = Scan(np.arange(12.0), True, flats + 1, flats[:1], (10.0, 30.0), 3.5, "transmission")
    write(tmp_path / "a.h5", Measurement.plain("", values).as_scan(scan))
    found = read(str(tmp_path / "a.h5"))
    same(found.values[:], values)
    for name in ("angles", "flats", "darks"):
        same(getattr(found.scan, name)[:], getattr(scan, name))
    assert (found.scan.distances, found.scan.axis, found.scan.signal) == ((10, 30), 3.5, "transmission")
    assert found.findings == ()
    with h5py.File(tmp_path / "a.h5") as file:
        same(file["exchange/data_white"], flats + 1)


def test_exports_with_only_a_report_are_calibrated(tmp_path):
    text = json.dumps(PROVENANCE)
    with (tmp_path / "a.npy").open("wb") as stream:
        np.save(stream, VALUES[:3])
        stream.write(f"\n{text}\n".encode())
    savemat(tmp_path / "a.mat", {"x": np.moveaxis(VALUES, 0, -1), "igkt": text})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("data", data=VALUES[:3]).attrs["igkt"] = text
    for path in tmp_path.iterdir():
        found = read(str(path))
        assert (found.pixel_size, found.unit, found.provenance, found.is_stack) == (0.5, "µm", PROVENANCE, True)


def test_coordinates_are_not_taken_for_a_matrix_problems_data(tmp_path):
    write(tmp_path / "a.h5", OTHERS[-1])
    same(read_array(str(tmp_path / "a.h5")), VALUES[0])


def test_a_cropped_export_loses_its_axes_and_says_so(tmp_path):
    write(tmp_path / "a.mat", HYPERSTACK)
    held = {name: value for name, value in loadmat(tmp_path / "a.mat").items() if name[0] != "_"}
    savemat(tmp_path / "a.mat", held | {"x": held["x"][1:]})
    assert "no longer fit" in read(str(tmp_path / "a.mat")).findings[0].sentence
