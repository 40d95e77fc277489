"""What to solve of a volume that was tuned on a part, with the memory stated beforehand."""

import os

from PySide6.QtWidgets import QCheckBox, QDialog, QSpinBox, QWidget

from igkt_gui.batches.jobs import for_all, held
from igkt_gui.errors import counted, dimensions
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import button, column, holding, label, row
from igkt_gui.memory import size_text
from igkt_gui.session.volumes import full_depth
from igkt_gui.texts.scripts import own_recipe
from igkt_gui.workflow.blocks import Blocks
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS, Recipe, settings_of
from igkt_gui.workflow.reconstruction import Reconstruction

_SERIES = {"channel": "channel", "time": "time point"}
_OTHER_VOXELS = "The α that you set belongs to the tuned binning, so it is chosen anew."
_ONE_WAVELENGTH = "The wavelength that you typed will serve for every channel."


def _outlook(pipeline: Pipeline, recipe: Recipe, processes: int) -> str:
    loaded = pipeline.load(recipe)
    blocks = Blocks.of(recipe, loaded, pipeline.cache, processes)
    shape = tuple(axis.length for axis in blocks.extent.axes)
    size = size_text(4 * loaded.slices * shape[0] * shape[1] * shape[2])
    whole = f"It is solved in one piece, which needs up to about {size_text(blocks.memory)} of memory."
    memory = blocks.sentence if len(blocks.boxes) > 1 else whole
    return f"{counted(loaded.slices, 'volume')} of {dimensions(shape)} voxels, {size} to save.  {memory}"


class VolumeOptions(QDialog):
    def __init__(self, window: QWidget, result: Reconstruction, what: str) -> None:
        super().__init__(window)
        self.setWindowTitle("Solve the whole volume")
        self._result, self._pipeline = result, Pipeline()
        loaded, tuned = result.prepared.loaded, result.recipe
        self._count = count = full_depth(loaded)
        self.first, self.last = (QSpinBox(maximum=count - 1, value=at) for at in (0, count - 1))
        self.binning = QSpinBox(minimum=1, maximum=int(SETTINGS["binning"].allowed.high))
        self.jobs = QSpinBox(minimum=1, maximum=os.cpu_count() or 1)
        lengths = {axis.name: axis.length for axis in loaded.measurement.stack_axes if axis.length > 1}
        self.series = {
            name: QCheckBox(f"All {counted(lengths[name], noun)}") for name, noun in _SERIES.items() if name in lengths
        }
        self.hold = QCheckBox("Keep the tuned ℓ and α, so that time points do not flicker")
        self.hold.setChecked(list(self.series) == ["time"])  # channels differ in their noise
        self.outlook = label(wrap=True)
        self.outlook.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        self._reckoning = Background(self)
        self._reckoning.done.connect(self._show_outlook)
        self._reckoning.failed.connect(self._show_outlook)
        names = "First slice", "Last slice", "Binning", "Processes"
        for box, name in zip((self.first, self.last, self.binning, self.jobs), names, strict=True):
            box.setAccessibleName(name)
            box.valueChanged.connect(self._reckon)
        for check in self.series.values():
            check.setChecked(True)
        for check in (*self.series.values(), self.hold):
            check.toggled.connect(self._reckon)
        binning = holding(row(label("Bin by (1 keeps every detail)"), self.binning, None))
        start = "From detector row" if loaded.by_row else "From slice"
        self.setLayout(
            column(
                label(f"Apply the settings to {what}.", "heading"),
                row(label(start), self.first, label("up to and including"), self.last, None),
                binning,
                *self.series.values(),
                self.hold,
                row(label("Processes (each needs its own memory)"), self.jobs, None),
                self.outlook,
                row(None, button("Cancel", self.reject), button("Choose where to save…", self.accept, role="primary")),
                spacing=10,
                margin=14,
            )
        )
        self._can_bin = "binning" in settings_of(loaded.kind)
        binning.setVisible(self._can_bin)
        self.hold.setVisible("time" in self.series)
        self._is_alpha_typed = tuned.rule == "fixed"
        self._reckon()

    @property
    def recipe(self) -> Recipe:
        result, tuned = self._result, self._result.recipe
        first, last = sorted((self.first.value(), self.last.value()))
        rows = None if last + 1 - first == self._count else f"{first}:{last + 1}"
        recipe = for_all(own_recipe(result)).changed(rows=rows, region=None, h=tuned.h)
        recipe = recipe.changed(**{name: None for name, check in self.series.items() if check.isChecked()})
        if self._is_rebinned:
            recipe = recipe.changed(binning=self.binning.value(), h=None, scene_level=None, scene_fall=None)
            recipe = recipe.changed(rule="auto", alpha=None) if self._is_alpha_typed else recipe
        elif self.hold.isChecked():
            recipe = held(result, recipe)
        is_same_part = all(getattr(recipe, name) == getattr(tuned, name) for name in ("rows", "region", "binning"))
        return recipe if is_same_part else recipe.changed(delta=None)  # δ grows with the part that is solved

    @property
    def _is_rebinned(self) -> bool:
        return self._can_bin and self.binning.value() != self._result.recipe.binning

    def done(self, result: int) -> None:
        self._reckoning.close()
        super().done(result)

    def _reckon(self, *_: object) -> None:
        recipe, processes = self.recipe, self.jobs.value()
        self.hold.setEnabled(not self._is_rebinned)
        self.outlook.setText("Working out the memory…")
        self._reckoning.ask(lambda _: _outlook(self._pipeline, recipe, processes))

    def _show_outlook(self, answer: object) -> None:
        if not self._reckoning.is_busy:
            recipe, channels = self.recipe, self.series.get("channel")
            is_shared = channels is not None and channels.isChecked() and "wavelength" in recipe.psf
            remarks = [_OTHER_VOXELS] * (self._is_rebinned and self._is_alpha_typed) + [_ONE_WAVELENGTH] * is_shared
            self.outlook.setText("  ".join([str(answer), *remarks]))
