"""The parts of a picture that its blur is judged from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.kinds.blur.finding.records import Region

_MAP = 256  # the detail is mapped at about this many pixels a side
_LEAST_DETAIL = 0.3  # of the most detailed piece's


@dataclass(frozen=True, eq=False)
class Part:
    grey: Array
    usable: Array

    @classmethod
    def of(cls, planes: Array, usable: Array | None, region: Region | None) -> "Part":
        """In grey and scaled to about 0 to 1."""
        if region is not None:
            top, left, height, width = region
            inside = np.s_[..., max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)]
            if not planes[inside].size:
                raise IgktError(
                    f"The region to find the blur in lies outside the {dimensions(planes.shape[-2:])} picture",
                    "point at a part of the picture",
                )
            planes, usable = planes[inside], None if usable is None else usable[inside]
        step = max(1, min(planes.shape[-2:]) // _MAP)
        sample = planes[..., ::step, ::step]
        sample = sample[np.isfinite(sample)].astype(np.float64)
        low, middle, high = np.percentile(sample, (0.1, 50, 99.9)) if sample.size else np.zeros(3)
        span = high - low or np.ptp(np.append(sample, low)) or 1
        grey = np.zeros(planes.shape[-2:], np.float32)
        channels = planes.reshape(-1, *grey.shape)
        for channel in channels:
            grey += (channel - float(low)) / float(span * len(channels))
        is_finite = np.isfinite(grey)
        grey[~is_finite] = (middle - low) / span
        return cls(grey, is_finite if usable is None else is_finite & usable)

    @property
    def shortest(self) -> int:
        return min(self.grey.shape)

    def reduced(self, factor: int) -> "Part":
        if factor == 1:
            return self
        return Part(_binned(self.grey, factor), _binned(self.usable, factor) > 0.7)

    def best(self, side: int) -> "Part":
        """The square, or as much of one as fits, with the most detail in its poorest direction."""
        from scipy.ndimage import uniform_filter

        if max(self.grey.shape) <= side:
            return self
        step, detail = self._detail
        size = np.minimum(side, self.grey.shape)
        cells = np.clip(size // step, 1, detail.shape[1:])
        # Twice, so that the detail lies in the middle of the square rather than at its rim.
        means = uniform_filter(detail, (1, *cells), mode="constant")
        means += uniform_filter(detail, (1, *np.maximum(cells // 2, 1)), mode="constant") / 2
        middle = np.array(np.unravel_index(means.min(axis=0).argmax(), means.shape[1:])) * step + step
        top, left = np.clip(middle - size // 2, 0, self.grey.shape - size)
        return self._cut(top, left, *size)

    def pieces(self, least: int) -> list["Part"]:
        """Those with detail, of up to three by three that are each at least ``least`` a side."""
        rows, columns = (min(3, max(length // least, 1)) for length in self.grey.shape)
        height, width = self.grey.shape[0] // rows, self.grey.shape[1] // columns
        step, detail = self._detail
        amounts = {
            (top, left): detail[:, top // step : (top + height) // step, left // step : (left + width) // step]
            .mean(axis=(1, 2))
            .min()
            for top in range(0, rows * height, height)
            for left in range(0, columns * width, width)
        }
        enough = _LEAST_DETAIL * max(amounts.values())
        return [self._cut(top, left, height, width) for (top, left), amount in amounts.items() if amount >= enough]

    def _cut(self, top: int, left: int, height: int, width: int) -> "Part":
        inside = np.s_[top : top + height, left : left + width]
        return Part(self.grey[inside], self.usable[inside])

    @cached_property
    def _detail(self) -> tuple[int, Array]:
        """The map's step, and the changes in four directions away from clipped lights."""
        from scipy.ndimage import minimum_filter

        step = max(1, min(math.isqrt(self.grey.size) // _MAP + 1, self.shortest // 8))
        small = self.reduced(step)
        grey = small.grey
        changes = np.abs(
            [
                grey[1:, :-1] - grey[:-1, :-1],
                grey[:-1, 1:] - grey[:-1, :-1],
                (grey[1:, 1:] - grey[:-1, :-1]) / math.sqrt(2),
                (grey[1:, :-1] - grey[:-1, 1:]) / math.sqrt(2),
            ]
        )
        return step, changes * minimum_filter(small.usable, 5)[1:, 1:]


def _binned(plane: Array, factor: int) -> Array:
    height, width = (length // factor for length in plane.shape)
    rows = plane[: height * factor, : width * factor].reshape(height, factor, -1).sum(axis=1, dtype=np.float32)
    return np.asarray(rows.reshape(height, width, factor) @ np.full(factor, 1 / factor**2, np.float32))
