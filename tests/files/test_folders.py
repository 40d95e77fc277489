import tracemalloc

import numpy as np
import pytest
import tifffile
from PIL import Image

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from tests.files.samples import GREY, STACK, write_dicom

same = np.testing.assert_array_equal


def fill(folder, pattern="p{}.tif", write=tifffile.imwrite):
    folder.mkdir(parents=True, exist_ok=True)
    for number, plane in zip((1, 2, 10, 11, 100), STACK, strict=True):
        write(folder / pattern.format(number), plane)
    return folder


@pytest.mark.parametrize(
    ("pattern", "write"),
    [
        ("flatworm_{}.TIF", tifffile.imwrite),
        ("dark_matter_{}.tif", tifffile.imwrite),
        ("é{}.png", lambda path, plane: Image.fromarray(plane).save(path)),
        ("IM{}", write_dicom),
    ],
)
def test_natural_order_without_hidden_files(tmp_path, pattern, write):
    folder = fill(tmp_path / "scan", pattern, write)
    (folder / "._p0.tif").write_bytes(b"resource fork")
    (folder / "log.txt").write_text("notes")
    found = read(str(folder))
    same(found.values[:, 1:9:2], STACK[:, 1:9:2])
    assert found.scan is None


@pytest.mark.parametrize("named", ["scan", "scan/views"])
@pytest.mark.parametrize("place", ["scan", "scan/views"])
def test_fields_and_angles_inside_or_beside(tmp_path, named, place):
    fill(tmp_path / "scan/views")
    fill(tmp_path / place / "Flats")
    tifffile.imwrite(tmp_path / place / "DARK0001.tif", STACK[:2] // 9)
    np.savetxt(tmp_path / place / "angles.txt", range(7))
    found = read(str(tmp_path / named))
    same(found.values[:], STACK)
    same(found.scan.flats[:], STACK)
    same(found.scan.darks[:, 3], STACK[:2, 3] // 9)
    same(found.scan.angles, range(7))


def test_mismatched_shapes_are_named(tmp_path):
    folder = fill(tmp_path / "scan")
    tifffile.imwrite(tmp_path / "dark_sky.tif", GREY[:5])
    assert "not used" in read(str(folder)).findings[0].sentence
    for name in ("flat.tif", "p10.tif"):
        tifffile.imwrite(folder / name, GREY[:5])
        with pytest.raises(IgktError, match=f"{name} is 5 × 17 and p1.tif is 12 × 17"):
            read(str(folder))


def test_an_empty_folder_and_an_empty_file(tmp_path):
    with pytest.raises(IgktError, match="holds no pictures"):
        read(str(tmp_path))
    (fill(tmp_path) / "p10.tif").write_bytes(b"")
    with pytest.raises(IgktError, match=r"p10\.tif is empty"):
        read(str(tmp_path))


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_one_row_does_not_hold_the_folder(tmp_path, compression):
    for number in range(40):
        tifffile.imwrite(tmp_path / f"{number}.tif", np.full((400, 400), number, np.float32), compression=compression)
    found = read(str(tmp_path))
    tracemalloc.start()
    row = found.values[:, 7]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    same(row[:, 0], range(40))
    assert peak < 10 * 400 * 400 * 4
