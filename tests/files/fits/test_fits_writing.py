from dataclasses import replace

import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

from igkt_gui.files.readers import read
from igkt_gui.files.writers import write
from igkt_gui.measurement import Axis, Measurement

SKY = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 20.0, "CRVAL2": 50.0, "CRPIX1": 11.5, "CRPIX2": 7.0}
CD = {"CD1_1": -3e-4, "CD1_2": 1e-4, "CD2_1": 1e-4, "CD2_2": 3e-4}
PC = {"CDELT1": -3e-4, "CDELT2": 3e-4, "PC1_1": 0.8, "PC1_2": 0.6, "PC2_1": -0.6, "PC2_2": 0.8}
SIP = {"CTYPE1": "RA---TAN-SIP", "CTYPE2": "DEC--TAN-SIP", "A_ORDER": 3, "B_ORDER": 3, "A_2_0": 1e-3, "B_1_2": 1e-4}
ALTERNATE = {"CTYPE1A": "X", "CTYPE2A": "Y", "CRPIX1A": 3.0}
VALUES = np.random.default_rng(0).integers(0, 60000, (30, 40)).astype(np.uint16)


def source(tmp_path, cards, values=VALUES):
    fits.writeto(tmp_path / "in.fits", values, fits.Header(cards), checksum=True)
    return read(str(tmp_path / "in.fits"))


def written(tmp_path, output):
    write(tmp_path / "out.fits", output)
    with fits.open(tmp_path / "out.fits") as file:
        file.verify("exception")
        return file[0].header


def region(found, origin, shape, binning=1):
    size = found.pixel_size and found.pixel_size * binning
    header = replace(found.header, origin=origin, is_whole_stack=False)
    output = Measurement.plain("", np.ones(shape), shape[-1] == 3, header=header, mosaic=found.mosaic)
    return output.spaced(found.unit, y=size, x=size)


@pytest.mark.parametrize("binning", [1, 2, 3])
@pytest.mark.parametrize("cards", [CD, PC, CD | SIP, CD | ALTERNATE, {"CDELT1": -3e-4, "CDELT2": 3e-4, "CROTA2": 25.0}])
def test_a_star_keeps_its_place_on_the_sky(tmp_path, cards, binning):
    found = source(tmp_path, SKY | cards | {"LTV1": -5.0, "DATASEC": "[1:40,1:30]"})
    before, after = fits.getheader(tmp_path / "in.fits"), written(tmp_path, region(found, (4, 9), (6, 8), binning))
    new = np.array([[5.0, 2.0]])
    old = [9, 4] + binning * new + (binning - 1) / 2
    for key in " A" if "CTYPE1A" in cards else " ":
        places = WCS(after, key=key).all_pix2world(new, 0), WCS(before, key=key).all_pix2world(old, 0)
        np.testing.assert_allclose(*places, rtol=0, atol=1e-9)
    assert (new[0, 0] + 1 - after["LTV1"]) / after["LTM1_1"] == pytest.approx(old[0, 0] + 1 + 5)
    assert "DATASEC" not in after


def test_a_typed_pixel_size_is_not_binning(tmp_path):
    after = written(tmp_path, region(source(tmp_path, SKY | CD), (0, 0), VALUES.shape, 2))
    assert all(after[key] == value for key, value in (SKY | CD).items())


def test_a_compressed_extension_keeps_its_own_and_the_inherited_cards(tmp_path):
    primary = fits.PrimaryHDU(header=fits.Header({"OBJECT": "M1", "EXPTIME": 1, "HIERARCH ESO DET DIT": 2.5}))
    extension = fits.CompImageHDU(VALUES, fits.Header(SKY | CD | {"EXPTIME": 2, "ZEROPT": 25, "HISTORY": "flat"}))
    fits.HDUList([primary, extension]).writeto(tmp_path / "in.fits", checksum=True)
    after = written(tmp_path, read(str(tmp_path / "in.fits")))
    assert (after["OBJECT"], after["EXPTIME"], after["ESO DET DIT"], after["HISTORY"][0]) == ("M1", 2, 2.5, "flat")
    assert [key for key in after if key.startswith(("Z", "TT", "BZERO", "CHECK", "DATASUM"))] == ["ZEROPT"]
    np.testing.assert_array_equal(fits.getdata(tmp_path / "out.fits"), VALUES)


def test_faulty_cards_do_not_stop_it(tmp_path):
    source(tmp_path, {"OBSERVER": "Andre", "GAIN": 12345, "OBJECT": "M1"})
    content = (tmp_path / "in.fits").read_bytes().replace(b"Andre", b"Andr\xe9").replace(b"12345", b"1.2.x")
    (tmp_path / "in.fits").write_bytes(content)
    assert written(tmp_path, read(str(tmp_path / "in.fits")))["OBJECT"] == "M1"


def test_higher_axes_hold_only_for_the_whole_cube(tmp_path):
    spectral = {"WCSAXES": 4, "CTYPE3": "FREQ", "CRVAL3": 1e9, "CDELT3": 1e6, "CTYPE4": "STOKES", "PC3_3": 1.0}
    found = source(tmp_path, SKY | PC | spectral, np.ones((1, 4, 6, 8)))
    whole = written(tmp_path, found)
    assert (whole["NAXIS"], whole["CRVAL3"], whole["CTYPE4"]) == (4, 1e9, "STOKES")
    plane = written(tmp_path, region(found, (0, 0), (6, 8)))
    assert (WCS(plane).naxis, WCS(plane).has_celestial) == (2, True)


def test_another_grid_gets_its_own_spacing(tmp_path):
    header = replace(source(tmp_path, SKY | CD | SIP | {"OBJECT": "bone"}).header, origin=None)
    axes = Axis("channel", 2, labels=("α", "b")), Axis("z", 4, 3, "µm"), Axis("y", 5, 2, "µm"), Axis("x", 6, 1, "µm")
    after = written(tmp_path, Measurement("", np.ones((8, 5, 6)), axes, header=header))
    assert (after["OBJECT"], "A_2_0" in after, WCS(after).has_celestial) == ("bone", False, False)
    assert [after[f"CDELT{axis}"] for axis in (1, 2, 3)] == [1, 2, 3]
    assert read(str(tmp_path / "out.fits")).axes == axes


def test_a_region_of_a_mosaic_keeps_its_colours(tmp_path):
    found = source(tmp_path, {"BAYERPAT": "RGGB", "ROWORDER": "BOTTOM-UP", "XBAYROFF": 1})
    assert found.mosaic == "BGGR"
    written(tmp_path, region(found, (1, 2), (5, 8)))
    assert read(str(tmp_path / "out.fits")).mosaic == "GRBG"


def test_colour_is_marked_and_is_no_mosaic(tmp_path):
    after = written(tmp_path, region(source(tmp_path, SKY | CD | {"BAYERPAT": "RGGB"}), (0, 0), (30, 40, 3)))
    assert ("BAYERPAT" in after, WCS(after).has_celestial) == (False, True)
    assert read(str(tmp_path / "out.fits")).axes[0].labels == ("red", "green", "blue")
