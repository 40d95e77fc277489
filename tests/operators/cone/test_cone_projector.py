from dataclasses import replace

import numpy as np
import pytest

from igkt_gui.operators.cone import projector
from igkt_gui.operators.cone.geometry import ConeGeometry
from igkt_gui.operators.cone.projector import ConeProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from tests.kinds.scan.cone.balls import distance_for, drawn, projections, specimen
from tests.support.problems import relative_error


def random_geometry(random):
    size, detectors, views = (int(random.integers(low, 22)) for low in (2, 1, 1))
    angles = np.r_[random.uniform(-400, 400, views), 0, 45, 90]
    distance, pitch = size * random.uniform(0.76, 6), random.uniform(0.1, 3)
    fan = Geometry(tuple(angles), detectors, random.uniform(-0.5, detectors - 0.5), size, distance, pitch)
    rows, slices = (range(first, first + int(random.integers(4, 20))) for first in random.integers(-3, 1, 2).tolist())
    return ConeGeometry(fan, rows, slices, random.uniform(-5, 12), random.uniform(0.4, 2.5))


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 2e-5), (np.float64, 1e-12)])
def test_the_transpose_is_exact_in_any_geometry(dtype, tolerance):
    for seed in range(40):
        random = np.random.default_rng(seed)
        operator = ConeProjector(random_geometry(random))
        x, y = (random.standard_normal(shape).astype(dtype) for shape in (operator.domain_shape, operator.range_shape))
        views, volume = operator.forward(x), operator.transpose(y)
        assert views.dtype == volume.dtype == dtype
        gap = np.vdot(views.astype(float), y) - np.vdot(volume.astype(float), x)
        assert abs(gap) < tolerance * np.linalg.norm(views) * np.linalg.norm(y), seed


@pytest.mark.parametrize(("aspect", "centre"), [(1, 31.5), (1.5, 20.2)])
def test_it_is_within_two_percent_of_exact_integrals_through_balls(aspect, centre):
    balls, degrees, distance = specimen(24), (0, 17, 45, 130, 270), distance_for(64)
    cone = ConeGeometry(Geometry(degrees, 70, 33.3, 64, distance), range(64), range(64), centre, aspect)
    exact = projections(balls, degrees, (64, 70), distance, 33.3, centre, aspect=aspect, rays=3)
    assert relative_error(ConeProjector(cone).forward(drawn(balls, 64, 64, aspect)), exact) < 0.02


def test_the_middle_slice_agrees_with_the_fans():
    plane = drawn(specimen(26) * [1, 1, 0, 1, 1], 1, 64)[0]
    fan = Geometry(tuple(np.arange(0, 360, 23.0)), 64, 30.2, 64, 110, 0.2)
    views = ConeProjector(ConeGeometry(fan, range(2, 3), range(5), 2)).forward(np.tile(plane, (5, 1, 1)))
    assert relative_error(views[:, 0], PROJECTORS["exact"].build(fan).forward(plane)) < 0.012


def test_a_band_of_rows_needs_only_the_slices_that_it_is_given():
    whole = ConeGeometry(Geometry((0, 50, 200), 24, 11.5, 24, 40), range(0), range(0), 12.3).with_rows(range(40))
    ticks = np.arange(24) - 11.5
    x = np.random.default_rng(0).random(whole.volume_shape) * (np.hypot(ticks, ticks[:, None]) < whole.radius)
    slab = whole.with_rows(range(25, 31))
    own = x[slab.slices.start - whole.slices.start :][: len(slab.slices)]
    assert len(own) < len(x) / 2
    assert np.allclose(ConeProjector(slab).forward(own), ConeProjector(whole).forward(x)[:, 25:31])
    seeing, shadow = whole.rows_seeing(slab.slices), ConeProjector(replace(whole, slices=slab.slices)).forward(own)
    assert np.abs(shadow[:, : seeing.start]).max() < 1e-12 < shadow[:, seeing.start + 2].max()


def test_threads_change_nothing(monkeypatch):
    operator = ConeProjector(ConeGeometry(Geometry(tuple(range(0, 360, 20)), 20, 9.5, 20, 50), range(9), range(9), 4))
    x = np.random.default_rng(0).random(operator.domain_shape, np.float32)
    alone = operator.transpose(operator.forward(x))
    monkeypatch.setattr(projector, "fft_workers", lambda _: 3)
    assert np.array_equal(operator.transpose(operator.forward(x)), alone)


def test_it_compiles_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from igkt_gui.operators.cone import kernels

    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    sums = np.empty((1, 5))
    kernels._compiled(kernels.running_sums.py_func)(np.ones((3, 1)), sums)
    assert sums.tolist() == [[0, 1, 2, 3, 3]]
