"""A picture on a periodic grid, with a guess wherever it was not seen."""

import numpy as np

from igkt_gui.arrays import Array


def slopes(plane: Array) -> Array:
    """Periodic forward differences, (2, H, W): down, then across."""
    result = np.empty((2, *plane.shape), plane.dtype)
    np.subtract(plane[1:], plane[:-1], out=result[0, :-1])
    np.subtract(plane[0], plane[-1], out=result[0, -1])
    np.subtract(plane[:, 1:], plane[:, :-1], out=result[1, :, :-1])
    np.subtract(plane[:, 0], plane[:, -1], out=result[1, :, -1])
    return result


def slopes_transposed(field: Array) -> Array:
    down, across = field
    result = -down - across
    result[1:] += down[:-1]
    result[0] += down[-1]
    result[:, 1:] += across[:, :-1]
    result[:, 0] += across[:, -1]
    return result


class Frame:
    """The picture stands in the top left corner. The margin wraps round, and holds the scene that blurred into it."""

    def __init__(self, picture: Array, usable: Array, reach: int) -> None:
        from scipy import fft

        height, width = picture.shape
        self.shape = (fft.next_fast_len(height + 2 * reach, True), fft.next_fast_len(width + 2 * reach, True))
        self.inside = np.s_[:height, :width]
        self.values = _bridged(_bridged(picture, self.shape[0]).T, self.shape[1]).T.astype(np.float32, order="C")
        self.seen = np.zeros(self.shape, bool)
        self.seen[self.inside] = usable
        self.seen_slopes = np.stack([self.seen & np.roll(self.seen, -1, axis) for axis in (0, 1)])
        down, across = np.sin(np.pi * fft.fftfreq(self.shape[0])), np.sin(np.pi * fft.rfftfreq(self.shape[1]))
        self.roughness = (4 * (down[:, None] ** 2 + across**2)).astype(np.float32)

    def spectrum(self, planes: Array) -> Array:
        from scipy import fft

        return fft.rfft2(planes)

    def plane(self, spectrum: Array) -> Array:
        from scipy import fft

        return fft.irfft2(spectrum, self.shape)

    def transfer(self, kernel: Array) -> Array:
        """Of a kernel with odd sides, centred on its middle."""
        placed = np.zeros(self.shape, np.float32)
        placed[self._lags(kernel.shape[0] // 2, kernel.shape[1] // 2)] = kernel
        return self.spectrum(placed)

    def near_origin(self, spectrum: Array, rows: int, columns: int) -> Array:
        """The part of a correlation within so many rows and columns of no lag."""
        return self.plane(spectrum)[self._lags(rows, columns)]

    def guess_unseen(self, blurred: Array) -> None:
        np.copyto(self.values, blurred, where=~self.seen)

    def _lags(self, rows: int, columns: int) -> tuple[Array, ...]:
        return np.ix_(np.arange(-rows, rows + 1) % self.shape[0], np.arange(-columns, columns + 1) % self.shape[1])


def _bridged(picture: Array, height: int) -> Array:
    """With rows added that fade from the last to the first."""
    count = height - len(picture)
    share = (0.5 - 0.5 * np.cos(np.pi * np.arange(1, count + 1) / (count + 1)))[:, None]
    return np.vstack([picture, (1 - share) * picture[-1] + share * picture[0]])
