"""A microscope's PSF from its optics, named by text such as ``widefield:na=1.45,wavelength=461,index=1.512``.

The field near the focus is Richards and Wolf's, for an aplanatic lens, unpolarised light and a specimen of the
immersion's own index. Lengths are in µm, except for wavelengths as they are typed.
"""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.operators.psf_models import Parameter, typed_parameters
from igkt_gui.operators.volume.transform import Sides

STOKES_RATIO = 0.93  # the excitation's wavelength over the emission's, for usual dyes
_RINGS_A_PERIOD = 16  # of the finest fringe
_MOST_SAMPLES = 7  # along a pixel's side


@dataclass(frozen=True)
class OpticalModel:
    label: str
    parameters: tuple[Parameter, ...]
    """Their defaults only start a slider: one that is left out comes from the file."""


_LENS = (
    Parameter("na", "Aperture", 1.4, 0.05, 1.7, "The objective's numerical aperture."),
    Parameter("wavelength", "Emission", 520, 200, 2000, "The wavelength of the light that is detected.", unit="nm"),
    Parameter("index", "Immersion", 1.515, 1, 2, "The refractive index: 1 for air, 1.33 for water, 1.515 for oil."),
)
_SCANNER = (
    Parameter("pinhole", "Pinhole", 1, 0.05, 10, "Its diameter, in Airy units of the emission.", unit="AU"),
    Parameter("excitation", "Excitation", 488, 180, 2000, "The laser's wavelength.", unit="nm"),
)
OPTICAL_MODELS = {
    "widefield": OpticalModel("Widefield microscope", _LENS),
    "confocal": OpticalModel("Confocal microscope", (*_LENS, *_SCANNER)),
}


def is_optical(text: str) -> bool:
    return text.partition(":")[0].strip().lower() in OPTICAL_MODELS


def parse_optical(text: str) -> tuple[str, dict[str, float]]:
    """The model's name, and only those parameters that the text gives."""
    name = text.partition(":")[0].strip().lower()
    return name, typed_parameters(text, OPTICAL_MODELS[name].parameters)


@dataclass(frozen=True)
class Microscope:
    """With a pinhole and an excitation it is confocal."""

    na: float
    wavelength: float
    index: float
    pinhole: float | None = None
    excitation: float | None = None

    @property
    def name(self) -> str:
        return "widefield" if self.pinhole is None else "confocal"

    @property
    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def widths(self) -> tuple[float, float]:
        """About those of a widefield PSF at half its height, along z and across it."""
        return 0.88e-3 * self.wavelength / self._depth_aperture, 0.51e-3 * self.wavelength / self.na

    @property
    def nyquist(self) -> tuple[float, float]:
        """The largest steps, along z and across it, that sample all that the lens passes."""
        wavelength = 1e-3 * (self.wavelength if self.excitation is None else self.excitation / 2)
        return wavelength / (2 * self._depth_aperture), wavelength / (4 * self.na)

    @property
    def _depth_aperture(self) -> float:
        return self.index - math.sqrt(self.index**2 - self.na**2)

    def profile(self, depths: Array, radii: Array) -> Array:
        """The PSF at each depth and distance from the axis, up to a factor."""
        if self.pinhole is None or self.excitation is None:
            return self._focus(self.wavelength, depths, radii)
        hole, step = self.pinhole * 0.61e-3 * self.wavelength / self.na, self._ring_step
        step = max(min(step, hole / 8), float(radii.max() + hole) / 2000)
        rings = np.arange(step / 2, radii.max() + hole + step, step)
        # The angle of each ring of the emission's focus that falls inside the pinhole, which lies off its centre.
        cosine = (rings[:, None] ** 2 + radii**2 - hole**2) / np.maximum(2 * rings[:, None] * radii, 1e-12)
        detected = self._focus(self.wavelength, depths, rings) @ (rings[:, None] * np.arccos(cosine.clip(-1, 1)))
        return self._focus(self.excitation, depths, radii) * detected

    def drawn(self, voxel: Sides, reach: Shape) -> Array:
        """Each plane at its own depth, and each pixel averaged over its area. The sum is 1."""
        samples = min(math.ceil(max(voxel[1:]) / self.nyquist[1] * 2), _MOST_SAMPLES)
        within = (np.arange(samples) + 0.5) / samples - 0.5
        down, across = ((np.arange(reach[axis] + 1)[:, None] + within).ravel() * voxel[axis] for axis in (1, 2))
        distance = np.hypot(down[:, None], across)
        radii = np.linspace(0, distance.max(), min(math.ceil(distance.max() / self._ring_step) + 2, 3000))
        octant = [
            np.interp(distance, radii, ring).reshape(reach[1] + 1, samples, -1, samples).mean(axis=(1, 3))
            for ring in self.profile(np.arange(reach[0] + 1) * voxel[0], radii)
        ]
        values = np.pad(octant, [(length, 0) for length in reach], "reflect")
        return values / values.sum()

    @property
    def _ring_step(self) -> float:
        return 1e-3 * min(self.wavelength, self.excitation or math.inf) / (2 * self.na) / _RINGS_A_PERIOD

    def _focus(self, wavelength: float, depths: Array, radii: Array) -> Array:
        """|I₀|² + 2 |I₁|² + |I₂|², by the midpoint rule with several nodes to each turn of the phase."""
        from scipy.special import j0, j1

        number, widest = 2e3 * math.pi * self.index / wavelength, math.asin(self.na / self.index)
        turning = number * widest * (radii.max() + np.abs(depths).max() * math.sin(widest))
        count = min(100 + math.ceil(turning), 4000)
        angles = (np.arange(count) + 0.5) * widest / count
        sine, cosine = np.sin(angles), np.cos(angles)
        waves = np.exp(1j * number * depths[:, None] * cosine) * np.sqrt(cosine) * sine / count
        phase = np.maximum(number * sine[:, None] * radii, 1e-9)
        zeroth, first = j0(phase), j1(phase)
        terms = (1 + cosine, zeroth), (math.sqrt(2) * sine, first), (1 - cosine, 2 * first / phase - zeroth)
        parts = [(part * weight) @ bessel for weight, bessel in terms for part in (waves.real, waves.imag)]
        return np.sum(np.square(parts), axis=0)
