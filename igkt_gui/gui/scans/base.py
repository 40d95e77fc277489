"""What the windows that look at a scan share."""

from collections.abc import Callable

from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.widgets.background import Background
from igkt_gui.kinds.scan.prepared import PreparedScan


class ScanDialog(QDialog):
    """It stays beside the main window."""

    def __init__(self, window: QWidget, session: Session, theme: Theme) -> None:
        super().__init__(window)
        self.session = session
        self.errands = Background(self)

    @property
    def scan(self) -> PreparedScan | None:
        return self.session.prepared if isinstance(self.session.prepared, PreparedScan) else None

    def refresh(self) -> None:
        raise NotImplementedError

    def follow(self, suits: Callable[[Session], bool]) -> None:
        """Show the open work, and close when it no longer suits."""
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter belongs to the number boxes
        self._suits = suits
        self.resize(self.size().boundedTo(self.screen().availableSize() * 0.92))
        self.session.pictures_changed.connect(self._close_unless_suited)
        self.session.changed.connect(self._catch_up)
        self.show()
        self.refresh()

    def done(self, result: int) -> None:
        self.errands.close()
        super().done(result)
        self.deleteLater()

    def _close_unless_suited(self) -> None:
        if not (self.isHidden() or self._suits(self.session)):
            self.reject()

    def _catch_up(self) -> None:
        if not self.isHidden():
            self.refresh()
