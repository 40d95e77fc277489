import h5py
import imageio.v3 as iio
import numpy as np
import pytest
import tifffile
from imagecodecs import png_encode
from PIL import Image, ImageOps

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read

RANDOM = np.random.default_rng(0)
GREY = RANDOM.integers(0, 65536, (12, 17)).astype(np.uint16)
COLOUR = RANDOM.integers(0, 65536, (12, 17, 3)).astype(np.uint16)
STACK = RANDOM.random((5, 12, 17)).astype(np.float32)


def values(path):
    return read(str(path)).values[:]


@pytest.mark.parametrize("array", [GREY, COLOUR, (GREY >> 8).astype(np.uint8), (COLOUR >> 8).astype(np.uint8)])
def test_png_keeps_every_bit_and_leaves_alpha_out(tmp_path, array):
    path = tmp_path / "Größe 画像.PNG"
    for stored in (array, np.dstack([array, np.ones((12, 17), array.dtype)])):
        path.write_bytes(png_encode(stored))
        np.testing.assert_array_equal(values(path), array)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation_is_undone(tmp_path, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray((COLOUR >> 8).astype(np.uint8)).save(tmp_path / "photo.jpg", exif=exif)
    with Image.open(tmp_path / "photo.jpg") as stored:
        np.testing.assert_array_equal(values(tmp_path / "photo.jpg"), ImageOps.exif_transpose(stored))


@pytest.mark.parametrize(
    "options", [{}, {"compression": "lzw"}, {"bigtiff": True}, {"byteorder": ">"}, {"imagej": True}, {"ome": True}]
)
def test_tiff_pictures_and_stacks(tmp_path, options):
    for array in (GREY, STACK, (COLOUR >> 8).astype(np.uint8)):
        tifffile.imwrite(tmp_path / "data.tif", array, **options)
        found = read(str(tmp_path / "data.tif"))
        np.testing.assert_array_equal(found.values[:], array)
        np.testing.assert_array_equal(found.values[:, 3], array[:, 3])
        assert found.is_stack == (array is STACK)


def test_tiff_pages_appended_one_by_one_are_a_stack(tmp_path):
    for plane in STACK:
        tifffile.imwrite(tmp_path / "data.tif", plane, append=True)
    np.testing.assert_array_equal(values(tmp_path / "data.tif"), STACK)


@pytest.mark.parametrize("array", [GREY, COLOUR, STACK, np.asfortranarray(STACK), GREY > 9000, GREY.astype(">f8")])
def test_npy(tmp_path, array):
    np.save(tmp_path / "data.npy", array)
    np.testing.assert_array_equal(values(tmp_path / "data.npy"), array)


@pytest.mark.parametrize("by_sinogram", [False, True])
def test_data_exchange(tmp_path, by_sinogram):
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        for name, array in (("data", STACK), ("data_white", STACK[:2] + 1), ("data_dark", STACK[:1])):
            file[f"exchange/{name}"] = array.swapaxes(0, 1) if by_sinogram else array
        file["exchange/data"].attrs["axes"] = "y:theta:x" if by_sinogram else "theta:y:x"
        file["exchange/theta"] = np.radians([0, 1, 2, 3, 4])
        file["exchange/theta"].attrs["units"] = "radians"
    found = read(str(tmp_path / "scan.h5"))
    np.testing.assert_array_equal(found.values[:, 4], STACK[:, 4])
    np.testing.assert_array_equal(found.scan.flats[:], STACK[:2] + 1)
    np.testing.assert_allclose(found.scan.angles, range(5))


def write_hdf5(path, array):
    with h5py.File(path, "w") as file:
        file["exchange/data"] = array


WRITERS = {
    "picture.png": lambda path: iio.imwrite(path, GREY),
    "picture.jpg": lambda path: iio.imwrite(path, np.tile(COLOUR >> 8, (9, 9, 1)).astype(np.uint8)),
    "picture.tif": lambda path: tifffile.imwrite(path, GREY),
    "stack.tif": lambda path: tifffile.imwrite(path, STACK, compression="zlib", metadata=None),
    "imagej.tif": lambda path: tifffile.imwrite(path, STACK, imagej=True),
    "stack.npy": lambda path: np.save(path, STACK),
    "scan.h5": lambda path: write_hdf5(path, STACK),
}


@pytest.mark.parametrize("share", [0, 0.02, 0.6])
@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file_is_named_as_such(tmp_path, name, share):
    path = tmp_path / name
    WRITERS[name](path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(IgktError, match=f"{name} is (empty|truncated)"):
        values(path)


def test_a_mislabelled_file_is_named_as_such(tmp_path):
    iio.imwrite(tmp_path / "a.png", GREY)
    with pytest.raises(IgktError, match="named as TIFF but holds PNG"):
        values((tmp_path / "a.png").rename(tmp_path / "a.tif"))


def test_a_header_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.npy").open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    with pytest.raises(IgktError, match="over the limit"):
        values(tmp_path / "huge.npy")


@pytest.mark.parametrize(
    ("array", "words"),
    [(np.array([[{}, 1]], object), "no plain numbers"), (GREY * 1j, "complex"), (np.zeros((0, 4)), "no picture")],
)
def test_arrays_that_are_no_picture(tmp_path, array, words):
    np.save(tmp_path / "odd.npy", array)
    with pytest.raises(IgktError, match=words):
        values(tmp_path / "odd.npy")
