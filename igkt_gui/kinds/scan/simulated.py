"""From a slice to a problem with simulated views of it."""

import math
from collections.abc import Generator

import numpy as np

from igkt_gui.examples.simulation import add_noise, project_finely
from igkt_gui.facts import Fact
from igkt_gui.kinds.scan.prepared import Layout, PreparedScan
from igkt_gui.kinds.scan.projection import projector_for
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.kinds.scan.view_angles import Angles, listed_angles, view_angles
from igkt_gui.measurement import plain_axes
from igkt_gui.operators.base import Operator
from igkt_gui.operators.geometry import Geometry
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import finite_planes, grey
from igkt_gui.stages.records import Loaded


def simulate_scan(
    settings: ScanSettings, loaded: Loaded, cache: Cache, needs_square: bool
) -> Generator[Progress, None, PreparedScan]:
    """The paper's geometry: ⌊n√2⌋ parallel rays, which cover the slice's diagonal."""
    size = max(loaded.values.shape[:2])
    detectors = math.floor(size * math.sqrt(2))
    listed = listed_angles(settings, loaded.measurement, cache)
    angles = cache.stage(
        "angles", view_angles, settings, listed, listed.degrees.size if listed else settings.views, None
    )
    geometry = Geometry(tuple(angles.degrees.tolist()), detectors, (detectors - 1) / 2, size)
    projector = yield from projector_for(settings, geometry, cache, needs_square)
    cache.drop("problem", "delta", "prepared", "weighted")  # of measured data, which would stay in memory
    return cache.stage("simulated", _simulated, settings, loaded, angles, geometry, projector)


def _simulated(
    settings: ScanSettings, loaded: Loaded, angles: Angles, geometry: Geometry, projector: Operator
) -> PreparedScan:
    picture, findings = finite_planes(grey(loaded.values))
    size = geometry.size
    truth = np.pad(picture, [((size - side) // 2, (size - side + 1) // 2) for side in picture.shape])
    clean = projector.forward(truth) if settings.same_model else project_finely(truth, geometry)
    data, delta = add_noise(clean, settings.noise_level, settings.seed)
    fixed = {"axis": geometry.axis, "beam": "parallel", "rings": "off"}
    return PreparedScan(
        loaded=loaded,
        problem=Problem(projector, data, truth=truth),
        delta=delta,
        axes=plain_axes(truth.shape),
        facts={"angles": angles.fact, **{name: Fact(value, "default") for name, value in fixed.items()}},
        findings=findings,
        is_simulated=True,
        white=loaded.measurement.white,
        geometry=geometry,
        layout=Layout(angles, geometry.detectors),
    )
