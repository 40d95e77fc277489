"""The blur of a picture, from the picture alone."""

from collections.abc import Generator

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate, FoundBlur, Region, Streak
from igkt_gui.kinds.blur.judging.rivals import likeliest_disc, likeliest_streak
from igkt_gui.kinds.blur.judging.spectrum import Spectrum
from igkt_gui.kinds.blur.psf import overall
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import model_psf

__all__ = ["Candidate", "FoundBlur", "find_blur"]


def find_blur(
    planes: Array,
    *,
    largest: int | None = None,
    region: Region | None = None,
    streak: Streak | None = None,
    usable: Array | None = None,
    is_photograph: bool = False,
) -> Generator[Psf, None, FoundBlur]:
    """Yields kernels as they form. ``planes`` are (H, W) or (C, H, W), and ``usable`` is (H, W)."""
    grey = overall(planes)
    if min(grey.shape) < 32:
        return FoundBlur((NO_BLUR,))
    spectrum = Spectrum(grey, min(128, min(grey.shape) // 4 * 2))
    smooth = spectrum.account(1.0)
    fits = []
    for label, likeliest in (("Straight motion", likeliest_streak), ("Defocus", likeliest_disc)):
        psf = model_psf(text := likeliest(spectrum, smooth))
        fits.append((spectrum.account(spectrum.passed(psf)).loss, Candidate(label, psf, text, 0.03)))
        yield psf
    text = f"gaussian:sigma={max(smooth.softness, 0.1):.1f}"
    soft = Candidate("Softness", model_psf(text), text, 0.03)
    fits += [(0.8 * smooth.loss, each) for each in ((soft, NO_BLUR) if smooth.softness > 1 else (NO_BLUR, soft))]
    return FoundBlur(tuple(candidate for _, candidate in sorted(fits, key=lambda fit: fit[0])))
