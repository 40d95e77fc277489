"""Every setting of a reconstruction, in one immutable and validated record."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.examples.scenes import is_scene
from igkt_gui.files.readers import split_source
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.psf_models import is_model, parse_model
from igkt_gui.prepare.angles import parse_range
from igkt_gui.prepare.attenuation import SIGNALS
from igkt_gui.prepare.regions import Region
from igkt_gui.prepare.rings import SWITCH
from igkt_gui.solvers.baselines.fbp import FILTERS
from igkt_gui.solvers.budget import BASES
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES
from igkt_gui.solvers.settings import MAX_ITERATIONS, MAX_STEPS
from igkt_gui.solvers.solver import PRECISIONS
from igkt_gui.workflow.allowed import Allowed
from igkt_gui.workflow.methods import ALL_METHODS, REFINEMENTS, RIVALS

KINDS = {"blur": "Blur", "tomography": "Tomography", "matrix": "Matrix"}
BEAMS = {"parallel": "Parallel", "fan": "Fan, flat detector"}
STARTS = {"data": "The observation", "denoised": "The observation, denoised", "zero": "Zero, as in the paper"}


def _setting(default: Any, name: str, kind: type, **limits: Any) -> Any:
    return field(default=default, metadata={"allowed": Allowed(name, kind, **limits)})


def _choice(default: str | None, name: str, choices: Collection[str]) -> Any:
    return _setting(default, name, str, choices=choices)


_POSITIVE = 1e-300


@dataclass(frozen=True)
class Recipe:
    """None means that the program works the value out."""

    source: str = _setting("", "The source", str)
    """A path, or ``scene:NAME``."""
    slice: int | None = _setting(None, "The slice", int, low=0)
    sum_slices: bool = _setting(False, "Sum", bool)
    region: Region | None = _setting(None, "The region", tuple, low=4, high=4)
    """The part of the picture or the sorted sinogram to solve."""
    noise_region: Region | None = _setting(None, "The background", tuple, low=4, high=4)
    pixel_size: float | None = _setting(None, "The pixel size", float, low=1e-12, high=1e12)
    """In the file's unit, or millimetres. For a scan, the detector's pitch."""
    noise_map: str | None = _setting(None, "The noise map", str)
    """A picture of each value's standard deviation, up to a factor."""
    mask: str | None = _setting(None, "The mask", str)
    """A picture that is not zero where the data are to be left out."""
    saturation: float | None = _setting(None, "The saturation level", float)
    poisson: bool = _setting(False, "Photon noise", bool)
    truth: str | None = _setting(None, "The truth", str)
    kind: str | None = _choice(None, "The kind of operator", KINDS)

    simulate: bool = _setting(False, "Simulate", bool)
    """Take the source as the truth and make the data from it."""
    scene_size: int = _setting(256, "The scene's size", int, low=16, high=4096)
    noise_level: float = _setting(0.01, "The noise level ξ", float, low=0, high=10)
    seed: int = _setting(11, "The seed", int, low=0, high=2**31 - 1)
    same_model: bool = _setting(False, "Same model", bool)
    """Simulate with the very operator that solves, as the paper does."""
    views: int = _setting(180, "The number of views", int, low=1, high=10_000)

    psf: str = _setting("gaussian:sigma=1.5", "The PSF", str)
    """A path, or a model."""
    psf_center: tuple[int, int] | None = _setting(None, "The PSF's centre", tuple, low=2, high=2)
    stars: tuple[tuple[int, int], ...] = _setting((), "A star's position", list)
    """Points whose mean is the PSF: in the file ``psf`` if that is one, and else in the picture itself."""
    star_radius: int = _setting(12, "The stars' radius", int, low=2, high=200)
    star_slice: int | None = _setting(None, "The stars' slice", int, low=0)
    """The slice of a stack that shows the stars; by default each slice shows its own."""
    psf_background: str = _choice("auto", "Removing the PSF's background", SWITCH)
    psf_rotation: float = _setting(0.0, "The PSF's rotation", float, low=-360, high=360)
    psf_radius: int | None = _setting(None, "The PSF's radius", int, low=0)
    flip_psf: bool = _setting(False, "Flip", bool)
    boundary: str | None = _choice(None, "The boundary", BOUNDARIES)
    start: str | None = _choice(None, "The start", STARTS)

    angles: str | None = _setting(None, "The angles", str)
    """START:STOP in degrees, or a path."""
    endpoint: bool = _setting(False, "Endpoint", bool)
    first_angle: int | None = _setting(None, "The number of angles to skip", int, low=0)
    reverse: bool = _setting(False, "Reverse", bool)
    axis: float | None = _setting(None, "The axis", float)
    size: int | None = _setting(None, "The slice's size", int, low=2, high=16_384)
    signal: str = _choice("auto", "The signal", SIGNALS)
    transpose: bool = _setting(False, "Transpose", bool)
    rings: str = _choice("auto", "Ring removal", SWITCH)
    extend: str = _choice("auto", "Solving on a larger grid", SWITCH)
    binning: int = _setting(1, "The binning", int, low=1, high=64)
    beam: str | None = _choice(None, "The beam", BEAMS)
    source_distance: float | None = _setting(None, "The distance from source to axis", float, low=_POSITIVE)
    detector_distance: float | None = _setting(None, "The distance from source to detector", float, low=_POSITIVE)
    projector: str = _choice("fast", "The projector", PROJECTORS)

    matrix: str | None = _setting(None, "The matrix", str)
    """A path; by default the source holds it too."""
    solution_shape: tuple[int, ...] | None = _setting(None, "The solution's shape", tuple, low=1, high=2)
    column_major: bool = _setting(False, "Column-major", bool)

    method: str = _choice("igkt", "The method", ALL_METHODS)
    compare: str | None = _choice(None, "The method to compare with", RIVALS)
    steps: int | None = _setting(None, "The number of steps ℓ", int, low=1, high=MAX_STEPS)
    iterations: int | None = _setting(None, "The number of iterations i", int, low=1, high=MAX_ITERATIONS)
    rule: str = _choice("auto", "The rule", RULES)
    sharpness: float = _setting(0.0, "The sharpness", float, low=-3, high=3)
    """Moves the automatic rule's choice; positive is sharper."""
    alpha: float | None = _setting(None, "α", float, low=_POSITIVE)
    delta: float | None = _setting(None, "δ", float, low=0)
    tau: float = _setting(1.0, "τ", float, low=_POSITIVE)
    h: float | None = _setting(None, "hℓ", float, low=0)
    solution_norm: float | None = _setting(None, "The solution norm E", float, low=0)
    use_true_norm: bool = _setting(True, "Use the true norm", bool)
    """Take E from the truth where it is known and E is not given."""
    noise_factor: float = _setting(1.0, "C", float, low=_POSITIVE)
    norm_factor: float = _setting(1.0, "D", float, low=1)
    precision: str = _choice("single", "The precision", PRECISIONS)

    basis: str = _choice("auto", "The basis", BASES)

    refine: str = _choice("none", "The refinement", REFINEMENTS)
    refine_strength: float = _setting(0.0, "The refinement's strength", float, low=-4, high=4)
    """Each unit doubles the automatic weight."""
    refine_weight: float | None = _setting(None, "The refinement's weight", float, low=_POSITIVE)
    """In place of the automatic weight and the strength."""
    fbp_filter: str = _choice("shepp-logan", "The filter", FILTERS)
    cutoff: float = _setting(1.0, "The filter's cut-off", float, low=0.01, high=1)
    balance: float | None = _setting(None, "The Wiener balance", float, low=1e-30, high=1e30)
    rounds: int | None = _setting(None, "The number of rounds", int, low=1, high=100_000)

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            if value is not None or setting.default is not None:
                object.__setattr__(self, setting.name, setting.metadata["allowed"].checked(value))
        if is_model(self.psf):
            parse_model(self.psf)
        if self.angles is not None:
            parse_range(self.angles)
        if self.rule == "fixed" and self.alpha is None:
            raise IgktError("The fixed rule has no α", "give α or choose another rule")

    def changed(self, **changes: Any) -> "Recipe":
        if unknown := changes.keys() - ALLOWED.keys():
            raise IgktError(f"There is no setting '{min(unknown)}'", "check its spelling")
        return replace(self, **changes)

    @property
    def methods(self) -> tuple[str, ...]:
        """The method, and the one beside it in a comparison."""
        return (self.method,) if self.compare in (None, self.method) else (self.method, str(self.compare))

    @property
    def needs_square(self) -> bool:
        return any(method in METHODS and METHODS[method].needs_square for method in self.methods)

    def alone(self) -> "Recipe":
        """Without the comparison, but with the boundary that it brought."""
        return self.changed(compare=None, boundary=self.boundary or ("reflective" if self.needs_square else None))

    def values(self, *names: str) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in names)

    def input_files(self) -> dict[str, Path]:
        """The settings that name a file, without the ``::name`` of a part in it."""
        named = {
            "source": None if is_scene(self.source) else self.source,
            "truth": self.truth,
            "matrix": self.matrix,
            "noise_map": self.noise_map,
            "mask": self.mask,
            "psf": None if is_model(self.psf) else self.psf,
            "angles": self.angles if self.angles and not parse_range(self.angles) else None,
        }
        return {name: split_source(path)[0] for name, path in named.items() if path}

    def portable(self) -> dict[str, Any]:
        """Every setting, fit for JSON, with files by name alone so that no folder of the user's is given away."""
        return dict(vars(self.relocated(lambda path: Path(Path(os.path.abspath(path)).name))))

    def relocated(self, move: Callable[[Path], Path]) -> "Recipe":
        """With each file's path changed, and the part that is read from it kept."""
        changes = {}
        for name, path in self.input_files().items():
            part = split_source(getattr(self, name))[1]
            changes[name] = str(move(path)) + (f"::{part}" if part else "")
        return self.changed(**changes)


ALLOWED: dict[str, Allowed] = {setting.name: setting.metadata["allowed"] for setting in fields(Recipe)}


def example_recipe(name: str) -> Recipe:
    if name not in examples():
        raise IgktError(f"There is no example '{name}'", f"choose one of {', '.join(examples())}")
    return Recipe().changed(**examples()[name].recipe)


def implied_rule(rule: str | None, alpha: float | None) -> str:
    """The rule for a caller who may have given α alone. α beside another rule would be ignored."""
    if alpha is not None and rule not in (None, "fixed"):
        raise IgktError(f"α is given, but the {rule} rule chooses its own", "leave α out or use the fixed rule")
    return rule or ("auto" if alpha is None else "fixed")
