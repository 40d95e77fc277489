"""Every setting of a reconstruction, in one immutable and validated record."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.examples.scenes import is_scene
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.operators.psf_models import is_model, parse_model
from igkt_gui.prepare.angles import parse_range
from igkt_gui.prepare.attenuation import SIGNALS
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES
from igkt_gui.solvers.settings import MAX_ITERATIONS, MAX_STEPS
from igkt_gui.solvers.solver import PRECISIONS
from igkt_gui.workflow.methods import RIVALS

KINDS = {"blur": "Blur", "tomography": "Tomography"}
STARTS = {"data": "The observation", "zero": "Zero, as in the paper"}


@dataclass(frozen=True)
class Allowed:
    """The values that one setting may take."""

    name: str
    kind: type
    choices: Collection[str] = ()
    low: float = -math.inf
    high: float = math.inf

    def checked(self, value: Any) -> Any:
        """The value as a plain Python object."""
        if self.kind is tuple:
            if isinstance(value, list | tuple) and len(value) == self.low:
                return tuple(Allowed(self.name, int, low=0).checked(index) for index in value)
            wanted = f"give {self.low:g} whole numbers"
        elif self.kind in (int, float):
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            is_finite = is_number and (isinstance(value, Integral) or math.isfinite(value))
            if is_finite and self.low <= value <= self.high and (self.kind is float or value == int(value)):
                return self.kind(value)
            wanted = f"give a {'whole ' * (self.kind is int)}number{self._range()}"
        elif isinstance(value, self.kind) and (not self.choices or value in self.choices):
            return value
        else:
            wanted = f"choose one of {', '.join(self.choices)}" if self.choices else f"give a {self.kind.__name__}"
        raise IgktError(f"{self.name} cannot be {value!r}", wanted)

    def _range(self) -> str:
        low = "above 0" if 0 < self.low < 1e-100 else f"of at least {self.low:g}"
        if math.isfinite(self.high):
            return f" from {self.low:,.10g} to {self.high:,.10g}"
        return f" {low}" if math.isfinite(self.low) else ""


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
    psf_center: tuple[int, int] | None = _setting(None, "The PSF's centre", tuple, low=2)
    flip_psf: bool = _setting(False, "Flip", bool)
    boundary: str | None = _choice(None, "The boundary", BOUNDARIES)
    start: str = _choice("data", "The start", STARTS)

    angles: str | None = _setting(None, "The angles", str)
    """START:STOP in degrees, or a path."""
    endpoint: bool = _setting(False, "Endpoint", bool)
    axis: float | None = _setting(None, "The axis", float)
    size: int | None = _setting(None, "The slice's size", int, low=2, high=16_384)
    signal: str = _choice("auto", "The signal", SIGNALS)
    transpose: bool = _setting(False, "Transpose", bool)
    projector: str = _choice("fast", "The projector", PROJECTORS)

    method: str = _choice("igkt", "The method", METHODS)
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

    def values(self, *names: str) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in names)

    def input_files(self) -> dict[str, Path]:
        """The settings that name a file."""
        named = {
            "source": None if is_scene(self.source) else self.source,
            "truth": self.truth,
            "psf": None if is_model(self.psf) else self.psf,
            "angles": self.angles if self.angles and not parse_range(self.angles) else None,
        }
        return {name: Path(path) for name, path in named.items() if path}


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
