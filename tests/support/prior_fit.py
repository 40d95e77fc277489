"""Fit the constants of igkt_gui/solvers/refine/adaptive/fitted.py and print them: python -m tests.support.prior_fit

Paste them in, then add the argument "blend" for the last line, which depends on the others.
"""

import sys
from unittest.mock import patch

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize
from scipy.special import softmax

from igkt_gui.solvers.refine.adaptive import adaptive_plan
from igkt_gui.solvers.refine.adaptive.choice import MOST_BLEND
from igkt_gui.solvers.refine.adaptive.fitted import LEAST, MOST
from igkt_gui.solvers.refine.adaptive.priors import PRIORS
from tests.support.family import KINDS, draw_case
from tests.support.special_scenes import SPECIAL, draw_special
from tests.workflow.test_refined_quality import gain, refined, solved_case

CASES = [(kind, 300 + 20 * index + seed) for seed in range(13) for index, kind in enumerate(KINDS | SPECIAL)]
CASES += [("smooth", seed) for seed in range(860, 886)]  # their best weights differ the most
_WRONG_MODELS = [(kind, seed) for kind in ("size", "shift", "reflective") for seed in range(900, 925)]
BLEND_CASES = CASES[:275] + _WRONG_MODELS
_TRIED, _POINTS = 5, 60
_HOPELESS = -12.0  # dB
_NO_SPECTRUM = {"may_suit_spectrum": lambda _: False}  # which has no line to fit


def measured(kind, seed):
    """A case's traits, and each prior's gain along its range of weights."""
    solution = solved_case((draw_case if kind in KINDS else draw_special)(kind, seed))
    seen = []

    def gain_at(prior, weight):
        choices = {"best_prior": lambda traits: seen.append(traits) or prior, "relative_weight": lambda *_: weight}
        with patch.multiple(adaptive_plan, **choices, **_NO_SPECTRUM, unrefined_share=lambda _: 0.0):
            return max(gain(refined(solution, "auto"), solution), _HOPELESS)

    def curve(prior):
        # To save time, a prior is not tried where it never came near the best.
        if seen and {"points": seen[0].edginess < 1, "smooth": seen[0].edginess > 1.3}.get(prior):
            return np.full(_POINTS, _HOPELESS)
        gains = [gain_at(prior, weight) for weight in np.geomspace(*PRIORS[prior].weights, _TRIED)]
        return PchipInterpolator(np.linspace(0, 1, _TRIED), gains)(np.linspace(0, 1, _POINTS))

    curves = [curve(prior) for prior in PRIORS]
    return seen[0], curves


def worth(gains):
    """A loss counts four times, and what lies above 4 dB half."""
    return np.minimum(gains, 2 + gains / 2) - 0.6 * np.logaddexp(0, -5 * gains)


def along(curves, log_weights):
    """The curves' values and slopes at a weight for each case and prior."""
    low, high = np.log([prior.weights for prior in PRIORS.values()]).T
    scale = (_POINTS - 1) / (high - low)
    place = (log_weights - low) * scale
    inside = place.clip(0, _POINTS - 1.001)
    left, right = (np.take_along_axis(curves, inside.astype(int)[..., None] + step, 2)[..., 0] for step in (0, 1))
    return left + (right - left) * (inside % 1), (right - left) * scale * (place == inside)


def fitted(traits, gains):
    """The traits' limits, and the lines for the scores and the weights that maximise the expected worth."""
    limits = np.quantile(traits, [0.005, 0.995], axis=0)
    traits = traits.clip(*limits)
    mean, spread = traits.mean(axis=0), traits.std(axis=0)
    design, curves = np.c_[np.ones(len(traits)), (traits - mean) / spread], worth(gains)
    best = curves.max(axis=2)
    # A prior's weight is also fitted where that prior is a close second, since it can be typed.
    is_near = best > best.max(axis=1, keepdims=True) - 1
    ridges = np.array([0.001, 0.01])[:, None, None] * (np.arange(design.shape[1]) > 0)

    def loss(values):
        lines = values.reshape(2, len(PRIORS), -1)
        chances, (values, slopes) = softmax(design @ lines[0].T, axis=1), along(curves, design @ lines[1].T)
        shares, expected = chances + 0.15 * is_near, (chances * values).sum(axis=1, keepdims=True)
        gradient = np.array([(chances * (values - expected)).T, (shares * slopes).T]) @ design / len(design)
        return (ridges * lines**2).sum() - (shares * values).sum(axis=1).mean(), (2 * ridges * lines - gradient).ravel()

    def regressed(rows, targets):
        return np.linalg.solve(design[rows].T @ design[rows] + np.eye(design.shape[1]), design[rows].T @ targets[rows])

    start = np.zeros((2, len(PRIORS), design.shape[1]))
    for index, prior in enumerate(PRIORS.values()):
        peaks = np.linspace(*np.log(prior.weights), _POINTS)[curves[:, index].argmax(axis=1)]
        start[:, index] = regressed(..., 5.0 * (best.argmax(axis=1) == index)), regressed(is_near[:, index], peaks)
    lines = minimize(loss, start.ravel(), jac=True, method="L-BFGS-B").x.reshape(start.shape)
    factors = lines[..., 1:] / spread
    return limits, *np.concatenate([(lines[..., 0] - factors @ mean)[..., None], factors], axis=2)


def printed(limits, scores, log_weights):
    def traits(values):
        return f"Traits({', '.join(f'{value:.2f}' for value in values)})"

    lines = [f"{name} = {traits(values)}" for name, values in zip(("LEAST", "MOST"), limits, strict=True)]
    for name, table in (("SCORES", scores), ("LOG_WEIGHTS", log_weights)):
        rows = (f'    "{prior}": ({row[0]:.2f}, {traits(row[1:])}),' for prior, row in zip(PRIORS, table, strict=True))
        lines += [f"{name} = {{", *rows, "}"]
    return "\n".join(lines)


def blend_measured(kind, seed):
    """A case's traits, and its gain along the range of blends."""
    solution, seen = solved_case((draw_case if kind in KINDS else draw_special)(kind, seed)), []
    with patch.multiple(adaptive_plan, **_NO_SPECTRUM, unrefined_share=lambda traits: seen.append(traits) or 0.0):
        picture, plain = refined(solution, "auto"), solution.x()
    return seen[0], [gain(picture + share * (plain - picture), solution) for share in np.linspace(0, MOST_BLEND, 11)]


def blend_fitted(traits, gains):
    """The line for the share. Every dB counts here, and one beyond a loss of 0.3 dB eleven times."""
    traits = traits.clip(LEAST, MOST)
    mean, spread = traits.mean(axis=0), traits.std(axis=0)
    design, cases = np.c_[np.ones(len(traits)), (traits - mean) / spread], np.arange(len(traits))
    curves = gains - 10 * np.maximum(-0.3 - gains, 0)

    def loss(line):
        place = (10 * design @ line / MOST_BLEND).clip(0, 9.999)
        left, right = curves[cases, place.astype(int)], curves[cases, place.astype(int) + 1]
        return 0.1 * line[1:] @ line[1:] - np.mean(left + (right - left) * (place % 1))

    line = minimize(loss, np.linalg.lstsq(design, curves.argmax(axis=1) * MOST_BLEND / 10)[0]).x
    return np.r_[line[0] - line[1:] / spread @ mean, line[1:] / spread]


if __name__ == "__main__":
    if sys.argv[1:] == ["blend"]:
        constant, *factors = blend_fitted(*map(np.array, zip(*(blend_measured(*c) for c in BLEND_CASES), strict=True)))
        print(f"BLEND = ({constant:.3f}, Traits({', '.join(f'{factor:.3f}' for factor in factors)}))")
    else:
        print(printed(*fitted(*map(np.array, zip(*(measured(*case) for case in CASES), strict=True)))))
