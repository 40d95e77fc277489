"""The blur as stars or beads show it, in a picture that is mostly empty sky."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.finding.records import Candidate
from igkt_gui.kinds.blur.psf import Position, measured_psf
from igkt_gui.kinds.blur.star_search import find_stars
from igkt_gui.kinds.blur.stars import average_star

_FEWEST = 3
_MOST_BEYOND = 0.1
_MOST_LIT = 0.15
_HARDEST_STEP = 0.65  # of the peak; a dot with a harder rim was drawn, or is as sharp as the pixels allow


def from_stars(part: Part) -> Candidate | None:
    sky, top = np.percentile(part.grey, (50, 99.9))
    if top <= sky or np.mean(np.abs(part.grey - sky) > 0.2 * (top - sky)) > _MOST_LIT:
        return None
    try:
        stars, radius = find_stars(part.grey, ~part.usable)
        if len(stars) < _FEWEST:
            return None
        psf = measured_psf(average_star(part.grey, stars, radius), (radius, radius), "on")[0]
    except IgktError:  # no point is fit to be a PSF
        return None
    if max(np.abs(np.diff(psf.values, axis=axis)).max() for axis in (0, 1)) > _HARDEST_STEP * psf.values.max():
        return None
    if _light_beyond(part.grey - sky, stars, radius) > _MOST_BEYOND:
        return None
    return Candidate(f"Mean of {len(stars)} stars", psf, None, 0.03)


def _light_beyond(plane: Array, stars: tuple[Position, ...], radius: int) -> float:
    """The share of a star's trail that its circle cuts off. The median over the stars drops their neighbours."""
    reach = 3 * radius
    padded = np.pad(plane, reach)
    cuts = [padded[row : row + 2 * reach + 1, column : column + 2 * reach + 1] for row, column in stars]
    usual = np.median([(cut - np.median(cut)) / (np.ptp(cut[reach]) or 1) for cut in cuts], axis=0)
    is_beyond = np.hypot(*(np.indices(usual.shape) - reach)) > radius
    lit = usual * (usual > max(0.05 * usual.max(), 6 * np.median(np.abs(usual[is_beyond]))))
    return float(lit[is_beyond].sum() / (lit.sum() or 1))
