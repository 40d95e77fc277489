"""A level whose noise is white, as the likelihoods assume. A camera's is correlated, and JPEG cuts it short."""

from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.pyramid import Level
from igkt_gui.prepare.calm_noise import calm_variances

_LEAST, _LEAST_IN_JPEG = 0.004, 0.008
_COLOUR, _COLOUR_IN_JPEG = 2, 5  # the noise's power at low frequencies, over its variance
_MOST_GAIN = 2.5
_FINEST = 6.5  # the roughness at which the finest noise is read
_BLOCK = 8
_BLOCKY = 1.12


def whitened(level: Level) -> Level:
    """The weaker frequencies are raised, or filled with fresh noise where they hold too little to raise."""
    from scipy import fft

    picture, is_jpeg = level.picture, is_blocky(level.picture)
    fine, (variance, loudest) = _finest_variance(picture), calm_variances(picture)
    loud = min(loudest, (_COLOUR_IN_JPEG if is_jpeg else _COLOUR) * variance) if loudest > 1.3 * variance else 0
    loud = max(loud, fine, (_LEAST_IN_JPEG if is_jpeg else _LEAST) ** 2)
    down, across = (4 * np.sin(np.pi / 2 * np.arange(side) / side) ** 2 for side in picture.shape)
    own = loud * (fine / loud) ** ((down[:, None] + across) / _FINEST)
    gain = 1.0 if is_jpeg else np.minimum(np.sqrt(loud / own), _MOST_GAIN)
    fresh = np.random.default_rng(1).standard_normal(picture.shape) * np.sqrt(np.maximum(loud - own * gain**2, 0))
    white = fft.idctn(fft.dctn(picture, norm="ortho") * gain + fresh, norm="ortho")
    return replace(level, picture=white.astype(np.float32), noise=float(np.sqrt(loud)), is_white=True)


def is_blocky(picture: Array) -> bool:
    """Whether every eighth row and column bends more than the rest."""
    for axis in (0, 1):
        bends = np.abs(np.diff(picture, 3, axis=axis)).mean(axis=1 - axis)
        phases = bends[: len(bends) // _BLOCK * _BLOCK].reshape(-1, _BLOCK).mean(axis=0)
        if phases.max() <= _BLOCKY * np.median(phases):
            return False
    return True


def _finest_variance(picture: Array) -> float:
    """A trimmed mean, since a median of 8-bit differences moves in coarse steps."""
    squares = np.diff(np.diff(picture, 2, axis=0), 2, axis=1) ** 2 / 36
    return float(squares[squares <= np.quantile(squares, 0.9)].mean()) / 0.623 + 1e-9
