import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.ray_projector import RayProjector, matrix_bytes
from tests.support.problems import relative_error


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", PROJECTORS)
def test_transpose_is_exact(name, seed):
    random = np.random.default_rng(seed)
    size, detectors, views = (int(count) for count in random.integers(2, 40, 3))
    geometry = Geometry(tuple(random.uniform(-400, 400, views)), detectors, random.uniform(0, detectors - 1), size)
    projector = PROJECTORS[name].build(geometry)
    x, y = random.standard_normal((size, size)), random.standard_normal((views, detectors))
    assert np.vdot(projector.forward(x), y) == pytest.approx(np.vdot(x, projector.transpose(y)), rel=1e-9)
    assert relative_error(projector.transpose(y.astype(np.float32)), projector.transpose(y)) < 2e-3


@pytest.mark.parametrize(("size", "detectors", "axis"), [(64, 64, 31.5), (65, 80, 35.25), (64, 41, 12.0)])
@pytest.mark.parametrize("name", PROJECTORS)
def test_a_gaussian_blob_follows_the_stated_convention(name, size, detectors, axis):
    angles = np.array([0, 33, 90, 135, 200, 301.5])
    ticks = np.arange(size) - (size - 1) / 2
    blob = np.exp(-((ticks - 9) ** 2 + (-ticks[:, None] - 5) ** 2) / 32)
    theta = np.radians(angles)[:, None]
    offset = np.arange(detectors) - axis - 9 * np.cos(theta) - 5 * np.sin(theta)
    found = PROJECTORS[name].build(Geometry(tuple(angles), detectors, axis, size)).forward(blob)
    assert relative_error(found, np.sqrt(32 * np.pi) * np.exp(-(offset**2) / 32)) < 0.035  # half a pixel off gives 0.09


def test_rays_along_pixel_edges_count_once():
    sums = RayProjector(Geometry((0, 90), 5, 2, 4)).forward(np.ones((4, 4)))
    np.testing.assert_allclose(sums, [[2, 4, 4, 4, 2]] * 2, atol=1e-6)


def test_the_memory_estimate_is_close():
    geometry = Geometry(tuple(range(0, 180, 3)), 91, 45, 64)
    held = sum(block.data.nbytes + block.indices.nbytes for _, block in RayProjector(geometry)._built())
    assert matrix_bytes(geometry) == pytest.approx(held, rel=0.03)


def test_a_matrix_too_large_is_refused_with_a_remedy():
    with pytest.raises(IgktError, match="GB of memory") as caught:
        RayProjector(Geometry(tuple(np.linspace(0, 180, 5000)), 16000, 8000, 16000))
    assert caught.value.fix.changes == {"projector": "fast"}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", PROJECTORS)
def test_a_fans_transpose_is_exact(name, seed):
    random = np.random.default_rng(seed)
    size, detectors, views = (int(count) for count in random.integers(2, 40, 3))
    angles, axis = tuple(random.uniform(-400, 400, views)), random.uniform(0, detectors - 1)
    projector = PROJECTORS[name].build(Geometry(angles, detectors, axis, size, size * random.uniform(1, 5), 0.3))
    x, y = random.standard_normal((size, size)), random.standard_normal((views, detectors))
    assert np.vdot(projector.forward(x), y) == pytest.approx(np.vdot(x, projector.transpose(y)), rel=1e-9)


@pytest.mark.parametrize("name", PROJECTORS)
def test_a_fans_rays_run_from_the_source_to_each_column(name):
    angles, source = np.array([0, 33, 90, 200, 301.5]), 90
    ticks = np.arange(64) - 31.5
    blob = np.exp(-((ticks - 9) ** 2 + (-ticks[:, None] - 5) ** 2) / 32)
    turn = np.exp(1j * np.radians(angles))[:, None]
    start, end = -1j * source * turn, (np.arange(90) - 41.3) * turn
    distance = ((9 + 5j - start) / (end - start) * np.abs(end - start)).imag
    found = PROJECTORS[name].build(Geometry(tuple(angles), 90, 41.3, 64, source)).forward(blob)
    assert relative_error(found, np.sqrt(32 * np.pi) * np.exp(-(distance**2) / 32)) < 0.035
