"""A search with a known outcome, for testing all that surrounds the real one."""

from igkt_gui.kinds.blur import blind
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate, FoundBlur
from igkt_gui.operators.psf_models import model_psf
from tests.support.driver import Gate

SHAKE_TEXT, STREAK_TEXT = "shake:size=7,seed=3", "motion:length=7,angle=30"
SHAKE = Candidate("Camera shake", model_psf(SHAKE_TEXT), None, 0.05)
STREAK = Candidate("Straight motion", model_psf(STREAK_TEXT), STREAK_TEXT, 0.02)
FORMING = [model_psf(f"motion:length=9,angle={angle}") for angle in (0, 90, 45)]


class ScriptedSearch:
    def __init__(self, monkeypatch):
        self.outcome = FoundBlur((SHAKE, STREAK, NO_BLUR))
        self.calls, self.gate = [], Gate()
        monkeypatch.setattr(blind, "find_blur", self._find)

    def _find(self, planes, **hints):
        self.calls.append(hints)
        for psf in FORMING:
            self.gate.wait()
            yield psf
        return self.outcome
