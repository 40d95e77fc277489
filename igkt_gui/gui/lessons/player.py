"""Playing and stepping through ℓ or i."""

from PySide6.QtCore import QObject, QTimer, Signal

from igkt_gui.gui.session import Session
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.settings import MAX_ITERATIONS, MAX_STEPS
from igkt_gui.workflow.recipe import Recipe

SYMBOLS = {"steps": "ℓ", "iterations": "i"}
_LIMITS = {"steps": MAX_STEPS, "iterations": MAX_ITERATIONS}
_USUAL_ENDS = {"steps": 40, "iterations": 200}
_SHORTEST_PLAY = 5
_ROUND = sorted(
    {*range(1, 10), *(each * 10**power for each in (10, 12, 15, 20, 25, 30, 40, 50, 70) for power in range(6))}
)
_FRAME_MILLISECONDS = 300


def _after(value: int) -> int:
    return next((each for each in _ROUND if each > value), value)


class Player(QObject):
    """A play runs from 1 up to the value in force, waits for each picture, and is one step to undo."""

    changed = Signal()

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.setting = "steps"
        self.clock = QTimer(self, interval=_FRAME_MILLISECONDS)
        self.clock.timeout.connect(self._advance)
        self._own: Recipe | None = None
        """As an unfinished play left it. Any other change ends that play."""
        self._end = 0
        self._is_end_automatic = False
        session.opened.connect(self.pause)
        session.changed.connect(self._give_way)

    @property
    def is_playing(self) -> bool:
        return self.clock.isActive()

    @property
    def value(self) -> int:
        """Zero where there is nothing to play through."""
        session = self._session
        if session.loaded is None or session.is_viewing or not METHODS.keys() & session.recipe.methods:
            return 0
        result = session.krylov_result
        return getattr(session.recipe, self.setting) or (getattr(result.report, self.setting) if result else 0)

    def choose(self, setting: str) -> None:
        if setting != self.setting:
            self.setting, self._own = setting, None
            self.pause()

    def toggle(self) -> None:
        if self.is_playing or not self.value:
            self.pause()
            return
        self._session.set_dragging(True)
        if self._own != self._session.recipe or self.value >= self._end:
            is_long = self.value >= _SHORTEST_PLAY
            self._end = self.value if is_long else _USUAL_ENDS[self.setting]
            self._is_end_automatic = is_long and getattr(self._session.recipe, self.setting) is None
            self._set(1, is_own=True)
        self.clock.start()
        self.changed.emit()

    def pause(self) -> None:
        if self.is_playing:
            self.clock.stop()
            self._session.set_dragging(False)
        self.changed.emit()

    def step(self, stride: int) -> None:
        """ℓ moves by one, and i to the next round number, since one more iteration soon shows nothing."""
        self.pause()
        if value := self.value:
            by_round = _after(value) if stride > 0 else max((each for each in _ROUND if each < value), default=1)
            wanted = value + stride if self.setting == "steps" else by_round
            self._set(min(max(wanted, 1), _LIMITS[self.setting]), self._own == self._session.recipe)

    def _set(self, value: int | None, is_own: bool) -> None:
        session = self._session
        recipe = session.recipe.changed(**{self.setting: value})
        self._own = recipe if is_own else None
        session.set_recipe(recipe)
        if not session.is_live:
            session.run()

    def _give_way(self) -> None:
        if self.is_playing and (self._own != self._session.recipe or self._session.status == "stopped"):
            self.pause()

    def _advance(self) -> None:
        self._give_way()
        if not self.is_playing or (self._session.is_running and not self._session.is_result_current):
            return
        if (value := _after(self.value)) < self._end:
            self._set(value, is_own=True)
        else:
            self._set(None if self._is_end_automatic else self._end, is_own=False)
            self.pause()
