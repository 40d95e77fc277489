"""Data from a known truth."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS


def add_noise(clean: Array, level: float, seed: int) -> tuple[Array, float]:
    """The paper's model: white Gaussian noise scaled so that δ is exactly ξ ‖y‖. Returns the data and δ."""
    noise = np.random.default_rng(seed).standard_normal(clean.shape)
    delta = level * norm(clean)
    return clean + noise * (delta / norm(noise)), delta


def blur_and_crop(scene: Array, psf: Psf) -> tuple[Array, Array]:
    """The blurred frame that depends on nothing outside the scene, and the truth inside that frame."""
    support = psf.trimmed().shape
    frame = tuple(length - reach + 1 for length, reach in zip(scene.shape[-2:], support, strict=True))
    if min(frame) < 8:
        raise IgktError(
            f"The {dimensions(support)} PSF leaves nothing of the {dimensions(scene.shape[-2:])} scene to crop",
            "use a smaller PSF, or simulate with the solver's own model",
            Fix("Use the same model", {"same_model": True}),
        )
    blur = Blur(psf, (*scene.shape[:-2], *frame), "unknown")
    return blur.forward(scene), scene[blur.frame]


def project_finely(truth: Array, geometry: Geometry) -> Array:
    """Views from a detector with two rays to each column, which neither projector models."""
    source = geometry.source_distance and 2 * geometry.source_distance
    fine = Geometry(
        geometry.angles,
        2 * geometry.detectors,
        2 * geometry.axis + 0.5,
        2 * geometry.size,
        source,
        geometry.pixel_size / 2,
    )
    views = PROJECTORS["fast"].build(fine).forward(np.kron(truth, np.ones((2, 2))))
    return (views[:, ::2] + views[:, 1::2]) / 2
