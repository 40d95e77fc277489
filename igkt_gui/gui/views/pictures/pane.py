"""One titled picture that can be zoomed and panned."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QFrame, QSpacerItem

from igkt_gui.arrays import Shape
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.chart import Chart, Series
from igkt_gui.gui.views.drawing.chart_view import ChartView
from igkt_gui.gui.views.drawing.pens import screen_pen
from igkt_gui.gui.views.drawing.scale_bar import ScaleBar
from igkt_gui.gui.views.pictures.caption import Caption
from igkt_gui.gui.views.pictures.image import Image
from igkt_gui.gui.views.pictures.overlays import HIGHLIGHT, LeftOut, Line, MeasuredBox, Outlines, ProfileLine, Wipe
from igkt_gui.gui.views.pictures.shown import Picture
from igkt_gui.gui.views.pictures.verdict import VerdictChip
from igkt_gui.gui.widgets.basics import Title, button, column, row, set_role
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.prepare.regions import Mark, Region
from igkt_gui.session.view import Levels

_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_SPACING, _INDENT = 6, 5
NOTHING = Picture("", "", None)


class PicturePane(QFrame):
    moved = Signal()
    hovered = Signal(object)
    """The pixel (row, column) under the pointer, or None."""
    line_moved = Signal(object)
    used = Signal(object, bool)
    """The rectangle dragged with a tool: top, left, height and width. True if the drag rose to the right."""
    fit_asked = Signal()
    close_asked = Signal()
    fill_asked = Signal()
    box_moved = Signal(object)

    def __init__(self, can_close: bool, can_fill: bool = False) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.picture = NOTHING
        self.levels: Levels = (0, 1)
        self._beneath_title, self._title, self.caption = Title(), Title(), Caption()
        self.close_button = button("✕", self.close_asked.emit, "Unpin this result.", "quiet")
        self.fill_button = button("⤢", self.fill_asked.emit, "Fill the window with this picture, or go back.", "quiet")
        self.fill_button.setAccessibleName("Fill the window")
        self.fill_button.setCheckable(True)
        self.view = pg.ViewBox(invertY=True, enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.view.sigRangeChangedManually.connect(self.moved)
        self.image, self.preview = Image(self.view), Image(self.view)
        self.view.addItem(self.image)
        self.view.addItem(self.preview)
        self._outlines = Outlines(self.view)
        self._left_out = LeftOut(self.view)
        self.verdict = VerdictChip()
        self._drag_start: tuple[int, int] | None = None
        self.draws_line = False
        self.curve: ChartView | None = None
        self.wipe: Wipe | None = None
        self.profile_line: ProfileLine | None = None
        self.box: MeasuredBox | None = None
        self._cursor = pg.ScatterPlotItem(symbol="+", size=15, pen=screen_pen("#000000"), brush=HIGHLIGHT)
        self.view.addItem(self._cursor, ignoreBounds=True)
        self._cursor.setZValue(5)
        self._cursor.hide()  # even with no points it takes time to paint
        self.canvas = pg.GraphicsView()
        self.canvas.setCentralItem(self.view)
        self.scale_bar = ScaleBar(self.canvas)
        self.view.sigTransformChanged.connect(self._show_scale)
        self.canvas.setAcceptDrops(False)
        self.canvas.setMinimumSize(40, 40)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.installEventFilter(self)
        self._titles = self._beneath_title, self._title, self.verdict, self.fill_button, self.close_button
        self._header = header = row(*self._titles[:2], (self.caption, 1000), None, *self._titles[2:], spacing=_SPACING)
        header.setContentsMargins(_INDENT, 0, 0, 0)
        self._caption_lines = 0
        # Equal headers give equal canvases, which a shared zoom needs.
        self._strut = QSpacerItem(0, self.close_button.sizeHint().height())
        header.addSpacerItem(self._strut)
        self._column = column(header, (self.canvas, 1), spacing=2, margin=4)
        self.setLayout(self._column)
        self.close_button.setVisible(can_close)
        self._can_fill = can_fill
        self.fill_button.setVisible(can_fill)
        self.setMinimumWidth(80)

    @property
    def shape(self) -> Shape | None:
        """None for a curve, too."""
        values = self.picture.values
        return None if values is None or values.ndim == 1 else values.shape[:2]

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._strut.changeSize(0, self.close_button.sizeHint().height())  # presenting changes the font
        self._header.invalidate()
        self.canvas.setBackground(theme.canvas)
        if self.curve:
            self.curve.set_theme(theme)

    def fit_heading(self, width: int) -> None:
        """In a pane with this much room the title shortens to a pin's number, then the verdict, and then ⤢ goes."""
        titles = self._title.fontMetrics().horizontalAdvance("Pin 1:…") * (2 if self.picture.beneath else 1)
        button_width = self.close_button.sizeHint().width() + _SPACING
        buttons = self.close_button.isVisibleTo(self) + self._can_fill
        room = width - buttons * button_width - titles - 2 * _SPACING - _INDENT
        self.verdict.set_brief(room < self.verdict.full_width)
        self.fill_button.setVisible(self._can_fill and room >= self.verdict.sizeHint().width())

    def caption_lines_needed(self, width: int) -> int:
        """Under the title, in a pane with this much room; none if it fits beside it."""
        taken = sum(each.sizeHint().width() + _SPACING for each in self._titles if each.isVisibleTo(self))
        is_short = self.caption.fontMetrics().horizontalAdvance(self.caption.text()) <= width - taken - 2 * _INDENT
        return 0 if is_short or not self.caption.text() else len(self.caption.lines(width - _INDENT))

    def set_caption_lines(self, lines: int) -> None:
        if bool(lines) != bool(self._caption_lines):
            (self._header if lines else self._column).removeWidget(self.caption)
            if lines:
                self._column.insertWidget(1, self.caption)
            else:
                self._header.insertWidget(2, self.caption, 1000)
            self.caption.setContentsMargins(_INDENT * bool(lines), 0, 0, 0)
        self._caption_lines = lines
        self.caption.setFixedHeight(max(lines, 1) * self.caption.fontMetrics().height())

    def show_picture(self, picture: Picture, levels: Levels, colour_map: str) -> None:
        old, self.picture, beneath = self.picture, picture, picture.beneath
        self.levels = levels
        self._title.setText(picture.title)
        set_role(self._title, picture.colour, "ink")
        self._beneath_title.setVisible(beneath is not None)
        scale = f"±{number_text(levels[1], 2)}, red is above"
        self.caption.setText(scale if picture.is_signed and not picture.caption else picture.caption)
        self.verdict.show_result(picture.result)
        self._left_out.show(picture.left_out if self.shape else None)
        self.canvas.setAccessibleName(picture.title)
        if self.view.state["aspectLocked"] != (not picture.is_stretched and 1 / picture.pixel_aspect):
            self.view.setAspectLocked(not picture.is_stretched, 1 / picture.pixel_aspect)
        self._show_curve(picture)
        self._show_scale()
        if self._drag_start is None:
            self._outlines.show(picture.marks)
        if picture.takes_tool != old.takes_tool:
            self.view.setCursor(Qt.CursorShape.CrossCursor if picture.takes_tool else Qt.CursorShape.ArrowCursor)
        preview = picture.preview
        place = QRectF(preview.place[1], preview.place[0], preview.place[3], preview.place[2]) if preview else None
        self.preview.show_values(preview.picture if preview else None, levels, colour_map, place)
        self.image.show_values(
            picture.values if self.shape else None, levels, "signed" if picture.is_signed else colour_map
        )
        if beneath:
            self.wipe = self.wipe or Wipe(self.view)
            self._beneath_title.setText(f"{beneath.title}  ◂ ▸")
            set_role(self._beneath_title, beneath.colour, "ink")
        if self.wipe:
            self.wipe.show(self.shape if beneath else None)
            self.wipe.image.show_values(beneath.values if beneath else None, levels, colour_map)

    def show_line(self, line: Line | None) -> None:
        if line:
            self.profile_line = self.profile_line or ProfileLine(self.view, self.line_moved.emit)
        if self.profile_line:
            self.profile_line.show(line or (0, 0, 0, 0), self.shape if line else None)

    def show_box(self, region: Region | None) -> None:
        if region:
            self.box = self.box or MeasuredBox(self.view, self.box_moved.emit)
        if self.box:
            self.box.show(region, self.shape)

    def fit(self, sight: tuple[float, float, float, float] | None = None) -> None:
        if self.shape:
            self.view.setRange(QRectF(*np.multiply(sight or (0, 0, 1, 1), self.shape[::-1] * 2)), padding=0)

    def zoom(self, factor: float) -> None:
        self.view.scaleBy((1 / factor, 1 / factor))
        self.moved.emit()

    def mark(self, pixel: tuple[int, int] | None) -> None:
        if pixel or len(self._cursor.data):
            self._cursor.setData(pos=[(pixel[1] + 0.5, pixel[0] + 0.5)] if pixel else [])
            self._cursor.setVisible(pixel is not None)

    def pixel_at(self, position: QPointF) -> tuple[int, int] | None:
        point = self.view.mapSceneToView(self.canvas.mapToScene(position.toPoint()))
        pixel = math.floor(point.y()), math.floor(point.x())
        return pixel if self.shape and 0 <= pixel[0] < self.shape[0] and 0 <= pixel[1] < self.shape[1] else None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and self.picture.takes_tool and self._use_tool(event):
            return True
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove:
            self.hovered.emit(self.pixel_at(event.position()))
        elif event.type() == QEvent.Type.Leave:
            self.hovered.emit(None)
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            self.fit_asked.emit()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _PAN_KEYS:
            right, down = _PAN_KEYS[Qt.Key(event.key())]
            seen = self.view.viewRect()
            self.view.translateBy((0.1 * right * seen.width(), 0.1 * down * seen.height()))
            self.moved.emit()
            return True
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_O:
            event.ignore()  # pyqtgraph would keep it from the window
            return True
        return False

    def _use_tool(self, event: QMouseEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
            self._drag_start = self.pixel_at(event.position())
        if self._drag_start is None or self.shape is None:
            return False
        point = self.view.mapSceneToView(self.canvas.mapToScene(event.position().toPoint()))
        corners = np.array(
            [self._drag_start, np.clip(np.floor([point.y(), point.x()]), 0, np.subtract(self.shape, 1))], int
        )
        top, left, height, width = np.r_[corners.min(axis=0), np.ptp(corners, axis=0) + 1].tolist()
        if event.type() == QEvent.Type.MouseButtonRelease:
            self._drag_start = None
            self._outlines.show(self.picture.marks)
            self.used.emit((top, left, height, width), bool(np.prod(corners[1] - corners[0]) < 0))
        else:
            drawn = Mark.line(*corners.ravel().tolist()) if self.draws_line else Mark(top, left, height, width)
            self._outlines.show((*self.picture.marks, drawn))
        return True

    def _show_scale(self) -> None:
        per_screen_pixel = self.view.viewRect().width() / max(self.view.width(), 1)
        if self.picture.scale and per_screen_pixel > 0:
            self.scale_bar.show_scale(per_screen_pixel * self.picture.scale[0], self.picture.scale[1])
        else:
            self.scale_bar.hide()

    def _show_curve(self, picture: Picture) -> None:
        is_curve = picture.values is not None and picture.values.ndim == 1
        if is_curve and self.curve is None:
            self.curve = ChartView("", "", self._theme)
            self.curve.setProperty("role", "")
            self._column.addWidget(self.curve, 1)
        self.canvas.setVisible(not is_curve)
        if self.curve:
            self.curve.setVisible(is_curve)
            named = (("Truth", picture.behind, "truth"), (picture.title, picture.values, picture.colour))
            series = [
                Series(name, np.arange(y.size), y, colour) for name, y, colour in named if is_curve and y is not None
            ]
            if (chart := Chart("index", tuple(series), log_y=False)) != self.curve.chart:
                self.curve.show_chart(chart)
