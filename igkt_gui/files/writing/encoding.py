"""How values are to be stored, where a format leaves a choice."""

import json
from typing import NamedTuple

from igkt_gui.measurement import Measurement


class Encoding(NamedTuple):
    bit_depth: int | None = None
    is_exact: bool = False
    """Whether these are measured values, which TIFF must not round to single precision."""


def description(measurement: Measurement) -> str:
    """The provenance as JSON in ASCII, which every format can hold."""
    return json.dumps(measurement.provenance) if measurement.provenance else ""
