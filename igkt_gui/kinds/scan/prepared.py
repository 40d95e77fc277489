"""A scan ready to solve."""

from dataclasses import dataclass, field

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.sinograms import field_at
from igkt_gui.kinds.scan.values.attenuation import Faults
from igkt_gui.kinds.scan.view_angles import Angles
from igkt_gui.measurement import Axis
from igkt_gui.operators.geometry import Geometry
from igkt_gui.prepare.noise import sinogram_noise
from igkt_gui.prepare.regions import binned
from igkt_gui.prepare.weights import transmission_noise
from igkt_gui.stages.pictures import grey
from igkt_gui.stages.weighting import Weighable


@dataclass(frozen=True)
class Layout:
    """How the loaded slice became the data."""

    angles: Angles
    columns: int
    """The detector's, before any cut or binning."""
    is_transposed: bool = False
    inside: tuple[slice, slice] = field(default_factory=lambda: (slice(None), slice(None)))
    binning: int = 1
    faults: Faults | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedScan(Weighable):
    geometry: Geometry
    layout: Layout

    @property
    def stack_axes(self) -> tuple[Axis, ...]:
        """Rows are magnified as columns are, and never binned. A detector's pixels are square unless it says not."""
        loaded, side = self.loaded, self.pixel
        if not (loaded.by_row and loaded.stack_axes):
            return loaded.stack_axes
        (rows,), pitch = loaded.stack_axes, loaded.measurement.pixel_size
        shape = rows.spacing / pitch if rows.spacing and pitch else 1
        return (Axis("z", rows.length, side.spacing and side.spacing / self.layout.binning * shape, side.unit),)

    def arranged(self, values: Array) -> Array:
        return self._cut(grey(values).T if self.layout.is_transposed else grey(values))

    def faulty(self) -> Array | None:
        faults = self.layout.faults
        return None if faults is None else self._cut(faults.where.astype(np.float32)) > 0

    def _cut(self, by_view: Array) -> Array:
        layout = self.layout
        return binned(by_view[layout.angles.order][layout.inside], layout.binning)

    def noise_in(self, values: Array) -> float:
        return sinogram_noise(values, self.geometry)

    def photon_noise(self) -> Array:
        return transmission_noise(self.problem.data)

    def carried(self, noise: Array) -> Array:
        if self.facts["signal"].value != "transmission":
            return self.arranged(noise)
        loaded, scan = self.loaded, self.loaded.measurement.scan
        dark = field_at(scan.darks if scan else None, loaded.plane)
        counts = np.asarray(loaded.values, np.float64) - (0 if dark is None else dark)
        with np.errstate(all="ignore"):  # the noise of a logarithm is the count's, over the count
            return self.arranged(noise) / self.arranged(counts)
