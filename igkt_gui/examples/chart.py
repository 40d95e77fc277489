"""A resolution chart: a spoked star, bars, grey steps and ever smaller print."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.examples.canvas import Canvas

_INK = "#141414"


def chart(size: int) -> Array:
    canvas = Canvas(size)
    canvas.box("#ececec", 0, 0, 1, 1)
    rim = 0.3 + 0.31j + 0.24 * np.exp(2j * np.pi * np.arange(48) / 48)
    for first, second in rim.reshape(-1, 2):
        canvas.polygon(_INK, (0.3, 0.31), (first.real, first.imag), (second.real, second.imag))
    top = 0.08
    for width in (0.024, 0.018, 0.013, 0.009, 0.006, 0.004):
        for bar in range(3):
            canvas.box(_INK, 0.62 + 2 * bar * width, top, width, 5 * width)
            canvas.box(_INK, 0.79, top + 2 * bar * width, 5 * width, width)
        top += 5 * width + 0.022
    for step, shade in enumerate(np.linspace(16, 224, 8).astype(int)):
        canvas.box("#" + f"{shade:02x}" * 3, 0.08 + 0.105 * step, 0.6, 0.105, 0.055)
    canvas.text(_INK, 0.5, 0.72, 0.082, "Golub Kahan Tikhonov")
    canvas.text(_INK, 0.5, 0.805, 0.052, "Each step brings back finer detail,")
    canvas.text(_INK, 0.5, 0.865, 0.038, "until only noise is left to fit. 0123456789")
    canvas.text(_INK, 0.5, 0.912, 0.027, "If you can read this line, the parameter is about right.")
    return canvas.grey()
