"""Running a project as it was saved."""

from dataclasses import replace

from igkt_gui.errors import IgktError
from igkt_gui.projects.archive import Project
from igkt_gui.workflow.blocks import pilot_recipe
from igkt_gui.workflow.choices import choices_of, have_moved, kept_as_saved, shared_choices
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS


def as_saved(project: Project, pipeline: Pipeline, is_stack: bool) -> Project:
    """With its automatic choices typed in, if today's would differ. A stack keeps those that its slices share."""
    recipe, stored = project.recipe, project.choices
    if is_stack:
        stored = {name: value for name, value in stored.items() if not _is_the_solvers(name)}
    if not stored:
        return project
    try:
        part = pilot_recipe(recipe, pipeline.load(recipe), pipeline.cache)
        today = shared_choices(recipe, pipeline.prepared(part)) if is_stack else choices_of(pipeline.solve(part))
    except IgktError:
        today = {}
    if not have_moved(stored, today):
        return project
    recipe, finding = kept_as_saved(recipe, stored)
    return replace(project, recipe=recipe, findings=(*project.findings, replace(finding, fix=None)), choices={})


def _is_the_solvers(name: str) -> bool:
    declared = SETTINGS[name]
    return declared.group in ("solver", "rule", "baselines") or bool({"lanes", "preconditioner"} & {*declared.stages})
