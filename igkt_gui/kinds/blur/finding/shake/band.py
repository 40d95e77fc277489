"""A picture's power spectrum up to some frequency, with a scene that is fitted anew for each kernel."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.finding.shake.spectrum import Spectrum
from igkt_gui.prepare.power_law import whittle_loss

_LOWEST = 0.012
_DIRECTIONS = 32
_RIDGE = 0.008  # the width of the ridge that level or upright lines leave along an axis
_OUTLYING = 6  # times the expected power; a pattern in the scene can put any amount at one frequency
_FILLED = 0.002  # of a dip, by the window, for each frequency that is pooled


class Band:
    """Whittle's likelihood for many kernels at once. The scene's log power is ``terms`` times smooth shapes."""

    def __init__(self, spectrum: Spectrum, highest: float, pooled: int) -> None:
        height, width = spectrum.frame.shape
        down, across = np.fft.fftfreq(height), np.fft.rfftfreq(width)
        rows, columns = np.argsort(down), np.arange(across.size)
        rows, columns = (
            kept[: kept.size // pooled * pooled]
            for kept in (rows[abs(down[rows]) < highest], columns[across < highest])
        )

        def pool(values: Array) -> Array:
            blocks = values[np.ix_(rows, columns)].reshape(rows.size // pooled, pooled, -1, pooled)
            return blocks.mean(axis=(1, 3), dtype=np.float32).ravel()

        self.down, self.across = (
            (2 * np.pi * along.reshape(-1, pooled).mean(axis=1)).astype(np.float32)
            for along in (down[rows], across[columns])
        )
        down, across = (grid.ravel() / (2 * np.pi) for grid in np.meshgrid(self.down, self.across, indexing="ij"))
        self._radius = np.hypot(down, across)
        noise = pool(spectrum.noise)
        self._power, self._law = pool(spectrum.power) / noise, np.log(pool(spectrum.law) / noise + 1e-9)
        self._counted = ((self._radius > _LOWEST) & (self._radius < highest)) * np.float32(pooled**2)
        self._filled = _FILLED * pooled**2
        self._shapes, self._stiffness = _scene_shapes(down, across)
        self._inverse = np.linalg.inv(self._curvature(1.0)).astype(np.float32)

    def usual_terms(self, count: int) -> Array:
        terms = np.zeros((count, len(self._shapes)), np.float32)
        terms[:, 0] = 0.7  # the law was fitted to the blurred picture
        return terms

    def passed(self, transfer: Array, size: Array) -> Array:
        """|H|², flat for each kernel, with the dips as far filled as the window leaves them."""
        power = (transfer.real**2 + transfer.imag**2).reshape(len(transfer), -1)
        return power + self._filled / (1 + 12 * size[:, None] * self._radius)

    def step(self, passed: Array, terms: Array) -> tuple[Array, Array]:
        """The surprise's gradient by ``passed``, and better terms."""
        scene = self._scene(terms)
        expected = passed * scene + 1
        pull = (1 - np.minimum(self._power / expected, _OUTLYING)) / expected * scene * self._counted
        move = ((pull * passed) @ self._shapes.T + terms * self._stiffness) @ self._inverse
        return pull, terms - move / np.maximum(1, np.abs(move).max(axis=1, keepdims=True) / 0.3)

    def surprise(self, passed: Array, terms: Array) -> Array:
        each = whittle_loss(self._power, passed * self._scene(terms) + 1, _OUTLYING)
        return np.asarray(each.astype(float) @ self._counted + terms**2 @ self._stiffness / 2)

    def least_surprise(self, kernel: Array) -> float:
        """With the scene that suits this kernel best."""
        rows, columns = (
            np.exp(-1j * np.outer(along, np.arange(side)))
            for along, side in zip((self.down, self.across), kernel.shape, strict=True)
        )
        passed = self.passed((rows @ kernel @ columns.T)[None], np.array([10.0])).astype(np.float32)
        terms = self.usual_terms(1)
        for _ in range(8):
            expected = (passed * self._scene(terms) + 1)[0]
            share = 1 - 1 / expected
            slope = self._shapes @ ((1 - np.minimum(self._power / expected, _OUTLYING)) * share * self._counted)
            move = np.linalg.solve(self._curvature(share**2), slope + terms[0] * self._stiffness)
            terms -= move / max(1, np.abs(move).max())
        return float(self.surprise(passed, terms)[0])

    def _scene(self, terms: Array) -> Array:
        return np.exp(np.minimum(terms @ self._shapes + self._law, 30))

    def _curvature(self, weights: Array | float) -> Array:
        return (self._shapes * (weights * self._counted)) @ self._shapes.T + np.diag(self._stiffness)


def _scene_shapes(down: Array, across: Array) -> tuple[Array, Array]:
    """With how strongly each is held to zero."""
    radius, turn = np.hypot(down, across), np.arctan2(down, across)
    fall = np.log(np.maximum(radius, 0.01) / 0.05)
    sectors = (turn / np.pi * _DIRECTIONS - np.arange(_DIRECTIONS)[:, None] + _DIRECTIONS / 2) % _DIRECTIONS
    groups = (
        (0.01, [np.ones_like(fall)]),
        (30, [fall, fall**2 / 2, (radius / 0.3) ** 2]),
        (30, [wave(count * turn) for count in (2, 4) for wave in (np.cos, np.sin)]),
        (5, np.maximum(1 - np.abs(sectors - _DIRECTIONS / 2), 0)),
        (1, [1 / (1 + (along / _RIDGE) ** 2) for along in (down, across)]),
    )
    stiffness = [value for value, shapes in groups for _ in shapes]
    return np.array([shape for _, shapes in groups for shape in shapes], np.float32), np.array(stiffness, np.float32)
