"""The manual, read offline."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from igkt_gui.bundled import manual
from igkt_gui.gui.widgets.basics import row

_FIRST_PAGES = (
    "guide",
    "walk-throughs",
    "volumes",
    "finding-the-blur",
    "teaching",
    "trust",
    "commands",
    "settings",
    "formats",
    "hdf5",
    "folders",
    "exports",
    "projects",
)
_IMAGE_WIDTH = 720


class _Page(QTextBrowser):
    folder = Path()
    """The page's own, from which its links count."""

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(self.folder / QUrl(name).path()))
        return image.scaledToWidth(min(image.width(), _IMAGE_WIDTH), Qt.TransformationMode.SmoothTransformation)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("iGKT manual")
        rank = {name: index for index, name in enumerate(_FIRST_PAGES)}
        found = {
            path.relative_to(manual()).with_suffix("").as_posix(): path.resolve() for path in manual().rglob("*.md")
        }
        order = sorted(found, key=lambda name: (rank.get(name.partition("/")[0], len(rank)), name))
        self._pages = [found[name] for name in order]
        self.contents, self.page = QListWidget(), _Page(openLinks=False)
        self.contents.addItems([path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in self._pages])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 20)
        self.contents.currentRowChanged.connect(lambda index: self._show(self._pages[index]))
        self.page.anchorClicked.connect(self._follow)
        self.setLayout(row(self.contents, self.page, margin=8))
        self.resize(1040, 680)
        self.contents.setCurrentRow(0)
        self.show()

    def _show(self, path: Path) -> None:
        lines, self.page.folder = path.read_text("utf-8").splitlines(), path.parent
        self.page.setMarkdown("\n".join("" if line.startswith("<!--") else line for line in lines))
        self.page.document().setDocumentMargin(14)
        block = self.page.document().begin()
        while block.isValid():  # Qt leaves no room around headings
            if block.blockFormat().headingLevel():
                spaced = block.blockFormat()
                spaced.setTopMargin(18)
                spaced.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(spaced)
            block = block.next()

    def _follow(self, link: QUrl) -> None:
        if (page := (self.page.folder / link.path()).resolve()) in self._pages:
            self.contents.setCurrentRow(self._pages.index(page))
