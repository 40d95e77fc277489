"""A power law times an exponential times a Gaussian in the radius, fitted to a periodogram by Whittle's likelihood."""

import numpy as np

from igkt_gui.arrays import Array

_RINGS, _LEVELS = 40, 12
_LOG_RANGE = 40  # so that single precision holds the curve


class Curve:
    """Frequencies are pooled by their radius and by what T passes, so the search costs the same at any size."""

    def __init__(self, periodogram: Array, passed: Array, radii: Array) -> None:
        self._fields, self._lowest = (periodogram, passed, radii), float(radii.flat[1])
        rings, levels = np.log(radii + 4 * self._lowest), np.log(passed + 1e-4 * passed.max())
        self._cells = _binned(rings, _RINGS) * _LEVELS + _binned(levels, _LEVELS)
        self._shapes = self._shapes_at(radii.ravel())

    def fitted(self, is_counted: Array) -> Array:
        """At every frequency, from those that are counted."""
        members = self._cells[is_counted]
        counts = np.bincount(members)
        power, passed, radii = (
            np.bincount(members, each[is_counted])[counts > 0] / counts[counts > 0] for each in self._fields
        )
        line = _likeliest(power, passed, self._shapes_at(radii), counts[counts > 0])
        return _exponential(line.astype(self._shapes.dtype) @ self._shapes).reshape(is_counted.shape)

    def _shapes_at(self, radii: Array) -> Array:
        """The factors' logarithms, each of about the same size."""
        return np.stack([np.ones_like(radii), -np.log(radii + self._lowest), -20 * radii, -100 * radii**2])


def _binned(values: Array, count: int) -> Array:
    return ((values - values.min()) * ((count - 1) / (np.ptp(values) or 1))).astype(np.intp)


def _exponential(logarithms: Array) -> Array:
    return np.exp(logarithms.clip(-_LOG_RANGE, _LOG_RANGE))


def _likeliest(power: Array, passed: Array, shapes: Array, counts: Array) -> Array:
    from scipy.optimize import minimize

    def loss(line: Array) -> tuple[float, Array]:
        signal = passed * _exponential(line @ shapes)
        ratio = power / (1 + signal)
        return counts @ (np.log1p(signal) + ratio), shapes @ (counts * (1 - ratio) * signal / (1 + signal))

    # From above all that stands clear of the noise, because the likelihood is far gentler on that side.
    start = np.array([0.0, 3, 0, 0])
    is_clear = power >= min(10, power.max(initial=0))
    start[0] = np.log(np.max(power / passed * np.exp(-start @ shapes), where=is_clear, initial=1e-9))
    bounds = [(None, None), (0, None), (0, None), (0, None)]
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-6}).x
