"""The search for a picture's blur as a stage, and what the solver must know of its outcome."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array, norm, working_copy
from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.facts import Finding, note, worst
from igkt_gui.kinds.blur.faults.search import Faults
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate, FoundBlur, Region, Streak
from igkt_gui.kinds.blur.finding.search import find_blur
from igkt_gui.kinds.blur.packing import DOUBTED, packed, unpacked
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.operators.blur import Blur, Psf
from igkt_gui.prepare.regions import window
from igkt_gui.solvers.problem import Misfit
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded

_SMALLEST_REGION = 32
_SHORTEST_STREAK = 3
_MOST_ALLOWED = 0.35
_ALLOWANCE = 3  # the best of 0, 2, 3 and 5 on shaken photographs
_BORDERED = "The picture is blurred but its plain border is not, so nothing was undone; solve the region inside it."
_DOUBT = Finding("The search was in doubt about this blur, so check the result by eye.", "doubtful")


@dataclass(frozen=True, kw_only=True)
class FormingPsf(Progress):
    psf: Psf


@dataclass(frozen=True, eq=False)
class Found:
    """The blur in use, and those that it was chosen among."""

    used: Candidate
    text: str
    """``used``, as the setting ``found_psf`` holds it."""
    offered: dict[str, Candidate]
    """By their texts, the best first. Empty where a stored blur is used with no search."""
    findings: tuple[Finding, ...]
    is_given: bool

    @property
    def is_sharp(self) -> bool:
        return self.used is NO_BLUR

    @property
    def name(self) -> str:
        if self.is_sharp:
            return "none"
        return self.used.model or f"{self.used.label.lower()}, {dimensions(self.used.psf.shape)}"

    def misfit(self, data: Array, measured: Misfit, trust: Array | None) -> Misfit:
        """With the kernel's own error, as a share of what the kernel changes in the picture.

        The measured excess only raises that share. In a JPEG it can pass all that the kernel changes, and taken
        whole it would leave the picture blurred.
        """
        if self.is_sharp:
            return Misfit(measured.noise)
        blur = Blur(self.used.psf, data.shape, "unknown")
        change = norm((data - blur.forward(blur.edge_padded(data))) * (1 if trust is None else trust))
        beyond_noise = measured.noise * math.sqrt(max(measured.excess**2 - 1, 0))
        error = max(_ALLOWANCE * self.used.error * change, beyond_noise)
        return Misfit(measured.noise, operator_error=min(error, _MOST_ALLOWED * change))


class _Search:
    """It can be left after any kernel and taken up again, so neither Stop nor a slider loses it."""

    def __init__(self, steps: Generator[Psf, None, FoundBlur]) -> None:
        self._steps, self._done = steps, 0
        self.outcome: FoundBlur | None = None
        self.has_failed = False

    def run(self) -> Generator[Progress, None, None]:
        while self.outcome is None:
            self.has_failed = True
            try:
                psf = next(self._steps)
            except StopIteration as end:
                self.outcome, self.has_failed = end.value, False
            else:
                self._done, self.has_failed = self._done + 1, False
                yield FormingPsf("Finding the blur, round", self._done, psf=psf)


def found_blur(
    settings: BlurSettings, loaded: Loaded, planes: Array, faults: Faults, cache: Cache
) -> Generator[Progress, None, Found]:
    """``planes`` follow from ``faults`` but for their precision, which is no reason to search again."""

    def begin() -> _Search:
        return _Search(_steps(settings.seen_by("search"), loaded, working_copy(planes, "single"), faults))

    key = (settings.of_stage("search"), loaded, faults)
    search = cache.get("search", key, begin) if cache.holds("search", key) or not settings.found_psf else None
    if search and not settings.found_psf:
        try:
            yield from search.run()
        finally:
            if search.has_failed:
                cache.drop("search")
    outcome = search.outcome if search else None
    return cache.stage("found", _found, settings, outcome, _solves_border(settings.region, outcome))


def _solves_border(region: Region | None, outcome: FoundBlur | None) -> bool:
    if not outcome or not outcome.inside or outcome.is_sharp:
        return False
    if not region:
        return True
    (start, size), (first, most) = np.reshape(region, (2, 2)), np.reshape(outcome.inside, (2, 2))
    return bool((start < first).any() or (start + size > first + most).any())


def _steps(settings: BlurSettings, loaded: Loaded, planes: Array, faults: Faults) -> Generator[Psf, None, FoundBlur]:
    region, usable = settings.psf_region, np.isfinite(loaded.values)
    if region:
        window(region, planes.shape, "psf_region")
        if min(region[2:]) < _SMALLEST_REGION:
            raise IgktError(
                f"The {dimensions(region[2:])} rectangle is too small to find a blur in",
                f"choose one at least {_SMALLEST_REGION} pixels each way, and several times the blur's width",
                Fix("Drop the rectangle", {"psf_region": None}),
            )
    usable = _in_all_colours(usable if faults.left_out is None else usable & ~faults.left_out)
    if not usable.all():  # specks are filled in well, and the gaps that they would leave hide the spectrum's dips
        from scipy.ndimage import grey_closing

        usable = grey_closing(usable, 3)
    if faults.clipped is not None:
        usable = usable & _in_all_colours(~faults.clipped)
    return find_blur(
        planes,
        largest=settings.psf_size,
        region=region,
        streak=_streak(settings, planes),
        usable=None if usable.all() else usable,
        is_photograph=is_photograph(loaded),
    )


def _in_all_colours(mask: Array) -> Array:
    return np.asarray(np.atleast_3d(mask).min(axis=2))


def _streak(settings: BlurSettings, planes: Array) -> Streak | None:
    if settings.psf_streak is None:
        return None
    top, left, bottom, right = settings.psf_streak
    drop = Fix("Drop the line", {"psf_streak": None})
    if max(top, bottom) >= planes.shape[-2] or max(left, right) >= planes.shape[-1]:
        raise IgktError(
            f"The streak does not lie inside the {dimensions(planes.shape[-2:])} data",
            "give the row and column of each end",
            drop,
        )
    if np.hypot(bottom - top, right - left) < _SHORTEST_STREAK:
        raise IgktError(f"The streak is under {_SHORTEST_STREAK} pixels long", "draw it from end to end", drop)
    return (top, left), (bottom, right)


def is_photograph(loaded: Loaded) -> bool:
    """Whether the values are likely to have passed through a camera's tone curve."""
    measurement = loaded.measurement
    is_jpeg = measurement.name.lower().endswith((".jpg", ".jpeg", ".heic"))
    return is_jpeg or (measurement.colour and measurement.white == 255)


def _found(settings: BlurSettings, outcome: FoundBlur | None, solves_border: bool) -> Found:
    # The kernel is used as it is stored, so that a project or a held batch gives the very same picture.
    candidates, findings = (outcome.candidates, outcome.findings) if outcome else ((), ())
    if outcome and solves_border:  # undoing even the right blur spreads echoes of the border's edge over the picture
        candidates = (NO_BLUR, *(each for each in candidates if each is not NO_BLUR))
        findings = (Finding(_BORDERED, "doubtful", Fix("Solve inside the border", {"region": outcome.inside})),)
    ending = DOUBTED * (worst(finding.severity for finding in findings) != "good")
    offered = {text + ending: unpacked(text) for text in map(packed, candidates)}
    text = settings.found_psf or next(iter(offered))
    if settings.found_psf:
        findings = (_DOUBT,) * text.endswith(DOUBTED)
    used = offered.get(text) or unpacked(text)
    findings = _unsharpened(findings, offered) if used is NO_BLUR else findings
    return Found(used, text, offered, findings, bool(settings.found_psf))


def _unsharpened(findings: tuple[Finding, ...], offered: dict[str, Candidate]) -> tuple[Finding, ...]:
    """The reason for leaving the picture alone, with the way round it."""
    first, *rest = findings or (note("No blur is removed, so the picture is not sharpened."),)
    rival = next((text for text, each in offered.items() if each is not NO_BLUR), None)
    anyway = Fix("Sharpen it anyway", {"found_psf": rival}) if rival else None
    return replace(first, fix=first.fix or anyway), *rest
