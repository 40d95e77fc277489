"""The fitted constants of the automatic choice. docs/refinement.md says what they were fitted on."""

from igkt_gui.solvers.refine.adaptive.traits import Traits

# What the fit saw. A trait beyond it counts as at its edge, so that no line is followed far.
LEAST = Traits(-2.71, 0.00, -0.39, -1.12, 0.26, -0.96, -4.31, 0.22, -3.58, -1.42)
MOST = Traits(2.90, 0.84, 1.04, 2.54, 2.70, 1.00, 0.71, 0.86, -0.09, -0.07)

# A constant and a factor on each trait: the highest score wins.
SCORES = {
    "edges": (-8.70, Traits(-0.59, -7.35, 7.46, 3.12, 4.71, -0.04, -0.34, 4.01, -0.29, 0.77)),
    "detail": (15.12, Traits(1.04, -3.76, -4.00, -0.70, 0.27, -1.41, 1.02, -4.16, 1.17, -0.07)),
    "smooth": (6.90, Traits(-0.68, 12.38, -9.16, 1.40, -7.00, 0.76, -0.74, -10.18, -0.86, 1.99)),
    "points": (-8.34, Traits(0.23, -1.27, 5.70, -3.81, 2.02, 0.69, 0.06, 10.33, -0.02, -2.69)),
}

# A constant and a factor on each trait: the natural logarithm of λ over the pilot's error.
LOG_WEIGHTS = {
    "edges": (-0.46, Traits(-0.04, 0.23, 1.03, 0.11, -0.61, 0.30, 0.16, 1.65, -0.11, 0.86)),
    "detail": (-1.18, Traits(-0.24, -0.38, -0.77, 0.11, -0.54, 0.45, 0.06, 7.46, -0.22, 2.09)),
    "smooth": (-2.02, Traits(-0.43, 2.04, -2.30, 1.08, -0.56, 0.97, 0.08, 2.97, -0.40, 2.17)),
    "points": (2.00, Traits(-0.07, 0.08, 0.11, -0.02, 0.09, 0.12, -0.06, -6.99, -0.05, 0.89)),
}

# The same, for the share of the unrefined solution in the result.
BLEND = (0.218, Traits(0.046, 0.333, 0.383, -0.089, -0.234, -0.080, 0.091, -0.159, 0.090, -0.331))
