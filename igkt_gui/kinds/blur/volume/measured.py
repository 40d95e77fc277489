"""From a measured stack of one point to a PSF."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import counted
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.psf import checked_centre
from igkt_gui.kinds.blur.volume.faults import clipped_voxels
from igkt_gui.operators.volume.transform import Sides

_LEVEL = 0.1  # the most that a pedestal changes from the rim inwards
_LEAST_PEDESTAL = 0.01  # of the sum
_MOST_BRIGHT = 0.05  # of a PSF's voxels are over half its peak


@dataclass(frozen=True, eq=False)
class Measured:
    values: Array
    """With odd sides and the centre in the middle."""
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()


def centred(stored: Array, centre: tuple[int, int] | None, background: str, saturation: float | None) -> Measured:
    """``centre`` is a row and a column, and ``background`` is auto, on or off."""
    values, notes, findings = stored.astype(np.float64), [], []
    if centre is None and min(values.shape) > 3 and not values.argmax():
        values = np.fft.fftshift(values)
        notes.append("centre moved from the corner")
    is_noisy = is_raw(values)
    peak = _centre(values, is_noisy)
    if background == "on" or (background == "auto" and is_noisy):
        level = float(np.median(_rim(values, peak[0], 0)))
        values = without_noise(values - level, peak)
        notes.append(f"background {level:.4g} removed")
    if is_noisy and (count := int(clipped_voxels(stored, saturation).sum())):
        findings.append(Finding(f"The PSF has {counted(count, 'clipped value')}, so it is too flat.", "doubtful"))
    if min(values.shape[1:]) > 16 and np.mean(values > values.max() / 2) > _MOST_BRIGHT:
        findings.append(Finding("The PSF's stack does not look like that of one point; check the file.", "doubtful"))
    peak = (peak[0], *checked_centre(values, centre)) if centre else peak
    sides = [(at, length - 1 - at) for at, length in zip(peak, values.shape, strict=True)]
    values = np.pad(values, [(max(pair) - pair[0], max(pair) - pair[1]) for pair in sides])
    return Measured(values, tuple(notes), tuple(findings))


def is_raw(values: Array) -> bool:
    """Whether it sits on a camera's offset. Even a widefield PSF is dark round its focus, and its wings slope."""
    if min(values.shape[1:]) < 9:
        return False
    focus = int(values.max(axis=(1, 2)).argmax())
    rim, inner = (_rim(values, focus, inset) for inset in (0, max(1, min(values.shape[1:]) // 10)))
    level, total = float(np.median(rim)), abs(float(values.sum(dtype=np.float64)))
    is_level = abs(float(np.median(inner)) - level) <= _LEVEL * abs(level) + float(rim.std()) / 2
    has_point = float(values.max()) - level > 5 * float(rim.std())
    is_noisy = bool(rim.min() < 0) and float(rim.std()) * values.size > total
    return is_level and has_point and (abs(level) * values.size > _LEAST_PEDESTAL * total or is_noisy)


def without_noise(values: Array, peak: Shape) -> Array:
    """Zero away from the point, where only noise is left. ``values`` have no background."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(values, (0.7, 1.5, 1.5))
    rim = _rim(smooth, peak[0], 0)
    noise = 1.48 * float(np.median(np.abs(rim - np.median(rim))))
    parts = ndimage.label(smooth > max(float(np.median(rim)), 0) + 2 * noise)[0]
    return np.maximum(values, 0) * (parts == parts[peak]) if parts[peak] else np.maximum(values, 0)


def half_widths(values: Array, peak: Shape | None = None) -> Sides:
    """The full widths at half the height, in voxels, along the lines through the peak."""
    peak = peak or _peak(values)
    widths = []
    for axis in range(3):
        line, width = np.moveaxis(values, axis, -1)[peak[:axis] + peak[axis + 1 :]] / (values[peak] or 1), 0.0
        for side in (line[peak[axis] :], line[peak[axis] :: -1]):
            side = np.append(side, 0)
            end = max(int(np.argmax(side < 0.5)), 1)
            width += end - (0.5 - side[end]) / (side[end - 1] - side[end] or 1)
        widths.append(width)
    return widths[0], widths[1], widths[2]


def resampled(values: Array, own: Sides, wanted: Sides) -> Array:
    """Each new voxel gets the light that falls inside it, and the centre stays in the middle."""
    from scipy.interpolate import PchipInterpolator

    for axis, side in enumerate(values.shape):
        edges, ratio = np.arange(side + 1) - side / 2, wanted[axis] / own[axis]
        reach = min(math.ceil(side / 2 / ratio - 0.5), 256)
        light = np.insert(np.cumsum(values, axis), 0, 0, axis)
        new_edges = ((np.arange(-reach, reach + 2) - 0.5) * ratio).clip(edges[0], edges[-1])
        values = np.diff(PchipInterpolator(edges, light, axis)(new_edges), axis=axis)
    return values


def _peak(values: Array) -> Shape:
    return tuple(int(at) for at in np.unravel_index(values.argmax(), values.shape))


def _centre(values: Array, is_noisy: bool) -> Shape:
    """The peak, unless it lies away from the middle of the bright core, as on a flat or noisy top."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(values, (0.5, 1, 1)) if is_noisy else values
    peak, dark = _peak(smooth), float(np.median(smooth)) * is_noisy
    above = smooth - (smooth[peak] + dark) / 2
    parts = ndimage.label(above >= 0)[0]
    middle = np.array(ndimage.center_of_mass((above + 1e-300) * (parts == parts[peak])))
    return peak if np.abs(middle - peak).max() < 0.75 else tuple(np.ceil(middle - 0.5001).astype(int).tolist())


def _rim(values: Array, focus: int, inset: int) -> Array:
    """The edges of the planes next to the focus."""
    near = values[max(focus - 1, 0) : focus + 2, inset : values.shape[1] - inset, inset : values.shape[2] - inset]
    return np.concatenate([near[:, [0, -1]].ravel(), near[:, :, [0, -1]].ravel()]).astype(np.float64)
