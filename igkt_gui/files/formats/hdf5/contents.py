"""Everything that an open HDF5 file holds, by name."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from igkt_gui.files.formats.hdf5.axes import Dimension, dimensions_of, is_signal
from igkt_gui.files.formats.hdf5.datasets import Stored, is_numeric, load, unit_of
from igkt_gui.files.formats.hdf5.links import Tree
from igkt_gui.files.formats.variables.variable import Variable
from igkt_gui.files.reading.parts import Entry, is_picture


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

    def variable(self, name: str) -> Variable:
        dataset = self.datasets[name]
        labels = tuple(each.label for each in self.dimensions(name)) if is_picture(dataset.shape) else ()
        opener = partial(Stored, self.path, dataset)
        return Variable(name, dataset.shape, opener, unit_of(dataset), labels if any(labels) else ())
