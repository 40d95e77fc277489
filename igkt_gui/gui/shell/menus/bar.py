"""The menu bar."""

from PySide6.QtWidgets import QMainWindow

from igkt_gui.gui.session import Session
from igkt_gui.gui.shell.menus.builder import Commanded, MenuBuilder
from igkt_gui.gui.shell.menus.documents import add_edit, add_file
from igkt_gui.gui.shell.menus.learning import add_examples, add_help, add_lessons
from igkt_gui.gui.shell.menus.solve import add_solve
from igkt_gui.gui.shell.menus.view import add_view

_MENUS = {
    "&File": add_file,
    "&Edit": add_edit,
    "&Solve": add_solve,
    "&View": add_view,
    "E&xamples": add_examples,
    "&Lessons": add_lessons,
    "&Help": add_help,
}


class Menus(MenuBuilder):
    def __init__(self, window: QMainWindow, session: Session, parts: Commanded) -> None:
        super().__init__(window, session, parts)
        for title, fill in _MENUS.items():
            fill(self, window.menuBar().addMenu(title))
        session.changed.connect(self.refresh)
        self.refresh()
