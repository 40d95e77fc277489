"""A scan that is stored as one dataset for each view."""

import re
from functools import partial

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.files.formats.hdf5.contents import Contents
from igkt_gui.files.formats.variables import names
from igkt_gui.files.formats.variables.variable import Variable, planes_of
from igkt_gui.files.reading.lazy import LazyStack

_FEWEST_VIEWS = 5


def numbered_like(contents: Contents, name: str) -> list[str]:
    """The pictures of its size whose names differ from its own only in numbers, if they are enough for a scan."""
    from natsort import natsorted

    shape, pattern = contents.datasets[name].shape, re.sub(r"\d+", "0", name)
    found = [
        each
        for each, dataset in contents.datasets.items()
        if re.sub(r"\d+", "0", each) == pattern and dataset.shape == shape
    ]
    is_series = len(shape) == 2 and len(found) >= _FEWEST_VIEWS
    return natsorted(found) if is_series and not names.SINOGRAM.search(contents.variable(name).title) else []


def longest_series(contents: Contents, name: str) -> list[str]:
    """That of this picture, unless it is a flat or a dark of a longer one."""
    shape = contents.datasets[name].shape[-2:]
    kinds = {re.sub(r"\d+", "0", each): each for each, dataset in contents.datasets.items() if dataset.shape == shape}
    return max((numbered_like(contents, each) for each in kinds.values()), key=len, default=[])


def joined(contents: Contents, members: list[str]) -> tuple[Variable, list[Variable]]:
    """Their stack, and as vectors the angles that each has in an attribute or beside it."""
    path, first = contents.path, contents.variable(members[0])
    shape = (len(members), *first.shape)

    def opened() -> LazyStack:
        frames = [planes_of(path, "HDF5", contents.variable(each), (None, 0, 1)) for each in members]

        def read(planes: range, rows: slice) -> Array:
            return np.stack([frames[plane][0, rows] for plane in planes])

        return LazyStack(path, "HDF5", shape, read)

    stated: dict[str, list[Variable]] = {}
    is_one_group = len({each.rpartition("/")[0] for each in members}) == 1
    for member in members:
        group = member.rpartition("/")[0]
        beside = [] if is_one_group else [f"{group}/{own}" for own in contents.members[group]]
        numbers = [contents.variable(each) for each in beside if each in contents.datasets]
        for title, each in {each.title: each for each in (*numbers, *contents.attributes(member))}.items():
            if each.size == 1 and names.tells_of_angles(title):
                stated.setdefault(title, []).append(each)
    vectors = [
        Variable(each[0].name, shape[:1], partial(np.concatenate, [one.numbers(path) for one in each]), each[0].unit)
        for each in stated.values()
        if len(each) == len(members)
    ]
    return Variable(first.name, shape, opened, labels=("", "y", "x")), vectors
