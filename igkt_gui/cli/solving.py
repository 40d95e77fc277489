"""``igkt deblur``, ``ct``, ``matrix``, ``example`` and ``run``."""

import json
import time
from argparse import Namespace
from dataclasses import replace

from igkt_gui.cli.terminal import ProgressLine, say
from igkt_gui.errors import IgktError
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import write, writer_for
from igkt_gui.operators.psf_models import is_model
from igkt_gui.workflow.batches import Job, file_jobs, for_all, held, run_batch
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.project_files import MissingDataError
from igkt_gui.workflow.projects import Project, check_project_destination, open_project, save_project
from igkt_gui.workflow.recipe import ALLOWED, Recipe, example_recipe, implied_rule
from igkt_gui.workflow.runners import runner


def solve_command(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in ALLOWED}
    if "alpha" in given:
        given["rule"] = implied_rule(given.get("rule"), given["alpha"])
    if given.get("kind") == "blur" and not given.keys() & {"psf", "stars"}:
        raise IgktError("The blur is not given", "give --psf or --star")
    if given.get("method") == "richardson-lucy" and "iterations" in given:
        given.setdefault("rounds", given["iterations"])
    base = example_recipe(arguments.example) if "example" in arguments else Recipe()
    return _own_data(Project(base.changed(**given)), arguments)


def run_command(arguments: Namespace) -> int:
    sources = getattr(arguments, "files", [])
    try:
        project = open_project(arguments.project, arguments.find_in)
    except MissingDataError as error:
        lost = IgktError(error.cause, "name the folder that it is in now with --find-in")
        if not sources or arguments.hold:
            raise lost from error
        project = open_project(arguments.project, arguments.find_in, {"source": sources[0], "truth": None})
        if project.recipe.stars and is_model(project.recipe.psf):  # its PSF is in the missing picture
            raise lost from error
    if not sources:
        return _own_data(
            replace(project, recipe=for_all(project.recipe)) if arguments.all_slices else project,
            arguments,
            project.recipe,
        )
    if arguments.save_project:
        raise IgktError("One project cannot hold a batch of files", "leave --save-project out")
    recipe = held(Pipeline().solve(project.recipe)) if arguments.hold else project.recipe
    jobs = file_jobs(recipe, sources, arguments.output, "." + arguments.format.lstrip("."), arguments.bit_depth)
    with ProgressLine() as line, runner(arguments.jobs, arguments.scheduler) as solver:
        run_batch(jobs, solver, line.show_bar, keeps_ledger=True)
    for source, job in zip(sources, jobs, strict=True):
        for failure in job.failures:
            say(f"igkt: {source}: {failure}")
    if arguments.json:
        files = [
            {"file": source, "output": str(job.output), **job.report, "errors": list(map(str, job.failures))}
            for source, job in zip(sources, jobs, strict=True)
        ]
        print(json.dumps({"files": files, "warnings": project.warnings}))
    else:
        remarks = (
            f"{source}: {each}"
            for source, job in zip(sources, jobs, strict=True)
            for each in job.report.get("warnings", ())
        )
        for warning in (*project.warnings, *remarks):
            say(f"igkt: warning: {warning}")
    return 0 if not any(job.failures for job in jobs) else 1 if any(job.is_written for job in jobs) else 2


def _own_data(project: Project, arguments: Namespace, tuned: Recipe | None = None) -> int:
    """``tuned`` is the recipe whose slice sets what is held; by default the middle one."""
    began, recipe = time.perf_counter(), project.recipe
    check_destination(arguments.output, recipe.input_files().values())
    if arguments.save_project:
        check_project_destination(arguments.save_project, recipe)
    pipeline = Pipeline()
    is_stack = recipe.slice is None and not recipe.sum_slices and pipeline.load(recipe).slices > 1
    writer_for(arguments.output, is_stack)
    with ProgressLine() as line:
        if is_stack:
            recipe = for_all(held(pipeline.solve(tuned or recipe, line.show))) if arguments.hold else recipe
            job = Job(recipe, arguments.output)
            del pipeline  # and the basis that it holds
            with runner(arguments.jobs, arguments.scheduler) as solver:
                run_batch([job], solver, line.show_bar)
            if not job.is_written:
                raise job.failures[-1]
            report, failures = job.report, job.failures
        else:
            result = pipeline.solve(recipe, line.show)
            report, failures = result.report.as_dict(), []
            report["warnings"] = [*report["warnings"], *write(arguments.output, result.output(arguments.bit_depth))]
    if arguments.save_project:
        save_project(arguments.save_project, replace(project, recipe=recipe))
    report["warnings"] += [*project.warnings, *(f"{failure.cause}; it is NaN in the output." for failure in failures)]
    report["seconds"] = time.perf_counter() - began
    if arguments.json:
        print(json.dumps(report))
    else:
        for warning in report["warnings"]:
            say(f"igkt: warning: {warning}")
    return 1 if failures else 0
