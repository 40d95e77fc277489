import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.operators.volume.optics import Microscope, parse_optical
from igkt_gui.workflow.recipe import Recipe


def beside_the_library(microscope):
    """Ours and the psf library's, by depth and radius."""
    psf = pytest.importorskip("psf")
    count, depth, radius = 96, 3 * microscope.widths[0], 6 * microscope.widths[1]
    lens = {"num_aperture": microscope.na, "refr_index": microscope.index, "underfilling": 1e-3}
    kind, lens["ex_wavelen"] = psf.EXCITATION, microscope.excitation or microscope.wavelength
    if microscope.pinhole:
        hole = microscope.pinhole * 0.61e-3 * microscope.wavelength / microscope.na
        kind, lens = psf.CONFOCAL, lens | {"em_wavelen": microscope.wavelength, "pinhole_radius": hole}
    theirs = psf.PSF(psf.ISOTROPIC | kind, (count, count), (depth, radius), **lens).data
    ours = microscope.profile(np.linspace(0, depth, count), np.linspace(0, radius, count))
    return ours / ours[0, 0], theirs / theirs[0, 0]


@pytest.mark.parametrize(
    "microscope",
    [
        Microscope(0.4, 600, 1.0),
        Microscope(0.6, 461, 1.512),
        Microscope(0.5, 520, 1.333, 1, 488),
        Microscope(0.5, 600, 1.515, 2, 561),
    ],
)
def test_it_agrees_with_the_psf_library(microscope):
    ours, theirs = beside_the_library(microscope)
    assert np.abs(ours - theirs).max() < 0.02


def test_at_a_high_aperture_it_differs_from_the_library_only_by_the_axial_field():
    """The library counts |I₁|² four times, where the mean over all polarisations counts it twice."""
    ours, theirs = beside_the_library(Microscope(1.45, 461, 1.512))
    np.testing.assert_allclose(ours[:, 0], theirs[:, 0], atol=0.002)
    assert -0.002 < (theirs - ours).min() < (theirs - ours).max() < 0.1


def test_every_plane_of_a_widefield_psf_holds_the_same_light_and_a_pinhole_rejects_it():
    wide, confocal = (
        microscope.drawn((0.3, 0.1, 0.12), (4, 60, 50)).sum(axis=(1, 2))
        for microscope in (Microscope(1.0, 520, 1.33), Microscope(1.0, 520, 1.33, 1, 488))
    )
    assert wide.min() > 0.98 * wide.max()
    assert confocal[0] < 0.15 * confocal[4]


def test_only_what_is_typed_is_parsed_and_it_is_checked():
    assert parse_optical("Confocal: na=1.2") == ("confocal", {"na": 1.2})
    with pytest.raises(IgktError, match="no parameter 'pinhole'"):
        Recipe(psf="widefield:pinhole=1")
    with pytest.raises(IgktError, match="from 200 to 2000"):
        Recipe(psf="widefield:wavelength=0.52")
