"""Running a batch's jobs. An interrupted one resumes."""

import hashlib
import json
from collections.abc import Callable, Sequence
from pathlib import Path

from igkt_gui.batches.jobs import Job
from igkt_gui.batches.ledger import Ledger
from igkt_gui.batches.plans import Plan, SlicePlan
from igkt_gui.batches.runners import Runner
from igkt_gui.batches.volume_plan import VolumePlan
from igkt_gui.errors import IgktError
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.fingerprints import stamp
from igkt_gui.files.writers import writer_for
from igkt_gui.memory import OutOfMemoryError
from igkt_gui.stages.records import Loaded
from igkt_gui.version import __version__
from igkt_gui.workflow.batch_range import BatchRange
from igkt_gui.workflow.blocks import Blocks
from igkt_gui.workflow.inputs import side_files, used_files

OnProgress = Callable[[int, int], None]


def run_batch(
    jobs: Sequence[Job],
    runner: Runner,
    on_progress: OnProgress,
    keeps_ledger: bool = False,
    announce: Callable[[str], None] = lambda _: None,
) -> None:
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
                plans.append(_plan(job, key, loaded, runner))
        except IgktError as error:
            job.failures.append(error.detached())
    total = sum(plan.slices for plan in plans)
    done = total - sum(len(plan.missing) for plan in plans)

    def finish(plan: Plan) -> None:
        try:
            plan.write()
        except IgktError as error:
            plan.job.failures.append(error)
        if ledger and plan.job.is_written and not plan.job.failures:
            ledger.add(plan.job.output, plan.key, plan.job.report)

    for sentence in dict.fromkeys(plan.announcement for plan in plans if plan.announcement):
        announce(sentence)
    on_progress(done, total)
    for plan in plans:
        if not plan.missing:
            finish(plan)
    while done < total:
        tasks = (((each, index), recipe) for each in plans for index, recipe in each.tasks())
        for (plan, index), solved in runner.solve_all(tasks):
            # A stack stops, to be resumed, rather than be written with a hole that is no fault of the data.
            if isinstance(solved.failure, OutOfMemoryError) and plan.slices > 1:
                raise solved.failure
            plan.accept(index, solved)
            if not plan.missing:
                finish(plan)
            done += 1
            on_progress(done, total)


def _plan(job: Job, key: str, loaded: Loaded, runner: Runner) -> Plan:
    recipe = job.recipe
    if not loaded.is_volume:
        return SlicePlan(job, key, BatchRange.of(recipe, loaded) if recipe.slice is None else None)
    blocks = Blocks.of(recipe, loaded, runner.pipeline.cache, runner.local_solves)
    if loaded.slices * len(blocks.boxes) > 1:
        return VolumePlan(job, key, loaded, blocks)
    writer_for(job.output, is_stack=blocks.extent.axes[0].length > 1)
    return SlicePlan(job, key, None)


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
