"""The rules that choose α."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from weakref import WeakKeyDictionary, proxy

from igkt_gui.errors import Fix, IgktError, NoRootError
from igkt_gui.solvers.cross_validation import cross_validation_rule, cross_validation_score
from igkt_gui.solvers.problem import GROSS_EXCESS
from igkt_gui.solvers.projected import Projected
from igkt_gui.solvers.settings import Settings

_USE_AUTO = Fix("Use the automatic rule", {"rule": "auto"})
# Chosen on simulated problems; see docs/automatic.md.
_DELTA_SHARE = 0.35
_LEAST_SHARE = 0.35
_FRAGILE_ALPHA = 1e-3  # as a share of i σ₁²
_SAFE_ALPHA = 0.1
_ROOTS_KEPT = 8

_RootFinder = Callable[[Projected, int, float], float | None]


def _root(excess: Callable[[float], float], small: Projected, iterations: int) -> float | None:
    """The α at which an increasing function crosses zero, found in log α."""
    from scipy.optimize import brentq

    if not small.sigma.size:
        return None
    # Past these ends every r^i is 0 or 1 to working precision.
    low = max(2 * math.log(small.sigma[-1]) - 80, -700)
    high = min(2 * math.log(small.sigma[0]) + math.log(iterations) + 40, 700)
    if not excess(math.exp(low)) < 0 < excess(math.exp(high)):
        return None
    return math.exp(brentq(lambda log_alpha: excess(math.exp(log_alpha)), low, high, xtol=1e-12))


def _remembered(find: _RootFinder) -> _RootFinder:
    """Every solution is measured against the automatic one, whose roots stay put while a slider moves."""
    known: WeakKeyDictionary[Projected, Callable[[int, float], float | None]] = WeakKeyDictionary()

    def root(small: Projected, iterations: int, level: float) -> float | None:
        if small not in known:
            known[small] = lru_cache(_ROOTS_KEPT)(partial(find, proxy(small)))
        return known[small](iterations, level)

    return root


@_remembered
def _noise_root(small: Projected, iterations: int, level: float) -> float | None:
    return _root(lambda alpha: small.damped(alpha, 2 * iterations + 1) - level, small, iterations)


@_remembered
def _discrepancy_root(small: Projected, iterations: int, level: float) -> float | None:
    return _root(lambda alpha: small.residual(alpha, iterations) - level, small, iterations)


def _noise_level(settings: Settings) -> float:
    return math.sqrt(settings.tau) * settings.delta


def _no_root(rule: str, small: Projected, reason: str, remedy: str, fix: Fix = _USE_AUTO) -> NoRootError:
    return NoRootError(f"The {rule} has no root at ℓ = {small.steps}, because {reason}", remedy, fix)


def _too_little_noise(rule: str, small: Projected) -> NoRootError:
    return _no_root(rule, small, "δ is zero or lost in rounding", "give a larger δ, or fix α")


def noise_rule(small: Projected, settings: Settings) -> float:
    """Σ r^(2i+1) ŷ² = τ δ²."""
    level = _noise_level(settings)
    if (alpha := _noise_root(small, settings.iterations, level)) is not None:
        return alpha
    if level < small.reach / 2:
        raise _too_little_noise("noise rule", small)
    raise _no_root(
        "noise rule",
        small,
        f"the noise ({level:.4g}) is no smaller than the data that the basis can fit ({small.reach:.4g})",
        "lower δ, raise ℓ or choose another rule",
    )


def model_error_level(small: Projected, settings: Settings, alpha: float) -> float:
    """E hℓ + C δ."""
    assert settings.h is not None
    bound = settings.solution_norm
    if bound is None:
        bound = settings.norm_factor * small.solution_norm(alpha, settings.iterations)
    return bound * settings.h + settings.noise_factor * settings.delta


def model_error_rule(small: Projected, settings: Settings) -> float:
    """Σ r^(2i+1) ŷ² = (E hℓ + C δ)². With E = D ‖x_α‖ the right side falls with α, so the root is unique."""
    power = 2 * settings.iterations + 1
    alpha = _root(
        lambda alpha: small.damped(alpha, power) - model_error_level(small, settings, alpha),
        small,
        settings.iterations,
    )
    if alpha is not None:
        return alpha
    level = model_error_level(small, settings, math.inf)
    if level < small.reach / 2:
        raise _too_little_noise("model-error rule", small)
    raise _no_root(
        "model-error rule",
        small,
        f"E·hℓ + C·δ ({level:.4g}) is no smaller than the data that the basis can fit ({small.reach:.4g})",
        "raise ℓ, give a smaller hℓ, E or δ, or use the noise rule",
        Fix("Use the noise rule", {"rule": "noise"}),
    )


def discrepancy_principle(small: Projected, settings: Settings) -> float:
    """‖T x − y‖² = τ δ²."""
    level = _noise_level(settings)
    if (alpha := _discrepancy_root(small, settings.iterations, level)) is not None:
        return alpha
    whole = math.hypot(small.reach, small.floor)
    if abs(level - whole) < abs(level - small.floor) or level >= whole:
        reason = f"the noise ({level:.4g}) is no smaller than all that is left to fit ({whole:.4g})"
        raise _no_root("discrepancy principle", small, reason, "lower δ or choose another rule")
    reason = f"the residual cannot fall below {small.floor:.4g} and the noise is {level:.4g}"
    raise _no_root("discrepancy principle", small, reason, "raise ℓ or δ, or choose another rule")


def automatic_rule(small: Projected, settings: Settings) -> float:
    """The larger of a share of the discrepancy principle's α, and the noise rule's α for a share of δ.

    Both rules over-smooth as they stand. The first leads under strong noise; the second still has a
    root when a wrong model or a short basis keeps the residual above δ. The result is infinite,
    which leaves the starting guess as it is, where that guess already fits to within δ and no
    sharper result is asked for. Where the error of the model is known, it counts as part of δ.
    """
    whole = math.hypot(small.reach, small.floor)
    level = max(settings.delta, settings.misfit, 1e-12 * whole)
    if level >= whole or not small.sigma.size:
        if settings.sharpness <= 0:
            return math.inf
        return _noise_root(small, settings.iterations, small.reach / 1.5**settings.sharpness) or math.inf
    cautious = _noise_root(small, settings.iterations, min(_DELTA_SHARE * level, 0.9 * small.reach))
    sharp = _discrepancy_root(small, settings.iterations, level)
    if sharp:
        # The smaller α is, the more it amplifies an error in the model, so the less of it is given up.
        relative = sharp / (settings.iterations * small.sigma[0] ** 2)
        sharp *= max(_LEAST_SHARE, max(1.0, relative / _FRAGILE_ALPHA) ** -0.25)
    elif settings.misfit > GROSS_EXCESS * settings.delta:
        # T is plainly wrong, and by more than was measured, so little may be amplified.
        sharp = _SAFE_ALPHA * settings.iterations * small.sigma[0] ** 2
    return float(
        max(sharp or 0.0, cautious or math.inf, settings.least_cut * settings.iterations) / 4**settings.sharpness
    )


def fixed_alpha(small: Projected, settings: Settings) -> float:
    if settings.alpha is None:
        raise IgktError("The fixed rule has no α", "give α or choose another rule", _USE_AUTO)
    return settings.alpha


def _noise_sides(small: Projected, settings: Settings, alpha: float) -> tuple[float, float]:
    return small.damped(alpha, 2 * settings.iterations + 1), _noise_level(settings)


def _model_error_sides(small: Projected, settings: Settings, alpha: float) -> tuple[float, float]:
    return small.damped(alpha, 2 * settings.iterations + 1), model_error_level(small, settings, alpha)


def _discrepancy_sides(small: Projected, settings: Settings, alpha: float) -> tuple[float, float]:
    return small.residual(alpha, settings.iterations), _noise_level(settings)


def _cross_validation_sides(small: Projected, settings: Settings, alpha: float) -> tuple[float, float]:
    return cross_validation_score(small, settings, alpha), settings.delta


@dataclass(frozen=True)
class Rule:
    label: str
    choose: Callable[[Projected, Settings], float]
    tip: str
    sides: Callable[[Projected, Settings, float], tuple[float, float]] = _discrepancy_sides
    """The square roots of its equation's two sides at some α; for a rule with none, the residual and δ."""
    side_names: tuple[str, str] = ("‖Tx − y‖²", "τ δ²")
    needs_delta: bool = True
    needs_h: bool = False
    needs_probe: bool = False
    has_equation: bool = True


RULES = {
    "auto": Rule(
        "Automatic", automatic_rule, "Sharp under plain noise, careful when the model is wrong.", has_equation=False
    ),
    "noise": Rule(
        "Noise rule",
        noise_rule,
        "The paper's rule from δ alone. Errs on the smooth side.",
        _noise_sides,
        ("Σ r²ⁱ⁺¹ ŷ²", "τ δ²"),
    ),
    "model-error": Rule(
        "Model-error rule",
        model_error_rule,
        "The paper's rule that also allows for hℓ, the part of T that the basis misses. Very smooth.",
        _model_error_sides,
        ("Σ r²ⁱ⁺¹ ŷ²", "(E hℓ + C δ)²"),
        needs_h=True,
    ),
    "discrepancy": Rule(
        "Discrepancy principle", discrepancy_principle, "Fits the data to δ exactly. Needs a right model."
    ),
    "gcv": Rule(
        "GCV",
        cross_validation_rule,
        "Generalised cross-validation. Needs no δ, but white noise and a right model.",
        _cross_validation_sides,
        ("GCV function", "δ²"),
        needs_delta=False,
        needs_probe=True,
        has_equation=False,
    ),
    "fixed": Rule("Fixed α", fixed_alpha, "You choose α.", needs_delta=False, has_equation=False),
}
