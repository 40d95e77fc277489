"""The rounds of tv, tv-signed and nonnegative, whose weight is the same at every pixel."""

from dataclasses import replace

import numpy as np

from igkt_gui.solvers.refine.circulant import Circulant
from igkt_gui.solvers.refine.differences import differences
from igkt_gui.solvers.refine.scaled import ScaledProblem
from igkt_gui.solvers.refine.splitting import Splitting
from igkt_gui.solvers.refine.terms import Floor, Term, Tether, Tuning, Variation
from igkt_gui.solvers.refine.weights import pilot_tuning, quadratic_tuning, variation_tuning

_PILOT_ROUNDS = 20
_PILOT_RETUNINGS = (3, 8)  # so that a start far too rough or too smooth does not set the pace


class PlainPlan:
    usual_rounds = 100
    warm_rounds = 60
    unrefined_share = 0.0

    def __init__(self, problem: ScaledProblem, kind: str) -> None:
        self._problem, self.kind = problem, kind
        self.is_signed = kind == "tv-signed"
        self.pilot_rounds = 0 if kind == "nonnegative" else _PILOT_ROUNDS
        self.weight_unit = problem.gain * (problem.gain if kind == "nonnegative" else problem.data_unit)

    def begin(self) -> Splitting:
        problem = self._problem
        x, misfit = problem.start()
        terms: list[Term] = [] if self.is_signed else [Floor(np.maximum(x, 0))]
        if self.kind == "nonnegative":
            tuning = quadratic_tuning(problem, x)
            # With this anchor the start is the unconstrained minimiser, so only the constraint changes it.
            terms.append(Tether(x + problem.transpose(misfit) / tuning.weight))
        else:
            tuning = pilot_tuning(problem, x)
            terms.append(Variation(problem.grid, differences(x, problem.grid)))
        circulant = Circulant(problem)
        return Splitting(problem, circulant, x, misfit, terms, replace(tuning, floor_share=circulant.firmness))

    def steered(self, state: Splitting, rounds: int) -> Splitting:
        if rounds == self.pilot_rounds:
            return _retuned(state, variation_tuning(self._problem, state.x, state.misfit))
        if rounds < self.pilot_rounds and rounds in _PILOT_RETUNINGS:
            return _retuned(state, pilot_tuning(self._problem, state.x))
        return state

    def extension(self, state: Splitting, made: int) -> int:
        return 0

    def strengthened(self, state: Splitting, factor: float) -> Splitting:
        return _retuned(state, state.tuning.times(factor))


def _retuned(state: Splitting, tuning: Tuning) -> Splitting:
    tuning = replace(tuning, floor_share=state.tuning.floor_share)
    # A tether has no split, so nothing to carry over.
    terms = [
        term.retuned(state.tuning, tuning) if isinstance(term, Floor | Variation) else term for term in state.terms
    ]
    return state.under(terms, tuning)
