"""The figures that describe a solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from igkt_gui.facts import Finding, gravest_first, sentences
from igkt_gui.measurement import Axis
from igkt_gui.solvers.records import Solution


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    method: str
    rule: str
    steps: int
    iterations: int
    alpha: float
    """Infinite where the starting guess is returned unchanged; NaN for a baseline, which has none."""
    delta: float
    residual: float
    seconds: float
    applications: int
    """Products with T or its transpose that the decomposition took."""
    warnings: list[str]
    verdict: str | None = None
    """good, doubtful or poor; the first warning says why."""
    guesses: dict[str, Any] = field(default_factory=dict)
    """Each setting that was guessed, with its value."""
    notes: list[str] = field(default_factory=list)
    """What only informs."""
    axes: list[str] = field(default_factory=list)
    """The names of the output's."""
    spacing: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    """Of each spacing."""
    memory: int | None = None
    """The bytes that the solve was expected to need, as estimated before it began."""
    preconditioned: bool | None = None
    """Whether the method ran on T M, to which ℓ, α and hℓ then belong."""
    scene_level: float | None = None
    scene_fall: float | None = None
    h: float | None = None
    axis: float | None = None
    pixel_size: float | None = None
    unit: str | None = None
    refine: str | None = None
    weight: float | None = None
    """Of the refinement's penalty."""
    unrefined_share: float | None = None
    """How much of the unrefined solution the automatic refinement blended in."""
    cutoff: float | None = None
    balance: float | None = None
    rounds: int | None = None
    """Of a refinement, or of Richardson-Lucy."""
    error: float | None = None
    psnr: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """Fit for JSON: what was not computed is left out, and an infinite value is None."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(Report)}
        return {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in values.items()
            if value is not None
        }


def axis_figures(axes: Sequence[Axis]) -> dict[str, Any]:
    return {
        "axes": [axis.name for axis in axes],
        "spacing": {axis.name: axis.spacing for axis in axes if axis.spacing},
        "units": {axis.name: axis.unit for axis in axes if axis.spacing},
    }


def finding_figures(findings: Sequence[Finding]) -> dict[str, Any]:
    return {
        "warnings": sentences(each for each in gravest_first(findings) if each.severity != "note"),
        "notes": sentences(each for each in findings if each.severity == "note"),
    }


def solution_figures(solution: Solution) -> dict[str, Any]:
    settings, law = solution.settings, solution.law
    return {
        "method": solution.method,
        "rule": settings.rule,
        "steps": solution.steps,
        "iterations": settings.iterations,
        "alpha": solution.alpha,
        "delta": settings.delta,
        "residual": solution.residual,
        "seconds": solution.seconds,
        "applications": solution.applications,
        "warnings": sentences(solution.findings),
        "memory": solution.memory,
        "h": solution.h,
        "preconditioned": law is not None,
        "scene_level": law and law.level,
        "scene_fall": law and law.fall,
    }
