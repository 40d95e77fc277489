"""Choosing the picture of a stack, with a selector for each of its axes."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox

from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.widgets.basics import ComboBox, holding, label, row, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale, TextBox
from igkt_gui.measurement import Axis
from igkt_gui.workflow.loading import chosen_planes, has_three_planes
from igkt_gui.workflow.recipe import SETTINGS

_APART = ("time", "channel")


class StackControls:
    """The selectors only move ``slice``. Ticking "only" also keeps a batch to that channel or time.

    For a volume they set the channel and the time themselves, and the range of slices takes the place of the slice.
    """

    def __init__(self, form: Form) -> None:
        self._session = session = form.session
        self._channels, self._listed = ComboBox(), tuple[str, ...]()
        self._channels.setObjectName("channel")
        self._channels.setAccessibleName("Channel")
        self._channels.activated.connect(partial(self._move, "channel"))
        set_tip(self._channels, "The channel to show and tune.")
        self._time = NumberSlider("Time", "The time point to show and tune.", Scale(0, 1, step=1))
        self._slice = NumberSlider(SETTINGS["slice"].label, SETTINGS["slice"].help, Scale(0, 1, step=1))
        for name, slider in (("time", self._time), ("slice", self._slice)):
            slider.setObjectName(name)
            slider.entered.connect(partial(self._move, name))
            slider.held.connect(session.set_dragging)
        self._only = {name: QCheckBox("only") for name in _APART}
        for name, box in self._only.items():
            box.setObjectName(f"only {name}")
            box.setAccessibleName(SETTINGS[name].label)
            box.clicked.connect(lambda _=False, name=name: self._restrict(name))
            set_tip(box, f"{SETTINGS[name].label}, when the settings are applied to all slices.")
        form.add(
            holding(row(label("Channel"), (self._channels, 1), self._only["channel"])), partial(self._axis, "channel")
        )
        form.add(holding(row((self._time, 1), self._only["time"])), partial(self._axis, "time"))
        self._sum = QCheckBox()
        self._sum.setObjectName("sum_slices")
        self._sum.setAccessibleName(SETTINGS["sum_slices"].label)
        self._sum.clicked.connect(lambda is_on: self._go(self._place(), sum_slices=is_on))
        set_tip(self._sum, SETTINGS["sum_slices"].help)
        form.add(holding(row((self._slice, 1), self._sum)), self._is_stack)
        self.add_range(form.section(lambda: session.is_volume and session.recipe.rows))
        form.choice(
            "colour",
            when=self._may_be_colour,
            on_choice=lambda how: session.change(colour=how, slice=None, channel=None),
        )
        form.on_refresh(self._show)

    def add_range(self, form: Form) -> None:
        session, typed = self._session, TextBox()
        typed.setObjectName("rows")
        typed.setPlaceholderText("all")
        typed.entered.connect(lambda rows: session.change(rows=rows, slice=None, delta=None))
        form.add_titled(SETTINGS["rows"].label, typed, f"{SETTINGS['rows'].help} Empty the box for all.")
        form.on_refresh(lambda: typed.show_text(session.recipe.rows or "", not session.recipe.rows))

    def _is_stack(self) -> bool:
        loaded = None if self._session.is_volume else self._session.loaded
        return loaded is not None and (loaded.slices > 1 or len(loaded.planes) > 1 or any(map(self._axis, _APART)))

    def _may_be_colour(self) -> bool:
        loaded = self._session.loaded
        if loaded is None or loaded.by_row or loaded.is_volume or self._session.is_viewing:
            return False
        stored = loaded.measurement
        return has_three_planes(stored) or bool(stored.mosaic) or self._session.recipe.colour != "auto"

    def _axis(self, name: str) -> Axis | None:
        """``slice`` stands for all the axes but time and channel."""
        loaded = self._session.loaded
        if loaded is None:
            return None
        if name in _APART:
            is_there = getattr(self._session.recipe, name) is not None or any(
                axis.name == name for axis in loaded.stack_axes
            )
            return next((axis for axis in loaded.measurement.stack_axes if axis.name == name and is_there), None)
        count = int(np.prod([axis.length for axis in loaded.stack_axes if axis.name not in _APART]))
        return Axis("slice", count) if count > 1 else None

    def _place(self) -> dict[str, int]:
        """The recipe's position along each axis."""
        loaded, recipe = self._session.loaded, self._session.recipe
        assert loaded
        index = loaded.slice if recipe.slice is None or loaded.is_volume else recipe.slice
        place = dict.fromkeys((*_APART, "slice"), 0)
        if axes := loaded.stack_axes:
            along = np.unravel_index(min(index, loaded.slices - 1), [axis.length for axis in axes])
            for axis, at in zip(axes, along, strict=True):
                name = axis.name if axis.name in _APART else "slice"
                place[name] = place[name] * axis.length + int(at)
        return place | {name: at for name in _APART if (at := getattr(recipe, name)) is not None}

    def _move(self, name: str, typed: object) -> None:
        axis = self._axis(name)
        if axis is None or not (isinstance(typed, int | float) and 0 <= typed < axis.length and typed == int(typed)):
            if name == "slice" and not any(map(self._axis, _APART)):
                self._session.change(slice=typed)  # for the error that says what is allowed
            self._show()
        elif name in _APART and (self._session.is_volume or getattr(self._session.recipe, name) is not None):
            self._session.change(**{name: typed})
        else:
            self._go(self._place() | {name: int(typed)})

    def _restrict(self, name: str) -> None:
        self._go(self._place(), **{name: self._place()[name] if self._only[name].isChecked() else None})

    def _go(self, place: dict[str, int], **changes: object) -> None:
        """Make the changes, and stay at the place among the slices that are then counted."""
        loaded = self._session.loaded
        assert loaded
        axes = chosen_planes(self._session.recipe.changed(**changes), loaded.measurement, loaded.by_row)[0]
        others = [axis.length for axis in axes if axis.name not in _APART]
        rest = iter(np.unravel_index(place["slice"], others) if others else ())
        along = [place[axis.name] if axis.name in _APART else next(rest) for axis in axes]
        index = int(np.ravel_multi_index(along, [axis.length for axis in axes])) if axes else None
        self._session.change(slice=index, **changes)

    def _show(self) -> None:
        if self._session.loaded is None:
            return
        place, has_slices = self._place(), self._axis("slice") is not None
        self._slice.setVisible(has_slices)
        self._sum.setText("sum" if has_slices else SETTINGS["sum_slices"].label)
        self._sum.setChecked(self._session.recipe.sum_slices)
        for name, slider in (("time", self._time), ("slice", self._slice)):
            if axis := self._axis(name):
                slider.show_value(place[name], scale=Scale(0, axis.length - 1, step=1))
        for name, box in self._only.items():
            box.setChecked(getattr(self._session.recipe, name) is not None)
            box.setVisible(not self._session.is_volume)
        if (axis := self._axis("channel")) and not self._channels.view().isVisible():
            names = tuple(f"{at}: {axis.labels[at]}" if at < len(axis.labels) else str(at) for at in range(axis.length))
            if names != self._listed:
                self._listed = names
                self._channels.clear()
                self._channels.addItems(names)
            self._channels.setCurrentIndex(place["channel"])
