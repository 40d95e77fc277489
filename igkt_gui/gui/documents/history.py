"""Undo and redo, as steps through recipes."""

from igkt_gui.gui.session import Session
from igkt_gui.workflow.recipe import Recipe

_MOST_STEPS = 500


class History:
    """A whole drag is one step, and a change that was taken back, or that the window made by itself, is none."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._past: list[Recipe] = []
        self._future: list[Recipe] = []
        self._present = session.recipe
        session.opened.connect(self._begin)
        session.pictures_changed.connect(self._record)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def _step(self, source: list[Recipe], destination: list[Recipe]) -> None:
        if source and not self._session.is_on_trial:
            self._record(is_forced=True)
            destination.append(self._present)
            self._present = source.pop() if source else destination.pop()
            self._session.set_recipe(self._present)

    def _begin(self) -> None:
        self._past, self._future, self._present = [], [], self._session.recipe

    def _record(self, is_forced: bool = False) -> None:
        session = self._session
        if session.adjustment and session.adjustment[0] is self._present:
            self._present = session.adjustment[1]
        if session.recipe != self._present and not session.is_on_trial and (is_forced or not session.is_dragging):
            if self._present.source:
                self._past.append(self._present)
                del self._past[:-_MOST_STEPS]
            self._future.clear()
            self._present = session.recipe
