"""What the stages before the solver hand on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from igkt_gui.arrays import Array, channels_last
from igkt_gui.measurement import Measurement
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.geometry import Geometry
from igkt_gui.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class Loaded:
    """One slice of the source, as read."""

    measurement: Measurement
    kind: str
    values: Array
    """(H, W), or (H, W, 3) for colour."""
    slice: int | None
    """None for the sum of all."""
    slices: int


@dataclass(frozen=True, eq=False)
class Prepared:
    loaded: Loaded
    problem: Problem
    delta: float
    """Exact for simulated data, and otherwise an estimate."""
    psf: Psf | None = None
    stored_psf: Psf | None = None
    """Before it is turned, cut or flipped."""
    geometry: Geometry | None = None
    unweighted: Problem | None = None
    """The problem before its data were weighted, if they were."""
    pixel_size: float | None = None
    """Of the solution, in the measurement's unit."""
    resolved: Mapping[str, Any] = field(default_factory=dict)
    """The values in force for settings that the recipe may leave open."""
    warnings: tuple[str, ...] = ()

    @cached_property
    def observed(self) -> Array:
        """The data as a picture."""
        return channels_last((self.unweighted or self.problem).data)

    @cached_property
    def truth(self) -> Array | None:
        return None if self.problem.truth is None else channels_last(self.problem.truth)

    @cached_property
    def peak(self) -> float:
        """The range of values that PSNR and SSIM refer to."""
        truth = self.problem.truth
        assert truth is not None
        return self.white or float(truth.max() - truth.min()) or float(abs(truth).max())

    @property
    def white(self) -> float | None:
        """The solution's value of white, where it has the units of a picture that had one."""
        is_picture = self.psf is not None or self.resolved.get("simulate")
        return self.loaded.measurement.white if is_picture else None
