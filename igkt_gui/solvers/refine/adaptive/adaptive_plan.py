"""The rounds of auto and of all that it can choose: a short pilot, the choice, then stages with local weights."""

from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.solvers.refine.adaptive.adapting import adapted
from igkt_gui.solvers.refine.adaptive.choice import (
    best_prior,
    is_sparse,
    may_suit_spectrum,
    relative_weight,
    suits_spectrum,
    unrefined_share,
)
from igkt_gui.solvers.refine.adaptive.components import Components
from igkt_gui.solvers.refine.adaptive.multiplicative import Multiplicative
from igkt_gui.solvers.refine.adaptive.photons import noise_law
from igkt_gui.solvers.refine.adaptive.priors import PILOT, PRIORS, Prior
from igkt_gui.solvers.refine.adaptive.sign import is_signed, misses_a_wedge
from igkt_gui.solvers.refine.adaptive.spectral.descent import Descent
from igkt_gui.solvers.refine.adaptive.spectral.scene import SceneSpectrum
from igkt_gui.solvers.refine.adaptive.traits import Traits, traits_of
from igkt_gui.solvers.refine.catalogue import SPARSE, SPECTRUM, Model
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.splitting import Splitting
from igkt_gui.solvers.refine.weights import pilot_error

_PILOT_WEIGHT = 0.5  # over the noise
_SPARSE_WEIGHT = 0.6  # over the noise
_PILOT_RETUNING = 4  # so that a start far too rough or too smooth does not set the pace
_DARK, _MUCH_DARK = 0.1, 0.05  # of the mean, and of the voxels
_STAGE_ROUNDS = 12
_MOST_STAGES, _MOST_VOLUME_STAGES = 6, 4
_DRIFT = 0.03  # of the picture's variation, in one stage
_LATE_STEPS = 4  # what drifts is what the preconditioner misses, and longer conjugate runs find it sooner

_State = Splitting | Descent | Multiplicative


class AdaptivePlan:
    """The pilot depends on the sign alone, so a typed model takes the very rounds that choosing it took."""

    pilot_rounds = 10
    warm_rounds = 2 * _STAGE_ROUNDS
    usual_rounds = pilot_rounds + 2 * _STAGE_ROUNDS

    def __init__(self, problem: ScaledProblem, typed: Model | None) -> None:
        self._problem, self._typed = problem, typed
        self.kind = typed.key if typed else None
        self.is_signed, self.unrefined_share = False, 0.0
        self.weight_unit = problem.gain * problem.data_unit

    def begin(self) -> Splitting:
        problem = self._problem
        x, misfit = problem.start()
        self._components, self._circulant = Components(problem.framed(x), problem.grid), Circulant(problem)
        self.is_signed = self._typed.is_signed if self._typed else is_signed(problem, x, self._circulant)
        weight, prior = _PILOT_WEIGHT * problem.noise, PILOT.firmer(self._circulant.firmness)
        terms, tuning = adapted(problem, x, prior, weight, self.is_signed, None, self._components)
        return Splitting(problem, self._circulant, x, misfit, terms, tuning)

    def steered(self, state: _State, rounds: int) -> _State:
        if not isinstance(state, Splitting):
            return state
        if rounds == _PILOT_RETUNING:
            return self._adapted(state, PILOT, state.tuning.weight)
        if rounds == self.pilot_rounds:
            return self._chosen(state)
        if rounds > self.pilot_rounds and (rounds - self.pilot_rounds) % _STAGE_ROUNDS == 0:
            prior = self._prior if rounds < self.usual_rounds else replace(self._prior, steps=_LATE_STEPS)
            return self._adapted(state, prior, state.tuning.weight, state.factors)
        return state

    def extension(self, state: _State, made: int) -> int:
        """Another stage while the picture still drifts, as it does where a missing wedge fills in."""
        most = _MOST_VOLUME_STAGES if self._problem.grid.is_volume else _MOST_STAGES
        if isinstance(state, Descent) or state.origin is None or made >= most * _STAGE_ROUNDS:
            return 0
        picture, before = self._problem.framed(state.x), self._problem.framed(state.origin)
        return _STAGE_ROUNDS if norm(picture - before) > _DRIFT * norm(picture - picture.mean()) else 0

    def strengthened(self, state: _State, factor: float) -> _State:
        if not isinstance(state, Splitting):
            return state.times(factor)
        return self._adapted(state, self._prior, factor * state.tuning.weight, state.factors)

    def _chosen(self, pilot: Splitting) -> _State:
        problem = self._problem
        picture = problem.framed(pilot.x if self.is_signed else np.maximum(pilot.x, 0))
        error, fitted = pilot_error(problem, pilot.misfit), problem.data() + pilot.misfit
        traits = traits_of(self._components.of(picture)[0], pilot.misfit, error, self._circulant, problem.grid)
        law, scene = noise_law(fitted, pilot.misfit), self._spectrum(pilot, traits)
        prior = SPECTRUM if scene else SPARSE if self._suits_sparse(traits) else best_prior(traits)
        model = self._typed or Model(prior, self.is_signed, law.is_evident and not self.is_signed)
        self.kind = model.key
        if model.prior == SPARSE:
            weight = _SPARSE_WEIGHT * problem.noise
            return Multiplicative(problem, pilot.x, pilot.misfit, weight, law if model.has_photon_noise else None)
        factors = law.factors(fitted) if model.has_photon_noise else None
        if scene:
            self.weight_unit = 1.0  # λ is a factor on the fitted prior
            return Descent(problem, scene, pilot.x, pilot.misfit, factors)
        self._prior, self.unrefined_share = PRIORS[model.prior], unrefined_share(traits)
        return self._adapted(pilot, self._prior, error * relative_weight(model.prior, traits), factors)

    def _suits_sparse(self, traits: Traits) -> bool:
        """Only x ≥ 0 can fill a widefield stack's missing cone."""
        is_possible = self._problem.grid.is_volume and not self.is_signed
        return is_possible and is_sparse(traits) and misses_a_wedge(self._circulant)

    def _rests(self, pilot: Splitting) -> bool:
        """Whether much of a volume lies on x = 0, which the spectrum's clipping would lift off the data."""
        if self.is_signed or not self._problem.grid.is_volume:
            return False
        inside = self._problem.framed(pilot.x)
        return bool(np.mean(inside < _DARK * inside.mean()) > _MUCH_DARK) and misses_a_wedge(self._circulant)

    def _spectrum(self, pilot: Splitting, traits: Traits) -> SceneSpectrum | None:
        """Only where it is to be the prior."""
        if not (self._typed.prior == SPECTRUM if self._typed else may_suit_spectrum(traits) and not self._rests(pilot)):
            return None
        scene = SceneSpectrum(self._problem, self._circulant, self._components, pilot.x, pilot.misfit)
        return scene if self._typed or suits_spectrum(scene.powers[0], traits) else None

    def _adapted(self, state: Splitting, prior: Prior, weight: float, factors: Array | None = None) -> Splitting:
        earlier, prior = (state.terms, state.tuning), prior.firmer(self._circulant.firmness)
        terms, tuning = adapted(self._problem, state.x, prior, weight, self.is_signed, earlier, self._components)
        return state.under(terms, tuning, factors)
