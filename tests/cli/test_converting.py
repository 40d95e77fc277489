from pathlib import Path

import numpy as np
import pytest
import tifffile

STACK = np.random.default_rng(0).integers(0, 4096, (5, 12, 17))


@pytest.mark.parametrize(
    "array",
    [STACK[0].astype(np.uint16), STACK + 2**24 + 1, STACK + 2**60, STACK / 7, np.dstack(STACK[:3]).astype(np.uint8)],
)
def test_no_precision_is_lost(igkt, array):
    np.save("in.npy", array)
    assert igkt("convert", "in.npy", "-o", "out.npy")["shape"] == list(array.shape)
    np.testing.assert_array_equal(np.load("out.npy"), array, strict=True)
    igkt("convert", "in.npy", "-o", "out.tif")
    np.testing.assert_array_equal(tifffile.imread("out.tif").astype(array.dtype), array)


def test_a_part_is_chosen_or_named(igkt):
    np.savez("in.npz", stack=STACK, psf=STACK[0])
    assert "also holds psf" in igkt("convert", "in.npz", "-o", "out.npy")["warnings"][0]
    igkt("convert", "in.npz::psf", "-o", "out.npy")
    np.testing.assert_array_equal(np.load("out.npy"), STACK[0])
    assert "cannot hold a stack" in igkt("convert", "in.npz", "-o", "out.png", fails=True)
    assert not Path("out.png").exists()


def test_a_folders_files_are_not_written_over(igkt):
    Path("views").mkdir()
    for name, plane in zip(("views/0.tif", "views/1.tif", "flat.tif"), STACK, strict=False):
        tifffile.imwrite(name, plane)
    for name in ("views/1.tif", "flat.tif"):
        assert "is an input" in igkt("convert", "views", "-o", name, fails=True)
    for _ in range(2):
        igkt("convert", "views", "-o", "out.tif")
    np.testing.assert_array_equal(tifffile.imread("out.tif"), STACK[:2])
