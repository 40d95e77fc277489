"""From detector counts to line integrals of attenuation."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.prepare.missing import fill_along_detector

SIGNALS = {"auto": "Automatic", "transmission": "Transmission (counts)", "attenuation": "Attenuation"}


@dataclass(frozen=True, eq=False)
class Attenuation:
    values: Array
    signal: str
    """What the file held."""
    findings: tuple[Finding, ...]


def to_attenuation(raw: Array, flat: Array | None, dark: Array | None, signal: str) -> Attenuation:
    values = np.asarray(raw, np.float64)
    if signal == "auto":
        signal = "transmission" if flat is not None or _edges_are_bright(values) else "attenuation"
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
    if missing.any():
        values = fill_along_detector(values, missing)
        kind = "zero, negative or undefined count" if signal == "transmission" else "NaN, infinite or masked value"
        findings.append(Finding(f"Interpolated {counted(int(missing.sum()), kind)}."))
    return Attenuation(values, signal, tuple(findings))


def air_sides(sinogram: Array) -> tuple[bool, bool]:
    """Whether each end of the detector sees only air: level there, and the same in every view."""
    width = max(1, sinogram.shape[1] // 40)
    contrast = float(np.ptp(np.percentile(sinogram, [1, 99])))
    drift = np.minimum(*(edge.mean(axis=1) for edge in _edges(sinogram)))
    sides = []
    for oriented in (sinogram, sinogram[:, ::-1]):
        outer, inner = oriented[:, :width], oriented[:, width : 2 * width]
        is_level = inner.size > 0 and np.median(inner) - np.median(outer) <= 0.015 * contrast
        is_lowest = np.percentile(outer.mean(axis=1) - drift, 90) <= 0.06 * contrast
        sides.append(bool(is_level and is_lowest))
    return sides[0], sides[1]


def without_air(sinogram: Array, sides: tuple[bool, bool], has_flat: bool) -> Array:
    """Air attenuates nothing. What it seems to is a change of the source since the flat, or the missing flat."""
    air = [edge for edge, is_air in zip(_edges(sinogram), sides, strict=True) if is_air]
    if not air:
        return sinogram if has_flat else sinogram - np.percentile(sinogram, 0.1)
    pixels = np.hstack(air)
    by_view = np.median(pixels, axis=1, keepdims=True)
    scatter = 1.25 * np.std(pixels - by_view - np.median(pixels - by_view, axis=0)) / np.sqrt(pixels.shape[1])
    # Following each view would add noise, unless the source really flickers.
    return sinogram - (by_view if pixels.shape[1] >= 4 and by_view.std() > 2 * scatter else by_view.mean())


def _edges(sinogram: Array) -> tuple[Array, Array]:
    width = max(1, sinogram.shape[1] // 40)
    return sinogram[:, :width], sinogram[:, -width:]


def _edges_are_bright(sinogram: Array) -> bool:
    """Rays at the detector's ends cross the least matter, so in transmission they are the brightest."""
    finite = np.isfinite(sinogram)
    if not finite.any():
        return False
    values = np.where(finite, sinogram, np.median(sinogram[finite]))
    edge = float(np.hstack(_edges(values)).mean())
    return bool(edge > values.mean() and np.mean(values < 0) < 0.05)
