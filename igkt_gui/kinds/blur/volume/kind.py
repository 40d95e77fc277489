"""A blurred z-stack, as the rest of the program sees it."""

import math
from collections.abc import Generator, Iterator, Mapping

from igkt_gui.facts import Finding
from igkt_gui.kinds.base import (
    Baseline,
    BaselineRequest,
    Changes,
    DragTool,
    Fit,
    Tool,
    VolumeKind,
)
from igkt_gui.kinds.blur.command import COMMAND, PSF_FILE
from igkt_gui.kinds.blur.richardson_lucy import RichardsonLucy
from igkt_gui.kinds.blur.settings import BlurSettings, is_file
from igkt_gui.kinds.blur.volume.extent import StackExtent, changes_for
from igkt_gui.kinds.blur.volume.preconditioning import precondition_volume
from igkt_gui.kinds.blur.volume.preparation import prepare_volume
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.kinds.blur.volume.psf_choice import choose_psf
from igkt_gui.kinds.blur.volume.stack import Stack
from igkt_gui.kinds.blur.volume.verdict import judge_volume
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.prepare.regions import Region
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded

_LIVE_VOXELS, _LIVE_PLANES = 3_000_000, 32  # with its margins, such a stack has about twice as many unknowns
_PART_VOXELS = 400_000  # and a part has surroundings besides
_PREVIEW_STEPS, _PREVIEW_SHARE = 5, 0.4


def _richardson_lucy(request: BaselineRequest[BlurSettings, PreparedVolume]) -> Iterator[Progress | Estimate]:
    solver = request.kept.derived("lucy", RichardsonLucy, request.prepared.plain)
    return solver.run(request.settings.rounds, request.delta, request.watch)


def _round(span: range, share: float, most: int) -> range:
    """At most so many of the span, about a place in it."""
    start = min(max(round(share * len(span) - most / 2), 0), max(len(span) - most, 0))
    return span[start : start + most]


class VolumeBlurKind(VolumeKind[BlurSettings, PreparedVolume]):
    label = "Blur in three dimensions"
    command = COMMAND
    operator_file = PSF_FILE
    looks_like_solution = True
    settings = BlurSettings
    baselines = {
        "richardson-lucy": Baseline(
            "Richardson-Lucy", "the Richardson-Lucy iteration", "rounds", _richardson_lucy, takes_iterations=True
        )
    }

    def __init__(self, tools: Mapping[str, Tool[BlurSettings] | DragTool[BlurSettings]]) -> None:
        self.tools = tools

    def prepare(
        self, settings: BlurSettings, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, PreparedVolume]:
        return prepare_volume(settings, loaded, cache, needs_square)

    def extent(self, settings: BlurSettings, loaded: Loaded, cache: Cache) -> StackExtent:
        stack = Stack.of(loaded, cache)
        return StackExtent(settings, loaded, stack, choose_psf(settings, stack, cache).psf)

    def model_text(self, settings: BlurSettings, prepared: PreparedVolume) -> str:
        facts = prepared.facts
        psf = "a measured PSF" if is_file(settings.psf) else "a PSF averaged from beads in the stack"
        psf = f"a PSF computed from the optics ({facts['psf'].value})" if prepared.microscope else psf
        offset = f", after an offset of {facts['offset'].value:g} was subtracted" * bool(facts["offset"].value)
        boundary = facts["boundary"].value
        return f"as a three-dimensional convolution with {psf} under the {boundary} boundary condition{offset}"

    def preconditioner(self, prepared: PreparedVolume, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
        return precondition_volume(prepared, law or prepared.spectrum.law, needs_square)

    def judge(self, settings: BlurSettings, prepared: PreparedVolume, fit: Fit) -> tuple[Finding, ...]:
        return judge_volume(settings, prepared, fit)

    def on_opening(self, settings: BlurSettings, loaded: Loaded) -> Changes:
        """The middle of a stack that is too large to be live."""
        height, width = loaded.values.shape
        if settings.region or settings.rows or len(loaded.depths) * height * width <= _LIVE_VOXELS:
            return {}
        planes = _round(loaded.depths, 0.5, _LIVE_PLANES)
        rows = _round(range(height), 0.5, math.isqrt(_PART_VOXELS // len(planes)))
        changes = changes_for((planes, rows, _round(range(width), 0.5, _PART_VOXELS // len(planes) // len(rows))))
        return {"region": changes["region"]} | ({"rows": changes["rows"]} if planes != loaded.depths else {})

    def preview(
        self, settings: BlurSettings, prepared: PreparedVolume, focus: tuple[float, float], side: int
    ) -> tuple[Changes, Region]:
        """Every plane round the focus: one alone would be solved with its neighbours, and show in one cut only."""
        planes, rows, columns = prepared.box
        down, across = (
            _round(span, at, round(_PREVIEW_SHARE * side)) for span, at in zip((rows, columns), focus, strict=True)
        )
        changes = changes_for((planes, down, across))
        changes |= {"steps": _PREVIEW_STEPS, "boundary": prepared.facts["boundary"].value}
        return changes, (down.start - rows.start, across.start - columns.start, len(down), len(across))

    def choices(self, settings: BlurSettings, prepared: PreparedVolume) -> Changes:
        """One channel's offset cannot stand for the others'."""
        has_channels = any(axis.name == "channel" for axis in prepared.stack_axes)
        return {} if has_channels else super().choices(settings, prepared)
