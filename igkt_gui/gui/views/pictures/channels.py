"""Which planes of a stack are one another's channels, and how they mix into a colour picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.gui.views.drawing.stretches import brightness
from igkt_gui.session.view import Levels
from igkt_gui.stages.records import Loaded

_TINTS = {
    "blue": (0, 0, 1),
    "cyan": (0, 1, 1),
    "green": (0, 1, 0),
    "yellow": (1, 1, 0),
    "orange": (1, 0.5, 0),
    "red": (1, 0, 0),
    "magenta": (1, 0, 1),
    "grey": (0.4, 0.4, 0.4),
}
_BANDS = {"blue": 490, "green": 560, "red": 640, "magenta": math.inf}  # up to these nanometres
# From short waves to long. Two channels are green and magenta, which colour-blind eyes tell apart.
_PALETTES = {
    2: ("green", "magenta"),
    3: ("blue", "green", "red"),
    4: ("blue", "green", "red", "magenta"),
    5: ("blue", "cyan", "green", "yellow", "red"),
    6: ("blue", "cyan", "green", "yellow", "red", "magenta"),
    7: ("blue", "cyan", "green", "yellow", "orange", "red", "magenta"),
}
MOST_CHANNELS = max(_PALETTES)


@dataclass(frozen=True)
class Channel:
    name: str
    tint: str
    planes: tuple[int, ...]
    """The file's pictures whose sum it is."""


def channels_of(loaded: Loaded) -> tuple[Channel, ...]:
    """At the slice's own depth and time. A short stack with no named axis counts too, as a cube of filters is."""
    stored = loaded.measurement
    names, lengths = [axis.name for axis in stored.stack_axes], [axis.length for axis in stored.stack_axes]
    if loaded.by_row or loaded.is_volume or not ("channel" in names or names == ["slice"]):
        return ()
    place = names.index("channel") if "channel" in names else 0
    count, stride = lengths[place], math.prod(lengths[place + 1 :])
    own = {plane // stride % count for plane in loaded.planes}
    if count not in _PALETTES or len(own) > 1:
        return ()
    labels = stored.stack_axes[place].labels
    labels = labels if len(labels) == count else ("",) * count
    tints = _tints(labels, stored.optics.wavelengths if stored.optics else ())
    return tuple(
        Channel(label or str(index), tint, tuple(plane + (index - min(own)) * stride for plane in loaded.planes))
        for index, (label, tint) in enumerate(zip(labels, tints, strict=True))
    )


def _tints(labels: Sequence[str], waves: Sequence[float | None]) -> Sequence[str]:
    """By name or by the light's own colour, if that tells the channels apart. Transmitted light is grey."""
    by_name = [label.lower() for label in labels if label.lower() in _TINTS]
    by_light = [next(name for name, below in _BANDS.items() if wave < below) if wave else "grey" for wave in waves]
    distinct = (tints for tints in (by_name, by_light) if len(set(tints)) == len(tints) == len(labels))
    return next(distinct, _PALETTES[len(labels)])


def mixed(layers: Sequence[tuple[Channel, Array, Levels]], everyone: Sequence[Channel]) -> Array:
    """Colours from 0 to 1. A channel looks the same whether or not the rest of ``everyone`` is there."""
    full = np.maximum(np.sum([_TINTS[channel.tint] for channel in everyone], axis=0), 1)
    total = np.zeros((*layers[0][1].shape, 3), np.float32)
    for channel, values, levels in layers:
        total += np.nan_to_num(brightness(values, levels))[..., None] * (_TINTS[channel.tint] / full).astype(np.float32)
    return total
