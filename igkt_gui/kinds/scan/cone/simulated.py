"""From a volume to a problem with simulated projections of it."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, working_copy
from igkt_gui.errors import IgktError
from igkt_gui.examples.simulation import add_noise
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.scan.cone.layout import volume_axes
from igkt_gui.kinds.scan.cone.preparation import require_square
from igkt_gui.kinds.scan.cone.prepared import ONE_PROJECTOR, PreparedCone, frame_of
from igkt_gui.kinds.scan.projection import beam_of, require_clear_source
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.view_angles import Angles, listed_angles, view_angles
from igkt_gui.measurement import Axis
from igkt_gui.memory import require_memory
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import read_box, whole_box

HALF_ANGLE = 13  # degrees, that the volume's half width subtends unless distances are typed
_OF_MEASURED = ("axis", "axis_tilt", "size", "binning", "hardening", "mask", "noise_map", "poisson", "truth")


def simulated_geometry(settings: ScanSettings, loaded: Loaded, cache: Cache) -> tuple[ConeGeometry, Angles]:
    """The detector sees all of the volume in every view. Voxels are cubes."""
    assert loaded.volume is not None
    depth, size = loaded.volume.shape[0], max(loaded.volume.shape[1:])
    is_typed = settings.source_distance or settings.detector_distance
    distance = beam_of(settings, loaded.measurement)[0] if is_typed else size / 2 / math.tan(math.radians(HALF_ANGLE))
    assert distance
    require_clear_source(distance, size)
    listed = listed_angles(settings, loaded.measurement, cache)
    views = listed.degrees.size if listed else settings.views
    ranged = settings if settings.angles else replace(settings, angles="0:360")
    angles = cache.stage("angles", view_angles, ranged, listed, views, None)
    detectors = math.ceil(size * math.sqrt(2) / math.sqrt(1 - size**2 / 2 / distance**2))
    fan = Geometry(tuple(angles.degrees.tolist()), detectors, (detectors - 1) / 2, size, distance)
    centre = (depth - 1) / 2 if settings.centre_row is None else settings.centre_row
    cone = ConeGeometry(fan, range(0), range(depth), centre)
    return replace(cone, rows=cone.rows_seeing(cone.slices)), angles


def simulated_axes(cone: ConeGeometry, loaded: Loaded) -> tuple[Axis, Axis, Axis]:
    return volume_axes(Axis("x", cone.fan.size), len(loaded.depths), 1)


def simulate_cone(
    settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedCone]:
    cone, angles = simulated_geometry(settings, loaded, cache)
    require_square(cone, needs_square)
    yield Progress("Simulating the scan", 0, 1)
    cache.drop("sinogram", "cleaned", "prepared", "weighted")  # of measured data, which would stay in memory
    fact = angles.fact if settings.angles else replace(angles.fact, origin="default")
    return cache.stage("simulated", _simulated, settings, loaded, cone, fact, _ignored(settings))


def _ignored(settings: ScanSettings) -> tuple[Finding, ...]:
    declared = ScanSettings.declared()
    flags = [declared[name].flag for name in _OF_MEASURED if getattr(settings, name) != declared[name].default]
    findings = (Finding(f"A simulated cone beam ignores {', '.join(flags)}."),) * bool(flags)
    return findings + (ONE_PROJECTOR,) * (settings.projector != "fast")


def _simulated(
    settings: ScanSettings, loaded: Loaded, cone: ConeGeometry, angles: Fact, findings: tuple[Finding, ...]
) -> PreparedCone:
    assert loaded.volume is not None
    volume, size = read_box(loaded.volume, whole_box(loaded.volume.shape)), cone.fan.size
    if not np.isfinite(volume).all():
        raise IgktError(f"{loaded.measurement.name} holds NaN or infinite values", "simulate from another volume")
    truth = np.pad(volume, [(0, 0), *(((size - side) // 2, (size - side + 1) // 2) for side in volume.shape[1:])])
    projector, frame = ConeProjector(cone), frame_of(cone, loaded.depths, size)
    clean = projector.forward(truth) if settings.same_model else _project_finely(truth, cone)
    data, delta = add_noise(clean, settings.noise_level, settings.seed)
    fixed = {"axis": cone.fan.axis, "axis_tilt": 0.0, "centre_row": cone.centre, "rings": "off"}
    return PreparedCone(
        loaded=loaded,
        problem=Problem(projector, working_copy(data, settings.precision), None, frame, truth[frame], voxel=(1, 1, 1)),
        delta=delta,
        axes=simulated_axes(cone, loaded),
        facts={"angles": angles, "beam": Fact("cone", "typed")} | {k: Fact(v, "default") for k, v in fixed.items()},
        findings=findings,
        is_simulated=True,
        white=loaded.measurement.white,
        cone=cone,
        columns=cone.fan.detectors,
    )


def _project_finely(truth: Array, cone: ConeGeometry) -> Array:
    """From voxels half as wide, among which each voxel's matter slopes, which the solver's projector does not model."""
    require_memory(32 * (3 * truth.size + math.prod(cone.data_shape)), "Simulating the scan", "use a smaller volume")
    fine = truth
    for axis in range(3):
        rise = np.gradient(fine, axis=axis) / 4 if fine.shape[axis] > 1 else 0
        halves = np.stack([fine - rise, fine + rise], axis + 1)
        fine = halves.reshape([length * (1 + (at == axis)) for at, length in enumerate(fine.shape)])
    fan = cone.fan
    fan = Geometry(fan.angles, 2 * fan.detectors, 2 * fan.axis + 0.5, 2 * fan.size, 2 * cone.distance, 0.5)
    rows, slices = (range(2 * span.start, 2 * span.stop) for span in (cone.rows, cone.slices))
    views = ConeProjector(ConeGeometry(fan, rows, slices, 2 * cone.centre + 0.5)).forward(fine)
    return np.asarray(sum(views[:, row::2, column::2] for row in (0, 1) for column in (0, 1))) / 4
