"""The window's export commands: each asks where, checks the place, and says how it went."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QApplication, QWidget

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import WRITERS, write, writer_for
from igkt_gui.gui.exports.animation import write_animation
from igkt_gui.gui.exports.drawing import Sheet, Tile, as_image
from igkt_gui.gui.exports.figure_dialog import FigureDialog
from igkt_gui.gui.exports.figures import Page, write_series, write_sheet
from igkt_gui.gui.exports.own_format import own_ending
from igkt_gui.gui.exports.report import write_report
from igkt_gui.gui.preferences import Preferences
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import ink
from igkt_gui.gui.views.drawing.chart import Chart
from igkt_gui.gui.views.drawing.display import as_displayed
from igkt_gui.gui.views.drawing.stretches import Stretched
from igkt_gui.gui.views.pictures.board import PictureBoard
from igkt_gui.gui.views.pictures.figures_table import HEADINGS, figures
from igkt_gui.gui.views.pictures.levels import limits_of
from igkt_gui.gui.views.pictures.shown import Picture, caption, pixel_aspect, results, steady_volume, volumes
from igkt_gui.gui.views.plots.board import PlotBoard
from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.gui.widgets.dialogs import ask_where_to_save
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.kinds.blur.psf_file import save_psf
from igkt_gui.measurement import Measurement
from igkt_gui.session.cuts import Cut, to_scale
from igkt_gui.session.overview import overview
from igkt_gui.session.view import Levels
from igkt_gui.session.volumes import cut_on_show, part_text
from igkt_gui.texts.scripts import as_command, as_python
from igkt_gui.texts.sweep_text import write_table
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.sweep import SweepTable


class Choice(NamedTuple):
    suffix: str
    bit_depth: int | None = None
    as_displayed: bool = False


CHOICES = {
    **{f"Data as {each.label} ({each.patterns})": Choice(each.suffixes[0]) for each in WRITERS if each.keeps_values},
    "Picture as displayed, PNG (*.png)": Choice(".png", 8, True),
    "Picture as displayed, JPEG (*.jpg *.jpeg)": Choice(".jpg", 8, True),
    "Data as 16-bit PNG (*.png)": Choice(".png", 16),
    "Photograph as PNG (*.png)": Choice(".png"),
    "Photograph as JPEG (*.jpg *.jpeg)": Choice(".jpg"),
}


def _filters(*names: str) -> dict[str, str]:
    return {f"{name} (*.{name.lower()})": f".{name.lower()}" for name in names}


def _can_hold(label: str, result: Reconstruction) -> bool:
    choice = CHOICES[label]
    if result.volume is not None:
        return choice.as_displayed or writer_for(Path(f"result{choice.suffix}")).holds_stacks
    return bool(result.prepared.white) or "Photograph" not in label


class Exporter:
    def __init__(
        self, window: QWidget, session: Session, preferences: Preferences, pictures: PictureBoard, plots: PlotBoard
    ) -> None:
        self._window, self._session, self._preferences = window, session, preferences
        self._picture_board, self._plot_board = pictures, plots

    def result(self) -> None:
        result = self._result()

        def save(path: Path, label: str) -> list[Finding]:
            choice = CHOICES[label]
            if choice.as_displayed:
                pixels, cut = self._displayed()
                remark = Finding(f"{path.name} holds only the cut on show ({cut}). A TIFF holds the volume.", "note")
                return write(path, Measurement.plain(path.name, pixels, True, 255)) + [remark] * bool(cut)
            part = part_text(result.recipe, result.prepared.loaded)
            remark = Finding(
                f"{path.name} holds only what you tuned on: {part}. Solve the whole volume for all.", "note"
            )
            return write(path, result.measurement(), choice.bit_depth) + [remark] * bool(part)

        own = Choice(own_ending(result))
        offered = sorted(CHOICES.items(), key=lambda entry: entry[1] != own)
        filters = {label: each.suffix for label, each in offered if _can_hold(label, result)}
        self._export("Export the result", result.method, filters, save)

    def psf(self) -> None:
        prepared, filters = self._result().prepared, {"TIFF (*.tif)": ".tif"} | _filters("PNG", "NPY", "FITS")
        if prepared.loaded.is_volume:
            del filters["PNG (*.png)"]
        self._export("Save the PSF", "psf", filters, lambda path, _: save_psf(path, prepared))

    def figure(self) -> None:
        def save(sheet: Sheet, page: Page) -> bool:
            filters = _filters("PDF", "PNG", "SVG")
            return self._export("Export a figure", "figure", filters, lambda path, _: write_sheet(path, sheet, page))

        FigureDialog(self._window, self._preferences, self._sheet(), save).open()

    def plots(self) -> None:
        def save(path: Path, label: str) -> None:
            if "CSV" in label:
                write_series(path, self._plots())
            else:
                write_sheet(path, Sheet(plots=self._plots()), Page())

        self._export("Export the plots", "plots", _filters("PNG", "SVG", "PDF", "CSV"), save)

    def sweep(self) -> None:
        if table := self._session.record(SweepTable):
            filters = {"CSV (*.csv)": ".csv", "LaTeX (*.tex)": ".tex"}
            self._export("Export the table", "sweep", filters, lambda path, _: write_table(path, table))

    def report(self) -> None:
        def save(path: Path, _: str) -> None:
            rows = [HEADINGS, *(figures(self._session, each) for each in results(self._session))]
            solved = [(each.title, each.result) for each in results(self._session) if each.result]
            write_report(path, solved, self._sheet(), rows)

        self._export("Export a report", "report", _filters("HTML"), save)

    def animation(self, slider: str) -> None:
        result, levels, colour_map = (
            self._result(),
            self._picture_board.levels,
            self._session.view.colour_map,
        )
        aspect, cut = pixel_aspect(self._session), cut_on_show(self._session)

        def tile(frame: Reconstruction) -> Tile:
            title, values = frame.label, frame.picture
            if cut and frame.volume is not None:
                title, values = f"{title}, {cut.title(frame.volume)}", cut.of(frame.volume)
            return Tile(
                title,
                caption(frame),
                as_displayed(overview(values)[1], levels, colour_map),
                ink(frame.method),
                pixel_aspect=aspect,
            )

        if chosen := self._destination("Export an animation", slider, _filters("GIF")):
            TaskDialog(
                self._window, "Animation", partial(write_animation, chosen[0], result, slider, tile), "Cancelled."
            )

    def copy_picture(self) -> None:
        pixels, cut = self._displayed()
        QApplication.clipboard().setImage(as_image(pixels))
        self._session.announce(f"Copied the cut on show ({cut})" if cut else "Copied the picture")

    def copy_command(self) -> None:
        QApplication.clipboard().setText(as_command(self._result()))
        self._session.announce("Copied the command")

    def copy_python(self) -> None:
        QApplication.clipboard().setText(as_python(self._result()))
        self._session.announce("Copied the Python")

    def _result(self) -> Reconstruction:
        assert self._session.result
        return self._session.result

    def _displayed(self) -> tuple[Array, str]:
        """And, of a volume, which cut that is."""
        board, session = self._picture_board, self._session
        picture, cut = results(session)[0], cut_on_show(session)
        if live := board.volume.live_picture:
            picture, cut = live, self._three_cuts()[0]
        if cut is None or picture.volume is None:
            return as_displayed(self._result().picture, board.levels, session.view.colour_map), ""
        pixels = as_displayed(cut.of(picture.volume), self._levels_for(picture, cut), session.view.colour_map)
        return to_scale(pixels, picture.pixel_aspect), f"{picture.title}, {cut.title(picture.volume)}"

    def _three_cuts(self) -> list[Cut]:
        is_maximum = self._picture_board.volume.planes.maximum.isChecked()
        return [Cut(axis, None if is_maximum else share) for axis, share in enumerate(self._session.view.cursor)]

    def _three_planes(self, live: Picture) -> list[Tile]:
        """Whole, for the data and the live results, and for any other volume that is on show."""
        wanted = {"result", "rival", live.key, *self._session.view.panes}
        pictures = sorted(volumes(self._session).values(), key=lambda each: each.key != "observed")
        return [
            self._tile(self._named(each.through(cut), cut), self._levels_for(each, cut), is_zoomed=False)
            for each in pictures
            if each.key in wanted
            for cut in self._three_cuts()
        ]

    def _levels_for(self, picture: Picture, cut: Cut) -> Levels:
        shared, view = self._picture_board.levels, self._session.view
        if cut.share is not None or view.levels:
            return picture.levels or shared
        brightest = Cut(0, None).of(steady_volume(self._session, picture))
        return Stretched(limits_of(brightest, view.limits), shared.stretch)

    def _named(self, picture: Picture, cut: Cut | None) -> Picture:
        if cut is None or picture.volume is None or picture.is_apart:
            return picture
        return replace(picture, title=f"{picture.title}, {cut.title(picture.volume)}")

    def _plots(self) -> list[tuple[str, Chart]]:
        self._plot_board.refresh()
        return [(PLOTS[name].title, PLOTS[name].draw(self._session)) for name in self._plot_board.shown]

    def _sheet(self) -> Sheet:
        """The pictures as zoomed, with a wiped pair set side by side."""
        if live := self._picture_board.volume.live_picture:
            return Sheet(self._three_planes(live), self._plots(), across=3)
        shown = (
            (picture and self._named(picture, cut_on_show(self._session)), pane.levels)
            for pane in self._picture_board.shown
            for picture in (pane.picture.beneath, pane.picture)
        )
        return Sheet(
            [
                self._tile(picture, picture.levels or levels)
                for picture, levels in shown
                if picture and picture.values is not None
            ],
            self._plots(),
        )

    def _tile(self, picture: Picture, levels: Levels, is_zoomed: bool = True) -> Tile:
        values, view = picture.values, self._session.view
        assert values is not None
        if values.ndim == 1:
            return Tile(picture.title, picture.caption, values, picture.colour)
        if is_zoomed and view.sight and not picture.is_apart:
            (left, top, width, height), (rows, columns) = view.sight, values.shape[:2]
            part = values[
                max(round(top * rows), 0) : max(round((top + height) * rows), 0),
                max(round(left * columns), 0) : max(round((left + width) * columns), 0),
            ]
            values = part if part.size else values
        text = f"blue {levels[0]:.2g} to red {levels[1]:.2g}" if picture.is_signed else picture.caption
        pixels = as_displayed(values, levels, "signed" if picture.is_signed else view.colour_map)
        return Tile(
            picture.title, text, pixels, picture.colour, picture.is_stretched, picture.scale, picture.pixel_aspect
        )

    def _destination(self, title: str, ending: str, filters: Mapping[str, str]) -> tuple[Path, str] | None:
        session = self._session
        chosen = ask_where_to_save(self._window, self._preferences, title, f"{session.short_name}_{ending}", filters)
        recipes = [session.recipe, session.result.recipe] if session.result else [session.recipe]
        try:
            if chosen:
                named = [path for recipe in recipes for path in recipe.input_files().values()]
                check_destination(chosen[0], [*named, *(session.loaded.measurement.files if session.loaded else ())])
        except IgktError as error:
            session.show_error(error)
            return None
        return chosen

    def _export(
        self, title: str, ending: str, filters: Mapping[str, str], save: Callable[[Path, str], list[Finding] | None]
    ) -> bool:
        """Whether a place was chosen."""
        if chosen := self._destination(title, ending, filters):
            try:
                self._session.show_notices(save(*chosen) or [])
                self._session.announce(f"Saved {chosen[0].name}")
            except IgktError as error:
                self._session.show_error(error)
        return chosen is not None
