"""The table of projectors."""

from collections.abc import Callable
from typing import NamedTuple

from igkt_gui.operators.base import Operator
from igkt_gui.operators.fan_projector import FanProjector
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.ray_projector import RayProjector


class Projector(NamedTuple):
    label: str
    build: Callable[[Geometry], Operator]


def _fast(geometry: Geometry) -> Operator:
    return FanProjector(geometry) if geometry.source_distance else FourierProjector(geometry)


PROJECTORS = {
    "fast": Projector("Fast (Fourier)", _fast),
    "exact": Projector("Exact (ray lengths)", RayProjector),
}
