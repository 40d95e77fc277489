"""The values along a line, through every picture."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.pictures.shown import observed, results, truth


def profile(picture: Array, line: tuple[float, float, float, float]) -> tuple[Array, Array]:
    """Distances and the nearest pixels' values (for colour, their mean); NaN off the picture."""
    picture = np.atleast_2d(picture)
    height, width = picture.shape[:2]
    start, end = np.reshape(line, (2, 2)) * (width, height)
    length = math.dist(start, end)
    count = min(math.ceil(length) + 1, 10_000)
    columns, rows = np.floor(np.linspace(start, end, count)).astype(int).T
    values = picture[rows.clip(0, height - 1), columns.clip(0, width - 1)].reshape(count, -1).mean(axis=1)
    inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    return np.linspace(0, length, count), np.where(inside, values, np.nan)


def profile_chart(session: Session) -> Chart:
    series = [
        Series(each.title, *profile(each.values, session.view.line), each.colour)
        for each in (observed(session), *truth(session), *results(session))
        if each.values is not None and not each.is_apart
    ]
    return Chart("pixels", tuple(series), log_y=False, note="pixels along the line", y_name="value")
