import csv
import shlex
from dataclasses import fields
from xml.etree import ElementTree

import imageio.v3 as iio
import numpy as np
import pytest
import tifffile
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication

from igkt_gui.cli.arguments import build_parser
from igkt_gui.gui.batches.batching import BatchOptions
from igkt_gui.gui.exports.drawing import as_pixels
from igkt_gui.gui.exports.figure_dialog import FigureDialog
from igkt_gui.gui.shell.manual import Manual
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.kinds.table import KINDS
from igkt_gui.workflow.recipe import Recipe, flag
from tests.support.driver import likeness, pixels
from tests.support.problems import blurred, scanned

AWKWARD = "=1+1 <img src=x> $(touch pwned) 'é\".npy"


@pytest.fixture
def compared(app, tmp_path):
    np.save(tmp_path / AWKWARD, blurred()[0])
    app.drop(tmp_path / AWKWARD)
    app.settle()
    app.trigger("compare iat")
    return app


def finished(app):
    dialog = app.window.findChildren(TaskDialog)[-1]
    app.wait(lambda: dialog.cancel.text() == "Close")
    return dialog


@pytest.mark.parametrize("rule", ["Automatic", "Model-error", "Fixed"])
def test_the_copied_command_and_python_give_the_picture_on_screen(compared, igkt, rule):
    compared.choose("rule", rule)
    compared.slide("psf sigma", 0.4)
    expected = compared.settle().picture
    compared.trigger("copy command")
    igkt(*shlex.split(QApplication.clipboard().text())[1:])
    np.testing.assert_array_equal(tifffile.imread("result.tif"), expected)
    compared.trigger("copy python")
    names = {}
    exec(QApplication.clipboard().text(), names)
    np.testing.assert_array_equal(names["x"], expected)


def test_every_setting_has_the_flag_that_a_copied_command_would_use():
    commands = build_parser()._subparsers._group_actions[0].choices
    for setting in {each.name for each in fields(Recipe)} - {"source", "kind", "compare", "finds_cone"}:
        found = {kind: commands[each.command.name].flag_for(setting) for kind, each in KINDS.items()}
        assert any(found.values()), setting
        assert all(each in (None, flag(setting, kind)) for kind, each in found.items())


def test_the_picture_goes_to_the_clipboard(compared):
    compared.trigger("copy picture")
    assert np.abs(as_pixels(QApplication.clipboard().image())[..., 0] - compared.painted()).mean() < 8


def test_figures_and_plots(compared, answer, tmp_path):
    for action, name in (
        ("figure", "f.pdf"),
        ("figure", "f.png"),
        ("plots", "p.png"),
        ("plots", "p.svg"),
        ("plots", "p.csv"),
    ):
        answer(tmp_path / name)
        compared.trigger(action)
        if action == "figure":
            dialog = compared.window.findChildren(FigureDialog)[-1]
            sheet = dialog.sheet
            compared.click(dialog.save)
    assert (tmp_path / "f.pdf").read_bytes().count(b"/Subtype /Image") >= 3
    figure, place = iio.imread(tmp_path / "f.png")[..., 0], sheet.places[1]
    middles, scale = (np.arange(84) + 0.5) * place.width() / 84, figure.shape[1] / sheet.size[0]
    rows, columns = (((at + middles) * scale).astype(int) for at in (place.bottom() - place.width(), place.left()))
    assert likeness(figure[np.ix_(rows, columns)], compared.session.result.picture) > 0.97
    assert (np.abs(iio.imread(tmp_path / "p.png")[..., :3].astype(int) - (0xD5, 0x5E, 0)).max(axis=2) < 30).sum() > 1000
    svg = ElementTree.parse(tmp_path / "p.svg")
    assert "Residual against ℓ" in [each.text for each in svg.iter()]
    assert not [each for each in svg.iter() if each.tag.endswith("image")]
    rows = list(csv.reader((tmp_path / "p.csv").read_text("utf-8-sig").splitlines()))
    last = [row for row in rows if row[:2] == ["α against ℓ", "iAT"]][-1]
    assert float(last[4]) == compared.session.rival.report.alpha


def test_the_report_stands_alone_and_keeps_names_as_text(compared, answer, tmp_path):
    answer(tmp_path / "report.html")
    compared.trigger("report")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<img") == page.count('src="data:image/png') == 2
    assert "&lt;img src=x&gt;" in page
    assert f"ℓ = {compared.session.result.report.steps} steps" in page
    assert "Reichel" in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize("slider", ["steps", "iterations", "alpha"])
def test_an_animation(compared, answer, tmp_path, slider):
    answer(tmp_path / "sweep.gif")
    compared.trigger(f"animate {slider}")
    assert "Saved" in finished(compared).message.text()
    frames = iio.imread(tmp_path / "sweep.gif", index=None).astype(float)
    assert len(frames) >= 8
    assert np.abs(frames[0] - frames[-1]).mean() > 0.05


def test_replacing_a_file_is_asked_about_when_the_extension_was_added(solved, answer, replies, tmp_path):
    (tmp_path / "out.tif").write_text("earlier")
    answer(tmp_path / "out", "floating-point TIFF")
    solved.trigger("export")
    assert (len(replies.questions), (tmp_path / "out.tif").read_text()) == (1, "earlier")


def test_enter_accepts_the_batch_options(solved, qtbot):
    dialog = BatchOptions(solved.window, "all 2 slices", is_held=True)
    dialog.show()
    with qtbot.waitSignal(dialog.accepted):
        qtbot.keyClick(dialog, Qt.Key.Key_Return)


@pytest.fixture
def accepting(monkeypatch):
    monkeypatch.setattr(BatchOptions, "exec", lambda self: 1)


def test_all_slices_then_browse(app, answer, accepting, tmp_path):
    sinogram, truth = scanned()
    np.save(tmp_path / "scan.npy", np.stack([sinogram * share for share in (0.2, 0.5, 1, 1, 1)], axis=1))
    app.drop(tmp_path / "scan.npy")
    app.settle()
    app.click(app.control("kind").buttons["tomography"])
    tuned = app.settle().picture
    answer(tmp_path / "volume")
    app.trigger("all slices")
    app.click(finished(app).sequel)
    np.testing.assert_allclose(tifffile.imread(tmp_path / "volume.tif")[[0, 2]], [0.2 * tuned, tuned], atol=1e-4)
    planes = app.window.workspace.pictures.volume.planes
    app.wait(lambda: not planes.is_busy)
    bright = pixels(planes.panes[0].canvas).mean()
    planes.sliders[0].entered.emit(0)
    app.wait(lambda: not planes.is_busy)
    assert pixels(planes.panes[0].canvas).mean() < bright - 20
    assert likeness(planes.panes[0].values, truth) > 0.98


def test_a_folder_of_files_cancelled_and_resumed(solved, gate, monkeypatch, accepting, tmp_path):
    for index in range(4):
        np.save(tmp_path / f"more{index}.npy", blurred()[0])
    (tmp_path / "bad.npy").write_text("no array")
    monkeypatch.setattr(
        "PySide6.QtWidgets.QFileDialog.getExistingDirectory",
        lambda _, title, start: str(tmp_path / "out" if "results" in title else tmp_path),
    )
    steps = solved.session.result.report.steps
    gate.allow(2 * steps + 3)
    solved.trigger("all files")
    solved.wait(lambda: gate.is_holding)
    dialog = solved.window.findChild(TaskDialog)
    solved.wait(lambda: "2 of 5" in dialog.message.text())
    assert "left" in dialog.message.text()
    solved.click(dialog.cancel)
    gate.allow()
    assert "Cancelled" in finished(solved).message.text()
    before = gate.passed
    monkeypatch.setattr("igkt_gui.gui.batches.batching.ask", lambda *words: words[-1])
    solved.trigger("all files")
    assert "Wrote 5 pictures. 1 failed:\nbad.npy" in finished(solved).message.text()
    assert gate.passed - before == 3 * steps


def test_help_opens_the_manual(app):
    app.trigger("manual")
    manual = app.window.findChild(Manual)
    for index in range(manual.contents.count()):
        manual.contents.setCurrentRow(index)
        assert manual.page.toPlainText().startswith(manual.contents.item(index).text())
    assert manual.contents.count() >= 8
    manual.contents.setCurrentRow(0)
    for link, title in (("volumes/large.md", "Large volumes"), ("../guide.md#volumes", "Using the window")):
        manual.page.anchorClicked.emit(QUrl(link))
        assert manual.page.toPlainText().startswith(title)
        picture = "../" * (title == "Large volumes") + "images/cells.png"
        assert manual.page.loadResource(QTextDocument.ResourceType.ImageResource.value, QUrl(picture)).width()


@pytest.mark.parametrize("method", ["Wiener", "Richardson-Lucy"])
def test_a_baselines_command_ignores_the_settings_of_igkt(solved, igkt, method):
    solved.type("iterations", "500")
    solved.slide("alpha", 0.5)
    solved.choose("method", method)
    expected = solved.settle().picture
    solved.trigger("copy command")
    igkt(*shlex.split(QApplication.clipboard().text())[1:])
    np.testing.assert_allclose(tifffile.imread("result.tif"), expected, atol=1e-6)
