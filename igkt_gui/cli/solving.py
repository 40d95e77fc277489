"""``igkt deblur``, ``ct``, ``matrix``, ``example`` and ``run``."""

import json
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from igkt_gui.batches.jobs import Job, file_jobs, for_all, held
from igkt_gui.batches.runners import runner
from igkt_gui.batches.running import run_batch
from igkt_gui.batches.summary import to_look_at
from igkt_gui.cli.telling import tell
from igkt_gui.cli.terminal import ProgressLine, say
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding, sentences
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import write, writer_for
from igkt_gui.kinds.blur.psf_file import check_psf_destination, save_psf
from igkt_gui.kinds.table import BASELINES, KINDS, kind_of
from igkt_gui.measurement import Measurement
from igkt_gui.projects.archive import Project, check_project_destination, open_project, save_project
from igkt_gui.projects.inputs import MissingDataError
from igkt_gui.projects.replaying import as_saved
from igkt_gui.settings.solving import implied_rule
from igkt_gui.solvers.records import Progress
from igkt_gui.workflow.batch_range import BatchRange
from igkt_gui.workflow.blocks import Blocks, pilot_recipe
from igkt_gui.workflow.choices import choices_of, shared_choices
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS, Recipe, example_recipe, flag
from igkt_gui.workflow.report import finding_figures


def solve_command(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in SETTINGS}
    if "alpha" in given:
        given["rule"] = implied_rule(given.get("rule"), given["alpha"])
    command = KINDS[given["kind"]].command if "kind" in given else None
    if command and not command.is_satisfied_by(given):
        raise IgktError(command.lacking, f"give {' or '.join(map(flag, command.needs_one_of))}")
    baseline = BASELINES.get(given.get("method", ""))
    if baseline and baseline.takes_iterations and "iterations" in given:
        given.setdefault(baseline.control, given["iterations"])
    base = example_recipe(arguments.example) if "example" in arguments else Recipe()
    return _own_data(Project(base.changed(**given)), arguments, Pipeline())


def run_command(arguments: Namespace) -> int:
    sources, pipeline = getattr(arguments, "files", []), Pipeline()
    project = _opened(arguments, sources)
    is_batch = arguments.all_slices or "rows" in arguments
    if is_batch:
        project = replace(project, recipe=project.recipe.changed(rows=getattr(arguments, "rows", None)))
    if arguments.hold or not sources:
        is_stack = not arguments.hold and (is_batch or _is_stack(project.recipe, pipeline))
        project = as_saved(project, pipeline, is_stack)
    if not sources:
        own = replace(project, recipe=for_all(project.recipe)) if is_batch else project
        return _own_data(own, arguments, pipeline, project.recipe)
    if arguments.save_project:
        raise IgktError("One project cannot hold a batch of files", "leave --save-project out")
    if arguments.save_residual:
        raise IgktError("One file cannot hold a batch's residuals", "leave --save-residual out")
    if arguments.save_psf:
        raise IgktError("One file cannot hold a batch's PSFs", "leave --save-psf out")
    recipe = _held(project.recipe, pipeline) if arguments.hold else project.recipe
    pipeline.forget()
    jobs = file_jobs(recipe, sources, arguments.output, "." + arguments.format.lstrip("."), arguments.bit_depth)
    with ProgressLine() as line, runner(arguments.jobs, arguments.scheduler) as solver:
        run_batch(jobs, solver, line.show_bar, keeps_ledger=True, announce=_announce)
    for source, job in zip(sources, jobs, strict=True):
        for failure in job.failures:
            say(f"igkt: {source}: {failure}")
    names = {job.output: source for source, job in zip(sources, jobs, strict=True)}
    suspect = {names[job.output]: word for job, word in to_look_at(jobs)}
    if arguments.json:
        files = [
            {"file": source, "output": str(job.output), **job.report, "errors": list(map(str, job.failures))}
            for source, job in zip(sources, jobs, strict=True)
        ]
        print(json.dumps({"files": files, "files_to_check": list(suspect), **finding_figures(project.findings)}))
    else:
        tell(finding_figures(project.findings))
        for source, job in zip(sources, jobs, strict=True):
            tell(job.report, f"{source}: ")
        say(f"igkt: {len(jobs) - len(suspect)} of {len(jobs)} results are good" + ("; look at:" if suspect else "."))
        for source, word in suspect.items():
            say(f"igkt:   {source} ({word})")
    return 0 if not any(job.failures for job in jobs) else 1 if any(job.is_written for job in jobs) else 2


def _opened(arguments: Namespace, sources: list[str]) -> Project:
    outside: dict[Path, None] = {}

    def permit(path: Path) -> bool:
        outside[path] = None
        return True

    try:
        project = open_project(arguments.project, arguments.find_in, permit=permit)
    except MissingDataError as error:
        lost = IgktError(error.cause, "name the folder that it is in now with --find-in")
        if not sources or arguments.hold:
            raise lost from error
        project = open_project(arguments.project, arguments.find_in, {"source": sources[0], "truth": None}, permit)
        if project.recipe.detached() != project.recipe:  # its operator is in the missing picture
            raise lost from error
    warnings = (Finding(f"The project reads {path}, which lies outside its own folder.") for path in outside)
    return replace(project, findings=(*project.findings, *warnings))


def _is_stack(recipe: Recipe, pipeline: Pipeline) -> bool:
    """Whether it takes several solves."""
    loaded = pipeline.load(recipe)
    if loaded.is_volume:
        return loaded.slices * len(Blocks.of(recipe, loaded, pipeline.cache).boxes) > 1
    return recipe.slice is None and BatchRange.of(recipe, loaded).count > 1


def _pilot(recipe: Recipe, pipeline: Pipeline) -> Recipe:
    return pilot_recipe(recipe, pipeline.load(recipe), pipeline.cache)


def _held(recipe: Recipe, pipeline: Pipeline, on_progress: Callable[[Progress], None] | None = None) -> Recipe:
    return held(pipeline.solve(_pilot(recipe, pipeline), on_progress), recipe)


def _announce(sentence: str) -> None:
    say(f"igkt: {sentence}")


def _check_psf_file(arguments: Namespace, recipe: Recipe, pipeline: Pipeline, is_stack: bool) -> None:
    path: Path = arguments.save_psf
    check_psf_destination(path, pipeline.load(recipe), list(recipe.input_files().values()))
    if path.resolve() in [other.resolve() for other in (arguments.output, arguments.save_residual) if other]:
        raise IgktError("The PSF would replace the result", "give it another name")
    if is_stack and recipe.finds_psf and not (arguments.hold or recipe.found_psf or recipe.volume):
        raise IgktError("Each slice has a PSF of its own", "add --hold, choose one slice, or leave --save-psf out")


def _own_data(project: Project, arguments: Namespace, pipeline: Pipeline, tuned: Recipe | None = None) -> int:
    """``tuned`` is the recipe whose slice sets what is held; by default the middle one."""
    began, recipe = time.perf_counter(), project.recipe
    check_destination(arguments.output, recipe.input_files().values())
    if arguments.save_project:
        check_project_destination(arguments.save_project, recipe)
    is_stack, choices = _is_stack(recipe, pipeline), dict[str, object]()
    check_destination(arguments.output, pipeline.load(recipe).measurement.files)
    writer_for(arguments.output, is_stack or len(pipeline.load(recipe).depths) > 1)
    if residual := arguments.save_residual:
        if residual.resolve() == arguments.output.resolve():
            raise IgktError("The residual would replace the result", "give it another name")
        if is_stack:
            raise IgktError(
                "A residual is written for one slice or one undivided volume only",
                "choose one, or leave --save-residual out",
            )
        check_destination(residual, [*recipe.input_files().values(), *pipeline.load(recipe).measurement.files])
        writer_for(residual)
    if arguments.save_psf:
        _check_psf_file(arguments, recipe, pipeline, is_stack)
    with ProgressLine() as line:
        if arguments.hold and (is_stack or (recipe.rows and recipe.slice is None)):
            recipe = for_all(_held(tuned or recipe, pipeline, line.show))
        if is_stack:
            if arguments.save_project:
                with suppress(IgktError):  # the middle slice may be empty
                    choices = shared_choices(recipe, pipeline.prepared(_pilot(recipe, pipeline)))
            job = Job(recipe, arguments.output)
            pipeline.forget()
            with runner(arguments.jobs, arguments.scheduler) as solver:
                run_batch([job], solver, line.show_bar, announce=_announce)
            if not job.is_written:
                raise job.failures[-1]
            report, failures = job.report, job.failures
        else:
            result = pipeline.solve(recipe, line.show)
            report, failures, choices = result.report.as_dict(), [], choices_of(result)
            written = write(arguments.output, result.measurement(), arguments.bit_depth)
            report["warnings"] = [*report["warnings"], *sentences(written)]
    if arguments.save_psf:
        report["warnings"] += sentences(save_psf(arguments.save_psf, pipeline.prepared(_pilot(recipe, pipeline))))
    if residual:
        left = pipeline.residual(recipe)
        rest = left.values if left.volume is None else left.volume
        report["warnings"] += sentences(write(residual, Measurement.plain(residual.name, rest, left.values.ndim == 3)))
    if arguments.save_project:
        asked = kind_of(pipeline.load(recipe)).asked_for_by  # or a slider in the window would undo the choice
        choices = {name: value for name, value in choices.items() if name not in asked}
        save_project(arguments.save_project, replace(project, recipe=recipe.changed(**asked), choices=choices))
    lost = [Finding(f"{failure.cause}; it is NaN in the output.") for failure in failures]
    for name, more in finding_figures([*project.findings, *lost]).items():
        report[name] = [*report[name], *more]
    report["seconds"] = time.perf_counter() - began
    if arguments.json:
        print(json.dumps(report))
    else:
        tell(report)
    return 1 if failures else 0
