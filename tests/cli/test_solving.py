import os

import h5py
import imageio.v3 as iio
import numpy as np
import pytest
import tifffile

from tests.support.problems import blurred, psnr, relative_error, scanned

DEBLUR = ("deblur", "picture.npy", "--psf", "gaussian:sigma=1.5")
CT = ("ct", "scan.npy")


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    np.save(tmp_path / "picture.npy", blurred()[0])
    np.save(tmp_path / "scan.npy", scanned()[0])


def test_deblur_sharpens_and_reports(igkt):
    data, truth, delta = blurred()
    report = igkt(*DEBLUR, "-o", "out.tif")
    assert relative_error(tifffile.imread("out.tif"), truth) < 0.85 * relative_error(data, truth)
    assert {"method", "rule", "steps", "iterations", "alpha", "delta", "residual", "seconds"} < report.keys()
    assert report["delta"] == pytest.approx(delta, rel=0.15)
    assert (report["warnings"], "h" in report) == ([], False)
    assert 0 < igkt(*DEBLUR, "-o", "out.tif", "--rule", "model-error")["h"] < 1.1


def test_nan_pixels_are_filled_and_counted(igkt):
    data, truth, _ = blurred()
    data[5, 5], data[40, 41] = np.nan, np.inf
    np.save("picture.npy", data)
    assert "2 NaN, infinite or masked values" in igkt(*DEBLUR, "-o", "out.npy")["warnings"][0]
    assert relative_error(np.load("out.npy"), truth) < 0.3


def test_a_constant_picture_comes_back_with_an_explanation(igkt):
    np.save("picture.npy", np.full((20, 20), 7))
    report = igkt(*DEBLUR, "-o", "out.npy")
    assert "returned unchanged" in report["warnings"][0]
    assert report["alpha"] is None
    np.testing.assert_allclose(np.load("out.npy"), 7)


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (2, 3), (31, 2)])
def test_any_shape(igkt, shape):
    np.save("picture.npy", np.random.default_rng(0).random(shape) + 1)
    igkt(*DEBLUR, "-o", "out.npy")
    assert np.load("out.npy").shape == shape


def test_ct_with_a_negative_start_and_unsorted_radians(igkt):
    angles = np.arange(-90, 90, 2.0)
    sinogram, truth = scanned(angles=angles, axis=37.2, detectors=80)
    np.save("scan.npy", sinogram)
    assert igkt(*CT, "--angles", "-90:90", "--size", 64, "-o", "a.npy")["axis"] == pytest.approx(37.2, abs=0.2)
    assert relative_error(np.load("a.npy"), truth) < 0.12
    order = np.random.default_rng(0).permutation(90)
    np.save("scan.npy", sinogram[order])
    np.savetxt("angles.txt", np.radians(angles[order]))
    igkt(*CT, "--angles", "angles.txt", "--size", 64, "-o", "b.npy")
    assert relative_error(np.load("b.npy"), np.load("a.npy")) < 1e-3


def test_ct_on_counts_with_flats_darks_and_dead_pixels(igkt):
    sinogram, truth = scanned()
    gain = np.random.default_rng(0).uniform(800, 1200, 64)
    counts = np.stack([gain * np.exp(-sinogram * scale) + 100 for scale in (0.02, 0.04)], axis=1)
    counts[3, 0, 30] = 0
    with h5py.File("scan.h5", "w") as file:
        file["exchange/data"], file["exchange/theta"] = counts, np.arange(0, 180, 2.0)
        file["exchange/data_white"], file["exchange/data_dark"] = (
            np.tile(gain + 100, (3, 2, 1)),
            np.full((2, 2, 64), 100),
        )
    report = igkt("ct", "scan.h5", "-o", "out.npy")
    assert len(report["alpha"]) == 2
    assert "Interpolated 1 " in report["warnings"][0]
    assert relative_error(np.load("out.npy"), [0.02 * truth, 0.04 * truth]) < 0.12
    igkt("ct", "scan.h5", "--row", 1, "-o", "row.npy")
    np.testing.assert_allclose(np.load("row.npy"), np.load("out.npy")[1], atol=1e-6)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ((*DEBLUR, "--rule", "noise", "--delta", "1e9"), "no root"),
        ((*DEBLUR, "--method", "iat", "--boundary", "unknown"), "(try --boundary reflective)"),
        ((*DEBLUR, "--psf-center", "99,0"), "outside"),
        ((*DEBLUR, "--steps", "0"), "whole number"),
        ((*DEBLUR, "--steps", "many"), "--steps"),
        ((*DEBLUR, "--rule", "fixed"), "no α"),
        ((*DEBLUR, "--truth", "scan.npy"), "same size"),
        ((*DEBLUR, "-o", "picture.npy"), "is an input"),
        ((*DEBLUR, "-o", "nowhere/out.npy"), "does not exist"),
        ((*DEBLUR, "-o", "out.xyz"), "no format"),
        ((*DEBLUR, "-o", "ж" * 130 + ".npy"), "could not be written"),
        (("deblur", "picture.npy", "--psf", "gauss"), "neither a file nor a model"),
        (("deblur", "picture.npy", "--psf", "zero.npy"), "sum is not positive"),
        (("deblur", "zero.npy", "--psf", "airy"), "zero everywhere"),
        (("deblur", "ab\nsent.png", "--psf", "airy"), "does not exist"),
        ((*CT, "--method", "iat"), "(try --method igkt)"),
        ((*CT, "--axis", "500"), "outside the detector"),
        ((*CT, "--row", "3"), "no row 3"),
        ((*CT, "--angles", "few.txt"), "3 angles and the sinogram has 90 views"),
        ((*CT, "--angles", "5:5"), "no range"),
        ((*CT, "--size", "16000", "--projector", "exact"), "(try --projector fast)"),
        (("ct", "zero.npy"), "zero everywhere"),
    ],
)
def test_bad_input_exits_2_with_one_sentence_and_writes_nothing(igkt, words, expected):
    np.save("zero.npy", np.zeros((20, 20)))
    np.savetxt("few.txt", [0, 60, 120])
    before = {name: os.stat(name).st_mtime_ns for name in os.listdir()}
    assert expected in igkt(words[0], "-o", "out.npy", *words[1:], fails=True)
    assert {name: os.stat(name).st_mtime_ns for name in os.listdir()} == before


def test_the_photograph(igkt, data):
    folder = data / "reference" / "photo"
    igkt("deblur", folder / "observed.png", "--psf", folder / "psf.png", "-o", "out.npy")
    assert psnr(np.load("out.npy"), iio.imread(folder / "truth.png")) >= 27.5
