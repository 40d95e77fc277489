"""Cutting a volume into overlapping blocks that each fit in memory."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import counted
from igkt_gui.kinds.base import VolumeKind
from igkt_gui.kinds.extent import Extent
from igkt_gui.kinds.table import kind_of
from igkt_gui.memory import available_bytes, size_text
from igkt_gui.solvers.refine.refinement import held_vectors
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded
from igkt_gui.stages.volumes import Box, whole_box
from igkt_gui.workflow.recipe import Recipe

OVERLAP = 6  # voxels over which one block fades into the next; each is solved with surroundings of its own besides
_THINNEST = 2 * OVERLAP
_USUAL_BYTES, _LEAST_BYTES, _OF_WHAT_IS_FREE = 8e9, 0.25e9, 0.7
_WORTH_CUTTING = 1.3  # times what the thinnest block needs; nearer to that, nearly all of the work is surroundings
_QUICK_STEPS, _PLAIN_STEPS, _WORK_VECTORS, _DATA_VECTORS = 14, 40, 10, 8


@dataclass(frozen=True)
class Blocks:
    extent: Extent
    spans: tuple[tuple[range, ...], ...]
    """Along each axis."""
    memory: int
    """The bytes that the largest is expected to need."""

    @classmethod
    def of(cls, recipe: Recipe, loaded: Loaded, cache: Cache, at_once: int = 1) -> "Blocks":
        """``at_once`` solves share this machine."""
        kind = kind_of(loaded)
        assert isinstance(kind, VolumeKind)
        extent = kind.extent(recipe, loaded, cache)
        lengths = [axis.length for axis in extent.axes]
        most = [max(length // _THINNEST, 1) if at in extent.split_axes else 1 for at, length in enumerate(lengths)]

        def cut(counts: list[int]) -> "Blocks":
            spans = tuple(map(_spans, lengths, counts))
            # The largest lies at an end or in the middle.
            some = product(*({each[0], each[len(each) // 2], each[-1]} for each in spans))
            return cls(extent, spans, max(_bytes(recipe, *extent.sizes((z, y, x))) for z, y, x in some))

        allowed = max(_allowed_bytes(recipe, at_once), _WORTH_CUTTING * cut(most).memory)
        counts = [1, 1, 1]
        while cut(counts).memory > allowed:
            finer = [[count + (at == axis) for at, count in enumerate(counts)] for axis in range(3)]
            possible = [each for axis, each in enumerate(finer) if each[axis] <= most[axis]]
            counts = min(possible, key=lambda each: cut(each).memory)
        return cut(counts)

    @cached_property
    def boxes(self) -> list[Box]:
        return [(z, y, x) for z, y, x in product(*self.spans)]

    @cached_property
    def pilot(self) -> int:
        """The block that chooses ℓ and α for all."""
        return int(np.argmax([self.extent.interest(box) for box in self.boxes])) if len(self.boxes) > 1 else 0

    @property
    def sentence(self) -> str:
        parts = counted(len(self.boxes), f"overlapping {self.extent.noun}")
        return f"The volume is solved in {parts}, each of which needs up to about {size_text(self.memory)} of memory."

    def recipe_of(self, recipe: Recipe, index: int) -> Recipe:
        if len(self.boxes) == 1:
            return recipe
        box, whole = self.boxes[index], whole_box(tuple(axis.length for axis in self.extent.axes))
        delta = recipe.delta and recipe.delta * math.sqrt(self.extent.sizes(box)[1] / self.extent.sizes(whole)[1])
        return recipe.changed(**self.extent.changes(box), delta=delta, truth=None)

    def fade(self, axis: int, span: range) -> Array:
        """A block's weight along one axis. Where two overlap, theirs sum to one."""
        weights, ramp = np.ones(len(span), np.float32), (np.arange(OVERLAP) + 0.5) / OVERLAP
        if span.start:
            weights[:OVERLAP] = ramp
        if span.stop < self.extent.axes[axis].length:
            weights[-OVERLAP:] = ramp[::-1]
        return weights


def pilot_recipe(recipe: Recipe, loaded: Loaded, cache: Cache) -> Recipe:
    """The part of a volume that stands for all of it. Any other recipe is its own."""
    if not loaded.is_volume:
        return recipe
    blocks = Blocks.of(recipe, loaded, cache)
    return blocks.recipe_of(recipe, blocks.pilot)


def _spans(length: int, count: int) -> tuple[range, ...]:
    edges, half = [length * at // count for at in range(count + 1)], OVERLAP // 2
    return tuple(range(max(edges[at] - half, 0), min(edges[at + 1] + half, length)) for at in range(count))


def _bytes(recipe: Recipe, unknowns: int, data: int) -> int:
    steps = recipe.steps or (_QUICK_STEPS if recipe.is_preconditioned else _PLAIN_STEPS)
    vectors = steps + _WORK_VECTORS + held_vectors(recipe.refine, True) * (recipe.refine != "none")
    is_double = recipe.precision == "double"
    return (8 if is_double else 4) * (vectors * unknowns + (_DATA_VECTORS + steps * is_double) * data)


def _allowed_bytes(recipe: Recipe, at_once: int) -> float:
    """In halvings, so that most machines, and one machine on most days, cut a volume alike."""
    if recipe.block_memory:
        return recipe.block_memory * 1e9
    allowed, free = _USUAL_BYTES, _OF_WHAT_IS_FREE * available_bytes() / at_once
    while allowed > max(free, _LEAST_BYTES):
        allowed /= 2
    return allowed
