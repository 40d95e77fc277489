"""The rounds of auto and of all that it can choose: a short pilot, the choice, then stages with local weights."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.solvers.refine.adapting import adapted
from igkt_gui.solvers.refine.catalogue import Model
from igkt_gui.solvers.refine.choice import best_prior, relative_weight
from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.components import Components
from igkt_gui.solvers.refine.photons import noise_law
from igkt_gui.solvers.refine.priors import PILOT, PRIORS, Prior
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.sign import is_signed
from igkt_gui.solvers.refine.splitting import Splitting
from igkt_gui.solvers.refine.traits import traits_of
from igkt_gui.solvers.refine.weights import pilot_error

_PILOT_WEIGHT = 0.5  # over the noise
_PILOT_RETUNING = 4  # so that a start far too rough or too smooth does not set the pace
_STAGE_ROUNDS = 12


class AdaptivePlan:
    """The pilot depends on the sign alone, so a typed model takes the very rounds that choosing it took."""

    pilot_rounds = 10
    most_warm_rounds = 2 * _STAGE_ROUNDS
    most_rounds = pilot_rounds + 2 * _STAGE_ROUNDS

    def __init__(self, problem: ScaledProblem, typed: Model | None) -> None:
        self._problem, self._typed = problem, typed
        self._model = typed or Model("edges")
        self.weight_unit = problem.gain * problem.data_unit

    @property
    def kind(self) -> str:
        return self._model.key

    @property
    def is_signed(self) -> bool:
        return self._model.is_signed

    def begin(self) -> Splitting:
        problem = self._problem
        x, misfit = problem.start()
        self._model = self._typed or Model("edges", is_signed(problem, x))
        self._components, self._circulant = Components(problem.framed(x)), Circulant(problem)
        weight = _PILOT_WEIGHT * problem.noise
        terms, tuning = adapted(problem, x, PILOT, weight, self.is_signed, None, self._components)
        return Splitting(problem, self._circulant, x, misfit, terms, tuning)

    def steered(self, state: Splitting, rounds: int) -> Splitting:
        if rounds == _PILOT_RETUNING:
            return self._adapted(state, PILOT, state.tuning.weight)
        if rounds == self.pilot_rounds:
            return self._chosen(state)
        if rounds > self.pilot_rounds and (rounds - self.pilot_rounds) % _STAGE_ROUNDS == 0:
            return self.strengthened(state, 1)
        return state

    def strengthened(self, state: Splitting, factor: float) -> Splitting:
        return self._adapted(state, PRIORS[self._model.prior], factor * state.tuning.weight, state.factors)

    def _chosen(self, pilot: Splitting) -> Splitting:
        problem = self._problem
        picture = problem.framed(pilot.x if self.is_signed else np.maximum(pilot.x, 0))
        error, fitted = pilot_error(problem, pilot.misfit), problem.data() + pilot.misfit
        traits = traits_of(self._components.of(picture)[0], pilot.misfit, error, self._circulant)
        law = noise_law(fitted, pilot.misfit)
        model = self._typed or Model(best_prior(traits), self.is_signed, law.is_evident and not self.is_signed)
        self._model = model
        factors = law.factors(fitted) if model.has_photon_noise else None
        return self._adapted(pilot, PRIORS[model.prior], error * relative_weight(model.prior, traits), factors)

    def _adapted(self, state: Splitting, prior: Prior, weight: float, factors: Array | None = None) -> Splitting:
        earlier = state.terms, state.tuning
        terms, tuning = adapted(self._problem, state.x, prior, weight, self.is_signed, earlier, self._components)
        return state.under(terms, tuning, factors)
