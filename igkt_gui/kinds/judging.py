"""What the kinds share in judging a result."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from igkt_gui.arrays import norm
from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.stages.records import Prepared

P = TypeVar("P", bound=Prepared)
T = TypeVar("T")

_DOUBTFUL, _POOR = 2.5, 4.0  # the residual over δ
_NEGLIGIBLE = 0.02  # of the data's variation; a grid of pixels can miss that much of data with no noise
_MORE_STEPS = 300


def once_for_each(work: Callable[[P], T]) -> Callable[[P], T]:
    """The answer is kept as long as the problem is, so it must not refer to the problem."""
    answers: WeakKeyDictionary[P, T] = WeakKeyDictionary()
    lock = threading.Lock()

    @wraps(work)
    def remembered(prepared: P) -> T:
        with lock:
            if prepared not in answers:
                answers[prepared] = work(prepared)
            return answers[prepared]

    return remembered


@once_for_each
def variation(prepared: Prepared) -> float:
    """The norm of the data about their mean."""
    data = prepared.plain.data
    return norm(data - data.mean())


def large_residual(prepared: Prepared, fit: Fit, advice: str, fix: Fix | None = None) -> tuple[Finding, ...]:
    """``advice`` and ``fix`` are for the kind's likeliest cause, should nothing better be known."""
    if not (fit.is_automatic and fit.delta and fit.residual > _DOUBTFUL * fit.delta):
        return ()
    if fit.residual < _NEGLIGIBLE * variation(prepared):
        return ()
    ratio = fit.residual / fit.delta
    if not fit.has_converged:
        advice = f"the steps ended at their limit, so take more, or {advice}"
        fix = fix or Fix(f"Take {_MORE_STEPS} steps", {"steps": _MORE_STEPS})
    sentence = f"The result misses the data by {ratio:,.1f} times the noise; {advice}."
    return (Finding(sentence, "poor" if ratio > _POOR else "doubtful", fix),)
