"""A folder of pictures as a stack, with the flats, darks and angles inside or beside it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import IgktError, counted, dimensions
from igkt_gui.facts import note
from igkt_gui.files.formats.tiff import plain_rows
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import find, labelled, listed
from igkt_gui.files.reading.roles import Role, role_of
from igkt_gui.files.reading.side_files import side_file
from igkt_gui.files.reading.tables import read_list
from igkt_gui.measurement import Measurement, Scan

Frame = tuple[Path, int | None]
"""A file, and the plane of it if it holds a stack."""


class Folders:
    def __init__(self, read: Callable[[Path], Measurement], kind_of: Callable[[Path], str | None]) -> None:
        """``kind_of`` names a file's format, if it is one for pictures."""
        self._read = read
        self._kind_of = kind_of

    def read(self, path: Path, part: str | None) -> Measurement:
        folder = path.resolve()
        own = self._series(folder)
        if part is None and len(own) > 1 and not role_of(own[0]):
            return self._scan(folder, own, is_named=True)
        inner = {
            item.name: series
            for item in _visible(folder)
            if item.is_dir() and not role_of(item) and (series := self._series(item))
        }
        if part is None and not inner:
            if not own:
                raise IgktError(f"The folder {folder.name} holds no pictures", "choose the folder that has them")
            return self._scan(folder, own, is_named=True)
        name = max(inner, key=lambda name: len(inner[name])) if part is None else find(folder, part, inner)
        found = replace(self._scan(folder / name, inner[name], is_named=False), name=folder.name)
        return labelled(found, name, list(inner), is_guess=part is None)

    def _pictures(self, folder: Path) -> list[Path]:
        return [item for item in _visible(folder) if item.is_file() and self._kind_of(item)]

    def _series(self, folder: Path) -> list[Path]:
        """The pictures in the commonest format, less any flats and darks unless there is nothing else."""
        pictures = self._pictures(folder)
        pictures = [item for item in pictures if not role_of(item)] or pictures
        kinds = [self._kind_of(item) for item in pictures]
        commonest = Counter(kinds).most_common(1)
        return [item for item, kind in zip(pictures, kinds, strict=True) if kind == commonest[0][0]]

    def _with_role(self, folder: Path, role: Role) -> list[Path]:
        items = [item for item in _visible(folder) if role_of(item) == role]
        if role == "angles":
            return [item for item in items if item.is_file()]
        files = [item for item in items if item.is_file() and self._kind_of(item)]
        return files + [picture for item in items if item.is_dir() for picture in self._pictures(item)]

    def _scan(self, folder: Path, files: list[Path], is_named: bool) -> Measurement:
        files = list(filter(side_file, files))
        first = self._read(files[0])
        shape = _plane_shape(first)
        frames = self._frames(files, shape, files[0]) if first.is_stack else [(file, None) for file in files]
        self._frames(_odd_ones(files), shape, files[0], may_stack=first.is_stack)
        notes = [*["Colour pictures are read as the mean of their channels."] * first.colour]
        if left_out := sorted({item for item in self._pictures(folder) if not role_of(item)} - set(files)):
            notes.append(f"Left out for being in another format: {listed(item.name for item in left_out)}.")
        places = () if role_of(files[0]) else (folder,) if role_of(folder) else (folder, folder.parent)
        fields: dict[Role, LazyStack] = {}
        angles = None
        for role in ("flat", "dark", "angles"):
            found = next(filter(None, (self._with_role(place, role) for place in places)), None)
            if found is None:
                continue
            found = list(filter(side_file, found))
            try:
                if role == "angles":
                    angles = read_list(found[0])
                else:
                    fields[role] = self._stack(folder, self._frames(found, shape, files[0]), shape, files[0])
            except IgktError as error:
                # What lies outside the folder that the user named may be unrelated, and angles can be typed.
                if role != "angles" and (not is_named or folder in found[0].parents):
                    raise
                notes.append(f"{error.cause}, so it is not used.")
                continue
            if role == "angles" and len(found) > 1:
                notes.append(f"The angles are from {found[0].name}, the first of {len(found)} lists.")
            elif is_named and folder not in found[0].parents and role != "angles":
                notes.append(f"Took {counted(len(found), role)} from beside the folder, from {found[0].name} on.")
        values = self._stack(folder, frames, shape, files[0])
        stack = Measurement.plain(folder.name, values, white=first.white, findings=(*first.findings, *map(note, notes)))
        stack = stack.spaced(first.unit, y=first.pixel_size, x=first.pixel_size)
        is_scan = angles is not None or "flat" in fields
        return stack.as_scan(Scan(angles, False, fields.get("flat"), fields.get("dark"))) if is_scan else stack

    def _checked(self, file: Path, shape: Shape, model: Path, may_stack: bool) -> Measurement:
        found = self._read(file)
        if _plane_shape(found) != shape or (found.is_stack and not may_stack):
            raise IgktError(
                f"{file.name} is {dimensions(found.values.shape)} and {model.name} is {dimensions(shape)}",
                "keep only pictures of one size in the folder",
            )
        return found

    def _frames(self, files: Sequence[Path], shape: Shape, model: Path, may_stack: bool = True) -> list[Frame]:
        frames: list[Frame] = []
        for file in files:
            found = self._checked(file, shape, model, may_stack)
            frames += [(file, plane) for plane in range(found.values.shape[0])] if found.is_stack else [(file, None)]
        return frames

    def _stack(self, folder: Path, frames: Sequence[Frame], shape: Shape, model: Path) -> LazyStack:
        def band(file: Path, plane: int | None, rows: slice) -> Array:
            if plane is None and self._kind_of(file) == "TIFF" and (quick := plain_rows(file, shape, rows)) is not None:
                return quick
            found = self._checked(file, shape, model, may_stack=plane is not None)
            values = found.values[rows] if plane is None else found.values[plane, rows]
            return values.mean(axis=-1) if found.colour else values.copy()  # a view would keep the whole picture

        def read(planes: range, rows: slice) -> Array:
            return np.stack([band(*frames[plane], rows) for plane in planes])

        return LazyStack(folder, "picture", (len(frames), *shape), read)


def _plane_shape(found: Measurement) -> Shape:
    return found.values.shape[1:] if found.is_stack else found.values.shape[:2]


def _visible(folder: Path) -> list[Path]:
    from natsort import natsorted, ns

    try:
        items = [item for item in folder.iterdir() if not item.name.startswith((".", "__MACOSX", "~$"))]
    except PermissionError:
        return []
    return natsorted(items, key=lambda item: (item.stem, item.name), alg=ns.IGNORECASE)


def _odd_ones(files: list[Path]) -> list[Path]:
    """The smallest and largest files. Opening all would be slow, so the rest are checked as they are read."""
    by_size = sorted(files, key=lambda file: file.stat().st_size)
    return [by_size[0], by_size[-1]]
