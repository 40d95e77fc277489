from itertools import permutations

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from tests.files.samples import write_hdf5, write_mat73

same, close = np.testing.assert_array_equal, np.testing.assert_allclose
VIEWS = np.random.default_rng(0).random((12, 5, 9))
ANGLES = np.linspace(-60, 60, 12)


def stored(path, datasets, attributes=None):
    write_hdf5(path, datasets)
    with h5py.File(path, "r+") as file:
        for name, stated in (attributes or {}).items():
            file[name].attrs.update(stated)
    return read(str(path))


def warnings_of(found):
    return " ".join(finding.sentence for finding in found.findings if finding.severity == "warning")


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("way", ["axes", "indices", "string", "dim", "labels", "scales"])
def test_named_axes_in_any_order(tmp_path, order, way):
    names = [("rotation_angle", "y", "x")[axis] for axis in order]
    with h5py.File(tmp_path / "a.nxs", "w") as file:
        group = file.create_group("entry/plot")
        data = group.create_dataset("counts", data=VIEWS.transpose(order))
        for name, values, unit in (
            ("rotation_angle", np.radians(ANGLES), "rad"),
            ("y", np.arange(5) * 4, "um"),
            ("x", np.arange(9) * 2, "um"),
        ):
            group.create_dataset(name, data=values).attrs["units"] = unit
        group.attrs["signal"] = "counts"
        if way == "axes":
            group.attrs["axes"] = names
        if way == "string":
            data.attrs["axes"] = ":".join(names)
        for index, name in enumerate(names):
            if way == "indices":
                group.attrs[f"{name}_indices"] = index
            if way == "dim":
                data.attrs[f"dim{index}"] = name
            if way == "labels":
                data.dims[index].label = name
            if way == "scales":
                group[name].make_scale()
                data.dims[index].attach_scale(group[name])
    found = read(str(tmp_path / "a.nxs"))
    same(found.values[:], VIEWS)
    same(found.values[1::3, 2], VIEWS[1::3, 2])
    close(found.scan.angles, ANGLES)
    assert found.findings == ()
    close([axis.spacing for axis in found.axes[1:]], [0.004, 0.002])


def test_a_named_sinogram_is_turned(tmp_path):
    found = stored(tmp_path / "a.h5", {"d": VIEWS[:9, 0].T, "theta": ANGLES[:9]}, {"d": {"axes": "x:theta"}})
    same(found.values, VIEWS[:9, 0])
    assert found.findings == ()


def test_an_image_key_and_a_motor_in_different_groups(tmp_path):
    keys = np.array([1, 1, 2] + [0] * 8 + [3])
    held = {"e/instrument/cam/data": VIEWS, "e/instrument/cam/image_key": keys, "e/instrument/ss1_rot/value": ANGLES}
    found = stored(tmp_path / "a.nxs", held | {"e/sample/temperature": ANGLES + 9, "e/sample/tilt": np.zeros(12)})
    same(found.values[:], VIEWS[3:11])
    same(found.scan.flats[:], VIEWS[:2])
    same(found.scan.angles, ANGLES[3:11])
    assert not warnings_of(found)
    with pytest.raises(IgktError, match="11 image keys"):
        stored(tmp_path / "b.nxs", held | {"e/instrument/cam/image_key": keys[1:]})


@pytest.mark.parametrize(
    ("write", "name", "order"),
    [
        (write_hdf5, "a.h5", (1, 0, 2)),
        (lambda path, held: np.savez(path, **held), "a.npz", (0, 1, 2)),
        (lambda path, held: np.savez(path, **held), "a.npz", (1, 2, 0)),
        *((write, "a.mat", order) for write in (savemat, write_mat73) for order in ((1, 2, 0), (2, 0, 1), (0, 2, 1))),
    ],
)
def test_a_telling_vector_finds_the_views(tmp_path, write, name, order):
    flats = (VIEWS[:2] + 1).transpose(order)
    write(tmp_path / name, {"d": VIEWS.transpose(order), "anglesRad": np.radians(ANGLES) + 100, "flats": flats})
    found = read(str(tmp_path / name))
    same(found.values[:], VIEWS)
    same(found.scan.flats[:], VIEWS[:2] + 1)
    close(found.scan.angles, ANGLES + np.degrees(100))
    assert found.scan.angles_are_degrees


def test_a_sinogram_is_preferred_to_a_larger_phantom(tmp_path):
    np.savez(tmp_path / "a.npz", phantom=np.ones((12, 12)), noisy_sino=VIEWS[:, 0], theta=ANGLES)
    same(read(str(tmp_path / "a.npz")).values, VIEWS[:, 0])
    assert read(f"{tmp_path / 'a.npz'}::phantom").scan is None


def test_doubt_is_said(tmp_path):
    assert "several axes" in warnings_of(stored(tmp_path / "a.h5", {"d": VIEWS[:9], "theta": ANGLES[:9]}))
    assert "phi could be" in warnings_of(stored(tmp_path / "b.h5", {"d": VIEWS, "theta": ANGLES, "phi": ANGLES * 2}))
    assert not stored(tmp_path / "c.h5", {"d": VIEWS, "theta": ANGLES, "theta_rad": np.radians(ANGLES)}).findings
    found = stored(tmp_path / "d.h5", {"exchange/data": VIEWS, "exchange/theta": np.zeros(12)})
    assert found.scan.angles is None
    assert "all 0" in warnings_of(found)


def test_each_scan_takes_its_own_angles(tmp_path):
    write_hdf5(tmp_path / "a.h5", {"a/d": VIEWS, "a/theta": ANGLES, "b/d": VIEWS, "b/theta": -ANGLES, "c/d": VIEWS})
    found = read(f"{tmp_path / 'a.h5'}::b")
    same(found.scan.angles, -ANGLES)
    assert not found.findings
    assert read(f"{tmp_path / 'a.h5'}::c").scan is None


@pytest.mark.parametrize(
    ("vectors", "attributes"),
    [
        ({"rotation_angle": np.full(12, 30.0)}, {}),
        ({"two_theta": ANGLES}, {"two_theta": {"units": "deg"}}),
        ({"heater": ANGLES}, {"heater": {"units": "degC"}}),
        ({"motor": ANGLES / 100}, {"motor": {"units": "deg"}}),
        ({"stage_tilt": ANGLES / 1000}, {}),
        ({"triangles": ANGLES}, {}),
        ({"theta": ANGLES}, {"d": {"axes": "z:y:x"}}),
    ],
)
def test_a_stack_stays_a_stack(tmp_path, vectors, attributes):
    assert stored(tmp_path / "a.h5", {"d": VIEWS} | vectors, attributes).scan is None


def test_an_angular_unit_is_enough(tmp_path):
    same(stored(tmp_path / "a.h5", {"d": VIEWS, "m3": ANGLES}, {"m3": {"units": "degrees"}}).scan.angles, ANGLES)


def test_angles_and_a_pixel_size_in_attributes(tmp_path):
    size = {"pixel_size": 2.0, "pixel_size_unit": "um"}
    found = stored(tmp_path / "a.h5", {"d": VIEWS}, {"d": {"angles": ANGLES} | size})
    same(found.scan.angles, ANGLES)
    assert found.pixel_size == stored(tmp_path / "b.h5", {"d": VIEWS}, {"d": size}).pixel_size == 0.002


def test_the_named_axes_of_a_stack(tmp_path):
    held = {"d": VIEWS.transpose(1, 2, 0), "z": np.arange(12) * 0.3, "x": np.arange(9) * 0.1}
    found = stored(tmp_path / "a.h5", held, {"d": {"axes": "y:x:z"}, "z": {"units": "um"}, "x": {"units": "um"}})
    same(found.values[:], VIEWS)
    assert [(axis.name, axis.spacing) for axis in found.axes] == [("z", 0.3), ("y", None), ("x", 0.1)]


@pytest.mark.parametrize(
    ("lengths", "pixel", "distances"),
    [
        ({"sample/x_pixel_size": 0.1}, 0.1, None),
        ({"instrument/source/distance": -10, "instrument/detector/distance": 30}, 2, (10, 40)),
        (
            {"instrument/source/distance": -10, "instrument/detector/distance": 30, "sample/x_pixel_size": 1},
            4,
            (10, 40),
        ),
        ({"instrument/source/distance": -1e5, "instrument/detector/distance": 1e3}, 2 / 1.01, None),
        ({"instrument/detector/distance": 30}, 2, None),
    ],
)
def test_nxtomo_lengths(tmp_path, lengths, pixel, distances):
    lengths = {f"e/{name}": size / 1000 for name, size in (lengths | {"instrument/detector/x_pixel_size": 2}).items()}
    held = {"e/instrument/detector/data": VIEWS, "e/instrument/detector/image_key": np.zeros(12, int)}
    found = stored(tmp_path / "a.nx", held | lengths, {name: {"units": "m"} for name in lengths})
    assert (found.pixel_size, found.scan.distances) == (pytest.approx(pixel), distances)


def test_distances_with_no_unit_are_said(tmp_path):
    assert "distances" in warnings_of(stored(tmp_path / "a.h5", {"sino": VIEWS[:, 0], "SOD": 3.0, "SDD": 5.0}))


@pytest.mark.parametrize(
    ("name", "views"), [("image_key/small.nxs", 91), ("named_axes/small.nxs", 120), ("mat_angles/small.mat", 90)]
)
def test_field_scans(data, name, views):
    found = read(str(data / "field" / name))
    assert len(found.scan.angles) == views
    assert views in found.values.shape
