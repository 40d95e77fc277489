"""A scan, as the rest of the program sees it."""

import math
from collections.abc import Generator, Iterator

from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Baseline, BaselineRequest, Changes, Fit
from igkt_gui.kinds.scan.base import AnyScan, hardening_text
from igkt_gui.kinds.scan.beam_choice import is_cone
from igkt_gui.kinds.scan.cone.kind import ConeKind
from igkt_gui.kinds.scan.fbp import filtered_back_projection
from igkt_gui.kinds.scan.judging.verdict import judge_scan
from igkt_gui.kinds.scan.preconditioning import precondition_scan
from igkt_gui.kinds.scan.preparation import prepare_scan
from igkt_gui.kinds.scan.prepared import PreparedScan
from igkt_gui.kinds.scan.recognition import looks_like_sinogram
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.simulated import simulate_scan
from igkt_gui.measurement import Measurement
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.prepare.regions import Region
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded


def _fbp(request: BaselineRequest[ScanSettings, PreparedScan]) -> Iterator[Estimate]:
    settings, prepared = request.settings, request.prepared
    yield filtered_back_projection(prepared.plain, prepared.geometry, settings.fbp_filter, settings.cutoff)


class ScanKind(AnyScan[PreparedScan]):
    data_title = "Sinogram"
    of_volumes = ConeKind()
    baselines = {"fbp": Baseline("FBP", "filtered back-projection", "cutoff", _fbp, variant="fbp_filter")}

    def prepare(
        self, settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, PreparedScan]:
        return (simulate_scan if settings.simulate else prepare_scan)(settings, loaded, cache, needs_square)

    def model_text(self, settings: ScanSettings, prepared: PreparedScan) -> str:
        angles, facts = prepared.geometry.angles, prepared.facts
        views = f"{len(angles)} {facts['beam'].value}-beam projections from {angles[0]:.4g}° to {angles[-1]:.4g}°"
        rings = ", after ring removal" * (facts["rings"].value == "on")
        return f"as {views} about detector column {facts['axis'].value:g}{rings}{hardening_text(settings)}"

    def preconditioner(self, prepared: PreparedScan, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
        return precondition_scan(
            prepared.plain, prepared.geometry, prepared.delta, needs_square, law, prepared.left_out_map
        )

    def judge(self, settings: ScanSettings, prepared: PreparedScan, fit: Fit) -> tuple[Finding, ...]:
        return judge_scan(settings, prepared, fit)

    def recognises(self, measurement: Measurement) -> bool:
        is_plain = len(measurement.values.shape) == 2
        return measurement.scan is not None or (is_plain and looks_like_sinogram(measurement.values[:]))

    def solves_volume(self, settings: ScanSettings, measurement: Measurement) -> bool:
        return is_cone(settings, measurement)

    def preview(
        self, settings: ScanSettings, prepared: PreparedScan, focus: tuple[float, float], side: int
    ) -> tuple[Changes, Region]:
        """FBP of a binned copy."""
        size = prepared.facts["size"].value // settings.binning
        binning = min(settings.binning * math.ceil(size / (1.5 * side)), 64)
        changes = {"method": "fbp", "binning": binning, "rings": "off", "extend": "off", "projector": "fast"}
        return changes, (0, 0, size, size)
