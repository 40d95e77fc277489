"""Errors that nobody expected: logged, and shown with details to copy."""

import logging
import platform
import sys
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from igkt_gui.files.places import own_folder
from igkt_gui.gui.widgets.basics import button, column, label, row
from igkt_gui.version import __version__

_LOGGER = logging.getLogger("igkt_gui")


def log_uncaught(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
    _LOGGER.error("Unexpected failure", exc_info=(kind, error, traceback))


class _Relay(logging.Handler):
    def __init__(self, reporter: "FaultReporter") -> None:
        super().__init__(logging.ERROR)
        self._reporter = reporter

    def emit(self, record: logging.LogRecord) -> None:
        self._reporter.happened.emit(self.format(record))


class FaultReporter(QObject):
    """Any thread reports through the logger; the dialog opens on the window's, and never blocks it."""

    happened = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.dialog: QDialog | None = None
        self._handlers: list[logging.Handler] = [_Relay(self)]
        try:
            self._log = str(own_folder("logs") / "igkt.log")
            self._handlers.append(RotatingFileHandler(self._log, "a", 1_000_000, 2, "utf-8", delay=True))
        except OSError:
            self._log = ""
        for handler in self._handlers:
            handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
            _LOGGER.addHandler(handler)
        self.happened.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def close(self) -> None:
        for handler in self._handlers:
            _LOGGER.removeHandler(handler)
            handler.close()

    def _show(self, text: str) -> None:
        if self.dialog is None:
            self.dialog, self.details = QDialog(self._window), QPlainTextEdit(readOnly=True)
            self.dialog.setWindowTitle("Something unexpected went wrong")
            self.copy = button("Copy the details", lambda: QApplication.clipboard().setText(self.details.toPlainText()))
            message = "Your work is still open, and you can go on. " + f"These details are also in {self._log}." * bool(
                self._log
            )
            close = button("Close", self.dialog.hide, role="primary")
            self.dialog.setLayout(
                column(label(message, wrap=True), self.details, row(None, self.copy, close), margin=12)
            )
            self.dialog.resize(680, 380)
        self.details.setPlainText(f"iGKT {__version__}, Python {sys.version.split()[0]}, {platform.platform()}\n{text}")
        self.dialog.show()
