"""Picture files as one lazy stack."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.files.folders.listing import Listing
from igkt_gui.files.formats.tiff import plain_rows
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.measurement import Axis, Measurement

Reader = Callable[[Path, str | None], Measurement]


class Stacker:
    """Stacks files whose pictures are the size of the model's."""

    def __init__(self, read: Reader, listing: Listing, model: Path) -> None:
        side_file(model)
        self._read = read
        self._listing = listing
        self._model = model
        self.first = read(model, None)
        self._shape = _plane_shape(self.first)

    def series(self, files: Sequence[Path]) -> Measurement:
        """``files`` begin with the model, and take their calibration from it."""
        first = self.first
        for file in files:
            side_file(file)
        if first.is_stack:
            layouts = self._layouts(files)
        else:
            # Opening all would be slow, so all but the smallest and largest are checked as they are read.
            by_size = sorted(files, key=lambda file: file.stat().st_size)
            for file in (by_size[0], by_size[-1]):
                self._checked(file, may_stack=False)
            layouts = [None] * len(files)
        values = self._stack(files, layouts)
        findings = first.findings + (note("Colour pictures are read as the mean of their channels."),) * first.colour
        leading: tuple[Axis, ...] = (Axis("slice", values.shape[0]),)
        if any(axis.name != "slice" for axis in first.stack_axes):
            if len({tuple((axis.name, axis.length) for axis in layout or ()) for layout in layouts}) > 1:
                findings += (Finding("The files differ in their axes, so their planes are only counted through."),)
            elif first.axis("slice") is None:
                leading = (Axis("slice", len(files)),) * (len(files) > 1) + first.stack_axes
            elif first.axes[0].name == "slice":
                leading = Axis("slice", len(files) * first.axes[0].length), *first.stack_axes[1:]
        if any(axis.name == "view" for axis in leading):
            leading = (Axis("slice", values.shape[0]),)
        rows, columns = first.axes[len(first.stack_axes) :][:2]
        return Measurement(
            self._model.parent.name,
            values,
            (*leading, replace(rows, name="y"), replace(columns, name="x")),
            first.white,
            saturation=first.saturation,
            mosaic=first.mosaic,
            optics=first.optics,
            findings=findings,
        )

    def fields(self, files: Sequence[Path]) -> LazyStack:
        """Flats or darks."""
        return self._stack(files, self._layouts(files))

    def _layouts(self, files: Sequence[Path]) -> list[tuple[Axis, ...] | None]:
        """The leading axes of each file that holds a stack."""
        found = (self._checked(file, may_stack=True) for file in files)
        return [each.stack_axes if each.is_stack else None for each in found]

    def _checked(self, file: Path, may_stack: bool) -> Measurement:
        found = self._read(file, None)
        if _plane_shape(found) != self._shape or (found.is_stack and not may_stack):
            shapes = dimensions(found.values.shape), dimensions(self._shape)
            raise IgktError(
                f"{file.name} is {shapes[0]} and {self._model.name} is {shapes[1]}",
                "keep only pictures of one size in the folder",
            )
        return found

    def _stack(self, files: Sequence[Path], layouts: Sequence[tuple[Axis, ...] | None]) -> LazyStack:
        frames = [
            (file, plane)
            for file, axes in zip(files, layouts, strict=True)
            for plane in ([None] if axes is None else range(int(np.prod([axis.length for axis in axes]))))
        ]

        def read(planes: range, rows: slice) -> Array:
            bands = []
            for file, members in groupby((frames[plane] for plane in planes), key=lambda frame: frame[0]):
                inner = [plane for _, plane in members if plane is not None]
                if inner:
                    chosen = slice(inner[0], inner[-1] + 1, planes.step)
                    bands.append(np.array(self._checked(file, may_stack=True).values[chosen, rows]))
                else:
                    bands.append(self._band(file, rows)[None])
            return np.concatenate(bands)

        return LazyStack(self._model.parent, "picture", (len(frames), *self._shape), read)

    def _band(self, file: Path, rows: slice) -> Array:
        if self._listing.kind(file) == "TIFF" and (quick := plain_rows(file, self._shape, rows)) is not None:
            return quick
        found = self._checked(file, may_stack=False)
        values = found.values[rows]
        return values.mean(axis=-1) if found.colour else values.copy()  # a view would keep the whole picture


def _plane_shape(found: Measurement) -> Shape:
    return found.values.shape[1:] if found.is_stack else found.values.shape[:2]
