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
}
# From short waves to long. Two channels are green and magenta, which colour-blind eyes tell apart.
_PALETTES = {
    2: ("green", "magenta"),
    3: ("blue", "green", "red"),
    4: ("blue", "green", "red", "magenta"),
    5: ("blue", "cyan", "green", "yellow", "red"),
    6: ("blue", "cyan", "green", "yellow", "red", "magenta"),
    7: tuple(_TINTS),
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
    if loaded.by_row or not ("channel" in names or names == ["slice"]):
        return ()
    place = names.index("channel") if "channel" in names else 0
    count, stride = lengths[place], math.prod(lengths[place + 1 :])
    own = {plane // stride % count for plane in loaded.planes}
    if count not in _PALETTES or len(own) > 1:
        return ()
    labels = stored.stack_axes[place].labels
    labels = labels if len(labels) == count else ("",) * count
    waves = [wave for wave in stored.optics.wavelengths if wave] if stored.optics else []
    ranks = np.argsort(np.argsort(waves, kind="stable")) if len(waves) == count else range(count)
    is_named_by_colour = all(label.lower() in _TINTS for label in labels)
    return tuple(
        Channel(
            label or str(index),
            label.lower() if is_named_by_colour else _PALETTES[count][rank],
            tuple(plane + (index - min(own)) * stride for plane in loaded.planes),
        )
        for index, (label, rank) in enumerate(zip(labels, ranks, strict=True))
    )


def mixed(layers: Sequence[tuple[Channel, Array, Levels]], everyone: Sequence[Channel]) -> Array:
    """Colours from 0 to 1. A channel looks the same whether or not the rest of ``everyone`` is there."""
    full = np.maximum(np.sum([_TINTS[channel.tint] for channel in everyone], axis=0), 1)
    total = np.zeros((*layers[0][1].shape, 3), np.float32)
    for channel, values, levels in layers:
        total += np.nan_to_num(brightness(values, levels))[..., None] * (_TINTS[channel.tint] / full).astype(np.float32)
    return total
