import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from igkt_gui.files.formats.tiff import plain_rows, read_tiff
from igkt_gui.files.readers import read
from igkt_gui.measurement import Axis

VALUES = np.random.default_rng(0).integers(0, 4000, (2, 3, 2, 6, 8)).astype(np.uint16)
PLANES = VALUES.reshape(-1, 6, 8)
same = np.testing.assert_array_equal


def test_an_imagej_hyperstack_names_its_axes(tmp_path):
    described = {"axes": "TZCYX", "unit": "um", "spacing": 300, "zunit": "nm", "finterval": 2, "tunit": "min"}
    labels = {"Labels": ["DAPI", "GFP"] * 6}
    tifffile.imwrite(tmp_path / "a.tif", VALUES, imagej=True, resolution=(4, 2), metadata=described | labels)
    found = read(str(tmp_path / "a.tif"))
    assert found.axes == (
        Axis("time", 2, 120, "s"),
        Axis("z", 3, 300, "nm"),
        Axis("channel", 2, labels=("DAPI", "GFP")),
        Axis("y", 6, 0.5, "µm"),
        Axis("x", 8, 0.25, "µm"),
    )
    same(found.values[1::5, 2:5], PLANES[1::5, 2:5])


@pytest.mark.parametrize(
    ("axes", "names"), [("CTZYX", ["channel", "time", "z"]), ("QQCYX", ["slice", "channel"]), ("QCQYX", ["slice"])]
)
def test_shaped_axes(tmp_path, axes, names):
    tifffile.imwrite(tmp_path / "a.tif", VALUES, metadata={"axes": axes}, compression="zlib")
    found = read(str(tmp_path / "a.tif"))
    assert [axis.name for axis in found.stack_axes] == names
    same(found.values[:], PLANES)


def test_a_volume_in_one_page(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PLANES, volumetric=True, tile=(4, 16, 16), compression="zlib")
    same(read(str(tmp_path / "a.tif")).values[3:7], PLANES[3:7])


def test_lsm_samples_are_channels(tmp_path):
    record = np.zeros((), tifffile.TIFF.CZ_LSMINFO)
    sizes = {"DimensionX": 8, "DimensionY": 6, "DimensionZ": 4, "DimensionChannels": 3, "DimensionTime": 1}
    voxel = {"VoxelSizeX": 2e-7, "VoxelSizeY": 2e-7, "VoxelSizeZ": 1e-6}
    for key, value in (sizes | voxel | {"MagicNumber": 67127628, "StructureSize": record.nbytes}).items():
        record[key] = value
    with tifffile.TiffWriter(tmp_path / "a.lsm") as file:
        for page in PLANES.reshape(4, 3, 6, 8):
            options = {"photometric": "rgb", "planarconfig": "separate", "metadata": None}
            file.write(page, extratags=[(34412, "B", record.nbytes, record.tobytes(), True)], **options)
            file.write(np.zeros((3, 2, 2), np.uint8), subfiletype=1, **options)
    content = bytearray((tmp_path / "a.lsm").read_bytes())
    names = b"".join(struct.pack("<I", 4) + name + b"\0" for name in (b"Ch1", b"Ch2", b"ChD"))
    place = content.find(record.tobytes()) + record.dtype.fields["OffsetChannelColors"][1]
    struct.pack_into("<I", content, place, len(content))
    (tmp_path / "a.lsm").write_bytes(content + struct.pack("<6I12x", 36 + len(names), 3, 3, 24, 36, 0) + names)
    found = read(str(tmp_path / "a.lsm"))
    assert found.stack_axes == (Axis("z", 4, 1, "µm"), Axis("channel", 3, labels=("Ch1", "Ch2", "ChD")))
    assert found.pixel_size == pytest.approx(0.2)
    same(found.values[2::3], PLANES[2::3])


@pytest.mark.parametrize("stored", [PLANES, PLANES[0]])
@pytest.mark.parametrize(
    ("function", "expected"),
    [
        ({"cf": 0, "c0": -32768, "c1": 1}, lambda x: x - 32768),
        ({"cf": 1, "c0": 1, "c1": 0.5, "c2": 2}, lambda x: 1 + x / 2 + 2 * x**2),
        ({"cf": 5, "c0": 3, "c1": 0.5}, lambda x: 3 * np.sqrt(x)),
    ],
)
def test_imagej_value_calibration(tmp_path, stored, function, expected):
    tifffile.imwrite(tmp_path / "a.tif", stored, imagej=True, metadata=function)
    found = read(str(tmp_path / "a.tif"))
    np.testing.assert_allclose(found.values[:], expected(stored.astype(float)))
    assert found.white is None
    assert plain_rows(tmp_path / "a.tif", (6, 8), slice(2)) is None


def test_an_unknown_calibration_is_said(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PLANES[0], imagej=True, metadata={"cf": 22})
    assert "not applied" in read(str(tmp_path / "a.tif")).findings[0].sentence


@pytest.mark.parametrize("turn", range(1, 9))
def test_orientation_is_alike_for_one_page_and_many(tmp_path, turn):
    picture = Image.fromarray(PLANES[0])
    picture.getexif()[274] = turn
    expected = np.asarray(ImageOps.exif_transpose(picture))
    options = {"extratags": [(274, "H", 1, turn)], "imagej": True, "resolution": (4, 2), "metadata": {"unit": "mm"}}
    tifffile.imwrite(tmp_path / "one.tif", PLANES[0], **options)
    tifffile.imwrite(tmp_path / "many.tif", PLANES, **options)
    one, many = read(str(tmp_path / "one.tif")), read(str(tmp_path / "many.tif"))
    same(one.values, expected)
    same(many.values[0, 1:3], expected[1:3])
    assert one.pixel_size == many.pixel_size == (0.5 if turn > 4 else 0.25)


@pytest.mark.parametrize("first", [{"subfiletype": 1, "subifds": 1}, {"subfiletype": 1}, {}])
@pytest.mark.parametrize("metadata", [None, {}])
def test_a_thumbnail_is_passed_over(tmp_path, first, metadata):
    with tifffile.TiffWriter(tmp_path / "a.dng") as file:
        file.write(np.zeros((3, 4, 3), np.uint8), metadata=metadata, **first)
        file.write(PLANES[0], metadata=metadata)
    same(read_tiff(tmp_path / "a.dng").values, PLANES[0])


def test_field_files(data):
    assert set(read(str(data / "field/imagej/signed16.tif")).values.flat) == {-1000, 0, 40, 1000}
    same(read(str(data / "field/imagej/two.tif")).values[0], read(str(data / "field/imagej/one.tif")).values)
    assert read_tiff(data / "field/thumbnail_first/p.dng").values.shape == (128, 128)
    assert read(str(data / "formats/4D-series.ome.tif")).stack_axes == (Axis("time", 7), Axis("z", 5))
    assert read(str(data / "formats/IXMtest_A02_s9.tif")).axis("channel").labels[2] == "IXMtest_A02_s9_c3.tif"
    for member in (data / "vendor/ometiff_master").glob("*.tiff"):
        found = read(str(member))
        assert (found.stack_axes, len(found.files)) == ((Axis("z", 5),), 5)
        assert found.values[:].mean() == pytest.approx(145.586, abs=1e-3)
