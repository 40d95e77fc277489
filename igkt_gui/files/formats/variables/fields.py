"""A scan's flats and darks, where they are arrays of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.variables import names
from igkt_gui.files.formats.variables.variable import Variable, planes_of
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import listed
from igkt_gui.files.reading.scan_clues import role_by_level
from igkt_gui.measurement import Values

Order = tuple[int, int | None, int]
"""The stored axes of the views, the rows and the columns."""


@dataclass
class Fields:
    path: Path
    format_name: str
    data: Variable
    others: Sequence[Variable]
    is_standard: bool
    stacks_last: bool
    order: Order
    findings: list[Finding] = field(default_factory=list)
    used: list[str] = field(default_factory=list)

    def named(self, kind: str) -> Values | None:
        pattern = names.FLATS if kind == "flat" else names.DARKS
        named = [each for each in self.others if pattern.fullmatch(each.title) and each.size > 1]
        named = [each for each in named if each.place == self.data.place] or named
        fitting = [(each, order) for each in named if (order := self._field_order(each))]
        if named and not fitting:
            detector = tuple(self.data.shape[axis] for axis in self.order[1:] if axis is not None)
            cause = f"{self.path.name} has {dimensions(named[0].shape)} {kind}s for {dimensions(detector)} projections"
            if named[0].place == self.data.place and self.is_standard:
                raise IgktError(cause, "export them at one size")
            self.findings.append(Finding(f"{cause}; they are ignored."))
        return self._joined(kind, fitting)

    def by_level(self, kind: str, projections: Values) -> Values | None:
        """From arrays with a name such as "background", which some give to flats and some to darks."""
        fitting = [
            (each, order)
            for each in self.others
            if names.EITHER_FIELD.fullmatch(each.title) and each.name not in self.used
            if 1 < each.size < self.data.size and not (each.is_vector and each.size == projections.shape[0])
            if (order := self._field_order(each))
            if role_by_level(planes_of(self.path, self.format_name, each, order)[0], projections[0]) == kind
        ]
        if fitting:
            taken = listed(each.name for each, _ in fitting)
            self.findings.append(note(f"Took {taken} for the {kind}s, by name and brightness."))
        return self._joined(kind, fitting)

    def _joined(self, kind: str, fitting: Sequence[tuple[Variable, Sequence[int | None]]]) -> Values | None:
        self.used += [each.name for each, _ in fitting]
        if not fitting:
            return None
        stacks = [planes_of(self.path, self.format_name, each, order) for each, order in fitting]
        if len(stacks) == 1:
            return stacks[0]
        self.findings.append(note(f"The {kind}s are those of {listed(each.name for each, _ in fitting)} together."))
        frames = [(stack, index) for stack in stacks for index in range(stack.shape[0])]

        def read(planes: range, rows: slice) -> Array:
            return np.stack([frames[plane][0][frames[plane][1], rows] for plane in planes])

        return LazyStack(self.path, self.format_name, (len(frames), *stacks[0].shape[1:]), read)

    def _field_order(self, variable: Variable) -> tuple[int | None, ...] | None:
        """Frames lie as their own labels say, as the projections do or in the usual order; one frame lacks an axis."""
        view, row, column = self.order
        detector = (1 if row is None else self.data.shape[row], self.data.shape[column])
        roles = [names.axis_named(label) for label in variable.labels]
        orders: list[tuple[int | None, ...]] = []
        if len(roles) == 3 and "x" in roles and "y" in roles:
            down, along = roles.index("y"), roles.index("x")
            orders.append((3 - down - along, down, along))
        if len(variable.shape) == len(self.data.shape):
            orders.append(self.order)
        if len(variable.shape) == len(self.data.shape) - 1:
            orders.append((None, None if row is None else row - (row > view), column - (column > view)))
        usual: dict[int, list[tuple[int | None, ...]]] = {
            1: [(None, None, 0)],
            2: [(None, 0, 1), (0, None, 1), (1, None, 0)],
            3: [(2, 0, 1) if self.stacks_last else (0, 1, 2)],
        }
        for order in (*orders, *usual.get(len(variable.shape), ())):
            if tuple(1 if axis is None else variable.shape[axis] for axis in order[1:]) == detector:
                return order
        return None
