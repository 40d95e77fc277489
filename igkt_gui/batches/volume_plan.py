"""A job whose slices are solved together: a volume for each channel and time, each perhaps in blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.batches.jobs import Job
from igkt_gui.batches.plans import Plan
from igkt_gui.batches.runners import Solved
from igkt_gui.batches.slice_store import SliceStore
from igkt_gui.batches.summary import merged
from igkt_gui.files.writers import writer_for
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.blocks import Blocks
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import StackFrame
from igkt_gui.workflow.report import axis_figures


class VolumePlan(Plan):
    """Pieces count the blocks of the first volume, then those of the next. Each volume's pilot goes first."""

    noun = "part"

    def __init__(self, job: Job, key: str, loaded: Loaded, blocks: Blocks) -> None:
        self._blocks, self._each = blocks, len(blocks.boxes)
        self._stacked, self._optics = loaded.stack_axes, loaded.optics(is_stack=True)
        self._selections = [loaded.selection_of(index) for index in range(loaded.slices)]
        super().__init__(job, key, loaded.slices * self._each)
        self.announcement = blocks.sentence if self._each > 1 else ""
        writer_for(job.output, is_stack=True)
        self._store = SliceStore(job.output, f"{key} {blocks.spans}", self.slices)
        self.missing = {index for index in range(self.slices) if not self._store.has(index)}

    def tasks(self) -> Iterator[tuple[int, Recipe]]:
        whole = self.job.recipe.relocated(Path.absolute)
        for index in sorted(self.missing):
            volume, block = divmod(index, self._each)
            pilot = volume * self._each + self._blocks.pilot
            if index == pilot or pilot not in self.missing:
                held = self._store.report(pilot).get("held", {})
                yield index, self._blocks.recipe_of(whole.changed(**self._selections[volume], **held), block)

    def accept(self, index: int, solved: Solved) -> None:
        self.missing.remove(index)
        if solved.result and solved.frame:
            shape = tuple(map(len, self._blocks.boxes[index % self._each]))
            values = np.asarray(solved.result.values[:], np.float32).reshape(shape)
            self._store.put(index, values, solved.report | {"held": solved.held}, self._whole(solved.frame, index))
        elif solved.failure:
            self.leave_blank(self._store, index, solved.failure, self._name(index))

    def write(self) -> None:
        job, store = self.job, self._store
        if self.has_nothing:
            job.failures += self._empty
        else:
            stack = store.measurement(_Blended(store, self._blocks, len(self._selections)))
            job.report = merged([self._report(index) for index in range(self.slices)], noun=self.noun)
            job.report |= axis_figures(stack.axes) | {"blocks": self._each}
            if suspect := job.report.pop("slices_to_check", None):
                job.report["parts_to_check"] = [self._name(index) for index in suspect]
            self.save(stack)
        store.discard()

    def _report(self, index: int) -> dict[str, Any]:
        """With the pilot's rule, since that is where a block's fixed α came from."""
        own, pilot = map(self._store.report, (index, index - index % self._each + self._blocks.pilot))
        own.pop("held", None)
        return own | {"rule": pilot["rule"]} if own and pilot else own

    def _name(self, index: int) -> str:
        volume, block = divmod(index, self._each)
        words = [f"{name} {place}" for name, place in self._selections[volume].items()]
        for name, span, spans in zip("zyx", self._blocks.boxes[block], self._blocks.spans, strict=True):
            words += [f"{name} {span.start}:{span.stop}"] * (len(spans) > 1)
        return " ".join(words)

    def _whole(self, frame: StackFrame, index: int) -> StackFrame:
        """A piece knows only its own block, channel and time."""
        own = tuple(axis for axis in self._blocks.extent.axes if axis.name != "z" or axis.length > 1)
        header, (_, rows, columns) = frame.header, self._blocks.boxes[index % self._each]
        if header and header.origin:
            header = replace(header, origin=(header.origin[0] - rows.start, header.origin[1] - columns.start))
        channel = "" if any(axis.name == "channel" for axis in self._stacked) else frame.channel
        return StackFrame((*self._stacked, *own), self._optics, header, channel)


@dataclass(frozen=True)
class _Blended:
    """The stored blocks as one stack, faded into each other a plane at a time."""

    store: SliceStore
    blocks: Blocks
    volumes: int

    @property
    def shape(self) -> Shape:
        depth, height, width = (axis.length for axis in self.blocks.extent.axes)
        return self.volumes * depth, height, width

    def __getitem__(self, index: int) -> Array:
        blocks = self.blocks
        volume, z = divmod(index, blocks.extent.axes[0].length)
        plane = np.zeros(self.shape[1:], np.float32)
        for number, (depths, rows, columns) in enumerate(blocks.boxes, volume * len(blocks.boxes)):
            if z in depths:
                fade = blocks.fade(0, depths)[z - depths.start] * np.outer(
                    blocks.fade(1, rows), blocks.fade(2, columns)
                )
                part = self.store.plane_of(number, z - depths.start)
                plane[rows.start : rows.stop, columns.start : columns.stop] += fade * part
        return plane
