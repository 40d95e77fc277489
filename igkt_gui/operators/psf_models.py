"""PSFs from formulas, named by text such as ``gaussian:sigma=2``."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.operators.blur import Psf


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    default: float
    low: float
    high: float
    tip: str
    whole: bool = False
    unit: str = ""


@dataclass(frozen=True)
class Model:
    label: str
    draw: Callable[..., Array]
    """Returns an odd-sized array with the centre in the middle."""
    parameters: tuple[Parameter, ...]


def _radii(reach: float, samples: int = 1) -> Array:
    """Distances from the middle of a square that holds ``reach``, with ``samples``² points a pixel."""
    side = (2 * math.ceil(reach) + 1) * samples
    offsets = (np.arange(side) - (side - 1) / 2) / samples
    return np.hypot(offsets[:, None], offsets)


def _binned(fine: Array, samples: int) -> Array:
    side = fine.shape[0] // samples
    return fine.reshape(side, samples, side, samples).mean(axis=(1, 3))


def _exposed(rows: Array, columns: Array) -> Array:
    """The trace of a point that spends equal times at the given offsets."""
    reach = math.ceil(max(np.abs(rows).max(), np.abs(columns).max())) + 1
    trace = np.zeros((2 * reach + 1, 2 * reach + 1))
    # Rounding keeps cos 90° from leaking a sliver of light into the next column.
    (top, down), (left, across) = (np.divmod(np.round(path + reach, 9), 1) for path in (rows, columns))
    for row, row_weight in ((top, 1 - down), (top + 1, down)):
        for column, column_weight in ((left, 1 - across), (left + 1, across)):
            np.add.at(trace, (row.astype(int), column.astype(int)), row_weight * column_weight)
    return trace


def gaussian(sigma: float) -> Array:
    return np.exp(-0.5 * (_radii(4 * sigma) / sigma) ** 2)


def defocus(radius: float) -> Array:
    return _binned(_radii(radius, 9) <= radius, 9)


def moffat(fwhm: float, beta: float) -> Array:
    core = fwhm / (2 * math.sqrt(2 ** (1 / beta) - 1))
    reach = min(core * math.sqrt(1e4 ** (1 / beta) - 1), 8 * fwhm)
    return (1 + (_radii(reach) / core) ** 2) ** -beta


def airy(radius: float) -> Array:
    from scipy.special import j1, jn_zeros

    samples = 5 if radius < 5 else 1
    phase = np.maximum(_radii(6 * radius, samples), 1e-9) * jn_zeros(1, 1)[0] / radius
    return _binned((2 * j1(phase) / phase) ** 2, samples)


def motion(length: float, angle: float, offset: float) -> Array:
    count = 32 * math.ceil(length)
    along = length * ((np.arange(count) + 0.5) / count - 0.5 + offset / 2)
    return _exposed(-along * math.sin(math.radians(angle)), along * math.cos(math.radians(angle)))


def shake(size: float, seed: float) -> Array:
    """A hand's path: random harmonics that weaken with frequency."""
    random = np.random.default_rng(int(seed))
    harmonics = np.arange(1, 9)
    amplitudes = (random.standard_normal(8) + 1j * random.standard_normal(8)) / harmonics**1.5
    path = np.cos(np.pi * np.outer(np.linspace(0, 1, 4000), harmonics)) @ amplitudes
    path = (path - path.mean()) * size / max(np.ptp(path.real), np.ptp(path.imag))
    return _exposed(path.imag, path.real)


def speckle(size: float, seed: float) -> Array:
    """A short exposure through a round pupil and one Kolmogorov phase screen."""
    reach = math.ceil(2 * size)
    side = 2 * (2 * reach + 1) + 1
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    pupil = frequency <= 0.25  # half the grid, so that the PSF is sampled at the Nyquist rate
    fried_length = 0.98 * side / size  # in pupil samples; gives a seeing disc of the given width
    frequency[0, 0] = np.inf
    spectrum = np.sqrt(0.023 * fried_length ** (-5 / 3) * frequency ** (-11 / 3)) / side
    random = np.random.default_rng(int(seed))
    noise = random.standard_normal((side, side)) + 1j * random.standard_normal((side, side))
    phase = np.fft.fft2(spectrum * noise).real
    image = np.fft.fftshift(np.abs(np.fft.fft2(pupil * np.exp(1j * phase))) ** 2)
    # The screen's tilt only shifts the picture, so it is taken out.
    offsets = np.arange(side) - side // 2
    drift = [round(image.sum(axis=1 - axis) @ offsets / image.sum()) for axis in (0, 1)]
    window = slice(side // 2 - reach, side // 2 + reach + 1)
    return np.roll(image, (-drift[0], -drift[1]), axis=(0, 1))[window, window]


_SEED = Parameter("seed", "Pattern", 1, 0, 999, "Each number gives another random pattern.", whole=True)

MODELS = {
    "gaussian": Model(
        "Gaussian",
        gaussian,
        (Parameter("sigma", "Width σ", 2, 0.1, 50, "The standard deviation, in pixels."),),
    ),
    "defocus": Model(
        "Defocus",
        defocus,
        (Parameter("radius", "Radius", 4, 0.5, 100, "The radius of the blur disc, in pixels."),),
    ),
    "motion": Model(
        "Motion",
        motion,
        (
            Parameter("length", "Length", 15, 1, 300, "The length of the streak, in pixels."),
            Parameter("angle", "Angle", 0, -180, 180, "Degrees, anticlockwise from the right."),
            Parameter("offset", "Offset", 0, 0, 1, "0 centres the streak on the point; 1 starts it there."),
        ),
    ),
    "shake": Model(
        "Camera shake",
        shake,
        (Parameter("size", "Size", 21, 2, 200, "The extent of the path, in pixels."), _SEED),
    ),
    "speckle": Model(
        "Atmospheric speckle",
        speckle,
        (Parameter("size", "Seeing", 10, 2, 60, "The width of the seeing disc, in pixels."), _SEED),
    ),
    "moffat": Model(
        "Moffat",
        moffat,
        (
            Parameter("fwhm", "Width", 4, 0.5, 60, "The full width at half maximum, in pixels."),
            Parameter("beta", "Wings β", 2.5, 1.1, 10, "Smaller values give wider wings."),
        ),
    ),
    "airy": Model(
        "Airy",
        airy,
        (Parameter("radius", "Radius", 3, 0.5, 50, "The radius of the first dark ring, in pixels."),),
    ),
}


def is_model(text: str) -> bool:
    return text.partition(":")[0].strip().lower() in MODELS


def parse_model(text: str) -> tuple[str, dict[str, float]]:
    """The model's name and all its parameters, with defaults for those left out."""
    name = text.partition(":")[0].strip().lower()
    parameters = MODELS[name].parameters
    return name, {each.name: each.default for each in parameters} | typed_parameters(text, parameters)


def typed_parameters(text: str, known: tuple[Parameter, ...]) -> dict[str, float]:
    """Those that a model's text gives."""
    name, _, settings = (part.strip().lower() for part in text.partition(":"))
    parameters = {parameter.name: parameter for parameter in known}
    values: dict[str, float] = {}
    for setting in filter(None, settings.split(",")):
        key, _, number = (part.strip() for part in setting.partition("="))
        if key not in parameters:
            example = model_text(name, {each.name: each.default for each in known} | values)
            raise IgktError(f"The {name} PSF has no parameter '{key}'", f"write {example}")
        low, high = parameters[key].low, parameters[key].high
        try:
            values[key] = float(number)
        except ValueError:
            values[key] = math.nan
        if not low <= values[key] <= high:
            raise IgktError(f"The {name} PSF cannot have {key} = '{number}'", f"give a number from {low:g} to {high:g}")
    return values


def model_text(name: str, values: Mapping[str, float]) -> str:
    return f"{name}:" + ",".join(f"{key}={value:g}" for key, value in values.items())


def model_psf(text: str) -> Psf:
    name, values = parse_model(text)
    drawn = MODELS[name].draw(**values)
    return Psf(drawn / drawn.sum(), (drawn.shape[0] // 2, drawn.shape[1] // 2))
