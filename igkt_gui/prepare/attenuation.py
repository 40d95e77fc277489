"""From detector counts to line integrals of attenuation."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.prepare.missing import fill_along_detector

SIGNALS = {"auto": "Automatic", "transmission": "Transmission (counts)", "attenuation": "Attenuation"}


@dataclass(frozen=True, eq=False)
class Attenuation:
    values: Array
    signal: str
    """What the file held."""
    warnings: tuple[str, ...]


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
    warnings = []
    if missing.any():
        values = fill_along_detector(values, missing)
        kind = "zero, negative or undefined count" if signal == "transmission" else "NaN or infinite value"
        warnings.append(f"Interpolated {counted(int(missing.sum()), kind)}.")
    if signal == "transmission" and flat is None:
        values = values - min(np.median(edge) for edge in _edges(values))
    return Attenuation(values, signal, tuple(warnings))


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
