"""Files that other programs wrote, against their documented contents or another decoder."""

import numpy as np
import pydicom
import pytest
from PIL import Image, ImageSequence

from igkt_gui.errors import IgktError
from igkt_gui.files.matrices import read_array
from igkt_gui.files.readers import read

same = np.testing.assert_array_equal


@pytest.fixture
def values(data):
    return lambda name: read(str(data / "formats" / name)).values[:]


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("i_trns.png", "I"),
        ("pil123p.png", "RGBA"),
        ("uncompressed_la.png", "L"),
        ("pil_sample_cmyk.jpg", "RGB"),
        ("hopper.jpg", "RGB"),
        ("hopper_lzw.tif", "RGB"),
        ("shapes_lzw_planar.tif", "RGB"),
        ("16bit.MM.cropped.tif", "I"),
    ],
)
def test_pictures_match_pillow(data, values, name, mode):
    with Image.open(data / "formats" / name) as image:
        expected = np.asarray(image.convert(mode))
    same(values(name), expected[..., :3] if mode == "RGBA" else expected)


def test_depth_rotation_and_min_is_white(data, values):
    assert (values("chessboard_RGB.png").shape, values("chessboard_RGB.png").max()) == ((200, 200, 3), 65535)
    assert np.abs(values("hopper_orientation_6.jpg") - values("hopper.jpg").astype(float)).mean() < 5
    with Image.open(data / "formats/hopper4I.tif") as image:
        same(values("hopper4I.tif") * 17, image)


@pytest.mark.parametrize(
    "name", ["formats/4D-series.ome.tif", "formats/IXMtest_A02_s9.tif", "measured/confocal/Bead_Image1_crop.tif"]
)
def test_microscope_stacks_are_their_stored_pages(data, name):
    found = read(str(data / name))
    with Image.open(data / name) as image:
        pages = np.stack([np.asarray(page) for page in ImageSequence.Iterator(image)])
    assert found.is_stack
    same(found.values[:], pages.astype(np.int8) if "ome" in name else pages)


def test_fits(data, values):
    np.testing.assert_allclose([values("scale.fits").min(), values("scale.fits").max()], [491.88, 2726.62], atol=0.01)
    assert read(str(data / "formats/o4sp040b0_raw.fits")).parts == ("SCI,1", "SCI,2")
    content = (data / "formats/o4sp040b0_raw.fits").read_bytes()
    first, second = (
        content.find((values(f"o4sp040b0_raw.fits{part}").astype(int) - 32768).astype(">i2").tobytes())
        for part in ("", "::SCI,2")
    )
    assert 0 < first < second


def test_dicom(data, values):
    stored = np.frombuffer(pydicom.dcmread(data / "formats/CT_small.dcm").PixelData, "<i2").reshape(128, 128)
    same(values("CT_small.dcm"), stored - 1024)
    same(values("RG3_J2KI.dcm"), 1023 - pydicom.dcmread(data / "formats/RG3_J2KI.dcm").pixel_array)


def test_matlab(data, values):
    same(values("test3dmatrix_7.4_GLNX86.mat"), np.arange(1, 25).reshape(4, 3, 2).swapaxes(1, 2))
    same(values("testsparse_7.4_GLNX86.mat"), [[1, 2, 3, 4, 5], [2, 0, 0, 0, 0], [3, 0, 0, 0, 0]])
    with pytest.raises(IgktError, match="holds no picture"):
        values("testhdf5_7.4_GLNX86.mat")
    vector = read_array(str(data / "formats/testhdf5_7.4_GLNX86.mat"))
    np.testing.assert_allclose(vector, np.arange(9) * np.pi / 4)


def test_mrc(data, values):
    same(values("EMD-3197.map"), np.fromfile(data / "formats/EMD-3197.map", "<f4", offset=1024).reshape(20, 20, 20))


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("tooth/tooth.h5", (181, 2, 640)),
        ("neutron360/sinogram_360_neutron_image.tif", (459, 503)),
        ("htc2022/htc2022_ta_full_recon_fbp_seg.png", (512, 512)),
        ("subaru/Cut_HSC.fits", (5, 50, 50)),
        ("subaru/PSF_HSC.fits", (5, 31, 31)),
        ("subaru/Cut_HST.fits", (250, 250)),
        ("hubble_wfc3/abell_2744_dwarf_galaxy_f105w.fits.gz", (200, 200)),
        ("hubble_wfc3/abell_2744_dwarf_galaxy_f105w_rms.fits.gz", (200, 200)),
        ("confocal/DeconvolutionSampleVerticalGrid1AU-crop.tif", (21, 150, 150)),
        ("confocal/psf.tif", (45, 45, 45)),
    ],
)
def test_measured_files(data, name, shape):
    assert read(str(data / "measured" / name)).values[:].shape == shape


def test_hubbles_psf(data):
    psf = read(str(data / "measured/hubble_wfc3/f105w_psf.fits.gz")).values
    assert (np.unravel_index(psf.argmax(), psf.shape), round(psf.sum())) == ((24, 24), 2535)


def test_the_helsinki_geometry(data):
    found = read(str(data / "measured/htc2022/htc2022_ta_sparse_example.mat"))
    assert (found.values.shape, bool(found.scan), found.scan.distances, found.pixel_size) == (
        (121, 560),
        True,
        (410.66, 553.74),
        0.2,
    )
    same(found.scan.angles, np.arange(121) / 2)


@pytest.mark.parametrize("name", ["diamond_stack", "diamond_stack/tiffs"])
def test_the_diamond_folder(data, name):
    found = read(str(data / "measured" / name))
    assert (found.values[:, 60].shape, len(found.scan.angles), bool(found.scan)) == ((91, 160), 111, True)
    assert found.scan.flats[:].mean() > found.values[0].mean() > found.scan.darks[:].mean()
