"""Rectangles of the data: one to solve, and one of background to measure the noise in."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import Fix, IgktError, dimensions

Region = tuple[int, int, int, int]
"""Top, left, height and width."""


@dataclass(frozen=True)
class Mark:
    """An outline on the data."""

    top: float
    left: float
    height: float
    width: float
    is_round: bool = False
    is_line: bool = False
    """From the top left by the height and width, which may then be negative."""

    @classmethod
    def line(cls, top: int, left: int, bottom: int, right: int) -> "Mark":
        """Between the middles of two pixels."""
        return cls(top + 0.5, left + 0.5, bottom - top, right - left, is_line=True)


@dataclass(frozen=True)
class Placement:
    """Where a binned slab of upright projections lies in the file's."""

    top: int
    binning: int
    is_turned: bool

    def turned(self, region: Region) -> Region:
        """From the file's rows and columns to the upright ones, or back."""
        top, left, height, width = region
        return (left, top, width, height) if self.is_turned else region

    def in_file(self, shown: Region) -> Region:
        top, left, height, width = (self.binning * each for each in shown)
        return self.turned((self.top + top, left, height, width))

    def shown(self, region: Region) -> Mark:
        top, *rest = self.turned(region)
        down, left, height, width = (each / self.binning for each in (top - self.top, *rest))
        return Mark(down, left, height, width)


def window(region: Region | None, shape: Shape, setting: str = "region") -> tuple[slice, slice]:
    top, left, height, width = region or (0, 0, *shape[-2:])
    if not (height and width) or top + height > shape[-2] or left + width > shape[-1]:
        raise IgktError(
            f"The rectangle {top},{left},{height},{width} does not lie inside the {dimensions(shape[-2:])} data",
            "give TOP,LEFT,HEIGHT,WIDTH within them",
            Fix("Drop the rectangle", {setting: None}),
        )
    return slice(top, top + height), slice(left, left + width)


def binned(sinogram: Array, factor: int) -> Array:
    """Means of neighbouring detector columns; a remainder at the end is left out."""
    views, detectors = sinogram.shape
    if factor > max(detectors // 2, 1):
        raise IgktError(
            f"Binning {detectors} columns by {factor} leaves nothing", "bin less", Fix("Do not bin", {"binning": 1})
        )
    return (
        sinogram if factor == 1 else sinogram[:, : detectors // factor * factor].reshape(views, -1, factor).mean(axis=2)
    )


def background_noise(patch: Array) -> float:
    """The standard deviation about a fitted plane, so that a gentle slope does not count as noise."""
    height, width = patch.shape[-2:]
    if height * width < 16:
        raise IgktError(
            "The background rectangle has fewer than 16 pixels",
            "choose a larger one",
            Fix("Drop the rectangle", {"noise_region": None}),
        )
    plane = np.column_stack([np.ones(height * width), *np.indices((height, width)).reshape(2, -1)])
    values = patch.reshape(-1, height * width).T
    rest = values - plane @ np.linalg.lstsq(plane, values)[0]
    return math.sqrt(np.sum(rest**2) / (rest.size - 3 * rest.shape[1]))
