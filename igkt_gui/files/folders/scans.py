"""What a folder knows of its scan beyond what any file can state."""

from dataclasses import dataclass

from igkt_gui.arrays import Array
from igkt_gui.measurement import Scan


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedScan(Scan):
    """Its views are in order of acquisition, if their names number them."""

    named: Array
    """The degrees in each view's name."""


class HeaderScan(Scan):
    """From a maker's header, which does not say from which side the detector and the turning are seen."""
