"""The first screen: drop a file, or click an example."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QLayout, QPushButton, QScrollArea

from igkt_gui.bundled import resource
from igkt_gui.examples.catalogue import Example, examples
from igkt_gui.files.readers import FORMATS
from igkt_gui.gui.documents.autosave import abandoned
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.lessons.reading import built_in_titles
from igkt_gui.gui.widgets.basics import button, card, column, holding, label, row, shortened

_THUMBNAIL = 116  # ten stand in a row on a laptop's screen
_MARGIN = 5


def _centred(text: str, role: str, wrap: bool = False) -> QLabel:
    made = label(text, role, wrap)
    made.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
    return made


class Welcome(QScrollArea):
    def __init__(
        self, documents: Documents, play: Callable[[str], None], recent: list[str], recover: Callable[[Path], None]
    ) -> None:
        super().__init__()
        self.tiles = {name: self._tile(name, example, documents) for name, example in examples().items()}
        self.lesson_buttons = [button(title, partial(play, name)) for name, title in built_in_titles().items()]
        lessons = QGridLayout()
        for index, lesson_button in enumerate(self.lesson_buttons):
            lessons.addWidget(lesson_button, *divmod(index, 5))
        icon = QLabel()
        icon.setPixmap(QIcon(str(resource("icons", "igkt.svg"))).pixmap(52, 52))
        content = column(
            None,
            row(None, icon, label("iGKT", "title"), None, spacing=12),
            _centred("Sharpen blurred pictures and reconstruct CT slices, and watch it happen.", "muted"),
            *self._recovery(recover),
            self._drop_zone(documents, recent),
            row(
                self._group("Or try an example", is_paper=False),
                self._group("The paper's four examples", is_paper=True),
                spacing=18,
            ),
            column(label("Lessons", "muted"), lessons),
            None,
            spacing=14,
        )
        self.setWidget(holding(row(None, content, None)))
        self.setWidgetResizable(True)

    def _recovery(self, recover: Callable[[Path], None]) -> list[QFrame]:
        lost = abandoned()
        if not lost:
            return []
        notice = card("warning")

        def discard() -> None:
            lost[0].unlink(missing_ok=True)
            notice.hide()

        when = datetime.fromtimestamp(lost[0].stat().st_mtime)
        self.recover_button = button("Recover it", partial(recover, lost[0]), role="primary")
        message = label(f"iGKT closed with unsaved work on {when:%d %B at %H:%M}.")
        notice.setLayout(row((message, 1), self.recover_button, button("Discard it", discard), margin=8))
        return [notice]

    def _group(self, title: str, is_paper: bool) -> QLayout:
        tiles = [tile for name, tile in self.tiles.items() if bool(examples()[name].sweep) == is_paper]
        return column(label(title, "muted"), row(*tiles, spacing=6))

    def _drop_zone(self, documents: Documents, recent: list[str]) -> QFrame:
        self.open_button = button("Open a file…", documents.choose_data, role="primary")
        links = [
            button(shortened(self, Path(path).name, 26), partial(documents.open_path, path), path, "quiet")
            for path in recent[:4]
        ]
        zone = card("drop")
        zone.setLayout(
            column(
                _centred("Drop an image, a sinogram or a folder of projections here", "heading"),
                _centred(", ".join(known.name for known in FORMATS), "muted", wrap=True),
                row(None, self.open_button, button("Open a folder…", documents.choose_folder), None),
                *([row(None, label("Recent:", "muted"), *links, None)] if links else []),
                spacing=10,
                margin=16,
            )
        )
        return zone

    def _tile(self, name: str, example: Example, documents: Documents) -> QPushButton:
        picture = QLabel()
        picture.setPixmap(QPixmap(str(example.thumbnail)))
        picture.setScaledContents(True)
        picture.setFixedSize(_THUMBNAIL, _THUMBNAIL)
        tile = button("", partial(documents.open_example, name), role="tile")
        tile.setAccessibleName(example.title)
        tile.setCursor(Qt.CursorShape.PointingHandCursor)
        summary = _centred(example.summary, "muted", wrap=True)
        tile.setLayout(column(picture, _centred(example.title, "heading"), (summary, 1), spacing=4, margin=_MARGIN))
        tile.setFixedSize(_THUMBNAIL + 2 * _MARGIN, _THUMBNAIL + 24 + 4 * tile.fontMetrics().lineSpacing())
        return tile
