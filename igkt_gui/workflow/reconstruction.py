"""A finished picture with its report. It holds no basis, so keeping one is cheap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from igkt_gui.arrays import Array, norm
from igkt_gui.facts import Finding, gravest_first, worst
from igkt_gui.kinds.table import BASELINES
from igkt_gui.measurement import Axis, Header, Measurement, Optics
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.refine.catalogue import WORDINGS
from igkt_gui.stages.records import Prepared
from igkt_gui.version import __version__
from igkt_gui.workflow.events import Answer, Derived
from igkt_gui.workflow.methods import VARIANTS, method_label
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.report import Report, axis_figures, finding_figures, solution_figures
from igkt_gui.workflow.similarity import ssim
from igkt_gui.workflow.trust.judging import guesses, judged
from igkt_gui.workflow.trust.overriding import far_from_automatic

_MOSTLY = 0.5
_UNREFINED = Finding("Refining mostly added noise, so the result is largely the unrefined one.", "note")


@dataclass(frozen=True)
class StackFrame:
    """What the stack of all slices is written with, beside its values."""

    axes: tuple[Axis, ...]
    optics: Optics | None
    header: Header | None
    channel: str = ""
    """The name of the one channel, where no axis is left to carry it."""


@dataclass(frozen=True, eq=False)
class Reconstruction:
    recipe: Recipe
    prepared: Prepared
    picture: Array
    """(H, W), or (H, W, 3) for colour. Of a volume, the middle slice."""
    report: Report
    is_final: bool
    largest_sigma: float
    findings: tuple[Finding, ...] = ()
    """The report's warnings and notes are their sentences."""
    volume: Array | None = None
    """(Z, H, W), where several slices were solved as one."""

    @classmethod
    def of(cls, recipe: Recipe, prepared: Prepared, answer: Answer) -> "Reconstruction":
        if isinstance(answer, Solution):
            x, figures, sigma = answer.x(), solution_figures(answer), answer.largest_sigma
        else:
            x, figures = answer.estimate.picture, _derived_figures(recipe, prepared, answer)
            sigma = answer.base.largest_sigma if answer.base else 0.0
        findings = (*prepared.loaded.findings, *prepared.findings, *_solver_findings(recipe, prepared, answer))
        if answer.ending:
            base = answer.base if isinstance(answer, Derived) and prepared.loaded.is_volume else None
            unrefined = base.x() if base else x
            findings = tuple(gravest_first([*judged(recipe, prepared, figures, answer.ending, unrefined), *findings]))
            figures["verdict"] = worst(finding.severity for finding in findings)
        figures |= (
            finding_figures(findings) | axis_figures(_axes(prepared)) | {"guesses": guesses(recipe, prepared, figures)}
        )
        if axis := prepared.facts.get("axis"):
            figures["axis"] = axis.value
        if prepared.pixel.spacing:
            figures["pixel_size"], figures["unit"] = prepared.pixel.spacing, prepared.pixel.unit
        if (truth := prepared.problem.truth) is not None:
            miss = norm(x - truth)
            figures["error"] = miss / norm(truth)
            figures["psnr"] = 20 * math.log10(prepared.peak * math.sqrt(truth.size) / miss) if miss else math.inf
        is_final = answer.ending is not None
        volume = x if prepared.loaded.is_volume and len(x) > 1 else None
        return cls(recipe, prepared, prepared.flat(x), Report(**figures), is_final, sigma, findings, volume)

    @property
    def values(self) -> Array:
        """All that was solved."""
        return self.picture if self.volume is None else self.volume

    @property
    def method(self) -> str:
        return self.report.method

    @property
    def label(self) -> str:
        name = method_label(self.recipe.method if self.method in VARIANTS else self.method, self.report.iterations)
        name = f"Plain {name}" if self.method == "unpreconditioned" else name
        return f"{name} + {WORDINGS[self.report.refine].caption}" if self.report.refine else name

    def ssim(self) -> float:
        assert self.prepared.truth is not None
        return ssim(self.picture, self.prepared.truth, self.prepared.peak)

    def measurement(self) -> Measurement:
        """As it is to be written."""
        prepared, stored = self.prepared, self.prepared.loaded.measurement
        optics = prepared.loaded.optics(is_stack=False)
        found = Measurement(
            stored.name, self.values, _axes(prepared), prepared.white, optics=optics, header=prepared.header(False)
        )
        found = replace(found, mosaic=stored.mosaic if self.values.ndim == 2 and prepared.origin else None)
        return described(of_channel(found, self._channel_name), self.recipe, self.report.as_dict())

    def stack_frame(self) -> StackFrame:
        prepared = self.prepared
        optics = prepared.loaded.optics(is_stack=True)
        channel = "" if any(axis.name == "channel" for axis in prepared.stack_axes) else self._channel_name
        return StackFrame((*prepared.stack_axes, *prepared.axes), optics, prepared.header(True), channel)

    @property
    def _channel_name(self) -> str:
        loaded = self.prepared.loaded
        axis = loaded.measurement.axis("channel")
        if loaded.by_row or axis is None or not axis.labels:
            return ""
        first, *others = set(loaded.measurement.channels()[list(loaded.planes)].tolist())
        return "" if others else axis.labels[first]


def _axes(prepared: Prepared) -> tuple[Axis, ...]:
    """One slice of a volume is a picture."""
    return prepared.axes[prepared.loaded.is_volume and prepared.axes[0].length == 1 :]


def of_channel(result: Measurement, name: str) -> Measurement:
    """An axis of length one would change the shape that some formats store, so the name goes beside the recipe."""
    return replace(result, provenance={"channel": name}) if name else result


def described(result: Measurement, recipe: Recipe, report: Mapping[str, Any]) -> Measurement:
    """With the recipe and the report. Times are left out, so that a rerun gives the same file."""
    figures = {
        name: value for name, value in report.items() if name != "seconds" and not isinstance(value, list | dict)
    }
    made = {"igkt": __version__, "recipe": recipe.portable(), "report": figures}
    return replace(result, provenance={**(result.provenance or {}), **made})


def _solver_findings(recipe: Recipe, prepared: Prepared, answer: Answer) -> tuple[Finding, ...]:
    if isinstance(answer, Solution):
        return (*far_from_automatic(answer), *answer.findings)
    if answer.base:  # refined, the start is not returned unchanged after all
        is_kept = answer.estimate.unrefined_share > _MOSTLY
        return (_UNREFINED,) * is_kept + (() if math.isinf(answer.base.alpha) else answer.base.findings)
    are_asked_for = recipe.poisson or recipe.noise_map or recipe.mask or recipe.saturation is not None
    finding = Finding(f"{BASELINES[answer.method].label} takes no weights.", "warning" if are_asked_for else "note")
    return (finding,) * bool(prepared.unweighted)


def _derived_figures(recipe: Recipe, prepared: Prepared, answer: Derived) -> dict[str, Any]:
    estimate = answer.estimate
    if answer.base:
        figures = solution_figures(answer.base)
        figures.update(refine=estimate.kind or recipe.refine, weight=estimate.control, rounds=estimate.rounds)
        figures["unrefined_share"] = estimate.unrefined_share or None
    else:
        delta = prepared.delta if recipe.delta is None else recipe.delta
        figures = {"rule": "none", "steps": 0, "iterations": estimate.rounds, "alpha": math.nan, "delta": delta}
        figures.update({BASELINES[answer.method].control: estimate.control}, applications=0, seconds=0.0)
    figures["applications"] += estimate.applications
    figures["seconds"] += estimate.seconds
    return figures | {"method": answer.method, "residual": estimate.residual}
