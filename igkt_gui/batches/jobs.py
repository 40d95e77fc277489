"""One recipe over all the slices of a stack, or over many files. An interrupted batch resumes."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from igkt_gui.batches.runners import Runner, Solved
from igkt_gui.batches.slice_store import SliceStore
from igkt_gui.errors import IgktError, ZeroDataError
from igkt_gui.facts import sentences
from igkt_gui.files.atomic import check_destination, replacing, writing
from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.readers import split_source
from igkt_gui.files.writers import write, writer_for
from igkt_gui.kinds.table import BASELINES
from igkt_gui.measurement import Measurement
from igkt_gui.version import __version__
from igkt_gui.workflow.recipe import SETTINGS, Recipe
from igkt_gui.workflow.reconstruction import Reconstruction, described

_LEDGER = ".igkt-batch.json"
OnProgress = Callable[[int, int], None]


@dataclass
class Job:
    recipe: Recipe
    output: Path
    bit_depth: int | None = None
    report: dict[str, Any] = field(default_factory=dict)
    failures: list[IgktError] = field(default_factory=list)
    """Of the whole file, or of single slices."""
    is_written: bool = False

    @property
    def key(self) -> str:
        """Changes with anything that would change the output."""
        stamps = [(str(path), *stamp(path)) for path in self.recipe.input_files().values()]
        content = json.dumps([__version__, vars(self.recipe), self.bit_depth, stamps])
        return hashlib.sha256(content.encode()).hexdigest()


def held(result: Reconstruction, recipe: Recipe | None = None) -> Recipe:
    """The result's recipe with what it worked out fixed, so that the slices of a stack do not flicker."""
    recipe, report, facts = recipe or result.recipe, result.report, result.prepared.facts
    recipe = recipe.changed(**{name: fact.value for name, fact in facts.items() if SETTINGS[name].is_held})
    if report.method in BASELINES:
        control = BASELINES[report.method].control
        return recipe.changed(**{control: getattr(report, control)})
    if report.weight:
        recipe = recipe.changed(refine_weight=report.weight)
    if not math.isfinite(report.alpha):
        return recipe
    fixed = {"rule": "fixed", "alpha": report.alpha, "steps": report.steps, "iterations": report.iterations}
    return recipe.changed(**fixed, delta=report.delta, noise_region=None)


def for_all(recipe: Recipe) -> Recipe:
    """Without what belongs to one slice or to the window."""
    return recipe.alone().changed(slice=None, truth=None)


def file_jobs(
    recipe: Recipe, sources: Sequence[str], folder: Path, suffix: str, bit_depth: int | None = None
) -> list[Job]:
    """One for each source, named after it; two that would share a name keep their extensions in it."""
    writer_for(Path(f"result{suffix}"))
    recipe = recipe.detached()
    part = split_source(recipe.source)[1]
    paths = [split_source(source)[0].absolute() for source in sources]
    stems = Counter(path.stem.lower() for path in paths)
    names = [path.stem if stems[path.stem.lower()] == 1 else path.name.replace(".", "_") for path in paths]
    if shared := [name for name, count in Counter(map(str.lower, names)).items() if count > 1]:
        raise IgktError(f"Two inputs would both be written as {shared[0]}{suffix}", "run them into different folders")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    jobs, by_identity = [], {_identity(path): path for path in paths}
    folders = [path for path in paths if path.is_dir()]
    for source, path, name in zip(sources, paths, names, strict=True):
        own_part = split_source(source)[1] or part
        own = for_all(recipe).changed(source=f"{path}::{own_part}" if own_part else str(path))
        jobs.append(Job(own, folder / f"{name}{suffix}", bit_depth))
        # Only a few inputs can clash with this name, and asking about all would take the square of their number.
        clashing = by_identity.get(_identity(jobs[-1].output))
        check_destination(jobs[-1].output, [*filter(None, [clashing]), *folders, *recipe.input_files().values()])
    return jobs


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return path
    return status.st_dev, status.st_ino


def run_batch(jobs: Sequence[Job], runner: Runner, on_progress: OnProgress, keeps_ledger: bool = False) -> None:
    """Fill in each job. With a ledger in the output folder, files that are already up to date are skipped."""
    ledger_path = jobs[0].output.with_name(_LEDGER)
    ledger: dict[str, Any] = {}
    with suppress(OSError, ValueError, TypeError):
        ledger = dict(json.loads(ledger_path.read_text())) if keeps_ledger else {}
    plans = []
    for job in jobs:
        runner.tick()
        entry = ledger.get(job.output.name)
        if entry and job.output.exists() and entry.get("key") == [job.key, *stamp(job.output)]:
            job.report, job.is_written = entry["report"], True
            continue
        try:
            plans.append(_Plan(job, runner))
        except IgktError as error:
            job.failures.append(error)
    total = sum(plan.slices for plan in plans)
    done = total - sum(len(plan.missing) for plan in plans)

    def finish(plan: _Plan) -> None:
        try:
            plan.write()
        except IgktError as error:
            plan.job.failures.append(error)
        if keeps_ledger and plan.job.is_written and not plan.job.failures:
            ledger[plan.job.output.name] = {"key": [plan.job.key, *stamp(plan.job.output)], "report": plan.job.report}
            with replacing(ledger_path) as temporary:
                temporary.write_text(json.dumps(ledger))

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


class _Plan:
    """One job's slices, and what has come of them."""

    def __init__(self, job: Job, runner: Runner) -> None:
        self.job = job
        recipe = job.recipe
        self.slices = 1 if recipe.slice is not None or recipe.sum_slices else runner.pipeline.load(recipe).slices
        writer_for(job.output, is_stack=self.slices > 1)
        self._store = SliceStore(job.output, job.key, self.slices) if self.slices > 1 else None
        self.missing = {index for index in range(self.slices) if not (self._store and self._store.has(index))}
        self._single: Solved | None = None
        self._empty: list[IgktError] = []

    def tasks(self) -> Iterator[tuple[tuple["_Plan", int], Recipe]]:
        recipe = self.job.recipe.relocated(Path.absolute)  # a worker has its own working folder
        return (
            ((self, index), recipe.changed(slice=index) if self._store else recipe) for index in sorted(self.missing)
        )

    def accept(self, index: int, solved: Solved) -> None:
        self.missing.remove(index)
        error = solved.failure
        if self._store is None:
            self._single = solved
            self.job.failures += [error] if error else []
        elif solved.result:
            self._store.put(index, solved.result, solved.report)
        elif error:
            # A row of nothing but air is rightly a slice of zeros.
            is_empty = isinstance(error, ZeroDataError)
            self._store.fill(index, 0 if is_empty else math.nan)
            (self._empty if is_empty else self.job.failures).append(error.detached(f"Slice {index}: "))

    def write(self) -> None:
        job, store, single, self._single = self.job, self._store, self._single, None
        if len(job.failures) + len(self._empty) == self.slices:
            job.failures += self._empty
        elif store:
            job.report = _merged([store.report(index) for index in range(self.slices)])
            job.report["warnings"] += [f"{len(self._empty)} of the slices hold no signal and are zero."] * bool(
                self._empty
            )
            self._save(store.measurement())
        elif single and single.result:
            job.report = single.report
            self._save(single.result)
        if store:
            store.discard()

    def _save(self, result: Measurement) -> None:
        job = self.job
        job.report["warnings"] += sentences(write(job.output, described(result, job.recipe, job.report), job.bit_depth))
        job.is_written = True


def _merged(reports: list[dict[str, Any]]) -> dict[str, Any]:
    """A value that differs between the slices becomes a list, with None for a slice that has no result."""
    merged, solved = {}, [report for report in reports if report]
    for name in solved[0]:
        is_shared = all(report.get(name) == solved[0][name] for report in solved)
        merged[name] = solved[0][name] if is_shared else [report.get(name) for report in reports]
    merged["warnings"] = list(dict.fromkeys(warning for report in solved for warning in report["warnings"]))
    return merged
