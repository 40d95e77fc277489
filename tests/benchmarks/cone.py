"""A cone beam's step beside RTK's, and how it grows."""

import numpy as np

from igkt_gui.kinds.scan.preconditioning import ramp_preconditioner
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.preconditioner import PowerLaw
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.workflow.pipeline import Pipeline
from tests.benchmarks.common import Row, faster, timed, timing, within
from tests.kinds.scan.cone.balls import VOXEL, counted, distance_for, drawn, projections, scan_recipe, specimen

_VIEWS = 90


def _step_seconds(side):
    """A whole preconditioned step, with its orthogonalisation."""
    fan = Geometry(tuple(np.arange(_VIEWS) * 360 / _VIEWS), side, (side - 1) / 2, side, distance_for(side))
    projector = ConeProjector(ConeGeometry(fan, range(side), range(side), (side - 1) / 2))
    operator = ramp_preconditioner(projector, fan, PowerLaw(1, 3), False, lambda _: None).operator
    data = np.random.default_rng(0).random(projector.range_shape, np.float32)
    decomposition = METHODS["igkt"](operator, data, data.dtype)
    decomposition.extend()
    return timed(decomposition.extend, 3)[0]


def _rtk_seconds(side):
    """Its fastest pair on the CPU: Joseph's projector and the voxel-driven back-projector, which do not match."""
    import itk
    from itk import RTK

    geometry, image = RTK.ThreeDCircularProjectionGeometry.New(), itk.Image[itk.F, 3]
    for view in range(_VIEWS):
        geometry.AddProjection(distance_for(side), distance_for(side), view * 360 / _VIEWS)

    def ones(depth):
        found = itk.image_from_array(np.ones((depth, side, side), np.float32))
        found.SetOrigin([(1 - side) / 2, (1 - side) / 2, (1 - depth) / 2])
        return found

    def seconds(kind, target, source):
        product = kind[image, image].New()
        product.SetInput(0, ones(target))
        product.SetInput(1, ones(source))
        product.SetGeometry(geometry)
        return timed(product.Update)[0]

    pair = (RTK.JosephForwardProjectionImageFilter, _VIEWS, side), (RTK.BackProjectionImageFilter, side, _VIEWS)
    return sum(min(seconds(*product) for _ in range(2)) for product in pair)


def rows(_):
    ours = _step_seconds(192)
    yield faster(f"A cone step, 192³ and {_VIEWS} views", ("", ours), ("RTK", _rtk_seconds(192)), 3)
    large, small = (_step_seconds(side) / _VIEWS for side in (216, 100))
    yield within("A step's time per view, ten times the voxels", ("216³", large), ("100³", small), 13)


def quality_rows(folder, side=128):
    balls, distance, pipeline = specimen(0.42 * side, seed=11, count=40), distance_for(side), Pipeline()
    np.save(folder / "balls.npy", drawn(balls, side, side, samples=2) / VOXEL)
    values = counted(projections(balls, np.arange(_VIEWS) * 360 / _VIEWS, (side, side), distance))
    recipe = scan_recipe(folder / "cone.npy", values, distance, truth=str(folder / "balls.npy"))
    ours = pipeline.solve(recipe).report
    others = {
        name: pipeline.solve(recipe.changed(method="fdk", fbp_filter=name)).report
        for name in ("ramp", "shepp-logan", "hann")
    }
    name, fdk = min(others.items(), key=lambda item: item[1].error)
    yield Row(
        f"Balls in a 13° cone, {side}³ and {_VIEWS} views",
        timing(f"{ours.steps} steps", ours.seconds, ours.error),
        timing(f"FDK, best with {name.title()}", fdk.seconds, fdk.error),
        f"{ours.error / fdk.error:.2f}× the error",
        "less, in 12 steps",
        ours.error < fdk.error and ours.steps <= 12,
    )
