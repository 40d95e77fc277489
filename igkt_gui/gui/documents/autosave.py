"""A copy of unsaved work that outlives a crash."""

import logging
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from igkt_gui.errors import IgktError
from igkt_gui.files.places import own_folder
from igkt_gui.gui.documents.project_keeper import ProjectKeeper
from igkt_gui.gui.session import Session
from igkt_gui.projects.archive import SUFFIX, save_project

_DELAY_MILLISECONDS = 3000


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process has gone, however old it is
    return lock


def abandoned() -> list[Path]:
    """Autosaves whose window is no longer running, the newest first."""
    try:
        found = [path for path in own_folder("autosave").glob(f"[!.]*{SUFFIX}") if _lock_for(path).tryLock(0)]
        return sorted(found, key=lambda path: -path.stat().st_mtime)
    except OSError:
        return []


class Autosave(QObject):
    def __init__(self, parent: QObject, session: Session, keeper: ProjectKeeper) -> None:
        super().__init__(parent)
        self._session, self._keeper = session, keeper
        self._path: Path | None = None
        self._lock: QLockFile | None = None
        self._written: object = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self.write)
        session.changed.connect(self._schedule)

    def recover(self, path: Path) -> None:
        """Once it has opened, the abandoned copy becomes this window's own."""
        self._keeper.open(path, on_recovery=lambda: self._adopt(path))

    def write(self) -> None:
        session = self._session
        state = session.recipe, list(session.pins.values())
        if session.is_dragging or session.is_on_trial or session.loaded is None:
            return
        try:
            if not self._keeper.is_modified:
                self.close()
            elif state != self._written:
                path = self._path or self._adopt(own_folder("autosave") / f"{uuid.uuid4().hex}{SUFFIX}")
                save_project(path, self._keeper.project(), is_light=True)
                self._written = state
        except (IgktError, OSError) as error:  # the work itself is in no danger, so it is not interrupted
            logging.getLogger(__name__).warning("Autosave failed: %s", error)

    def close(self) -> None:
        self._timer.stop()
        if self._path and self._lock:
            self._path.unlink(missing_ok=True)
            self._lock.unlock()
        self._path = self._lock = self._written = None

    def _adopt(self, path: Path) -> Path:
        self._path, self._lock = path, _lock_for(path)
        self._lock.tryLock(0)
        return path

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()
