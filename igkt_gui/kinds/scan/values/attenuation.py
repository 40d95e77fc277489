"""From detector counts to line integrals of attenuation."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.prepare.missing import fill_along_detector

SIGNALS = {"auto": "Automatic", "transmission": "Transmission (counts)", "attenuation": "Attenuation"}
_DIMMEST_AIR = 0.7  # half the flat's beam


@dataclass(frozen=True, eq=False)
class Faults:
    where: Array
    """The values that were only filled in, (view, column), in the file's order of views."""


@dataclass(frozen=True, eq=False)
class Attenuation:
    values: Array
    signal: str
    """What the file held."""
    findings: tuple[Finding, ...]
    faults: Faults | None = None


def to_attenuation(
    raw: Array, flat: Array | None, dark: Array | None, signal: str, is_out: Array | None = None
) -> Attenuation:
    """``is_out`` marks the values that the caller has counted, and will fill in."""
    values = np.asarray(raw, np.float64)
    if signal == "auto":
        signal = "transmission" if flat is not None else guessed_signal(values)
    if signal == "transmission":
        if not (values > 0).any():
            raise IgktError(
                "The data hold no positive counts, so they have no logarithm",
                "check the file, or treat the values as attenuation",
                Fix("Treat as attenuation", {"signal": "attenuation"}),
            )
        offset = 0.0 if dark is None else dark
        with np.errstate(all="ignore"):
            values = -np.log((values - offset) / (1.0 if flat is None else flat - offset))
    missing = ~np.isfinite(values)
    findings = []
    if is_out is not None and is_out.any():
        values, missing = np.where(is_out, 0, values), missing & ~is_out
    if missing.any():
        values = fill_along_detector(values, missing)
        kind = "zero, negative or undefined count" if signal == "transmission" else "NaN, infinite or masked value"
        findings.append(Finding(f"Interpolated {counted(int(missing.sum()), kind)}."))
    return Attenuation(values, signal, tuple(findings), Faults(missing) if findings else None)


def guessed_signal(values: Array) -> str:
    return "transmission" if _edges_are_bright(values) else "attenuation"


def air_sides(sinogram: Array, has_flat: bool = False) -> tuple[bool, bool]:
    """Whether each end of the detector sees only air: level there, and the same in every view."""
    width = max(1, sinogram.shape[1] // 40)
    contrast = float(np.ptp(np.percentile(sinogram, [1, 99])))
    drift = np.minimum(*(edge.mean(axis=1) for edge in detector_ends(sinogram)))
    sides = []
    for oriented in (sinogram, sinogram[:, ::-1]):
        outer, inner = oriented[:, :width], oriented[:, width : 2 * width]
        is_level = inner.size > 0 and np.median(inner) - np.median(outer) <= 0.015 * contrast
        is_lowest = np.percentile(outer.mean(axis=1) - drift, 90) <= 0.06 * contrast
        # After a flat, air that seems to absorb much is more likely matter, unless it is quite featureless.
        is_suspect = has_flat and np.median(outer) > 0.5 * contrast
        is_dense = has_flat and np.median(outer) > max(contrast, _DIMMEST_AIR)
        is_matter = is_dense or (is_suspect and not _is_featureless(oriented[:, : 4 * width]))
        sides.append(bool(is_level and is_lowest and not is_matter))
    return sides[0], sides[1]


def _is_featureless(strip: Array) -> bool:
    """Whether its two halves agree, on the whole and all through the scan, as well as the noise allows."""
    if min(strip.shape) < 4:
        return True
    outer, inner = (half.mean(axis=1) for half in np.array_split(strip, 2, axis=1))
    rise = inner - outer
    noise = np.diff(rise).std() / np.sqrt(2)
    pattern = np.diff(strip.mean(axis=0)).std() * np.sqrt(2 / strip.shape[1])
    parts = np.array_split(rise, min(6, rise.size))
    is_steady = np.std([part.mean() for part in parts]) <= 2.5 * noise / np.sqrt(parts[0].size) + 1e-4
    return bool(is_steady and rise.mean() <= 3 * max(pattern, noise / np.sqrt(rise.size)) + 1e-4)


def without_air(sinogram: Array, sides: tuple[bool, bool], has_flat: bool) -> Array:
    """Air attenuates nothing. What it seems to is a change of the source since the flat, or the missing flat."""
    air = [edge for edge, is_air in zip(detector_ends(sinogram), sides, strict=True) if is_air]
    if not air:
        return sinogram if has_flat else sinogram - np.percentile(sinogram, 0.1)
    return sinogram - air_level(np.hstack(air))


def air_level(pixels: Array) -> Array:
    """(view, 1), from (view, pixel) of air alone."""
    by_view = np.median(pixels, axis=1, keepdims=True)
    scatter = 1.25 * np.std(pixels - by_view - np.median(pixels - by_view, axis=0)) / np.sqrt(pixels.shape[1])
    # Following each view would add noise, unless the source really flickers.
    flickers = pixels.shape[1] >= 4 and by_view.std() > 2 * scatter
    return by_view if flickers else np.full_like(by_view, by_view.mean())


def hardened(attenuation: Array, amount: float) -> Array:
    """A beam that hardens on its way reads too little along the thickest paths."""
    return attenuation + amount * np.maximum(attenuation, 0) ** 2 if amount else attenuation


def detector_ends(sinogram: Array) -> tuple[Array, Array]:
    width = max(1, sinogram.shape[1] // 40)
    return sinogram[:, :width], sinogram[:, -width:]


def _edges_are_bright(sinogram: Array) -> bool:
    """Rays at the detector's ends cross the least matter, so in transmission they are the brightest."""
    sinogram = sinogram[:: max(1, len(sinogram) // 256)]
    finite = np.isfinite(sinogram)
    if not finite.any():
        return False
    values = sinogram if finite.all() else fill_along_detector(sinogram, ~finite)
    edge = float(np.hstack(detector_ends(values)).mean())
    return bool(edge > values.mean() and np.mean(values < 0) < 0.05)
