import struct

import mrcfile
import numpy as np
import pytest
from mrcfile.dtypes import get_ext_header_dtype

from igkt_gui.files.readers import read
from tests.support.problems import scanned

ANGLES = np.array([0, 30, -30, -60.5, 60])
STACK = np.arange(5 * 6 * 8, dtype="f4").reshape(5, 6, 8)
same = np.testing.assert_allclose


def write(path, values=STACK, extended=None, patches=(), **fields):
    with mrcfile.new(path, values, "gzip" if path.suffix == ".gz" else None, overwrite=True) as file:
        if extended is not None:
            file.set_extended_header(np.frombuffer(extended.tobytes(), "V1"))
        for name, value in fields.items():
            file.header[name] = value
    with path.open("r+b") as stream:
        for offset, content in patches:
            stream.seek(offset)
            stream.write(content)
    return str(path)


def old_fei(angles, order="<"):
    records = np.zeros((1024, 32), order + "f4")
    records[: len(angles), 0], records[:, 11] = angles, 2.5e-9
    return {"extended": records, "patches": [(128, struct.pack(order + "hh", 0, 32))]}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("cell", "size"), [((8, 6, 5), (2.5, "nm")), ((400, 300, 5), (50, "Å"))])
def test_the_old_fei_header_gives_way_to_a_real_cell(tmp_path, order, cell, size):
    found = read(write(tmp_path / "a.mrc", STACK.astype(order + "f4"), **old_fei(ANGLES, order), cella=cell))
    same(found.scan.angles, ANGLES)
    same(found.values[:], STACK)
    assert (found.pixel_size, found.unit) == size


@pytest.mark.parametrize(("kind", "longer"), [(b"FEI1", 0), (b"FEI2", 0), (b"FEI2", 24)])
def test_the_new_fei_headers(tmp_path, kind, longer):
    records = np.zeros(9, [("known", get_ext_header_dtype(kind)), ("later", "u1", longer)])
    known = records["known"]
    known["Metadata size"], known["Pixel size X"], known["Pixel size Y"] = records.itemsize, 2e-10, 3e-10
    known["Alpha tilt"][:5] = ANGLES
    found = read(write(tmp_path / "a.mrc", extended=records, exttyp=kind))
    same(found.scan.angles, ANGLES)
    assert [(axis.spacing, axis.unit) for axis in found.axes[1:]] == [(0.3, "nm"), (0.2, "nm")]


@pytest.mark.parametrize("kind", [b"SERI", b""])
@pytest.mark.parametrize(("flags", "has_angles"), [(1 | 4 | 8, True), (2 | 8, False)])
def test_serialems_header(tmp_path, kind, flags, has_angles):
    records = np.full((5, 4), 77, "<i2")
    records[:, 0] = 100 * ANGLES
    scan = read(write(tmp_path / "a.st", STACK, records, [(128, struct.pack("<hh", 8, flags))], exttyp=kind)).scan
    assert (scan and list(scan.angles)) == (list(ANGLES) if has_angles else None)


def test_frames_at_one_angle_are_no_scan(tmp_path):
    assert read(write(tmp_path / "a.mrc", **old_fei([12] * 5))).scan is None


@pytest.mark.parametrize(("title", "doubts"), [("SerialEM: Digitized", 0), ("Tomography", 1)])
def test_an_mdoc(tmp_path, title, doubts):
    sections = "".join(f"[ZValue = {index}]\r\nTiltAngle = {ANGLES[index]}\r\n\r\n" for index in (1, 0, 2, 3, 4))
    (tmp_path / "a.mrc.mdoc").write_bytes(f"PixelSpacing = 5.4\r\n[T = {title}]\r\n{sections}".encode())
    found = read(write(tmp_path / "a.mrc"))
    same(found.scan.angles, ANGLES)
    assert (found.pixel_size, found.unit, len(found.findings)) == (0.54, "nm", doubts)


@pytest.mark.parametrize(
    ("stack", "side"),
    [
        ("a.mrc.gz", "a.tlt"),
        ("a.1.st", "a.1.rawtlt"),
        ("a.mrc", "a.mrc.tlt"),
        ("a_ali.mrc", "a.tlt"),
        ("A.ST", "A.TLT"),
    ],
)
def test_lists_beside_the_stack(tmp_path, stack, side):
    np.savetxt(tmp_path / side, ANGLES)
    found = read(write(tmp_path / stack))
    same(found.scan.angles, ANGLES)
    assert found.files[1].samefile(tmp_path / side)


@pytest.mark.parametrize(("listed", "doubts"), [(ANGLES + 4, 0), (np.sort(ANGLES), 1)])
def test_a_list_comes_before_the_header_and_a_conflict_is_said(tmp_path, listed, doubts):
    np.savetxt(tmp_path / "a.tlt", listed)
    found = read(write(tmp_path / "a.mrc", **old_fei(ANGLES)))
    same(found.scan.angles, listed)
    assert len(found.findings) == doubts


@pytest.mark.parametrize("surplus", [-1, 1, None])
def test_a_wrong_list_stops_only_a_solve_that_needs_it(igkt, tmp_path, surplus):
    sinogram = scanned(32, noise=0.01)[0].astype("f4")
    views = len(sinogram)
    write(tmp_path / "a.mrc", np.stack([sinogram] * 2, axis=1))
    (tmp_path / "a.tlt").write_text("\n".join(map(str, range(views + surplus))) if surplus else "1\n2\nx")
    complaint = igkt("ct", "a.mrc", "--row", 0, "-o", "x.npy", fails=True)
    assert not surplus or (f"{views + surplus} angles" in complaint and f"{views} views" in complaint)
    assert "a.tlt" in igkt("convert", "a.mrc", "-o", "x.npy")["warnings"][0]
    igkt("ct", "a.mrc", "--row", 0, "--angles", "0:180", "--steps", 2, "-o", "x.npy")


def test_a_tomogram_does_not_take_its_series_angles(tmp_path):
    np.savetxt(tmp_path / "a.tlt", range(41))
    found = read(write(tmp_path / "a.rec", ispg=0, cella=(8, 12, 15)))
    assert [(axis.name, axis.spacing) for axis in found.axes] == [("z", 3), ("y", 2), ("x", 1)]


@pytest.mark.parametrize(
    ("flags", "fields", "last", "doubts"),
    [
        (0, {}, 200, 0),
        (1, {"nversion": 0}, -56, 0),
        (None, {}, -56, 0),
        (None, {"nversion": 0, "dmin": 0, "dmax": 200}, 200, 0),
        (None, {"nversion": 0, "dmin": 0, "dmax": 0}, -56, 1),
    ],
)
def test_bytes(tmp_path, flags, fields, last, doubts):
    patches = [] if flags is None else [(152, struct.pack("<4si", b"IMOD", flags))]
    found = read(write(tmp_path / "a.mrc", np.uint8([[0, 1], [2, 200]]).view("i1"), patches=patches, **fields))
    assert (found.values[1, 1], len(found.findings)) == (last, doubts)


def test_permuted_axes_take_their_own_spacings(tmp_path):
    found = read(write(tmp_path / "a.map", mapc=2, mapr=3, maps=1, mx=5, my=8, mz=6, cella=(10, 24, 24)))
    assert [(axis.length, axis.spacing) for axis in found.axes] == [(5, 2), (6, 4), (8, 3)]
    assert "columns run along Y" in found.findings[0].sentence


def test_stacks_of_pictures_and_of_volumes(tmp_path):
    assert read(write(tmp_path / "a.mrc", ispg=0)).axis("z") is None
    found = read(write(tmp_path / "a.mrc", np.ones((2, 3, 6, 8), "f4")))
    assert [(axis.name, axis.length) for axis in found.stack_axes] == [("slice", 2), ("z", 3)]


@pytest.mark.parametrize("shape", [(1, 1, 8), (1, 1, 1)])
def test_a_line_is_no_picture(igkt, tmp_path, shape):
    assert "no picture" in igkt("convert", write(tmp_path / "a.mrc", np.ones(shape, "f4")), "-o", "x.npy", fails=True)


def test_a_real_fei_series_without_its_list(data, tmp_path):
    (tmp_path / "a.mrc").write_bytes((data / "measured/tilt_series/HAADF.mrc").read_bytes())
    found = read(str(tmp_path / "a.mrc"))
    same(found.scan.angles, np.arange(-76, 77, 2))
    assert (found.pixel_size, found.unit) == (3.36, "nm")
