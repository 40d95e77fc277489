"""The fitted constants of the automatic choice. docs/refinement.md says what they were fitted on."""

from igkt_gui.solvers.refine.adaptive.traits import Traits

# What the fit saw. A trait beyond it counts as at its edge, so that no line is followed far.
LEAST = Traits(-2.65, 0.01, -0.13, -1.12, 0.26, -0.95, -4.38, 0.22, -3.65, -1.43)
MOST = Traits(2.95, 0.81, 1.03, 2.47, 3.00, 1.00, 0.60, 0.90, -0.08, -0.09)

# A constant and a factor on each trait: the highest score wins.
SCORES = {
    "edges": (-19.37, Traits(-0.99, -0.05, 11.74, 3.25, 4.94, 1.79, -1.18, -11.40, -1.06, -0.35)),
    "detail": (0.00, Traits(0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00, 0.00)),
    "smooth": (-11.12, Traits(-1.48, 17.51, -3.60, 1.52, -0.12, 1.25, -1.75, -12.46, -1.55, 1.16)),
    "points": (-21.24, Traits(-1.11, 4.18, 8.94, -2.10, 4.55, 2.18, -0.61, 0.28, -1.35, -3.34)),
}

# A constant and a factor on each trait: the natural logarithm of λ over the pilot's error.
LOG_WEIGHTS = {
    "edges": (-2.07, Traits(-0.06, 1.22, 2.06, -0.29, 0.33, 0.06, 0.21, 4.47, -0.20, 0.84)),
    "detail": (-1.90, Traits(-0.24, -0.20, -0.81, -0.05, 0.11, 0.32, 0.02, 8.56, -0.41, 2.34)),
    "smooth": (-3.07, Traits(-0.64, 2.32, -1.48, 1.05, -0.05, 0.18, -0.04, 3.44, -0.23, 1.57)),
    "points": (0.97, Traits(0.34, -0.71, 1.29, -0.18, -0.76, 0.22, -0.18, -2.23, 0.63, 0.69)),
}
