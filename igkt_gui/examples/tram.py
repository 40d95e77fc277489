"""A tram with a sign and a number to read."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.examples.canvas import Canvas


def tram(size: int) -> Array:
    canvas = Canvas(size)
    random = np.random.default_rng(8)
    canvas.gradient(0, 0.8, "#8f8f8f", "#e4e4e4")
    left = -0.02
    while left < 1:
        width, top, shade = (
            random.uniform(0.12, 0.2),
            random.uniform(0.05, 0.28),
            int(random.integers(50, 130)),
        )
        canvas.box("#" + f"{shade:02x}" * 3, left, top, width, 0.8 - top)
        for x in np.arange(left + 0.018, left + width - 0.025, 0.034):
            for y in np.arange(top + 0.025, 0.76, 0.05):
                canvas.box("#f4f4f4" if random.random() < 0.4 else "#222222", x, y, 0.018, 0.028)
        left += width + 0.006
    canvas.gradient(0.8, 1, "#3a3a3a", "#565656")
    for x in np.arange(-0.1, 1.05, 0.11):
        canvas.polygon("#e8e8e8", (x + 0.025, 0.88), (x + 0.08, 0.88), (x + 0.055, 0.97), (x, 0.97))
    canvas.line("#d0d0d0", 0.008, (0, 0.825), (1, 0.825))
    canvas.line("#0a0a0a", 0.006, (0, 0.19), (1, 0.18))
    canvas.line("#0a0a0a", 0.009, (0.5, 0.37), (0.4, 0.28), (0.52, 0.187))
    _car(canvas)
    return canvas.grey()


def _car(canvas: Canvas) -> None:
    for x in (0.2, 0.31, 0.69, 0.8):
        canvas.disc("#080808", x, 0.775, 0.047)
        canvas.disc("#b0b0b0", x, 0.785, 0.016)
    canvas.box("#101010", 0.055, 0.415, 0.89, 0.36, 0.05)
    canvas.box("#f2f2f2", 0.063, 0.423, 0.874, 0.34, 0.045)
    canvas.box("#0c0c0c", 0.24, 0.335, 0.52, 0.088, 0.012)
    canvas.text("#ffffff", 0.5, 0.38, 0.068, "28 OLD TOWN")
    for index, x in enumerate(np.arange(0.095, 0.85, 0.118)):
        canvas.box("#262626", x, 0.455, 0.1, 0.13, 0.012)
        if index % 3 != 1:
            canvas.disc("#b4b4b4", x + 0.05, 0.52, 0.02)
            canvas.box("#b4b4b4", x + 0.02, 0.547, 0.06, 0.036, 0.014)
    canvas.box("#707070", 0.063, 0.605, 0.874, 0.02)
    canvas.text("#0c0c0c", 0.37, 0.69, 0.085, "CITY LINE")
    canvas.text("#0c0c0c", 0.78, 0.69, 0.06, "No 1965")
