import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image

from igkt_gui.files.readers import read
from igkt_gui.files.writers import write
from igkt_gui.measurement import Axis, Measurement, Optics

VALUES = np.random.default_rng(0).random((2, 3, 4, 5, 7))
CHANNEL, TIME = Axis("channel", 2, labels=("DAPI", "α <tubulin>")), Axis("time", 3, 1.5, "s")
DEPTH, PICTURE = Axis("z", 4, 0.3, "µm"), (Axis("y", 5, 0.5, "µm"), Axis("x", 7, 0.125, "µm"))
PROVENANCE = {"igkt": "1.0", "recipe": {"source": "é.tif"}, "report": {"pixel_size": 0.06, "unit": "arcsec"}}
same = np.testing.assert_array_equal


class ByPlane:
    def __init__(self, values):
        self.values, self.shape = values, values.shape

    def __getitem__(self, index):
        assert isinstance(index, int)
        return self.values[index]


def hyperstack(dtype=np.float32):
    values = ByPlane(VALUES.reshape(-1, 5, 7).astype(dtype))
    return Measurement("", values, (CHANNEL, TIME, DEPTH, *PICTURE), provenance=PROVENANCE)


def test_imagej_gets_its_own_order_and_calibration(tmp_path):
    assert write(tmp_path / "a.tif", hyperstack()) == []
    with Image.open(tmp_path / "a.tif") as image:
        assert (image.tag_v2[282], image.tag_v2[283]) == (8, 2)
        lines = {"channels=2", "frames=3", "slices=4", "unit=um", "spacing=0.3", "finterval=1.5"}
        assert lines <= set(image.tag_v2[270].split())
        image.seek(11)
        same(image, VALUES[1, 1, 1].astype(np.float32))
    found = read(str(tmp_path / "a.tif"))
    assert (found.axes, found.provenance) == ((TIME, DEPTH, CHANNEL, *PICTURE), PROVENANCE)
    same(found.values[:], VALUES.transpose(1, 2, 0, 3, 4).reshape(-1, 5, 7).astype(np.float32))


@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif"])
def test_double_precision_keeps_everything(tmp_path, name):
    write(tmp_path / name, hyperstack(np.float64), is_exact=True)
    found = read(str(tmp_path / name))
    assert (found.axes, found.provenance) == (hyperstack().axes, PROVENANCE)
    same(found.values[:], VALUES.reshape(-1, 5, 7))
    with tifffile.TiffFile(tmp_path / name) as file:
        assert (file.series[0].axes, file.pages.first.resolution) == ("CTZYX", (80_000, 20_000))
        same(file.asarray(), VALUES)


@pytest.mark.parametrize("name", ["a.tif", "a.OME.TIFF"])
@pytest.mark.parametrize("colour", [False, True])
@pytest.mark.parametrize("unit", ["arcsec", "Å", "mm"])
def test_oblong_pixels_in_any_unit(tmp_path, name, colour, unit):
    values = np.moveaxis(VALUES[0, :, 0], 0, -1) if colour else VALUES[0, 0, 0]
    output = Measurement.plain("", values.astype(np.float32), colour).spaced(unit, y=2, x=0.5)
    write(tmp_path / name, output)
    found = read(str(tmp_path / name))
    assert (found.axes, found.provenance) == (output.axes, None)
    same(found.values, output.values)


def test_ome_states_the_optics(tmp_path):
    optics = Optics(1.4, 1.512, (461, None), True)
    write(tmp_path / "a.ome.tif", replace(hyperstack(), optics=optics))
    with Image.open(tmp_path / "a.ome.tif") as image:
        root = ElementTree.fromstring(image.tag_v2[270])
        assert image.n_frames == 24
    assert root.find(".//{*}Objective").get("LensNA") == "1.4"
    assert root.find(".//{*}Channel").get("EmissionWavelength") == "461"
    pixels = root.find(".//{*}Pixels")
    assert [pixels.get(key) for key in ("DimensionOrder", "PhysicalSizeZ", "SizeT")] == ["XYZTC", "0.3", "3"]
    assert read(str(tmp_path / "a.ome.tif")).optics == optics


@pytest.mark.parametrize("name", ["a.tif", "a.ome.tif"])
def test_axes_that_do_not_fit_are_joined_and_said(tmp_path, name):
    (warning,) = write(tmp_path / name, replace(hyperstack(), axes=(Axis("slice", 2), TIME, DEPTH, *PICTURE)))
    assert "written as one" in warning.sentence
    same(read(str(tmp_path / name)).values[:], hyperstack().values.values)


@pytest.mark.parametrize("is_imagej", [False, True])
def test_the_last_releases_exports(tmp_path, is_imagej):
    if is_imagej:
        described = {"axes": "YX", "Info": json.dumps(PROVENANCE), "unit": "arcsec"}
        options = {"imagej": True, "metadata": described, "resolution": (1 / 0.06, 1 / 0.06)}
    else:
        options = {"metadata": {"igkt": PROVENANCE}}
    tifffile.imwrite(tmp_path / "a.tif", VALUES[0, 0, 0].astype(np.float32), **options)
    found = read(str(tmp_path / "a.tif"))
    assert (found.pixel_size, found.unit, found.provenance) == (pytest.approx(0.06), "arcsec", PROVENANCE)


def test_a_stack_one_pixel_wide(tmp_path):
    values = VALUES[0, 0, :, :, :1].astype(np.float32)
    write(tmp_path / "a.tif", Measurement.plain("", values))
    same(read(str(tmp_path / "a.tif")).values[:], values)
