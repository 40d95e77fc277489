"""Applying the tuned settings to all slices, or to a folder of files."""

import os
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QSpinBox, QWidget

from igkt_gui.batches.jobs import Job, file_jobs, for_all, held
from igkt_gui.batches.runners import runner
from igkt_gui.batches.running import run_batch
from igkt_gui.batches.summary import to_look_at
from igkt_gui.errors import IgktError, counted
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.readers import read, split_source
from igkt_gui.files.reading.parts import listed
from igkt_gui.files.writers import WRITERS
from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.batches.volume_browser import VolumeBrowser
from igkt_gui.gui.batches.volume_options import VolumeOptions
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.pictures.board import PictureBoard
from igkt_gui.gui.views.pictures.volume.volume import depth_axis
from igkt_gui.gui.widgets.basics import button, column, holding, label, row
from igkt_gui.gui.widgets.dialogs import Button, ask, ask_where_to_save
from igkt_gui.gui.widgets.task_dialog import Task, TaskDialog
from igkt_gui.measurement import Axis, Measurement
from igkt_gui.settings.ranges import parse_range
from igkt_gui.texts.scripts import own_recipe
from igkt_gui.workflow.batch_range import BatchRange, ranged_axis
from igkt_gui.workflow.recipe import Recipe

_STACK_FORMATS = {f"As {each.label} ({each.patterns})": each.suffixes[0] for each in WRITERS if each.holds_stacks}
_MOST_FAILURES_SHOWN = 6


def slice_name(number: int, axes: tuple[Axis, ...]) -> str:
    """As the selectors count it. The report strings z, time and channel into one number."""
    if len(axes) < 2:
        return str(number)
    places = np.unravel_index(number, [axis.length for axis in axes])
    parts = [f"{axis.name} {at}" for axis, at in zip(axes, places, strict=True)]
    return f"({', '.join(parts)})"


class BatchOptions(QDialog):
    def __init__(
        self, window: QWidget, what: str, is_held: bool, along: tuple[range, int] | None = None, has_axis: bool = False
    ) -> None:
        """``along`` is the range of slices to offer, and how many there are."""
        super().__init__(window)
        self.setWindowTitle("Apply to all")
        self.hold = QCheckBox(f"Keep this picture's {'axis, ' * has_axis}ℓ and α for all, so that they do not flicker")
        self.hold.setChecked(is_held)
        self.jobs = QSpinBox(minimum=1, maximum=os.cpu_count() or 1)
        self.jobs.setAccessibleName("Processes")
        buttons = row(None, button("Cancel", self.reject), button("Choose where to save…", self.accept, role="primary"))
        processes = row(label("Processes (each needs its own memory)"), self.jobs, None)
        offered, self._count = along or (range(1), 1)
        self.first, self.last = (QSpinBox(maximum=self._count - 1, value=at) for at in (offered[0], offered[-1]))
        for box, name in ((self.first, "First slice"), (self.last, "Last slice")):
            box.setAccessibleName(name)
        ends = holding(row(label("From slice"), self.first, label("up to and including"), self.last, None))
        heading = label(f"Apply the settings to {what}.", "heading")
        self.setLayout(column(heading, ends, self.hold, processes, buttons, spacing=10, margin=14))
        ends.setVisible(along is not None)

    @property
    def rows(self) -> str | None:
        first, last = sorted((self.first.value(), self.last.value()))
        return None if last + 1 - first == self._count else f"{first}:{last + 1}"


class Batching:
    def __init__(
        self,
        window: QWidget,
        session: Session,
        preferences: Preferences,
        appearance: Appearance,
        pictures: PictureBoard,
    ) -> None:
        self._window, self._session, self._preferences = window, session, preferences
        self._appearance, self._pictures = appearance, pictures

    def all_slices(self) -> None:
        loaded = self._session.loaded
        assert loaded
        if loaded.is_volume:
            self._save_stack(self._volume_options(), "volume")
            return
        at, kept = ranged_axis(loaded.stack_axes), BatchRange.of(self._session.recipe, loaded).kept
        is_held = all(axis.name != "channel" for axis in loaded.stack_axes)  # channels differ in their noise
        options = self._options("the slices of this stack", is_held, (kept[at], loaded.stack_axes[at].length))
        self._save_stack(options, "stack", loaded.stack_axes)

    def _save_stack(self, options: tuple[Recipe, int] | None, noun: str, axes: tuple[Axis, ...] = ()) -> None:
        title, name = f"Save the {noun}", f"{self._session.short_name}_{noun}"
        if options and (chosen := ask_where_to_save(self._window, self._preferences, title, name, _STACK_FORMATS)):
            try:
                check_destination(chosen[0], options[0].input_files().values())
            except IgktError as error:
                self._session.show_error(error)
                return
            self._start([Job(for_all(options[0]), chosen[0])], options[1], keeps_ledger=False, axes=axes)

    def folder_of_files(self) -> None:
        """Those with the open file's extension."""
        from natsort import natsorted

        window, own = self._window, split_source(self._session.recipe.source)[0]
        folder = QFileDialog.getExistingDirectory(window, f"Choose the folder of {own.suffix} files", str(own.parent))
        if not folder:
            return
        helpers = {path for name, path in self._session.recipe.input_files().items() if name != "source"} - {own}
        found = (
            path
            for path in Path(folder).glob("[!.]*")
            if path.suffix.lower() == own.suffix.lower() and path.is_dir() == own.is_dir()
        )
        sources = natsorted(str(path) for path in found if path not in helpers)
        if not sources:
            self._session.show_error(
                IgktError(f"{Path(folder).name} holds no {own.suffix} files", "choose another folder")
            )
            return
        what = counted(len(sources), "file")
        options = self._volume_options(what) if self._session.is_volume else self._options(what, is_held=False)
        if not (
            options
            and (target := QFileDialog.getExistingDirectory(window, "Choose the folder for the results", folder))
        ):
            return
        try:
            jobs = file_jobs(options[0], sources, Path(target), ".tif")
        except IgktError as error:
            self._session.show_error(error)
            return
        existing = sum(job.output.exists() for job in jobs)
        question = f"That folder has {counted(existing, 'file')} of the same name. Replace any that are out of date?"
        if not existing or ask(window, "Replace files?", question, Button.No, Button.Yes) == Button.Yes:
            self._start(jobs, options[1], keeps_ledger=True)

    def _volume_options(self, what: str = "the whole volume") -> tuple[Recipe, int] | None:
        assert self._session.result
        dialog = VolumeOptions(self._window, self._session.result, what)
        is_accepted = dialog.exec()
        dialog.done(is_accepted)
        dialog.deleteLater()
        return (dialog.recipe, dialog.jobs.value()) if is_accepted else None

    def _options(self, what: str, is_held: bool, along: tuple[range, int] | None = None) -> tuple[Recipe, int] | None:
        result = self._session.result
        assert result
        dialog = BatchOptions(self._window, what, is_held, along, "axis" in result.prepared.facts)
        is_accepted = dialog.exec()
        dialog.deleteLater()
        if not is_accepted:
            return None
        recipe = own_recipe(result).changed(rows=dialog.rows)
        return held(result, recipe) if dialog.hold.isChecked() else recipe.changed(
            h=result.recipe.h
        ), dialog.jobs.value()

    def _start(self, jobs: list[Job], processes: int, keeps_ledger: bool, axes: tuple[Axis, ...] = ()) -> None:
        window, look = self._window, (self._pictures.levels, self._session.view.colour_map)
        places: list[tuple[Path, int | None]] = []
        self._pictures.volume.leave()  # its file may be about to be replaced
        for earlier in window.findChildren(TaskDialog):
            if earlier.is_cancelled:  # it would lie over the resumed run's result
                earlier.reject()
        volumes: list[Measurement] = []
        doubts: list[str] = []
        source = self._session.recipe.source

        def work(task: Task) -> str:
            with runner(processes, tick=task.tick) as solver:
                run_batch(jobs, solver, task.report, keeps_ledger, task.announced.emit)
            for path in (job.output for job in jobs if job.is_written):
                written = read(str(path))
                if len(jobs) == 1 and depth_axis(written):
                    volumes.append(written)
                places.extend(
                    (path, index) for index in (range(written.values.shape[0]) if written.is_stack else [None])
                )
            failures = [f"{Path(job.recipe.source).name}: {failure}" for job in jobs for failure in job.failures]
            warnings = list(dict.fromkeys(each for job in jobs for each in job.report.get("warnings", ())))
            failed = [f"{len(failures)} failed:"] * bool(failures)
            suspect = [f"{job.output.name} ({word})" for job, word in to_look_at(jobs) if word != "failed"]
            numbers = jobs[0].report.get("slices_to_check", ()) if len(jobs) == 1 else ()
            slices = listed(slice_name(number, axes) for number in numbers)
            parts = listed(jobs[0].report.get("parts_to_check", ())) if len(jobs) == 1 else ""
            where = f", slices {slices}" * bool(slices) + f", at {parts}" * bool(parts)
            ending = [f"Look at {listed(suspect)}{where}."] * bool(suspect)
            doubts.extend([*failed, *failures[:1], *warnings[:1], *ending])
            heading = " ".join([f"Wrote {counted(len(places), 'picture')}.", *failed])
            return "\n".join([heading, *failures[:_MOST_FAILURES_SHOWN], *warnings[:_MOST_FAILURES_SHOWN], *ending])

        def browse() -> None:
            if volumes and self._session.recipe.source == source:  # other work has other levels
                self._pictures.volume.browse(volumes[0], parse_range(jobs[0].recipe.rows or ":")[0], doubts)
                if not doubts:  # it lies over the volume, and has no more to tell
                    dialog.accept()
            elif places:
                VolumeBrowser(window, self._appearance.theme, places, *look)

        dialog = TaskDialog(
            window,
            "Apply to all",
            work,
            "Cancelled. Start it again with the same output to resume.",
            ("Browse", browse),
        )

        def show_volume() -> None:
            if volumes and dialog.sequel and dialog.isVisible():
                dialog.sequel.hide()
                browse()

        if self._session.is_volume:
            dialog.ended.connect(show_volume)
