"""Running a batch's jobs. An interrupted one resumes."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from igkt_gui.batches.jobs import Job
from igkt_gui.batches.ledger import Ledger
from igkt_gui.batches.runners import Runner, Solved
from igkt_gui.batches.slice_store import SliceStore
from igkt_gui.batches.summary import merged
from igkt_gui.errors import IgktError, ZeroDataError
from igkt_gui.facts import sentences
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.writers import write, writer_for
from igkt_gui.measurement import Measurement
from igkt_gui.stages.records import Loaded
from igkt_gui.version import __version__
from igkt_gui.workflow.batch_range import BatchRange
from igkt_gui.workflow.inputs import side_files, used_files
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import StackFrame, described
from igkt_gui.workflow.report import axis_figures

OnProgress = Callable[[int, int], None]


def run_batch(jobs: Sequence[Job], runner: Runner, on_progress: OnProgress, keeps_ledger: bool = False) -> None:
    """Fill in each job. With a ledger in the output folder, files that are already up to date are skipped."""
    ledger, keys, plans = Ledger(jobs[0].output.parent) if keeps_ledger else None, Keys(), []
    for job in jobs:
        runner.tick()
        try:
            loaded = runner.pipeline.load(job.recipe)
            check_destination(job.output, loaded.measurement.files)
            key = keys.of(job, loaded)
            if ledger and (report := ledger.report(job.output, key)):
                job.report, job.is_written = report, True
            else:
                plans.append(_Plan(job, key, BatchRange.of(job.recipe, loaded) if job.recipe.slice is None else None))
        except IgktError as error:
            job.failures.append(error.detached())
    total = sum(plan.slices for plan in plans)
    done = total - sum(len(plan.missing) for plan in plans)

    def finish(plan: _Plan) -> None:
        try:
            plan.write()
        except IgktError as error:
            plan.job.failures.append(error)
        if ledger and plan.job.is_written and not plan.job.failures:
            ledger.add(plan.job.output, plan.key, plan.job.report)

    on_progress(done, total)
    for plan in plans:
        if not plan.missing:
            finish(plan)
    for (plan, index), solved in runner.solve_all(task for each in plans for task in each.tasks()):
        plan.accept(index, solved)
        if not plan.missing:
            finish(plan)
        done += 1
        on_progress(done, total)


class Keys:
    def __init__(self) -> None:
        self._sides: dict[tuple[str, str], list[Path]] = {}
        """Of the PSF and its like, which all the jobs share."""

    def of(self, job: Job, loaded: Loaded) -> str:
        """Changes with anything that would change the output."""
        recipe, paths = job.recipe, list(loaded.measurement.files)
        for setting, path in used_files(recipe).items():
            named = setting, getattr(recipe, setting)
            if setting != "source" and named not in self._sides:
                self._sides[named] = side_files(recipe, setting) or []
            paths += [path, *self._sides.get(named, ())]
        content = json.dumps([__version__, vars(recipe), job.bit_depth, [(str(path), *stamp(path)) for path in paths]])
        return hashlib.sha256(content.encode()).hexdigest()


class _Plan:
    """One job's slices, and what has come of them."""

    def __init__(self, job: Job, key: str, chosen: BatchRange | None) -> None:
        self._chosen, self._numbers = chosen, chosen.slices() if chosen else [0]
        """Each slice's number in the input; everything else here counts in the output."""
        slices = len(self._numbers)
        self.job, self.key, self.slices = job, key, slices
        writer_for(job.output, is_stack=slices > 1)
        self._store = SliceStore(job.output, key, slices) if slices > 1 else None
        self.missing = {index for index in range(slices) if not (self._store and self._store.has(index))}
        self._single: Solved | None = None
        self._empty: list[IgktError] = []

    def tasks(self) -> Iterator[tuple[tuple["_Plan", int], Recipe]]:
        recipe = self.job.recipe.relocated(Path.absolute)  # a worker has its own working folder
        return (
            ((self, index), recipe.changed(slice=self._numbers[index]) if self._store else recipe)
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
            # A row of nothing but air is rightly a slice of zeros.
            is_empty = isinstance(error, ZeroDataError)
            self._store.fill(index, 0 if is_empty else math.nan)
            (self._empty if is_empty else self.job.failures).append(error.detached(f"Slice {self._numbers[index]}: "))

    def write(self) -> None:
        job, store, single, self._single = self.job, self._store, self._single, None
        if len(job.failures) + len(self._empty) == self.slices:
            job.failures += self._empty
        elif store:
            stack = store.measurement()
            job.report = merged([store.report(index) for index in range(self.slices)], self._numbers) | axis_figures(
                stack.axes
            )
            if self._empty:
                job.report["warnings"].append(f"{len(self._empty)} of the slices hold no signal and are zero.")
            self._save(stack)
        elif single and single.result:
            job.report = single.report
            self._save(single.result)
        if store:
            store.discard()

    def _cut(self, frame: StackFrame) -> StackFrame:
        if self._chosen is None or self._chosen.is_whole:
            return frame
        header = frame.header and replace(frame.header, is_whole_stack=False)
        return replace(frame, axes=self._chosen.cut(frame.axes), header=header)

    def _save(self, result: Measurement) -> None:
        job = self.job
        findings = write(job.output, described(result, job.recipe, job.report), job.bit_depth)
        job.report["warnings"] += sentences(findings)
        job.is_written = True
