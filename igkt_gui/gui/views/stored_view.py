"""The view as JSON. It only affects looks, so whatever cannot be understood falls back to the default."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from igkt_gui.gui.views.drawing.display import COLOUR_MAPS
from igkt_gui.gui.views.drawing.stretches import STRETCHES
from igkt_gui.gui.views.pictures.levels import LIMITS
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.session.view import PANES, View
from igkt_gui.workflow.sweep import Sweep


def view_as_json(view: View) -> dict[str, Any]:
    return asdict(view)


def _numbers(values: Any, count: int) -> tuple[float, ...]:
    numbers = tuple(map(float, values))
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise ValueError
    return numbers


def _shares(values: Any, count: int) -> tuple[float, ...]:
    return tuple(min(max(number, 0.0), 1.0) for number in _numbers(values, count))


def view_from_json(stored: Mapping[str, Any]) -> View:
    readers: dict[str, Callable[[Any], Any]] = {
        "panes": lambda names: tuple(name for name in dict.fromkeys(names) if name in PANES),
        "plots": lambda names: tuple(name for name in dict.fromkeys(names) if name in PLOTS),
        "colour_map": lambda name: name if name in COLOUR_MAPS else "grey",
        "marks_left_out": bool,
        "levels": lambda levels: _numbers(levels, 2) if levels[0] < levels[1] else None,
        "line": lambda line: _numbers(line, 4),
        "sight": lambda sight: _numbers(sight, 4) if min(sight[2:]) > 0 else None,
        "sweep": lambda sweep: Sweep(**sweep),
        "stretch": lambda name: name if name in STRETCHES else None,
        "limits": lambda name: name if name in LIMITS else "usual",
        "box": lambda box: _numbers(box, 4) if min(box[2:]) > 0 and max(map(abs, box)) <= 2 else None,
        "three_planes": bool,
        "cut": (0, 1, 2).index,
        "cursor": lambda cursor: _shares(cursor, 3),
        "projection": lambda share: _shares([share], 1)[0],
    }
    view = View()
    for name, read in readers.items():
        with suppress(KeyError, IndexError, TypeError, ValueError):
            view = replace(view, **{name: read(stored[name])})
    # Levels that were stored without a stretch were chosen on a linear scale.
    return replace(view, stretch="linear") if view.levels and "stretch" not in stored else view
