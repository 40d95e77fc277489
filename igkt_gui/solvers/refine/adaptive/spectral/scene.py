"""What the data say about the scene's spectrum, read from a pilot and its residual."""

import math
from functools import partial

import numpy as np

from igkt_gui.arrays import Array, Shape, norm
from igkt_gui.solvers.refine.adaptive.components import Components
from igkt_gui.solvers.refine.adaptive.spectral.power import fitted_power
from igkt_gui.solvers.refine.adaptive.spectral.torus import Torus
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.scaled import ScaledProblem

_TAPER = 0.3  # of a side, at each end
_PASSED = 1e-3  # of the most that T passes, above which the noise can be read


class SceneSpectrum:
    def __init__(
        self, problem: ScaledProblem, circulant: Circulant, components: Components, x: Array, misfit: Array
    ) -> None:
        self.components = components
        self.torus = torus = Torus(problem.shape, problem.grid)
        self.passed = circulant.resampled(torus.sides)
        """The spectrum of TᵀT."""
        pictures, pulls = (components.of(problem.framed(each)) for each in (x, problem.transpose(misfit)))
        window, radii = _window(pictures[0].shape).astype(x.dtype), torus.radii().astype(x.dtype)
        noise = (problem.noise * norm(window)) ** 2 * np.maximum(self.passed, 1e-12)

        def periodogram(picture: Array, pull: Array) -> Array:
            # Tᵀy as a circulant T would give it, so the pilot's own prior leaves no bias. The window comes before TᵀT,
            # or what it leaks to where T passes little would count as a strong scene.
            centred = picture - np.average(picture, weights=window)
            seen = self.passed * torus.transformed(window * centred) - torus.transformed(window * pull)
            return np.abs(seen) ** 2 / noise

        finer = [side / seen for side, seen in zip(torus.sides, window.shape, strict=True)]
        fitted = partial(fitted_power, passed=self.passed, radii=radii, finer=finer)
        periodograms = [periodogram(*pair) for pair in zip(pictures, pulls, strict=True)]
        self.noise = problem.noise
        # Fringes where T passes least are taken for noise or a wrong model, and the true noise then lies far lower.
        if problem.solution.problem.misfit.is_gross:
            floor = float(np.median(periodograms[0][self.passed > _PASSED * self.passed.max()])) / math.log(2)
            if 0 < floor < 1 and fitted(periodograms[0] / floor).is_narrow:
                periodograms, self.noise = [each / floor for each in periodograms], self.noise * math.sqrt(floor)
        self.powers = [fitted(each) for each in periodograms]
        """Of each principal component, the strongest first."""


def _window(grid: Shape) -> Array:
    """Tukey's, which leaks little and still heeds most of the picture."""
    places = ((np.arange(side) + 0.5) / side for side in grid)
    tapers = (np.sin(np.pi / 2 * np.minimum(np.minimum(at, 1 - at) / _TAPER, 1)) ** 2 for at in places)
    return math.prod(np.ix_(*tapers), start=np.ones(grid))
