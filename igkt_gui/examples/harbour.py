"""A harbour at dusk, in colour."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.examples.canvas import Canvas

_QUAY = 0.68
_WALLS = ("#c8452f", "#e9b23c", "#2f6f9f", "#e8dcc4", "#3f8f72", "#d9772e")
_SIGNS = ("CAFE", "BOOKS", "HOTEL", "FISH", "MAPS", "ROPE")


def harbour(size: int) -> Array:
    canvas = Canvas(size)
    random = np.random.default_rng(5)
    canvas.gradient(0, _QUAY, "#14204a", "#3f4f92", "#c8789a", "#fbb878", "#ffdf9e")
    for x, y, radius in random.uniform((0, 0, 0.001), (1, 0.26, 0.0028), (70, 3)):
        canvas.disc("#ffffffd0", x, y, radius)
    canvas.disc("#fff4d6", 0.2, 0.17, 0.042)
    for x, y, radius in ((0.188, 0.16, 0.009), (0.212, 0.183, 0.012), (0.214, 0.152, 0.005)):
        canvas.disc("#e3d5b4", x, y, radius)
    across = np.linspace(0, 1, 80)
    for colour, level in (("#77608f", 0.43), ("#4c4672", 0.52)):
        ridge = np.sum([np.sin(k * 5 * across + random.uniform(0, 6)) * 0.035 / k for k in (1, 2, 3, 5, 9)], axis=0)
        canvas.polygon(colour, (0, _QUAY), *zip(across, level + ridge, strict=True), (1, _QUAY))
    for index, (wall, sign) in enumerate(zip(_WALLS, _SIGNS, strict=True)):
        _house(canvas, random, 0.01 + 0.117 * index, wall, sign)
    _lighthouse(canvas, 0.84)
    canvas.box("#2a2430", 0, _QUAY - 0.018, 1, 0.018)
    for x in np.arange(0.01, 1, 0.026):
        canvas.box("#6d6270", x, _QUAY - 0.015, 0.021, 0.009)
    scene = _with_reflection(canvas.colour())
    boats = Canvas(size)
    _boat(boats, 0.66, 0.905, 0.88)
    _boat(boats, 0.26, 0.82, 0.52)
    painted = boats.colour()
    cover = np.clip(painted.max(axis=2, keepdims=True) * 1.6, 0, 1)
    return np.clip(scene * (1 - cover) + painted, 0, 1)


def grey_harbour(size: int) -> Array:
    return harbour(size) @ [0.299, 0.587, 0.114]


def _house(canvas: Canvas, random: np.random.Generator, left: float, wall: str, sign: str) -> None:
    width, floors = 0.112, int(random.integers(2, 5))
    top = _QUAY - 0.1 - 0.052 * floors
    canvas.box("#3a2a30", left + 0.075, top - 0.058, 0.013, 0.05)
    canvas.box(wall, left, top, width, _QUAY - top)
    canvas.polygon("#35283a", (left - 0.004, top), (left + width / 2, top - 0.07), (left + width + 0.004, top))
    canvas.disc("#ffe08a", left + width / 2, top - 0.025, 0.009)
    for floor, bay in np.ndindex(floors, 3):
        x, y = left + 0.011 + 0.033 * bay, top + 0.012 + 0.052 * floor
        canvas.box("#f6f1e6", x, y, 0.024, 0.034)
        pane = "#ffd96a" if random.random() < 0.55 else "#1d2742"
        for row, column in np.ndindex(2, 2):
            canvas.box(pane, x + 0.003 + 0.01 * column, y + 0.003 + 0.015 * row, 0.0075, 0.0125)
    canvas.box("#1b1a26", left + 0.005, _QUAY - 0.094, width - 0.01, 0.033)
    canvas.text("#fff6dc", left + width / 2, _QUAY - 0.078, 0.027, sign)
    canvas.box("#ffcf70", left + 0.01, _QUAY - 0.055, 0.055, 0.028)
    canvas.box("#2b1d1a", left + 0.076, _QUAY - 0.055, 0.024, 0.04)


def _lighthouse(canvas: Canvas, x: float) -> None:
    top = 0.27
    for spread in (0.02, 0.04, 0.06):
        canvas.polygon("#fff2b01c", (x, top - 0.03), (0.35, 0.17 - spread), (0.35, 0.17 + spread))
    levels = np.linspace(top, _QUAY, 7)
    for band in range(6):
        (upper, lower), (narrow, wide) = levels[band : band + 2], 0.028 + 0.004 * np.array([band, band + 1])
        corners = (x - narrow, upper), (x + narrow, upper), (x + wide, lower), (x - wide, lower)
        canvas.polygon("#f7f2ea" if band % 2 else "#cf3329", *corners)
        canvas.box("#1d2742", x - 0.005, upper + 0.022, 0.01, 0.02, 0.004)
    canvas.box("#fff3a8", x - 0.02, top - 0.055, 0.04, 0.055)
    canvas.polygon("#231c2c", (x - 0.03, top - 0.055), (x, top - 0.09), (x + 0.03, top - 0.055))
    canvas.box("#231c2c", x - 0.042, top - 0.004, 0.084, 0.008)
    canvas.line("#231c2c", 0.002, (x - 0.041, top - 0.022), (x + 0.041, top - 0.022))
    for rail in np.linspace(x - 0.04, x + 0.04, 9):
        canvas.line("#231c2c", 0.002, (rail, top - 0.022), (rail, top))


def _with_reflection(scene: Array) -> Array:
    size = len(scene)
    shore = round(_QUAY * size)
    depth = np.arange(size - shore)[:, None]
    down, across = depth / size, np.arange(size) / size
    ripple = np.sin(260 * np.sqrt(down + 0.01) + 2 * np.sin(17 * across + 90 * down))
    columns = np.clip(np.rint(size * (across + ripple * (0.002 + 0.03 * down))).astype(int), 0, size - 1)
    mirrored = scene[np.maximum(shore - 1 - (1.35 * depth).astype(int), 0), columns]
    scene[shore:] = mirrored * (0.5 + 0.07 * ripple[..., None]) + [0.02, 0.07, 0.14]
    return scene


def _boat(canvas: Canvas, x: float, y: float, scale: float) -> None:
    def at(*offsets: tuple[float, float]) -> list[tuple[float, float]]:
        return [(x + scale * right, y - scale * up) for right, up in offsets]

    canvas.polygon("#fbf6ea", *at((0.004, 0.025), (0.004, 0.25), (0.115, 0.025)))
    canvas.polygon("#f2a23a", *at((-0.008, 0.02), (-0.008, 0.22), (-0.105, 0.02)))
    canvas.line("#d8c9b0", 0.004 * scale, *at((-0.002, 0), (-0.002, 0.265)))
    canvas.polygon("#b8322a", *at((-0.13, 0.005), (0.125, 0.005), (0.1, -0.04), (-0.085, -0.04)))
    canvas.text("#ffffff", *at((0.005, -0.018))[0], 0.03 * scale, "KRYLOV")
    canvas.text("#2a4fa0", *at((0.042, 0.07))[0], 0.045 * scale, "42")
