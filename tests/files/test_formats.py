import gzip
import tracemalloc

import h5py
import imagecodecs
import mrcfile
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from PIL import Image
from scipy.io import savemat

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read, split_source
from tests.files.samples import GREY, SPARSE, STACK, write_dicom, write_hdf5, write_mat73

same = np.testing.assert_array_equal


def write_npz(path, **arrays):
    with path.open("wb") as stream:
        np.savez_compressed(stream, **arrays)


def matlab_order(array):
    return np.moveaxis(array, 0, -1) if array.ndim == 3 else array


WRITERS = {
    "A.FITS": lambda path, array: fits.writeto(path, array),
    "a.fits.gz": lambda path, array: fits.writeto(path, array),
    "a.fits.fz": lambda path, array: fits.CompImageHDU(array).writeto(path),
    "A.DCM": write_dicom,
    "A.MRC": lambda path, array: mrcfile.write(path, array),
    "big-endian.mrc": lambda path, array: mrcfile.write(path, array.astype(">f4")),
    "a.map.gz": lambda path, array: mrcfile.write(path, array),
    "A.NPZ": lambda path, array: write_npz(path, x=array),
    "A.MAT": lambda path, array: savemat(path, {"x": matlab_order(array)}, appendmat=False, do_compression=True),
    "v73.mat": lambda path, array: write_mat73(path, {"x": matlab_order(array)}),
    "A.H5": lambda path, array: write_hdf5(path, {"some/where": array}),
    "a.tif": tifffile.imwrite,
    "a.npy": np.save,
}


@pytest.mark.parametrize("name", WRITERS)
def test_pictures_and_stacks_index_like_arrays(tmp_path, name):
    picture, stack = tmp_path / f"Größe 画像 {name}", tmp_path / f"Stapel ü {name}"
    WRITERS[name](picture, GREY)
    WRITERS[name](stack, STACK)
    same(read(str(picture)).values, GREY, strict=False)
    found = read(str(stack))
    assert found.is_stack
    for index in (np.s_[:], 2, -1, np.s_[:, 3], np.s_[:, 2:9:3], np.s_[::-2, ::-1, 4], np.s_[1:1], np.s_[3, -1]):
        assert found.values[index].shape == STACK[index].shape
        same(found.values[index], STACK[index])


@pytest.mark.parametrize("name", ["A.FITS", "A.DCM", "A.MRC", "A.NPZ", "v73.mat", "A.H5", "a.tif", "a.npy"])
def test_one_row_does_not_hold_the_stack(tmp_path, name):
    big = np.ones((100, 300, 300), np.uint16)
    WRITERS[name](tmp_path / name, big)
    read(str(tmp_path / name)).values[0]
    tracemalloc.start()
    row = read(str(tmp_path / name)).values[:, 7]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    same(row, big[:, 7])
    assert peak < big.nbytes / 5


def test_bmp(tmp_path):
    Image.fromarray((GREY >> 4).astype(np.uint8)).save(tmp_path / "a.BMP")
    same(read(str(tmp_path / "a.BMP")).values, GREY >> 4)


def test_a_path_that_exists_wins_over_a_part(tmp_path):
    odd = tmp_path / "a::b.npz"
    write_npz(odd, x=GREY)
    assert split_source(str(odd)) == (odd, None)
    assert split_source(f"{odd}::x") == (odd, "x")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.npz", lambda path, held: write_npz(path, **held)),
        ("a.h5", write_hdf5),
        ("a.mat", savemat),
        ("b.mat", write_mat73),
    ],
)
def test_parts(tmp_path, name, write):
    path = tmp_path / name
    write(path, {"psf": GREY[:5, :5], "image": GREY, "times": np.arange(999.0)})
    found = read(str(path))
    assert (found.part, set(found.parts)) == ("image", {"image", "psf"})
    assert "also holds psf" in found.findings[0].sentence
    same(read(f"{path}::psf").values, GREY[:5, :5])
    assert read(f"{path}::psf").findings == ()
    with pytest.raises(IgktError, match=r"no array named 'x'.*psf"):
        read(f"{path}::x")
    with pytest.raises(IgktError, match=r"times in .* is no picture"):
        read(f"{path}::times")


def test_fits_prefers_science_and_takes_names_or_numbers(tmp_path):
    units = [fits.PrimaryHDU(), fits.ImageHDU(GREY + 1, name="ERR"), fits.ImageHDU(GREY, name="SCI")]
    fits.HDUList(units).writeto(tmp_path / "a.fits")
    same(read(str(tmp_path / "a.fits")).values, GREY)
    for part in ("err", "1"):
        same(read(f"{tmp_path / 'a.fits'}::{part}").values, GREY + 1)


def test_dicom_scaling_inversion_spacing_and_colour(tmp_path):
    path = tmp_path / "a.dcm"
    write_dicom(path, STACK, RescaleSlope=0.5, RescaleIntercept=-100, PixelSpacing=[0.2, 0.3])
    same(read(str(path)).values[:], STACK * 0.5 - 100)
    assert read(str(path)).pixel_size == 0.3
    write_dicom(path, GREY, "MONOCHROME1")
    same(read(str(path)).values, 4095 - GREY)
    colour = np.dstack(STACK[:3] >> 4).astype(np.uint8)
    write_dicom(path, colour, "RGB")
    same(read(str(path)).values, colour)


@pytest.mark.parametrize("syntax", ["JPEGLosslessSV1", "JPEGLSLossless", "DeflatedExplicitVRLittleEndian"])
def test_compressed_signed_dicom(tmp_path, syntax):
    signed = STACK.astype(np.int16) - 2048
    dataset = write_dicom(tmp_path / "a.dcm", signed)
    dataset.file_meta.TransferSyntaxUID = getattr(pydicom.uid, syntax)
    if syntax.startswith("JPEG"):
        dataset.PixelData = pydicom.encaps.encapsulate(
            [
                imagecodecs.jpegls_encode(plane)
                if "LSL" in syntax
                else imagecodecs.ljpeg_encode(plane, bitspersample=12)
                for plane in signed.view(np.uint16) & 4095
            ]
        )
    dataset.save_as(tmp_path / "a.dcm", enforce_file_format=True)
    same(read(str(tmp_path / "a.dcm")).values[:], signed)


@pytest.mark.parametrize("write", [savemat, write_mat73])
def test_matlab_colour_and_sparse(tmp_path, write):
    write(tmp_path / "a.mat", {"photo": np.dstack(STACK[:3]), "holes": SPARSE})
    assert read(str(tmp_path / "a.mat")).colour
    same(read(str(tmp_path / "a.mat")).values, np.dstack(STACK[:3]))
    same(read(f"{tmp_path / 'a.mat'}::holes").values, SPARSE.toarray())


def test_a_fan_scan_in_a_matlab_73_struct(tmp_path):
    geometry = {"distanceSourceOrigin": 4.0, "distanceSourceDetector": 6.0, "distanceUnit": "cm"}
    geometry |= {"pixelSizePost": 0.02, "angles": np.arange(12.0)}
    write_mat73(tmp_path / "a.mat", {"Ct/sinogram": GREY} | {f"Ct/parameters/{k}": v for k, v in geometry.items()})
    found = read(str(tmp_path / "a.mat"))
    assert (bool(found.scan), found.scan.distances, found.pixel_size) == (True, (40, 60), 0.2)
    same(found.scan.angles, range(12))


def test_nxtomo(tmp_path):
    keys = np.array([2, 1, 0, 0, 3, 1, 0, 0, 0])
    frames = np.concatenate([STACK, STACK[:4] + 1])
    write_hdf5(tmp_path / "frames.h5", {"frames": frames})
    with h5py.File(tmp_path / "scan.nxs", "w") as file:
        file["entry/instrument/detector/data"] = h5py.ExternalLink("frames.h5", "frames")
        file["entry/data/data"] = h5py.SoftLink("/entry/instrument/detector/data")
        file["entry/instrument/detector/image_key"] = keys
        file.create_dataset("entry/instrument/detector/x_pixel_size", data=6.5).attrs["units"] = "microns"
        file.create_dataset("entry/sample/rotation_angle", data=np.radians(np.arange(9))).attrs["units"] = "rad"
    found = read(str(tmp_path / "scan.nxs"))
    same(found.values[:, 2], frames[keys == 0, 2])
    same(found.values[::2], frames[keys == 0][::2])
    same(found.scan.flats[:], frames[keys == 1])
    same(found.scan.darks[:], frames[:1])
    np.testing.assert_allclose(found.scan.angles, [2, 3, 6, 7, 8])
    assert (found.pixel_size, found.parts) == (pytest.approx(0.0065), ())
    assert read(f"{tmp_path / 'scan.nxs'}::entry").scan
    (tmp_path / "frames.h5").unlink()
    with pytest.raises(IgktError, match="missing"):
        read(str(tmp_path / "scan.nxs"))


def test_a_tilt_series_takes_its_angles(tmp_path):
    mrcfile.write(tmp_path / "a.mrc", STACK, voxel_size=2.5)
    np.savetxt(tmp_path / "a.tlt", [-60, -30, 0, 30, 60])
    found = read(str(tmp_path / "a.mrc"))
    assert (bool(found.scan), found.scan.angles[0], found.pixel_size, found.unit) == (True, -60, 2.5, "Å")


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"imagej": True, "resolution": (4, 4), "metadata": {"unit": "um"}}, (0.25, "µm")),
        ({"ome": True, "metadata": {"PhysicalSizeX": 65, "PhysicalSizeXUnit": "nm"}}, (65, "nm")),
        ({"resolution": (300, 300), "resolutionunit": "inch"}, (None, "mm")),
    ],
)
def test_tiff_pixel_size(tmp_path, options, size):
    tifffile.imwrite(tmp_path / "a.tif", GREY, **options)
    found = read(str(tmp_path / "a.tif"))
    assert (found.pixel_size, found.unit) == size


def test_gzip_is_named_where_it_is_not_read(tmp_path):
    np.save(tmp_path / "a.npy", GREY)
    (tmp_path / "a.npy.gz").write_bytes(gzip.compress((tmp_path / "a.npy").read_bytes()))
    with pytest.raises(IgktError, match="compressed with gzip"):
        read(str(tmp_path / "a.npy.gz"))
