"""One job's pieces, and what has come of them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from igkt_gui.batches.jobs import Job
from igkt_gui.batches.runners import Solved
from igkt_gui.batches.slice_store import SliceStore
from igkt_gui.batches.summary import merged
from igkt_gui.errors import IgktError, ZeroDataError
from igkt_gui.facts import sentences
from igkt_gui.files.writers import write, writer_for
from igkt_gui.measurement import Measurement
from igkt_gui.workflow.batch_range import BatchRange
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import StackFrame, described
from igkt_gui.workflow.report import axis_figures


class Plan(ABC):
    noun = "slice"
    missing: set[int]
    announcement = ""
    """What the user should know before it begins."""

    def __init__(self, job: Job, key: str, slices: int) -> None:
        self.job, self.key, self.slices = job, key, slices
        self._empty: list[IgktError] = []

    @abstractmethod
    def tasks(self) -> Iterator[tuple[int, Recipe]]:
        """The missing pieces that wait for no other."""

    @abstractmethod
    def accept(self, index: int, solved: Solved) -> None: ...

    @abstractmethod
    def write(self) -> None: ...

    def leave_blank(self, store: SliceStore, index: int, error: IgktError, name: str) -> None:
        """A piece of nothing but air is rightly zero. Any other failure is NaN."""
        is_empty = isinstance(error, ZeroDataError)
        store.fill(index, 0 if is_empty else math.nan)
        (self._empty if is_empty else self.job.failures).append(error.detached(f"{name}: "))

    @property
    def has_nothing(self) -> bool:
        return len(self.job.failures) + len(self._empty) == self.slices

    def save(self, result: Measurement) -> None:
        job = self.job
        if self._empty:
            job.report["warnings"].append(f"{len(self._empty)} of the {self.noun}s hold no signal and are zero.")
        findings = write(job.output, described(result, job.recipe, job.report), job.bit_depth)
        job.report["warnings"] += sentences(findings)
        job.is_written = True


class SlicePlan(Plan):
    """Each slice is solved on its own."""

    def __init__(self, job: Job, key: str, chosen: BatchRange | None) -> None:
        self._chosen, self._numbers = chosen, chosen.slices() if chosen else [0]
        """Each slice's number in the input; everything else here counts in the output."""
        slices = len(self._numbers)
        super().__init__(job, key, slices)
        writer_for(job.output, is_stack=slices > 1)
        self._store = SliceStore(job.output, key, slices) if slices > 1 else None
        self.missing = {index for index in range(slices) if not (self._store and self._store.has(index))}
        self._single: Solved | None = None

    def tasks(self) -> Iterator[tuple[int, Recipe]]:
        recipe = self.job.recipe.relocated(Path.absolute)  # a worker has its own working folder
        return (
            (index, recipe.changed(slice=self._numbers[index]) if self._store else recipe)
            for index in sorted(self.missing)
        )

    def accept(self, index: int, solved: Solved) -> None:
        self.missing.remove(index)
        error = solved.failure
        if self._store is None:
            self._single = solved
            self.job.failures += [error] if error else []
        elif solved.result and solved.frame:
            self._store.put(index, solved.result.values[:], solved.report, self._cut(solved.frame))
        elif error:
            self.leave_blank(self._store, index, error, f"Slice {self._numbers[index]}")

    def write(self) -> None:
        job, store, single, self._single = self.job, self._store, self._single, None
        if self.has_nothing:
            job.failures += self._empty
        elif store:
            stack = store.measurement()
            job.report = merged([store.report(index) for index in range(self.slices)], self._numbers) | axis_figures(
                stack.axes
            )
            self.save(stack)
        elif single and single.result:
            job.report = single.report
            self.save(single.result)
        if store:
            store.discard()

    def _cut(self, frame: StackFrame) -> StackFrame:
        if self._chosen is None or self._chosen.is_whole:
            return frame
        header = frame.header and replace(frame.header, is_whole_stack=False)
        return replace(frame, axes=self._chosen.cut(frame.axes), header=header)
