import uuid

import numpy as np
import pydicom
import pytest

from igkt_gui.files.readers import read
from tests.files.samples import write_dicom

close = np.testing.assert_allclose
SAGITTAL = [0, 1, 0, 0, 0, 1]


def put(folder, value, depth, orientation=SAGITTAL, shift=0, **tags):
    """Named at random, with letters that would mean a flat in a scan."""
    name = f"ff_{uuid.uuid5(uuid.NAMESPACE_OID, str(value))}.dcm"
    place = {"ImagePositionPatient": [depth, shift, 7], "ImageOrientationPatient": orientation}
    tags = {"SeriesInstanceUID": "1.2", "PixelSpacing": [2, 0.5], "InstanceNumber": 99 - value} | place | tags
    write_dicom(folder / name, np.full((3, 4), value, np.uint16), **tags)


def axes(found):
    return [(axis.name, axis.length, axis.spacing) for axis in found.axes]


def test_slices_go_by_position_and_times_stay_apart(tmp_path):
    for value in range(8):
        put(tmp_path, value, 1.5 * (value % 4) - 2, TriggerTime=value // 4 * 250)
    found = read(str(tmp_path))
    close(found.values[:, 0, 0], range(8))
    assert axes(found) == [("time", 2, 0.25), ("z", 4, 1.5), ("y", 3, 2), ("x", 4, 0.5)]
    assert (found.scan, found.findings, len(found.files)) == (None, (), 9)


def test_series_and_localisers_are_parts(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for value in range(3):
        put(folder, value, value, SeriesNumber=4)
    put(folder, 5, 0, [1, 0, 0, 0, 1, 0], SeriesNumber=4)
    for value in (10, 11):
        put(folder, value, value, SeriesNumber=7, SeriesInstanceUID="1.3", SeriesDescription="Bone")
    close(read(str(folder)).values[:, 0, 0], range(3))
    assert sorted(read(str(folder)).parts) == ["4", "4-2", "7"]
    for source in (f"{folder}::7", f"{folder}::Bone", f"{tmp_path}::study/7"):
        close(read(source).values[:, 0, 0], [10, 11])


@pytest.mark.parametrize(
    ("depths", "shear", "said"),
    [
        ((0, 2, 6, 8), 0, "1 slice missing, the first after slice 1"),
        ((0, 2, 4, 7), 0, "unevenly spaced, by 2 to 3 mm"),
        ((0, 2, 2, 4), 0, "form no volume"),
        ((0, 2, 4, 6), 1, "sheared by 45.0°"),
    ],
)
def test_a_faulty_volume_is_warned_of(tmp_path, depths, shear, said):
    for value, depth in enumerate(depths):
        put(tmp_path, value, depth, shift=shear * depth)
    (finding,) = read(str(tmp_path)).findings
    assert said in finding.sentence
    assert finding.severity == "warning"


def item(**tags):
    dataset = pydicom.Dataset()
    dataset.update(tags)
    return dataset


def test_frames_of_one_file(tmp_path):
    path, frames = tmp_path / "a.dcm", np.arange(6, dtype=np.uint16)[:, None, None] * np.ones((3, 4), np.uint16)
    groups = [item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, -3 * (n // 2)])]) for n in range(6)]
    write_dicom(path, frames, PerFrameFunctionalGroupsSequence=groups)
    close(read(str(path)).values[:, 0, 0], [0, 2, 4, 1, 3, 5])
    assert axes(read(str(path)))[:2] == [("time", 2, None), ("z", 3, 3)]
    for tags, axis in (({"SpacingBetweenSlices": 0.7}, ("z", 6, 0.7)), ({"FrameTime": 40}, ("time", 6, 0.04))):
        write_dicom(path, frames, **tags)
        assert axes(read(str(path)))[0] == axis


@pytest.mark.parametrize(
    ("tags", "left_out"),
    [
        ({0x00280120: ("SS", -2000)}, [0]),
        ({0x00280120: ("US", 63536)}, [0]),
        ({0x00280120: ("SS", -1500), 0x00280121: ("SS", -2000)}, [0, 1]),
    ],
)
def test_padding_is_left_out_before_rescaling(tmp_path, tags, left_out):
    stored = np.array([[-2000, -1800, 24, -976]] * 2, np.int16)
    dataset = write_dicom(tmp_path / "a.dcm", stored, RescaleIntercept=-1024, RescaleSlope=1)
    for tag, (kind, value) in tags.items():
        dataset.add_new(tag, kind, value)
    dataset.save_as(tmp_path / "a.dcm", enforce_file_format=True)
    expected = stored - 1024.0
    expected[:, left_out] = np.nan
    close(read(str(tmp_path / "a.dcm")).values, expected)


@pytest.mark.parametrize("sizes", [(1, 1), (1, 2)])
def test_a_change_of_pixel_size_is_said(tmp_path, sizes):
    for number, size in enumerate(sizes):
        picture = pydicom.Dataset()
        picture.set_pixel_data(np.ones((4, 4), np.uint16), "MONOCHROME2", 16)
        picture.SOPClassUID, picture.PixelSpacing = pydicom.uid.CTImageStorage, [size, size]
        picture.save_as(tmp_path / f"{number}.dcm", enforce_file_format=True)
    assert any("pixel size" in str(each) for each in read(str(tmp_path)).findings) == (sizes[0] != sizes[1])
