"""Quick slices about other axes."""

from dataclasses import replace

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.fbp import filtered_back_projection
from igkt_gui.kinds.scan.prepared import PreparedScan
from igkt_gui.operators.fourier_projector import FourierProjector
from igkt_gui.prepare.regions import binned
from igkt_gui.solvers.problem import Problem

_ENOUGH_PIXELS = 384


def trial_axes(middle: float, spacing: float, count: int, columns: int) -> list[float]:
    """Moved along, or fewer, where they would leave the detector."""
    around = (round(middle + spacing * step, 2) for step in sorted(range(-count, count + 1), key=abs))
    return sorted([axis for axis in around if -0.5 <= axis <= columns - 0.5][:count])


def trial_slice(prepared: PreparedScan, axis: float, spacing: float) -> Array:
    """By FBP. Wide data are binned, as far as still tells apart axes that are ``spacing`` columns apart."""
    geometry, binning, shown = prepared.geometry, prepared.layout.binning, prepared.pixel.length
    factor = max(1, min(int(spacing / binning), shown // _ENOUGH_PIXELS))
    data = binned(prepared.plain.data, factor)
    moved = geometry.axis + (axis - prepared.facts["axis"].value) / binning
    size, margin = shown // factor, int(geometry.size > shown)  # a margin tells FBP that the object is cut off
    trial = replace(
        geometry,
        detectors=data.shape[1],
        axis=(moved - (factor - 1) / 2) / factor,
        size=size + 2 * margin,
        source_distance=geometry.source_distance and geometry.source_distance / factor,
        pixel_size=geometry.pixel_size * factor,
    )
    # A projector of its own, since the worker may be using the problem's.
    problem = Problem(FourierProjector(trial), data, None, (slice(margin, margin + size),) * 2)
    return filtered_back_projection(problem, trial, "hann", 1.0).picture
