"""All channels in one colour picture: of the data, and of the results so far. They are made on a thread."""

from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from igkt_gui.arrays import Array
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.drawing.stretches import Stretched
from igkt_gui.gui.views.pictures.channels import MOST_CHANNELS, Channel, channels_of, mixed
from igkt_gui.gui.views.pictures.levels import find_limits
from igkt_gui.gui.views.pictures.shown import Picture, pixel_aspect
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.measurement import Measurement
from igkt_gui.prepare.regions import Region, window
from igkt_gui.session.overview import overview
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.reconstruction import Reconstruction

_WAITING = Picture("composite", "All channels", None, "mixing…", "muted", is_rendered=True)


@dataclass(frozen=True)
class _Order:
    measurement: Measurement
    channels: tuple[Channel, ...]
    region: Region | None
    limits: str
    stretch: str
    edition: int
    """Counts the results, whose arrays cannot be compared."""
    solved: dict[Channel, Array] = field(compare=False)


def _region(prepared: Prepared | None) -> Region | None:
    if prepared is None or prepared.origin is None:
        return None
    return (*prepared.origin, prepared.observed.shape[0], prepared.observed.shape[1])


def _mix(order: _Order, made: list[Picture], task: Task) -> str:
    """Each channel has its own limits, those of its data, in both pictures."""
    stack, data, solved = order.measurement.values, [], []
    for channel in order.channels:
        task.tick()
        part = window(order.region, stack.shape)
        values = reduce(np.add, (np.asarray(stack[plane][part], float) for plane in channel.planes))
        levels = Stretched(find_limits(values, order.limits), order.stretch)
        data.append((channel, values, levels))
        if channel in order.solved:
            solved.append((channel, order.solved[channel], levels))
    tints = "  ".join(f"{channel.name}: {channel.tint}" for channel in order.channels)
    made.append(replace(_WAITING, values=mixed(data, order.channels), caption=tints))
    if solved:
        missing = ", ".join(channel.name for channel in order.channels if channel not in order.solved)
        text = f"not yet solved: {missing}" if missing else "each as it was last solved"
        made.append(
            Picture("solved composite", "Solved channels", mixed(solved, order.channels), text, is_rendered=True)
        )
    for picture in made:
        assert picture.values is not None
        overview(picture.values)
    return ""


class Composites(QObject):
    def __init__(self, board: QWidget, session: Session) -> None:
        super().__init__(board)
        self._board, self._session = board, session
        self._measurement: Measurement | None = None
        self._solved: dict[tuple[tuple[int, ...], Region | None], Array] = {}
        self._edition = 0
        self._order: _Order | None = None
        self._made: list[Picture] = []
        self._task: Task | None = None

    @property
    def is_mixing(self) -> bool:
        return self._task is not None

    def pictures(self, stretch: str) -> list[Picture]:
        session, prepared = self._session, self._session.prepared
        loaded = prepared.loaded if prepared else session.loaded
        assert loaded
        if loaded.measurement is not self._measurement:
            self._measurement, self._solved, self._made, self._order = loaded.measurement, {}, [], None
        region = _region(prepared)
        channels = () if prepared and region is None else channels_of(loaded)
        if channels and session.result and session.result.is_final:
            self._keep(session.result)
        if not channels or "composite" not in session.view.panes:
            self._made, self._order = [], None
            return []
        solved = {each: self._solved[each.planes, region] for each in channels if (each.planes, region) in self._solved}
        order = _Order(loaded.measurement, channels, region, session.view.limits, stretch, self._edition, solved)
        if order != self._order and self._task is None and self._board.isVisible():
            self._start(order)
        shown = [replace(each, caption=_WAITING.caption) if self._task else each for each in self._made or [_WAITING]]
        return [replace(each, pixel_aspect=pixel_aspect(session)) for each in shown]

    def stop(self) -> None:
        if self._task:
            self._order = None
            self._task.requestInterruption()
            self._task.wait()

    def _keep(self, result: Reconstruction) -> None:
        key = result.prepared.loaded.planes, _region(result.prepared)
        if self._solved.get(key) is not result.picture:
            self._solved.pop(key, None)
            self._solved = dict([*self._solved.items(), (key, result.picture)][-MOST_CHANNELS:])
            self._edition += 1

    def _start(self, order: _Order) -> None:
        self._order, self._coming = order, list[Picture]()
        self._task = Task(self._board, partial(_mix, order, self._coming))
        self._task.finished.connect(self._finish)
        self._task.start()

    def _finish(self) -> None:
        task, self._task = self._task, None
        assert task
        task.wait()
        task.deleteLater()
        if self._order:
            self._made = self._coming if task.has_succeeded else [replace(_WAITING, caption=task.summary)]
        self._session.notify()
