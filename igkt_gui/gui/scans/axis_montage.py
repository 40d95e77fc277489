"""The slice about several trial axes, to click the sharpest."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.gui.scans.base import ScanDialog
from igkt_gui.gui.scans.trials import trial_axes, trial_slice
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import Theme
from igkt_gui.gui.views.drawing.display import automatic_levels
from igkt_gui.gui.views.pictures.volume.cut_pane import CutPane
from igkt_gui.gui.widgets.basics import button, column, label, row
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.kinds.scan.prepared import PreparedScan
from igkt_gui.session.overview import overview
from igkt_gui.session.view import Levels

_ACROSS, _COUNT = 4, 8
_SPACINGS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128)
_HINT = (
    "Click the slice with the sharpest edges: a wrong axis doubles them, or bends points into arcs."
    " Scroll to zoom into all at once. Finer and Wider centre on the axis in use."
)


class AxisMontage(ScanDialog):
    def __init__(self, window: QWidget, session: Session, theme: Theme) -> None:
        super().__init__(window, session, theme)
        self.setWindowTitle("Trial axes")
        self.axes: list[float] = []
        self.spacing: float = 2
        self._prepared: PreparedScan | None = None
        self._levels: Levels | None = None
        self._missing: list[int] = []
        self._round = 0
        self._is_running = False
        self._shape: tuple[int, ...] = ()
        self.uses = [button("Use", partial(self._use, at), "Solve with this axis.") for at in range(_COUNT)]
        self.tiles = [CutPane(theme, use) for use in self.uses]
        grid = QGridLayout()
        for at, tile in enumerate(self.tiles):
            tile.view.setAspectLocked(True)
            tile.picked.connect(partial(self._use, at))
            tile.fit_asked.connect(self._fit)
            tile.view.sigRangeChangedManually.connect(partial(self._share_view, tile))
            grid.addWidget(tile, *divmod(at, _ACROSS))
            grid.setColumnStretch(at % _ACROSS, 1)
        self.finer = button("Finer", partial(self._respace, -1), "Halve the distance between the trials.")
        self.wider = button("Wider", partial(self._respace, 1), "Double the distance between the trials.")
        self.stop = button("Stop", self._stop_or_resume)
        self.message = label(wrap=True)
        controls = row(self.finer, self.wider, (self.message, 1), self.stop, button("Close", self.reject))
        self.setLayout(column(label(_HINT, "muted", wrap=True), (grid, 1), controls, margin=8))
        self.errands.done.connect(self._draw)
        self.errands.failed.connect(self._fail)
        self.resize(1120, 680)

    def refresh(self) -> None:
        """The trials stay while only the axis changes, so that one after another can be tried."""
        prepared, old = self.scan, self._prepared
        assert prepared
        if old is None or _subject(old) != _subject(prepared):
            self._begin()
        in_use = prepared.facts["axis"].value
        for tile, use, axis in zip(self.tiles, self.uses, self.axes, strict=False):
            is_used = abs(axis - in_use) < 0.006
            tile.title.setText(f"Axis {axis:g}")
            use.setText("In use" if is_used else "Use")
            use.setAccessibleName(f"Use the axis {axis:g}")
            use.setEnabled(not is_used)

    def _begin(self) -> None:
        self._prepared = prepared = self.scan
        assert prepared
        middle = prepared.facts["axis"].value if self.session.recipe.axis is None else self.session.recipe.axis
        self.axes = trial_axes(middle, self.spacing, _COUNT, prepared.layout.columns)
        self._missing = sorted(range(len(self.axes)), key=lambda at: abs(self.axes[at] - middle))
        self._round, self._levels = self._round + 1, None
        for at, tile in enumerate(self.tiles):
            tile.setVisible(at < len(self.axes))
            tile.show_values(None, (0, 1), "grey")
        self.finer.setEnabled(self.spacing > _SPACINGS[0])
        self.wider.setEnabled(self.spacing < min(_SPACINGS[-1], prepared.layout.columns / (2 * _COUNT)))
        self._go_on(True)

    def _go_on(self, is_wanted: bool) -> None:
        self._is_running = is_wanted and bool(self._missing)
        self.stop.setText("Stop" if is_wanted else "Go on")
        self.stop.setVisible(bool(self._missing))
        left = f"; {len(self._missing)} to come" * bool(self._missing)
        self.message.setText(f"{self.spacing:g} {'column' if self.spacing == 1 else 'columns'} apart{left}")
        if self._is_running and self._prepared:
            at = self._missing[0]
            self.errands.ask(partial(_trial, self._prepared, self.axes[at], self.spacing, (self._round, at)))
        else:
            self.errands.cancel()

    def _draw(self, answer: tuple[tuple[int, int], Array]) -> None:
        (number, at), values = answer
        if number != self._round or at not in self._missing:
            return
        self._missing.remove(at)
        is_first, self._levels = self._levels is None, self._levels or automatic_levels(values)
        self.tiles[at].show_values(values, self._levels, self.session.view.colour_map)
        if is_first and values.shape != self._shape:
            self._shape = values.shape
            self._fit()
        self._go_on(self._is_running)

    def _fail(self, error: IgktError) -> None:
        self._go_on(False)
        self.message.setText(str(error))

    def _stop_or_resume(self) -> None:
        self._go_on(not self._is_running)

    def _respace(self, step: int) -> None:
        self.spacing = _SPACINGS[_SPACINGS.index(self.spacing) + step]
        self._begin()
        self.refresh()

    def _use(self, at: int, *_: int) -> None:
        self.session.change(axis=self.axes[at])

    def _fit(self) -> None:
        if tile := next((each for each in self.tiles if each.values is not None), None):
            tile.fit()
            self._share_view(tile)

    def _share_view(self, tile: CutPane, *_: object) -> None:
        for other in self.tiles:
            if other is not tile:
                other.view.setRange(tile.view.targetRect(), padding=0)


def _subject(prepared: PreparedScan) -> object:
    """What the trials were made of, apart from the axis and what follows from it."""
    loaded, geometry, layout = prepared.loaded, prepared.geometry, prepared.layout
    signal = prepared.facts["signal"].value
    rays = geometry.angles, geometry.source_distance
    return loaded.measurement, loaded.planes, rays, layout.inside, layout.binning, layout.is_transposed, signal


def _trial(prepared: PreparedScan, axis: float, spacing: float, key: object, _: Task) -> tuple[object, Array]:
    values = trial_slice(prepared, axis, spacing)
    overview(values)
    return key, values
