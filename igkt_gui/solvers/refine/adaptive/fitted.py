"""The fitted constants of the automatic choice. docs/refinement.md says what they were fitted on."""

from igkt_gui.solvers.refine.adaptive.traits import Traits

# What the fit saw. A trait beyond it counts as at its edge, so that no line is followed far.
LEAST = Traits(-2.78, 0.00, -0.33, -1.13, 0.26, -0.96, -4.29, 0.22, -3.64, -1.43)
MOST = Traits(2.94, 0.81, 1.04, 2.54, 2.73, 1.00, 0.73, 0.88, -0.08, -0.07)

# A constant and a factor on each trait: the highest score wins.
SCORES = {
    "edges": (-8.98, Traits(-0.65, -7.79, 6.20, 3.36, 5.67, -0.32, -0.59, 2.38, -0.31, 1.54)),
    "detail": (16.61, Traits(1.21, -4.57, -3.06, -0.65, -2.15, -0.90, 1.04, -4.49, 0.91, 0.22)),
    "smooth": (4.90, Traits(-0.86, 14.40, -10.29, 0.76, -3.69, 0.00, -0.81, -7.86, -0.54, 1.92)),
    "points": (-7.54, Traits(0.31, -2.03, 7.14, -3.47, 0.18, 1.22, 0.36, 9.96, -0.07, -3.69)),
}

# A constant and a factor on each trait: the natural logarithm of λ over the pilot's error.
LOG_WEIGHTS = {
    "edges": (-0.70, Traits(-0.05, 0.29, 1.42, 0.14, -0.66, 0.29, 0.16, 1.68, -0.12, 0.79)),
    "detail": (-1.59, Traits(-0.27, -0.18, -0.52, 0.05, -0.26, 0.44, 0.02, 7.45, -0.21, 1.99)),
    "smooth": (-1.31, Traits(-0.55, 2.26, -2.92, 0.95, 0.03, 0.54, 0.11, 1.13, -0.11, 1.93)),
    "points": (2.02, Traits(-0.07, 0.14, 0.01, -0.02, 0.13, 0.05, -0.07, -6.95, -0.05, 0.86)),
}
