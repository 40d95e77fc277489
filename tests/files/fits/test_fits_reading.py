import json

import numpy as np
import pytest
from astropy.io import fits

from igkt_gui.files.readers import read
from igkt_gui.measurement import Axis

RGB = Axis("channel", 3, labels=("red", "green", "blue"))


def saved(tmp_path, shape, **cards):
    fits.writeto(tmp_path / "a.fits", np.ones(shape, np.float32), fits.Header(cards))
    return read(str(tmp_path / "a.fits"))


@pytest.mark.parametrize(
    ("shape", "cards", "axes"),
    [
        ((3, 6, 8), {}, (Axis("slice", 3),)),
        ((3, 6, 8), {"CTYPE3": "RGB", "BAYERPAT": "RGGB"}, (RGB,)),
        ((1, 4, 6, 8), {"CTYPE3": "FREQ-LSR", "CTYPE4": "STOKES"}, (Axis("channel", 4),)),
        (
            (2, 4, 6, 8),
            {"CTYPE3": "Z", "CDELT3": -2, "CUNIT3": "um", "CTYPE4": "UTC", "CDELT4": 2, "CUNIT4": "min"},
            (Axis("time", 2, 120, "s"), Axis("z", 4, 2, "µm")),
        ),
    ],
)
def test_cube_axes(tmp_path, shape, cards, axes):
    found = saved(tmp_path, shape, **cards)
    assert (found.stack_axes, found.mosaic) == (axes, None)


@pytest.mark.parametrize(
    ("height", "cards", "mosaic"),
    [
        (6, {}, "RGGB"),
        (6, {"XBAYROFF": 1}, "GRBG"),
        (6, {"XBAYROFF": 1, "YBAYROFF": 3, "ROWORDER": "TOP-DOWN"}, "BGGR"),
        (6, {"ROWORDER": "BOTTOM-UP"}, "GBRG"),
        (7, {"ROWORDER": "BOTTOM-UP"}, "RGGB"),
    ],
)
def test_bayer_patterns(tmp_path, height, cards, mosaic):
    found = saved(tmp_path, (height, 8), BAYERPAT="RGGB", SATLEVEL=4095, **cards)
    assert (found.mosaic, found.values.shape, found.saturation) == (mosaic, (height, 8), 4095)


def test_another_mosaic_is_said(tmp_path):
    assert "not a Bayer pattern" in saved(tmp_path, (6, 8), BAYERPAT="CYGM").findings[0].sentence


def test_wavelengths_are_no_pixel_size(tmp_path):
    assert saved(tmp_path, (6, 8), CTYPE1="WAVE", CDELT1=2, CUNIT1="nm", CDELT2=1, CUNIT2="arcsec").pixel_size is None


@pytest.mark.parametrize(("report", "axis"), [({"residual": 0.1}, RGB), ({"slices": 3}, Axis("slice", 3))])
def test_the_last_releases_exports(tmp_path, report, axis):
    provenance = {"igkt": "1.0", "recipe": {"source": "a" * 99}, "report": report}
    scale = {"CDELT1": 0.06, "CUNIT1": "arcsec", "CDELT2": 0.06, "CUNIT2": "arcsec"}
    found = saved(tmp_path, (3, 6, 8), IGKT=json.dumps(provenance), **scale)
    assert (found.axes[0], found.pixel_size, found.unit, found.provenance) == (axis, 0.06, "arcsec", provenance)
