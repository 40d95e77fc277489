"""Read ``igkt-gui``'s arguments and run the window."""

import argparse
import gc
import os
import signal
import sys
from collections.abc import Sequence

from igkt_gui.examples.catalogue import examples
from igkt_gui.gui.system_libraries import obstacle
from igkt_gui.memory import require_address_space
from igkt_gui.version import __version__

# Qt aborts where it cannot map a plug-in or start a thread.
_WINDOW_BYTES = 300_000_000


def run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(prog="igkt-gui", description="Open the iGKT window.", allow_abbrev=False)
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="an image, a sinogram, a folder of projections or a project"
    )
    parser.add_argument("--example", choices=list(examples()), help="start with a built-in example")
    parser.add_argument("--version", action="version", version=f"iGKT {__version__}")
    arguments = parser.parse_args(argv)
    if reason := obstacle():
        parser.exit(2, f"igkt-gui: {reason}\n")

    require_address_space(_WINDOW_BYTES)
    signal.signal(signal.SIGINT, _leave)
    gc.disable()  # imports leave little garbage, and afterwards the window does the collecting
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from igkt_gui.gui.faults import log_uncaught
    from igkt_gui.gui.main_window import MainWindow
    from igkt_gui.gui.preferences import Preferences

    application = QApplication(sys.argv[:1])
    application.setApplicationName("iGKT")
    application.setDesktopFileName("igkt")
    sys.excepthook = log_uncaught
    window = MainWindow(Preferences())
    application.aboutToQuit.connect(window.session.close)
    gc.freeze()  # all of this stays to the end, so no collection need look at it
    window.show()
    # Closed before its events run, the window would leave the program waiting.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    if arguments.file:
        window.documents.open_path(arguments.file)
    elif arguments.example:
        window.documents.open_example(arguments.example)
    return application.exec()


def _leave(*_: object) -> None:
    """Qt crashes if an exception is raised while it loads, and there is no work to keep yet."""
    os.write(2, b"igkt-gui: Interrupted.\n")
    os._exit(130)
