"""What a scan's single slices and a cone beam's volume have in common."""

from collections.abc import Callable

from igkt_gui.files.folders.angle_lists import read_angles
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.base import Changes, Command, Kind, OperatorFile, P
from igkt_gui.kinds.scan.orientation import upright
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement
from igkt_gui.stages.cache import Cache


class AnyScan(Kind[ScanSettings, P]):
    label = "CT"
    command = Command("ct", "Reconstruct slices from a sinogram or projections.", "SINOGRAM", flags={"slice": "--row"})
    operator_file = OperatorFile("angles", {"first_angle": None})
    settings = ScanSettings

    def reader_for(self, setting: str) -> Callable[[str], object]:
        return (lambda source: read_angles(split_source(source)[0])) if setting == "angles" else self.read

    def choices(self, settings: ScanSettings, prepared: P) -> Changes:
        found = super().choices(settings, prepared)
        if "angles" in found:
            first, last = found["angles"]
            first, last = (-last, -first) if settings.reverse or "reverse" in found else (first, last)
            found |= {"angles": f"{first + 0.0!r}:{last!r}", "endpoint": True} if first != last else {"angles": None}
        return found

    def is_sliced_by_row(self, settings: ScanSettings) -> bool:
        return not settings.simulate

    def upright(self, settings: ScanSettings, measurement: Measurement, cache: Cache) -> Measurement:
        return upright(settings, measurement, cache)

    def shown_columns(self, settings: ScanSettings) -> int:
        return settings.binning


def hardening_text(settings: ScanSettings) -> str:
    is_used = settings.hardening and not settings.simulate
    return f", with each line integral p raised by {settings.hardening:g} p² for beam hardening" if is_used else ""
