"""A cone-beam scan, as the rest of the program sees it."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Baseline, BaselineRequest, Changes, Fit, VolumeKind
from igkt_gui.kinds.extent import Extent
from igkt_gui.kinds.scan.base import AnyScan, hardening_text
from igkt_gui.kinds.scan.cone.extent import Slabs, Undivided
from igkt_gui.kinds.scan.cone.fdk import fdk
from igkt_gui.kinds.scan.cone.layout import lay_out
from igkt_gui.kinds.scan.cone.preconditioning import precondition_cone
from igkt_gui.kinds.scan.cone.preparation import prepare_cone
from igkt_gui.kinds.scan.cone.prepared import PreparedCone
from igkt_gui.kinds.scan.cone.simulated import simulate_cone, simulated_axes, simulated_geometry
from igkt_gui.kinds.scan.cone.verdict import geometry_doubt, judge_cone
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.prepare.regions import Region
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded

_LIVE_VOXELS, _PREVIEWED_VOXELS = 2.5e6, 1e6
_MOST_BINNING = 64


def _fdk(request: BaselineRequest[ScanSettings, PreparedCone]) -> Iterator[Estimate]:
    settings, prepared = request.settings, request.prepared
    yield fdk(prepared.plain, prepared.cone, settings.fbp_filter, settings.cutoff)


class ConeKind(AnyScan[PreparedCone], VolumeKind[ScanSettings, PreparedCone]):
    data_title = "Projection"
    asked_for_by = {"beam": "cone"}
    baselines = {
        "fdk": Baseline("FDK", "the Feldkamp-Davis-Kress method", "cutoff", _fdk, variant="fbp_filter"),
        "fbp": Baseline("FBP", "filtered back-projection", "cutoff", _fdk, variant="fbp_filter"),
    }

    def prepare(
        self, settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, PreparedCone]:
        return (simulate_cone if settings.simulate else prepare_cone)(settings, loaded, cache, needs_square)

    def extent(self, settings: ScanSettings, loaded: Loaded, cache: Cache) -> Extent:
        if settings.simulate:
            cone, _ = simulated_geometry(settings, loaded, cache)
            return Undivided(simulated_axes(cone, loaded), cone)
        return Slabs(lay_out(settings, loaded.measurement, cache), loaded.depths)

    def model_text(self, settings: ScanSettings, prepared: PreparedCone) -> str:
        angles, facts = prepared.geometry.angles, prepared.facts
        half_angle = math.degrees(float(np.abs(prepared.geometry.fan_angles()).max()))
        tilt = f", tilted by {facts['axis_tilt'].value:g}°" * bool(facts["axis_tilt"].value)
        mending = ", after ring removal" * (facts["rings"].value == "on") + hardening_text(settings)
        return (
            f"as {len(angles)} cone-beam projections from {angles[0]:.4g}° to {angles[-1]:.4g}°, with a fan half-angle "
            f"of {half_angle:.3g}°, about detector column {facts['axis'].value:g}{tilt}{mending}"
        )

    def preconditioner(self, prepared: PreparedCone, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
        return precondition_cone(prepared, needs_square, law)

    def judge(self, settings: ScanSettings, prepared: PreparedCone, fit: Fit) -> tuple[Finding, ...]:
        return judge_cone(settings, prepared, fit)

    def examine(self, prepared: PreparedCone) -> None:
        geometry_doubt(prepared)

    def on_opening(self, settings: ScanSettings, loaded: Loaded) -> Changes:
        if settings.simulate:
            return {}
        binning = _binning_for(_LIVE_VOXELS, settings, loaded)
        return {"beam": "cone"} | ({"binning": binning} if settings.binning == 1 < binning else {})

    def preview(
        self, settings: ScanSettings, prepared: PreparedCone, focus: tuple[float, float], side: int
    ) -> tuple[Changes, Region]:
        """FDK of a binned copy."""
        binning = max(settings.binning, _binning_for(_PREVIEWED_VOXELS, settings, prepared.loaded))
        changes = {"method": "fdk", "binning": binning, "rings": "off", "extend": "off"}
        return changes, (0, 0, prepared.pixel.length, prepared.pixel.length)


def _binning_for(voxels: float, settings: ScanSettings, loaded: Loaded) -> int:
    _, rows, columns = loaded.measurement.values.shape
    binning = math.ceil((len(loaded.depths) * (settings.size or columns) ** 2 / voxels) ** (1 / 3))
    return max(1, min(binning, _MOST_BINNING, rows, columns // 2))
