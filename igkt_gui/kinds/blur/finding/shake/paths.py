"""The camera's path as a smooth curve, fitted to the power spectrum from many random starts.

It needs no edges, so it finds the shake in gravel or leaves, where a cartoon cannot. A path's kernel is the time spent
at each place, so its transfer function is the mean of exp(−i ω·p) over points p evenly spaced in time.
"""

from collections.abc import Generator

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.band import Band
from igkt_gui.kinds.blur.finding.shake.spectrum import Spectrum

_KNOTS, _POINTS = 16, 40
_SHORTEST, _LONGEST = 8, 60  # of the starts
# The highest frequency heeded, and how many paths go on. Fine detail has many more false minima.
_STAGES = ((0.14, 112), (0.18, 40), (0.23, 16), (0.3, 6), (0.35, 2))
_STEPS = 42
_PACE = 0.12  # of the shortest wavelength
_BEND_COST, _LENGTH_COST = 15, 0.5
_USUAL_SIDE = 128  # of the grid that the spectrum is pooled to


def likeliest_path(spectrum: Spectrum) -> Generator[Array, None, Array]:
    """The best knots so far, and in the end. The spectrum cannot tell a path from the same turned half round."""
    knots, terms = _random_paths(_STAGES[0][1]), None
    for highest, count in _STAGES:
        band = Band(spectrum, highest, max(1, round(np.sqrt(spectrum.frame.values.size) / _USUAL_SIDE)))
        terms = band.usual_terms(count) if terms is None else terms[:count]
        knots, terms, costs = _descended(band, knots[:count], terms, _PACE / highest)
        order = np.argsort(costs)
        knots, terms = knots[order], terms[order]
        yield knots[0]
    return knots[0]


def drawn(knots: Array) -> Array:
    """The path's kernel, with its centroid in the middle."""
    points = _spline(800) @ knots
    points -= points.mean(axis=0)
    reach = int(np.abs(points).max()) + 2
    rows, columns = (np.maximum(1 - np.abs(np.arange(-reach, reach + 1)[:, None] - along), 0) for along in points.T)
    return (rows @ columns.T / len(points)).astype(np.float32)


def _random_paths(count: int) -> Array:
    random = np.random.default_rng(0)
    turns = random.standard_normal((count, _KNOTS)) * random.uniform(0.2, 1, (count, 1))
    heading = random.uniform(0, np.pi, (count, 1)) + np.cumsum(turns, axis=1)
    lengths = np.exp(random.uniform(np.log(_SHORTEST), np.log(_LONGEST), (count, 1, 1)))
    return (np.cumsum(np.stack([np.sin(heading), np.cos(heading)], -1), axis=1) * lengths / _KNOTS).astype(np.float32)


def _spline(points: int) -> Array:
    from scipy.interpolate import BSpline

    times = (np.arange(points) + 0.5) / points
    return BSpline.design_matrix(times, np.r_[0, 0, np.linspace(0, 1, _KNOTS - 1), 1, 1], 2).toarray().astype("f4")


def _descended(band: Band, knots: Array, terms: Array, pace: float) -> tuple[Array, Array, Array]:
    """Adam's steps, with one length for each path, slowing towards the end."""
    spline = _spline(_POINTS)
    momentum, energy = np.zeros_like(knots), np.zeros((len(knots), 1, 1), np.float32)
    for count in range(_STEPS + 1):
        points = spline @ (knots - knots.mean(axis=1, keepdims=True))
        down = _waves(band.down[:, None] * points[:, None, :, 0])
        across = _waves(points[:, :, None, 1] * band.across) / np.float32(_POINTS)
        transfer = down @ across
        passed = band.passed(transfer, points.std(axis=1).sum(axis=1))
        cost, slope = _strain(knots)
        if count == _STEPS:
            break
        pull, terms = band.step(passed, terms)
        pull = pull.reshape(transfer.shape) * transfer.conj()
        by_row = band.down @ (pull @ across.swapaxes(1, 2) * down).imag
        by_column = (down.swapaxes(1, 2) @ pull * across).imag @ band.across
        slope -= 2 * spline.T @ np.stack([by_row, by_column], -1)
        momentum = 0.8 * momentum + 0.2 * slope
        energy = 0.9 * energy + 0.1 * np.mean(slope**2, axis=(1, 2), keepdims=True)
        length = pace * min(1, 2.2 * (1 - count / _STEPS) + 0.05)
        knots = knots - length * momentum / np.sqrt(energy / (1 - 0.9 ** (count + 1)) + 1e-12)
    return knots, terms, band.surprise(passed, terms) + cost


def _waves(phase: Array) -> Array:
    return np.cos(phase) + 1j * np.sin(phase)  # several times faster than the complex exponential


def _strain(knots: Array) -> tuple[Array, Array]:
    """What each path pays for its length and its changes of velocity, with the gradient."""
    first, second = (np.diff(np.eye(_KNOTS, dtype=np.float32), order, axis=0) for order in (1, 2))
    moves, bends = first @ knots, second @ knots
    squares = np.sum(moves**2, axis=2, keepdims=True)
    lengths, stiffness = np.sqrt(squares + 0.1), _BEND_COST / (squares.mean(axis=1, keepdims=True) + 1)
    cost = np.sum(stiffness * bends**2, axis=(1, 2)) / 2 + _LENGTH_COST * lengths.sum(axis=(1, 2))
    return cost, stiffness * (second.T @ bends) + _LENGTH_COST * (first.T @ (moves / lengths))
