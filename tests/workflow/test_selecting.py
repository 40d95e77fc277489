"""Time, channel and z stay apart, and what is written says which is which."""

import h5py
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from astropy.wcs import WCS

from igkt_gui import IgktError, reconstruct
from igkt_gui.files.readers import read
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from tests.support.problems import blurred, relative_error, scanned
from tests.support.stacks import hyperstack

QUICK = ("--psf", "gaussian:sigma=1.5", "--steps", 3)


@pytest.mark.parametrize(
    ("flags", "axes", "expected"),
    [
        ((), ["time", "z", "channel"], lambda values: values),
        (("--sum",), ["time", "channel"], lambda values: values.sum(axis=1)),
        (("--channel", 1), ["time", "z"], lambda values: values[:, :, 1]),
        (("--channel", 1, "--time", 1, "--slice", 2), [], lambda values: values[1, 2, 1]),
        (("--channel", 0, "--time", 0, "--sum"), [], lambda values: values[0, :, 0].sum(axis=0)),
        (("--slice", 7), [], lambda values: values[1, 0, 1]),
    ],
)
def test_a_hyperstack_is_written_back_with_its_axes(igkt, tmp_path, flags, axes, expected):
    wanted = expected(hyperstack(tmp_path / "in.tif"))
    report = igkt("deblur", "in.tif", *QUICK, *flags, "-o", "out.tif")
    assert report["axes"] == [*axes, "y", "x"]
    assert report["spacing"] == pytest.approx({"y": 0.1, "x": 0.1} | ({"z": 0.5} if "z" in axes else {}))
    found = tifffile.imread("out.tif")
    np.testing.assert_allclose(found.mean(axis=(-2, -1)), wanted.mean(axis=(-2, -1)), rtol=6e-3)


def test_a_hyperstack_opens_in_the_middle_of_each_axis(tmp_path):
    values = hyperstack(tmp_path / "in.tif")
    assert reconstruct(tmp_path / "in.tif", psf=PLAIN_PSF, steps=1).x.mean() == pytest.approx(
        values[1, 1, 1].mean(), rel=6e-3
    )


@pytest.mark.parametrize("name", ["out.tif", "out.ome.tif"])
def test_one_channels_result_keeps_its_name(igkt, name):
    described = {"axes": "CYX", "Channel": {"Name": ["DAPI", "GFP"]}}
    tifffile.imwrite("in.ome.tif", np.float32([blurred(size=44)[0]] * 2), metadata=described)
    igkt("deblur", "in.ome.tif", *QUICK, "--channel", 1, "-o", name)
    with tifffile.TiffFile(name) as file:
        assert 'Name="GFP"' in file.ome_metadata if file.is_ome else file.imagej_metadata["Labels"] == "GFP"


def test_a_channel_that_is_not_there_is_named(tmp_path):
    hyperstack(tmp_path / "in.tif")
    with pytest.raises(IgktError, match="has 2 channels, so there is no channel 2"):
        reconstruct(tmp_path / "in.tif", channel=2)


def test_each_channel_takes_its_own_psf(tmp_path):
    hyperstack(tmp_path / "in.tif")
    psfs = np.zeros((2, 5, 5), np.float32)
    psfs[0, 1:4, 2], psfs[1, 2, 1:4] = [1, 2, 1], [1, 2, 1]
    tifffile.imwrite(tmp_path / "psf.tif", psfs, imagej=True, metadata={"axes": "CYX"})
    for channel in (0, 1):
        np.save(tmp_path / "one.npy", psfs[channel])
        own, alone = (
            reconstruct(tmp_path / "in.tif", psf=tmp_path / name, channel=channel, steps=3)
            for name in ("psf.tif", "one.npy")
        )
        np.testing.assert_allclose(own.x, alone.x, rtol=1e-5)


def test_a_volumes_depth_is_the_rows_pitch_at_the_axis(igkt):
    with h5py.File("scan.h5", "w") as file:
        file["exchange/data"] = np.stack([scanned(32)[0]] * 3, axis=1)
    fan = ("--pixel-size", 0.2, "--source-distance", 100, "--detector-distance", 400, "--binning", 2)
    report = igkt("ct", "scan.h5", *fan, "--steps", 2, "-o", "out.tif")
    assert (report["axes"], report["spacing"]) == (["z", "y", "x"], pytest.approx({"z": 0.05, "y": 0.1, "x": 0.1}))
    assert read("out.tif").axis("z").spacing == pytest.approx(0.05)


def test_a_region_keeps_its_place_on_the_sky(igkt):
    sky = WCS(naxis=2)
    sky.wcs.ctype, sky.wcs.crval, sky.wcs.crpix, sky.wcs.cdelt = (
        ["RA---TAN", "DEC--TAN"],
        [10, 20],
        [9, 7],
        [-3e-4, 3e-4],
    )
    fits.writeto("in.fits", blurred(size=60)[0], sky.to_header() + fits.Header({"OBJECT": "tram"}))
    igkt("deblur", "in.fits", *QUICK, "--region", "5,11,30,20", "-o", "out.fits")
    header = fits.getheader("out.fits")
    assert header["OBJECT"] == "tram"
    np.testing.assert_allclose(WCS(header).pixel_to_world_values(2, 3), sky.pixel_to_world_values(13, 8), atol=1e-9)


@pytest.mark.parametrize(("pattern", "region"), [("RGGB", None), ("GBRG", (3, 5, 70, 70))])
def test_a_mosaic_is_solved_as_colour_from_each_colours_own_pixels(tmp_path, pattern, region):
    data, truth, _ = blurred(psf="gaussian:sigma=2", size=110)
    gains = {"R": 1.0, "G": 0.5, "B": 0.2}
    cell = np.reshape([gains[letter] for letter in pattern], (2, 2))
    mosaic = data * np.tile(cell, (60, 60))[: data.shape[0], : data.shape[1]]
    fits.writeto(tmp_path / "in.fits", mosaic, fits.Header({"BAYERPAT": pattern}))
    result = reconstruct(tmp_path / "in.fits", psf="gaussian:sigma=2", region=region)
    inside = np.s_[3:73, 5:75] if region else np.s_[:, :]
    for channel, gain in enumerate(gains.values()):
        assert relative_error(result.x[..., channel] / gain, truth[inside]) < 0.9 * relative_error(
            data[inside], truth[inside]
        )
    assert result.warnings == []


def test_three_planes_are_offered_as_colour(tmp_path):
    fits.writeto(tmp_path / "in.fits", np.stack([gain * blurred(size=44)[0] for gain in (1, 0.5, 0.2)]))
    alone, colour = (reconstruct(tmp_path / "in.fits", psf=PLAIN_PSF, steps=3, colour=how) for how in ("auto", "on"))
    assert (alone.x.ndim, "colour" in alone.notes[0], colour.notes) == (2, True, [])
    np.testing.assert_allclose(colour.x[..., 1], colour.x[..., 0] / 2, atol=1e-4)


def bayer_frames(gains):
    cell = np.tile([[300, 200], [200, 100]], (12, 14))
    noise = np.random.default_rng(0).normal(0, 1, (len(gains), *cell.shape))
    fits.writeto("in.fits", np.multiply.outer(gains, cell) + noise, fits.Header({"BAYERPAT": "RGGB"}))


@pytest.mark.parametrize("name", ["out.fits", "out.tif", "out.ome.tif", "out.h5", "out.npy", "out.mat"])
def test_a_stack_of_bayer_frames_is_written_with_a_channel_for_each_colour(igkt, name):
    bayer_frames([1, 4])
    igkt("deblur", "in.fits", *QUICK, "-o", name)
    found = read(name)
    assert found.axis("channel").labels == ("red", "green", "blue")
    assert found.mosaic is None
    np.testing.assert_allclose([plane.mean() for plane in found.pieces()], [300, 200, 100, 1200, 800, 400], rtol=0.01)


def test_a_mosaic_solved_as_grey_is_warned_of(igkt):
    bayer_frames([1, 4])
    warnings = igkt("deblur", "in.fits", *QUICK, "--colour", "off", "--slice", 0, "-o", "out.npy")["warnings"]
    assert any("solved as grey" in each for each in warnings)


def test_three_bayer_frames_are_told_from_colour_planes_with_a_stale_card(igkt):
    bayer_frames([1, 1, 1])
    igkt("deblur", "in.fits", *QUICK, "--colour", "on", "-o", "out.fits")
    np.testing.assert_allclose(fits.getdata("out.fits").mean(axis=(2, 3)), [[300, 200, 100]] * 3, rtol=0.01)
    planes = np.random.default_rng(0).normal([[[300]], [[200]], [[100]]], 5, (3, 24, 28))
    fits.writeto("made.fits", planes, fits.Header({"BAYERPAT": "RGGB"}))
    assert read("made.fits").mosaic is None
