"""The table of generated scenes. A recipe names one as ``scene:NAME``."""

from importlib import import_module
from typing import NamedTuple

from igkt_gui.errors import IgktError
from igkt_gui.measurement import Measurement

PREFIX = "scene:"


class Scene(NamedTuple):
    label: str
    module: str
    function: str
    kind: str = "blur"
    """The kind of problem that it is drawn for."""
    is_sharp: bool = True
    """Whether it can be the truth of a simulation."""


SCENES = {
    "harbour": Scene("Harbour", "harbour", "harbour"),
    "harbour-grey": Scene("Harbour in grey", "harbour", "grey_harbour"),
    "snapshot": Scene("Shaken snapshot", "snapshot", "snapshot", is_sharp=False),
    "planet": Scene("Ringed planet", "sky", "planet"),
    "tram": Scene("Tram", "tram", "tram"),
    "chart": Scene("Resolution chart", "chart", "chart"),
    "cells": Scene("Cells, a z-stack", "cells", "cells", is_sharp=False),
    "shepp-logan": Scene("Shepp-Logan head", "phantoms", "shepp_logan", "tomography"),
    "gear": Scene("Gear", "phantoms", "gear", "tomography"),
    "fruit": Scene("Fruit, a volume", "fruit", "fruit", "tomography", is_sharp=False),
    "waves": Scene("Five slow waves", "phantoms", "waves"),
}


def is_scene(source: str) -> bool:
    return source.startswith(PREFIX)


def kind_to_simulate(source: str) -> str:
    """A picture of the user's own is blurred."""
    scene = SCENES.get(source.removeprefix(PREFIX)) if is_scene(source) else None
    return scene.kind if scene else Scene._field_defaults["kind"]


def draw_scene(source: str, size: int) -> Measurement:
    """Values run from 0 to 1."""
    scene = SCENES.get(source.removeprefix(PREFIX))
    if scene is None:
        raise IgktError(f"There is no generated scene '{source}'", f"choose one of {', '.join(SCENES)}")
    values = getattr(import_module(f"igkt_gui.examples.{scene.module}"), scene.function)(size)
    if isinstance(values, Measurement):  # a volume names its own axes
        return values
    return Measurement.plain(scene.label, values, colour=values.ndim == 3, white=1.0)
