"""Guesses at the sharp picture, given a kernel."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.frame import Frame, slopes, slopes_transposed

_GROWTH = 2.2
_LATE_GROWTH = 3.3
_LAST_COUPLING = 100.0  # stopped sooner, the cartoon stays blurred and the kernel shrinks to a point


def cartoon(frame: Frame, transfer: Array, weight: float) -> Array:
    """The spectrum of the u that minimises ‖k ∗ u − y‖² + weight ‖∇u‖₀, by splitting."""
    pull, power = transfer.conj() * frame.spectrum(frame.values), np.abs(transfer) ** 2
    coupling = 6 * weight
    spectrum = pull * (1 / (power + coupling * frame.roughness))
    while coupling < _LAST_COUPLING:
        edges = slopes(frame.plane(spectrum))
        edges *= edges[0] ** 2 + edges[1] ** 2 > weight / coupling
        spectrum = frame.spectrum(slopes_transposed(edges))
        spectrum *= coupling
        spectrum += pull
        spectrum *= 1 / (power + coupling * frame.roughness)
        coupling *= _GROWTH if coupling < 1 else _LATE_GROWTH
    return spectrum
