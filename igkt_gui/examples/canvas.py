"""Smooth-edged drawing in a unit square, with y down."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from igkt_gui.arrays import Array

Point = tuple[float, float]
_SAMPLES = 3


class Canvas:
    def __init__(self, size: int) -> None:
        self._side = size * _SAMPLES
        self._image = Image.new("RGB", (self._side, self._side))
        self._draw = ImageDraw.Draw(self._image, "RGBA")

    def gradient(self, top: float, bottom: float, *colours: str) -> None:
        first, last = round(top * self._side), round(bottom * self._side)
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
        along = np.linspace(0, len(colours) - 1, last - first)
        column = np.column_stack([np.interp(along, range(len(colours)), channel) for channel in stops.T])
        band = Image.fromarray(column.round().astype(np.uint8)[:, None]).resize((self._side, last - first))
        self._image.paste(band, (0, first))

    def polygon(self, colour: str, *points: Point) -> None:
        self._draw.polygon(self._scaled(*points), colour)

    def box(self, colour: str, left: float, top: float, width: float, height: float, rounding: float = 0) -> None:
        corners = self._scaled((left, top), (left + width, top + height))
        self._draw.rounded_rectangle(corners, rounding * self._side, colour)

    def disc(self, colour: str, x: float, y: float, radius: float) -> None:
        self._draw.ellipse(self._scaled((x - radius, y - radius), (x + radius, y + radius)), colour)

    def line(self, colour: str, width: float, *points: Point) -> None:
        self._draw.line(self._scaled(*points), colour, max(1, round(width * self._side)), joint="curve")

    def text(self, colour: str, x: float, y: float, height: float, words: str) -> None:
        """Centred on (x, y)."""
        font = ImageFont.load_default(max(1.0, height * self._side))
        weight = round(height * self._side / 40)
        self._draw.text((x * self._side, y * self._side), words, colour, font, "mm", stroke_width=weight)

    def colour(self) -> Array:
        return np.asarray(self._image.reduce(_SAMPLES)) / 255

    def grey(self) -> Array:
        return self.colour() @ [0.299, 0.587, 0.114]

    def _scaled(self, *points: Point) -> list[Point]:
        return [(x * self._side, y * self._side) for x, y in points]
