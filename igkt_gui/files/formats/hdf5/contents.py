"""Everything that an open HDF5 file holds, by name."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.files.formats.hdf5.axes import Dimension, dimensions_of, is_signal
from igkt_gui.files.formats.hdf5.datasets import Stored, column_of, is_numeric, load, text, unit_of, whole
from igkt_gui.files.formats.hdf5.links import Tree
from igkt_gui.files.formats.variables.names import tells_of_angles
from igkt_gui.files.formats.variables.variable import Variable, spelled
from igkt_gui.files.reading.parts import Entry, is_picture

_LONGEST_LOG = 100_000
_FLIPS = ("x_flipped", "y_flipped")


class Contents:
    def __init__(self, path: Path, tree: Tree) -> None:
        import h5py

        self.path, self.tree = path, tree
        self.groups: dict[str, Any] = {"": tree.root}
        self.members: dict[str, dict[str, Any]] = {"": {}}
        self.datasets: dict[str, Any] = {}
        """The numeric ones, under each of their names."""
        self._aliases: dict[Any, list[str]] = {}
        for name, item in tree.walk():
            if isinstance(item, h5py.Group):
                self.groups[name], self.members[name] = item, {}
                continue
            group, _, own = name.rpartition("/")
            self.members[group][own] = item
            if is_numeric(item):
                self.datasets[name] = item
                self._aliases.setdefault(item.id, []).append(name)

    def aliases(self, name: str) -> list[str]:
        return self._aliases[self.datasets[name].id]

    def name_of(self, item: Any) -> str:
        """Of a dataset's names, that which a scan's layout gives it, or else the shortest."""
        names = self._aliases[item.id]
        standard = sorted(filter(self.is_standard, names), key=lambda name: "detector" not in name)
        return (names if "igkt" in item.attrs else standard or names)[0]

    def catalogue(self) -> dict[str, Entry]:
        names = [self.name_of(self.datasets[names[0]]) for names in self._aliases.values()]
        if "data" in names and "igkt" in self.datasets["data"].attrs:  # an export's coordinates are not data
            names = [name for name in names if not name.startswith("entry/")]
        return {name: Entry(self.datasets[name].shape, partial(load, self.path, name)) for name in names}

    def is_standard(self, name: str) -> bool:
        """Whether these are the frames of Data Exchange, or frames with image keys beside them as in NXtomo."""
        group, _, own = name.rpartition("/")
        return own == "data" and bool(re.fullmatch("exchange[^/]*", group) or "image_key" in self.members[group])

    def scans(self) -> list[str]:
        return list(
            dict.fromkeys(self.name_of(self.datasets[name]) for name in filter(self.is_standard, self.datasets))
        )

    def _homes(self, name: str) -> list[tuple[str, Any, dict[str, Any]]]:
        places = (alias.rpartition("/") for alias in self.aliases(name))
        return [(own, self.groups[group], self.members[group]) for group, _, own in places]

    def is_signal(self, name: str) -> bool:
        return any(is_signal(own, self.datasets[name], group) for own, group, _ in self._homes(name))

    def dimensions(self, name: str) -> list[Dimension]:
        return dimensions_of(self.datasets[name], self._homes(name))

    def attributes(self, name: str) -> list[Variable]:
        """The numbers attached to a dataset or to its group, as if they lay beside it."""
        place, dataset, found = name.rpartition("/")[0], self.datasets[name], []
        # HDF5 cannot list the attributes of a dataset that was opened for its raw storage.
        for owner in [self.groups[place]] + [dataset] * (not dataset.external):
            for key in owner.attrs:
                stated = owner.attrs.get_id(key)
                is_number = stated.get_type().get_class() in (0, 1) and stated.shape is not None  # integer or float
                if is_number and isinstance(key, str):
                    unit = text(owner.attrs.get(f"{key}_units", owner.attrs.get(f"{key}_unit", "")))
                    values = partial(np.asarray, owner.attrs[key])
                    found.append(Variable(f"{place}/{key}".lstrip("/"), stated.shape, values, unit))
        return found

    def columns(self) -> list[Variable]:
        """The angles that a motor's log keeps as text, or as one field of a table."""
        found = []
        for group, members in self.members.items():
            for own, item in members.items():
                if len(getattr(item, "shape", None) or ()) != 1 or not 1 < item.size <= _LONGEST_LOG:
                    continue
                name = f"{group}/{own}".lstrip("/")
                for field in item.dtype.names or ():
                    if item.dtype[field].kind in "iuf" and tells_of_angles(spelled(field)):
                        values = partial(np.asarray, column_of(item, field))
                        found.append(Variable(f"{name}/{field}", item.shape, values))
                if item.dtype.kind in "OS" and tells_of_angles(spelled(own)):
                    with suppress(ValueError):
                        numbers = np.array([float(text(each)) for each in whole(self.path, item)])
                        found.append(Variable(name, item.shape, partial(np.asarray, numbers), unit_of(item)))
        return found

    def flips(self, name: str) -> list[str]:
        """NXtomo's marks of a mirrored detector that are set."""
        marks = {own: item for _, _, members in self._homes(name) for own, item in members.items() if own in _FLIPS}
        return [own for own, item in marks.items() if is_numeric(item) and whole(self.path, item).any()]

    def variable(self, name: str) -> Variable:
        dataset = self.datasets[name]
        labels = tuple(each.label for each in self.dimensions(name)) if is_picture(dataset.shape) else ()
        opener = partial(Stored, self.path, dataset)
        return Variable(name, dataset.shape, opener, unit_of(dataset), labels if any(labels) else ())
