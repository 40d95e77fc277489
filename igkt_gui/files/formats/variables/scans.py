"""A scan from an array and those around it: its order of axes, angles, image keys, flats and darks."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, counted, dimensions
from igkt_gui.facts import Finding, note
from igkt_gui.files.formats.variables import names
from igkt_gui.files.formats.variables.angles import Angles, candidates, may_be_angles, rivalry, stepped, unknown_unit
from igkt_gui.files.formats.variables.fields import Fields, Order
from igkt_gui.files.formats.variables.leftovers import unused_angles, unused_fields, unused_frames
from igkt_gui.files.formats.variables.variable import Variable, planes_of
from igkt_gui.files.reading.arrangement import has_colour_axis
from igkt_gui.files.reading.parts import is_picture, leaf
from igkt_gui.measurement import Measurement, Scan, Values

_ALIGNMENT, _PROJECTION, _FLAT, _DARK = -1, 0, 1, 2
_FEWEST_COLUMNS = 16


def around(data: Variable, variables: Sequence[Variable]) -> list[Variable]:
    """All the others, but for those in a top-level group that holds another scan or picture of the same length."""
    pictures = (each for each in variables if is_picture(each.shape) and set(each.shape) & set(data.shape) - {1})
    taken = {each.place[0] for each in pictures if each.place and not _is_field(each)} - set(data.place[:1])
    return [each for each in variables if each.name != data.name and not taken.intersection(each.place[:1])]


def likely_scan(variables: Sequence[Variable]) -> str | None:
    """The array whose name makes it a scan, though it may not be the largest."""
    pictures = sorted((each for each in variables if is_picture(each.shape)), key=lambda each: -each.size)
    pictures = [each for each in pictures if not names.NO_SCAN.search(each.title) and not _is_field(each)]
    counts = {each.size for each in variables if may_be_angles(each)}
    found = (
        *(each for each in pictures if each.title in ("sinogram", "sino")),
        *(each for each in pictures if names.SINOGRAM.search(each.title)),
        *(each for each in pictures if names.PROJECTIONS.search(each.title) and counts & set(each.shape)),
    )
    return found[0].name if found else None


def _is_field(variable: Variable) -> bool:
    return bool(names.FLATS.fullmatch(variable.title) or names.DARKS.fullmatch(variable.title))


@dataclass
class ScanFinder:
    path: Path
    format_name: str
    data: Variable
    others: Sequence[Variable]
    is_standard: bool = False
    """Whether its layout makes it a scan, with the views first unless the file says otherwise."""
    stacks_last: bool = False
    """Whether pictures are stacked along the last axis, as in MATLAB."""
    findings: list[Finding] = field(default_factory=list)
    order: Order = (0, 1, 2)
    used: list[str] = field(default_factory=list)

    def read(self) -> Measurement | None:
        """None if nothing says that it is a scan; ``findings`` may still have something to say."""
        data, key = self.data, self._image_key()
        roles = [names.axis_named(label) for label in data.labels]
        declared = [axis for axis, role in enumerate(roles) if role == "view"]
        is_named = names.SINOGRAM.search(data.title) and not has_colour_axis(data.shape)
        is_scan = bool(self.is_standard or key or is_named)
        if not is_scan and not declared and (names.NO_SCAN.search(data.title) or _is_field(data)):
            return None
        axes = [axis for axis, length in enumerate(data.shape) if length > 1 or len(data.shape) <= 3]
        # An axis that the file calls something else is not the views'.
        possible = declared or [
            axis for axis in axes if not roles or roles[axis] in (None, "time") or (is_scan and roles[axis] != "x")
        ]
        keys = key.numbers(self.path) if key else None
        if keys is not None:
            possible = [axis for axis in possible if data.shape[axis] == keys.size]
            if not possible:
                raise IgktError(
                    f"{self.path.name} has {counted(keys.size, 'image key')} for {dimensions(data.shape)} values",
                    "export it with one key for each frame",
                )
        counts = [data.shape[axis] for axis in possible]
        if keys is not None:
            counts += [int(np.isin(keys, kinds).sum()) for kinds in (_PROJECTION, (_PROJECTION, _ALIGNMENT))]
        found = candidates(self.path, data, self.others, counts, is_scan or bool(declared))
        if not is_scan and not declared and (not found or found[0].are_constant or self._is_colour(found[0])):
            self.findings += unused_angles(self.path, data, self.others, counts, is_scan=False)
            self.findings += unused_fields(data, [each for each in self.others if _is_field(each)])
            return None
        if not is_scan and len(declared) > 1:  # a map over two angles
            return None
        if len(axes) > 3 or not possible:
            self.findings.append(
                Finding(f"{data.name} is {dimensions(data.shape)}, which is not one scan; any angles are ignored.")
            )
            return None
        if not found and (is_scan or declared):  # a list of another length is judged where the views are counted
            found = candidates(self.path, data, self.others, None, True)
            found = [each for each in found if names.USUAL_ANGLES.fullmatch(each.variable.title)]
        angles = self._usable(found)
        fitting = [axis for axis in possible if found and data.shape[axis] == found[0].values.size]
        self.order = self._order(axes, fitting or possible, roles, is_known=bool(fitting or declared or key))
        if not angles:
            views = data.shape[self.order[0]] if keys is None else int(sum(keys == _PROJECTION))
            angles, findings = stepped(self.path, data, self.others, views)
            self.findings += findings or unused_angles(self.path, data, self.others, counts, is_scan=True)
        return self._assembled(angles, keys, is_declared=bool(declared))

    def _is_colour(self, angles: Angles) -> bool:
        return has_colour_axis(self.data.shape) and angles.values.size == self.data.shape[-1]

    def _image_key(self) -> Variable | None:
        """The control key also marks, with −1, the views taken again to check the alignment."""
        keys = [
            each
            for each in self.others
            if names.IMAGE_KEY.fullmatch(each.title)
            and (each.size in self.data.shape or (self.is_standard and each.place == self.data.place))
        ]
        return max(keys, key=lambda each: (self.data.closeness(each), "control" in each.title), default=None)

    def _usable(self, found: list[Angles]) -> Angles | None:
        if found and found[0].are_constant:
            self._say_constant(found[0])
        elif found:
            self.findings += rivalry(self.data, found, self.others) + unknown_unit(found[0].variable)
            still = [each.variable.name for each in found if each.are_constant]
            if usual := [name for name in still if leaf(name) in ("rotation_angle", "theta")]:
                self.findings.append(Finding(f"{usual[0]} is constant; took the angles from {found[0].variable.name}."))
            return found[0]
        return None

    def _say_constant(self, angles: Angles) -> None:
        sentence = f"The angles in {angles.variable.name} are all {angles.values[0]:g}, so they are treated as unknown."
        self.findings.append(Finding(sentence))

    def _order(self, axes: list[int], possible: list[int], roles: Sequence[str | None], is_known: bool) -> Order:
        name, shape = self.data.name, self.data.shape
        view = possible[-1] if self.stacks_last and len(axes) == 3 else possible[0]
        if is_known and len(possible) > 1 and not (self.is_standard and view == 0):
            sentence = f"{name} is {dimensions(shape)}, so several axes could count the views; took axis {view + 1}."
            self.findings.append(Finding(sentence))
        rest = [axis for axis in axes if axis != view]
        if len(rest) == 1:
            return view, None, rest[0]
        first, second = (roles[axis] if roles else None for axis in rest)
        across = ("y", "z", "slice")
        if first == "x" or (second in across and first not in across):
            return view, rest[1], rest[0]
        if second == "x" or first in across:
            return view, rest[0], rest[1]
        is_usual = view == axes[-1 if self.stacks_last else 0]
        row, column = rest[::-1] if self.stacks_last and not is_usual else rest
        if shape[column] == 1:
            return view, column, row
        # MATLAB's toolboxes differ on which comes first, and so few columns would make no slice.
        if self.stacks_last and is_usual and shape[column] < _FEWEST_COLUMNS <= shape[row]:
            row, column, is_usual = column, row, False
        if not is_usual:
            sentence = (
                f"{name} is {dimensions(shape)}; took axis {view + 1} for the views, "
                f"{row + 1} for the detector's rows and {column + 1} for its columns."
            )
            is_doubtful = shape[row] >= shape[column] or self.is_standard or (view == axes[-1] and self.stacks_last)
            self.findings.append(Finding(sentence) if is_doubtful else note(sentence))
        return view, row, column

    def _assembled(self, angles: Angles | None, keys: Array | None, is_declared: bool) -> Measurement:
        chosen = None
        if keys is not None:
            chosen = np.flatnonzero(keys == _PROJECTION)
            if not chosen.size:
                raise IgktError(
                    f"{self.path.name} has no projections among its frames", "choose the scan that goes with it"
                )
            if others := int(np.isin(keys, (_PROJECTION, _FLAT, _DARK), invert=True).sum()):
                self.findings.append(note(f"Left out {counted(others, 'frame')} marked as invalid or for alignment."))
            if angles and angles.values.size == keys.size:
                angles = angles._replace(values=angles.values[chosen])
            elif angles and angles.values.size == (exposed := keys[np.isin(keys, (_PROJECTION, _ALIGNMENT))]).size:
                angles = angles._replace(values=angles.values[exposed == _PROJECTION])
            if angles and angles.are_constant:
                self._say_constant(angles)
                angles = None
        values: Values = planes_of(self.path, self.format_name, self.data, self.order, chosen)
        flats, darks = self._fields(keys, values)
        view, row, column = self.order
        if row is None and not self.is_standard:
            values = values[:, 0]
            # A list's length shows the way round to the preparation too, and a typed --transpose keeps its meaning.
            if view > column and angles and not is_declared and keys is None and flats is None and darks is None:
                values = values[:].T
        scan = Scan(angles.values if angles else None, bool(angles and angles.are_degrees), flats, darks)
        return Measurement.plain(self.path.name, values, findings=tuple(self.findings)).as_scan(scan)

    def _fields(self, keys: Array | None, projections: Values) -> tuple[Values | None, Values | None]:
        """The flats and the darks: among the frames, or in arrays of their own."""
        path, format_name, data = self.path, self.format_name, self.data
        fields = Fields(path, format_name, data, self.others, self.is_standard, self.stacks_last, self.order)
        flats, darks = (
            planes_of(path, format_name, data, self.order, np.flatnonzero(keys == key))
            if keys is not None and key in keys
            else fields.named(kind)
            for kind, key in (("flat", _FLAT), ("dark", _DARK))
        )
        if flats is None:
            flats = fields.by_level("flat", projections)
        if darks is None and flats is not None:
            darks = fields.by_level("dark", projections)
        self.findings += fields.findings
        self.used = [data.name, *fields.used]
        return flats, darks

    def leftovers(self, variables: Sequence[Variable], aliases: Sequence[str] = ()) -> list[Finding]:
        """Once a scan is read: a warning of the arrays that could be its flats or darks."""
        _, row, column = self.order
        detector = 1 if row is None else self.data.shape[row], self.data.shape[column]
        return unused_frames(self.data, detector, variables, {*self.used, *aliases})
