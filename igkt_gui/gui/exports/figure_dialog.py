"""The figure as it will be saved, with its size to choose."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QPixmap, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QSizePolicy, QSpinBox, QWidget

from igkt_gui.gui.exports.drawing import Sheet
from igkt_gui.gui.exports.figures import Page
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.widgets.basics import button, column, label, row, set_tip

_SIZES = {
    "width": ("&Width", " mm", 60, 400, "About 85 mm for a journal's column, and 180 mm for its page."),
    "text": ("&Text", " pt", 5, 16, "The size of the plots' lettering on the page."),
    "resolution": ("&Resolution", " dpi", 72, 600, "Of a PNG. PDF and SVG keep every pixel of the pictures."),
}
_REDRAW_MILLISECONDS = 120


class FigureDialog(QDialog):
    def __init__(
        self, window: QWidget, preferences: Preferences, whole: Sheet, save: Callable[[Sheet, Page], bool]
    ) -> None:
        super().__init__(window)
        self.setWindowTitle("Export a figure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._preferences, self._whole, self._save = preferences, whole, save
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(self.refresh)
        self.preview, self.summary = label(), label(role="muted")
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.boxes = {name: QSpinBox() for name in _SIZES}
        choices = row(spacing=8)
        for name, (text, unit, low, high, tip) in _SIZES.items():
            box, title, stored = self.boxes[name], label(text), preferences.text(f"figure {name}")
            box.setRange(low, high)
            box.setSuffix(unit)
            box.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
            box.setValue(min(int(stored), high) if stored.isdecimal() else getattr(Page(), name))
            box.valueChanged.connect(lambda: self._redraw.start())
            set_tip(box, tip)
            title.setBuddy(box)
            choices.addWidget(title)
            choices.addWidget(box)
        self.has_plots = QCheckBox("With the &plots")
        self.has_plots.setChecked(bool(whole.plots))
        self.has_plots.setEnabled(bool(whole.plots))
        self.has_plots.toggled.connect(lambda: self._redraw.start())
        self.save = button("Save…", self._finish, "As PDF, PNG or SVG.", "primary")
        ending = row(self.summary, None, button("Cancel", self.reject), self.save)
        self.setLayout(column(row(choices, self.has_plots, None, spacing=14), (self.preview, 1), ending, margin=10))
        self.resize(QSize(900, 680).boundedTo(window.size()))

    @property
    def page(self) -> Page:
        return Page(**{name: box.value() for name, box in self.boxes.items()})

    @property
    def sheet(self) -> Sheet:
        return self.page.fitted(self._whole if self.has_plots.isChecked() else replace(self._whole, plots=()))

    def refresh(self) -> None:
        self._redraw.stop()
        sheet, page, density = self.sheet, self.page, self.devicePixelRatioF()
        (width, height), (across, down) = sheet.size, page.pixels(sheet)
        image = sheet.image(density * min(self.preview.width() / width, self.preview.height() / height))
        image.setDevicePixelRatio(density)
        self.preview.setPixmap(QPixmap.fromImage(image))
        self.summary.setText(f"{page.width} × {page.width * height / width:.0f} mm; as PNG, {across} × {down} pixels")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw.start()

    def _finish(self) -> None:
        for name, box in self.boxes.items():
            self._preferences.remember(f"figure {name}", str(box.value()))
        if self._save(self.sheet, self.page):
            self.accept()
