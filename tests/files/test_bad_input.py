import gzip
import struct
import zipfile
import zlib

import h5py
import imagecodecs
import mrcfile
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from PIL import Image
from scipy.io import mmwrite, savemat

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from tests.files.samples import GREY, SPARSE, STACK, write_dicom, write_hdf5, write_mat73

WRITERS = {
    "a.bmp": lambda path: Image.fromarray(np.tile(GREY, (9, 9)).astype(np.uint8)).save(path),
    "a.fits": lambda path: fits.writeto(path, np.tile(STACK, (4, 1, 1))),
    "a.fits.gz": lambda path: fits.writeto(path, GREY),
    "a.dcm": lambda path: write_dicom(path, GREY),
    "stack.dcm": lambda path: write_dicom(path, STACK),
    "a.mrc": lambda path: mrcfile.write(path, STACK),
    "a.map.gz": lambda path: mrcfile.write(path, STACK),
    "a.npz": lambda path: np.savez(path, x=GREY),
    "a.mat": lambda path: savemat(path, {"x": GREY}),
    "packed.mat": lambda path: savemat(path, {"x": GREY}, do_compression=True),
    "v73.mat": lambda path: write_mat73(path, {"x": GREY}),
    "a.h5": lambda path: write_hdf5(path, {"x": GREY}),
    "a.mtx": lambda path: mmwrite(path, SPARSE),
}


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd, caplog, recwarn):
    yield
    assert (capfd.readouterr().err, caplog.get_records("call"), recwarn.list) == ("", [], [])


def refused(path, words):
    with pytest.raises(IgktError, match=words):
        read(str(path))


def patch(path, start, content):
    with path.open("r+b") as stream:
        stream.seek(start)
        stream.write(content)


@pytest.mark.parametrize("share", [0, 0.02, 0.3, 0.6, 0.9])
@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_file(tmp_path, name, share):
    path = tmp_path / name
    WRITERS[name](path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    refused(path, f"{name} is (empty|truncated)")


@pytest.mark.parametrize("name", WRITERS)
def test_a_mislabelled_file(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    refused(path.rename(tmp_path / "a.csv"), "named as text but holds")
    Image.fromarray(GREY).save(path, "PNG")
    refused(path, "but holds PNG")
    path.write_text("<html>Not found</html>" * 200)
    refused(path, f"{name} is truncated, damaged or not a")


@pytest.mark.parametrize(("name", "start"), [("a.bmp", 18), ("a.mrc", 0), ("a.mat", 160)])
def test_a_binary_header_over_the_limit(tmp_path, name, start):
    WRITERS[name](tmp_path / name)
    patch(tmp_path / name, start, struct.pack("<ii", 10**5, 10**5))
    refused(tmp_path / name, "over the limit")


def test_other_headers_over_the_limit(tmp_path):
    huge = (60_000, 60_000)
    header = fits.Header({"SIMPLE": True, "BITPIX": 8, "NAXIS": 2, "NAXIS1": huge[0], "NAXIS2": huge[1]}).tostring()
    (tmp_path / "a.fits").write_text(header)
    (tmp_path / "a.fits.gz").write_bytes(gzip.compress(header.encode()))
    write_dicom(tmp_path / "a.dcm", GREY, Rows=huge[0], Columns=huge[1])
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", huge, "f4", compression="gzip")
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("x.npy", "w") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": huge})
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix coordinate real general\n60000 60000 1\n1 1 2\n")
    savemat(tmp_path / "sparse.mat", {"x": type(SPARSE)(huge)})
    savemat(tmp_path / "nested.mat", {"outer": {"x": GREY}})
    content = (tmp_path / "nested.mat").read_bytes()
    packed = zlib.compress(content[128:].replace(struct.pack("<ii", *GREY.shape), struct.pack("<ii", *huge)))
    (tmp_path / "nested.mat").write_bytes(content[:128] + struct.pack("<II", 15, len(packed)) + packed)
    tifffile.imwrite(tmp_path / "a.tif", GREY, metadata=None)
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        for tag in ("ImageWidth", "ImageLength"):
            file.pages.first.tags[tag].overwrite(huge[0])
    for path in tmp_path.iterdir():
        refused(path, "over the limit")


def test_an_unknown_matlab_type_does_not_reach_scipy(tmp_path):
    WRITERS["a.mat"](tmp_path / "a.mat")
    patch(tmp_path / "a.mat", 176, struct.pack("<I", 5000))
    refused(tmp_path / "a.mat", "damaged")


def test_files_with_no_real_picture(tmp_path):
    np.savez(tmp_path / "pickle.npz", x=np.array([[{}, 1], [2, 3]], object))
    np.savez(tmp_path / "vectors.npz", x=np.arange(9), y=np.ones((9, 1)))
    fits.BinTableHDU.from_columns([fits.Column("x", "E", array=np.ones(9))]).writeto(tmp_path / "table.fits")
    np.savetxt(tmp_path / "list.txt", np.arange(9))
    for path in tmp_path.iterdir():
        refused(path, "holds no picture")
    savemat(tmp_path / "complex.mat", {"x": GREY * 1j})
    refused(tmp_path / "complex.mat", "complex numbers")


def test_a_dicom_frame_that_claims_more_than_its_header(tmp_path):
    dataset = write_dicom(tmp_path / "a.dcm", GREY)
    packed = imagecodecs.jpeg2k_encode(GREY, codecformat="j2k")
    dataset.PixelData = pydicom.encaps.encapsulate([packed[:8] + struct.pack(">II", 10**5, 10**5) + packed[16:]])
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.JPEG2000Lossless
    dataset.save_as(tmp_path / "a.dcm", enforce_file_format=True)
    refused(tmp_path / "a.dcm", "over the limit")
