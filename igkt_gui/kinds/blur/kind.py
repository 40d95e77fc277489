"""A blur, as the rest of the program sees it."""

from collections.abc import Generator, Iterator
from dataclasses import replace

from igkt_gui.facts import Finding
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.base import Baseline, BaselineRequest, Changes, DragTool, Fit, Kind, Tool
from igkt_gui.kinds.blur.command import COMMAND, PSF_FILE
from igkt_gui.kinds.blur.preconditioning import precondition_blur
from igkt_gui.kinds.blur.preparation import SQUARE_BOUNDARY, PreparedBlur, prepare_blur
from igkt_gui.kinds.blur.richardson_lucy import RichardsonLucy
from igkt_gui.kinds.blur.settings import AUTO, BlurSettings, is_file
from igkt_gui.kinds.blur.stacks import has_depth
from igkt_gui.kinds.blur.verdict import examine_blur, judge_blur
from igkt_gui.kinds.blur.volume.kind import VolumeBlurKind
from igkt_gui.kinds.blur.wiener import wiener
from igkt_gui.measurement import Measurement
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.operators.psf_models import is_model
from igkt_gui.prepare.regions import Mark, Region
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded

_PREVIEW_STEPS = 12
SEARCH_AFRESH = {"psf": AUTO, "stars": (), "found_psf": None, "psf_center": None}
_Request = BaselineRequest[BlurSettings, PreparedBlur]


def _wiener(request: _Request) -> Iterator[Progress | Estimate]:
    prepared = request.prepared
    is_periodic = prepared.facts["boundary"].value == "periodic"
    return _with_stars(prepared, wiener(prepared.starless.data, prepared.psf, is_periodic, request.settings.balance))


def _with_stars(prepared: PreparedBlur, events: Iterator[Progress | Estimate]) -> Iterator[Progress | Estimate]:
    stars = prepared.glare
    for event in events:
        yield replace(event, picture=event.picture + stars.cores) if stars and isinstance(event, Estimate) else event


def _richardson_lucy(request: _Request) -> Iterator[Progress | Estimate]:
    solver = request.kept.derived("lucy", RichardsonLucy, request.prepared.starless)
    return _with_stars(request.prepared, solver.run(request.settings.rounds, request.delta, request.watch))


def _own_stars(settings: BlurSettings) -> tuple[tuple[int, int], ...]:
    """Those in the picture itself, and not in a PSF file."""
    return () if is_file(settings.psf) else settings.stars


def _toggle_star(settings: BlurSettings, loaded: Loaded, row: int, column: int) -> Changes:
    own = _own_stars(settings)
    apart = [star for star in own if max(abs(star[0] - row), abs(star[1] - column)) > settings.star_radius / 2]
    return {
        "stars": apart if len(apart) < len(own) else [*apart, (row, column)],
        "star_slice": loaded.plane if loaded.measurement.is_stack else None,
        "psf": AUTO if is_file(settings.psf) else settings.psf,
        "psf_center": None,
    }


def _star_marks(settings: BlurSettings) -> list[Mark]:
    radius, side = settings.star_radius, 2 * settings.star_radius + 1
    return [Mark(row - radius, column - radius, side, side, is_round=True) for row, column in _own_stars(settings)]


def _region_marks(settings: BlurSettings) -> list[Mark]:
    return [Mark(*settings.psf_region)] if settings.finds_psf and settings.psf_region else []


def _streak_marks(settings: BlurSettings) -> list[Mark]:
    return [Mark.line(*settings.psf_streak)] if settings.finds_psf and settings.psf_streak else []


class BlurKind(Kind[BlurSettings, PreparedBlur]):
    label = "Blur"
    command = COMMAND
    operator_file = PSF_FILE
    looks_like_solution = True
    settings = BlurSettings
    baselines = {
        "wiener": Baseline("Wiener", "a Wiener filter", "balance", _wiener),
        "richardson-lucy": Baseline(
            "Richardson-Lucy", "the Richardson-Lucy iteration", "rounds", _richardson_lucy, takes_iterations=True
        ),
    }
    tools = {
        "stars": Tool("Click stars or beads; click one again to drop it", _toggle_star, _star_marks),
        "psf_region": DragTool("Drag round the part that should be sharp", SEARCH_AFRESH, _region_marks),
        "psf_streak": DragTool("Drag along one streak, from end to end", SEARCH_AFRESH, _streak_marks, is_line=True),
    }
    of_volumes = VolumeBlurKind({"stars": tools["stars"]})

    def solves_volume(self, settings: BlurSettings, measurement: Measurement) -> bool:
        return settings.volume and not settings.sum_slices

    def on_opening(self, settings: BlurSettings, loaded: Loaded) -> Changes:
        is_flat = settings.sum_slices or is_model(settings.psf)
        return {"volume": True} if has_depth(loaded.measurement) and not is_flat else {}

    def prepare(
        self, settings: BlurSettings, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, PreparedBlur]:
        return prepare_blur(settings, loaded, cache, needs_square)

    def model_text(self, settings: BlurSettings, prepared: PreparedBlur) -> str:
        psf = "a measured PSF" if is_file(settings.psf) else f"the PSF {settings.named_psf}"
        psf = f"a PSF estimated from the picture itself ({prepared.found.name})" if prepared.found else psf
        psf = "a PSF from stars or beads" if settings.stars else psf
        return f"as a convolution with {psf} under the {prepared.facts['boundary'].value} boundary condition"

    def preconditioner(self, prepared: PreparedBlur, needs_square: bool, law: PowerLaw | None) -> Preconditioner:
        plain = prepared.starless
        return precondition_blur(plain, plain.misfit.level(plain.misfit.noise), prepared.doubts, needs_square, law)

    def judge(self, settings: BlurSettings, prepared: PreparedBlur, fit: Fit) -> tuple[Finding, ...]:
        return judge_blur(settings, prepared, fit)

    def examine(self, prepared: PreparedBlur) -> None:
        examine_blur(prepared)

    def preview(
        self, settings: BlurSettings, prepared: PreparedBlur, focus: tuple[float, float], side: int
    ) -> tuple[Changes, Region]:
        """The region round the focus."""
        shape = prepared.problem.data.shape[-2:]
        height, width = (min(length, side) for length in shape)
        top, left = (
            min(max(round(at * length - part / 2), 0), length - part)
            for at, length, part in zip(focus, shape, (height, width), strict=True)
        )
        offset = settings.region or (0, 0)
        region = (offset[0] + top, offset[1] + left, height, width)
        changes = {"region": region, "steps": _PREVIEW_STEPS, "boundary": prepared.facts["boundary"].value}
        return changes, (top, left, height, width)

    def choices(self, settings: BlurSettings, prepared: PreparedBlur) -> Changes:
        """A found blur is kept whole, and not by its name."""
        guessed = super().choices(settings, prepared)
        if prepared.found and guessed.pop("psf", None):
            guessed["found_psf"] = prepared.found.text
        return guessed

    def made_square(self, settings: BlurSettings) -> Changes:
        return {} if settings.boundary else {"boundary": SQUARE_BOUNDARY}

    def detached(self, settings: BlurSettings) -> Changes:
        """A calibration picture's stars serve the pictures after it. Hints to the search do not."""
        if settings.finds_psf:
            return {"psf_region": None, "psf_streak": None}
        return {"psf": settings.source} if _own_stars(settings) else {}

    def carried_over(self, settings: BlurSettings, to_simulation: bool) -> tuple[str, ...]:
        """The PSF, since the next picture often comes from the same instrument."""
        if settings.finds_psf or settings.volume:  # a volume's PSF would be refused for a picture
            return ()
        if to_simulation:
            is_reusable = not settings.stars
        else:
            is_reusable = not settings.simulate and (
                not is_file(settings.psf) or split_source(settings.psf)[0].exists()
            )
        return settings.names_in("psf") if is_reusable else ()
