"""Small seeded problems, and dense references to check against."""

import numpy as np

from igkt_gui.examples.scenes import draw_scene
from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.psf_models import model_psf


def relative_error(found, expected):
    expected = np.asarray(expected, float)
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def psnr(found, expected, peak=255):
    return 10 * np.log10(peak**2 / np.mean((np.asarray(found, float) - expected) ** 2))


def dense(apply, shape):
    return np.column_stack([apply(unit.reshape(shape)).ravel() for unit in np.eye(int(np.prod(shape)))])


def ill_posed(rows, columns, seed=0, decades=4, noise=0.01):
    """T with singular values over the given decades, a smooth x, noisy data and δ."""
    random = np.random.default_rng(seed)
    rank = min(rows, columns)
    left, right = (np.linalg.qr(random.standard_normal((side, rank)))[0] for side in (rows, columns))
    sigma = np.logspace(0, -decades, rank)
    matrix, x = left * sigma @ right.T, right @ (np.sqrt(sigma) * random.standard_normal(rank))
    return matrix, x, *add_noise(matrix @ x, noise, seed)


def scene(name, size):
    return draw_scene(f"scene:{name}", size).values


def blurred(name="tram", size=96, psf="gaussian:sigma=1.5", noise=0.005):
    """Data, truth and δ for a grey scene that runs past the frame."""
    clean, truth = blur_and_crop(scene(name, size), model_psf(psf))
    data, delta = add_noise(clean, noise, 0)
    return data, truth, delta


def scanned(size=64, angles=None, axis=None, detectors=None, noise=0.005, name="gear"):
    """A sinogram and its slice."""
    angles = np.arange(0, 180, 2.0) if angles is None else angles
    detectors = detectors or size
    truth = scene(name, size)
    geometry = Geometry(tuple(angles), detectors, (detectors - 1) / 2 if axis is None else axis, size)
    return add_noise(FourierProjector(geometry).forward(truth), noise, 0)[0], truth


def streaked(size=160, psf="motion:length=13,angle=30", name="tram"):
    """A picture whose blur is plain enough to be found."""
    return blurred(name, size + model_psf(psf).trimmed().shape[0], psf)[0][:size, :size]
