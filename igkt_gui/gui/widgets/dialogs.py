"""The questions that the window asks."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from igkt_gui.gui.preferences import Preferences

Button = QMessageBox.StandardButton


def ask(parent: QWidget, title: str, question: str, *buttons: Button) -> Button:
    """The first button is the default. The question may hold a file's name, so it is plain text."""
    box = QMessageBox(QMessageBox.Icon.Question, title, question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    for button in buttons:
        box.addButton(button)
    box.setDefaultButton(buttons[0])
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def may_read(parent: QWidget, document: Path, file: Path) -> bool:
    question = f"{document.name} wants to read\n{file}\nwhich lies outside its own folder. Allow that?"
    return ask(parent, "Read outside the folder?", question, Button.No, Button.Yes) == Button.Yes


def ask_where_to_save(
    parent: QWidget, preferences: Preferences, title: str, name: str, filters: Mapping[str, str]
) -> tuple[Path, str] | None:
    """The path and the filter that it goes by. ``filters`` maps each label to its extension."""
    start = Path(preferences.text("export folder") or preferences.text("folder"), name.replace(".", "_"))
    typed, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not typed:
        return None
    path, pattern = Path(typed), f"*{Path(typed).suffix.lower() or '?'}"
    chosen = chosen if chosen in filters else next(iter(filters))
    # A typed extension outranks the list's choice.
    fitting = [label for label in (chosen, *filters) if pattern in label.strip(")").partition("(")[2].split()]
    if not fitting:
        path = path.with_name(path.name + filters[chosen])
        # The dialog asked only about the name as typed.
        if (
            path.exists()
            and ask(parent, "Replace the file?", f"{path.name} exists. Replace it?", Button.No, Button.Yes)
            != Button.Yes
        ):
            return None
    preferences.remember("export folder", str(path.parent))
    return path, fitting[0] if fitting else chosen
