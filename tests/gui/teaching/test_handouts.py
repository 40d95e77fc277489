import html
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from igkt_gui.files.readers import read
from igkt_gui.files.writers import write
from igkt_gui.gui.exports.drawing import Sheet, Tile
from igkt_gui.gui.exports.figure_dialog import FigureDialog
from igkt_gui.gui.views.drawing.chart import Chart
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.measurement import Measurement
from igkt_gui.workflow.recipe import Recipe
from tests.support.driver import likeness
from tests.support.problems import blurred, scanned


def report(app, answer, folder):
    answer(folder / "report.html")
    app.trigger("report")
    page = (folder / "report.html").read_text("utf-8")
    methods = html.unescape(page.partition("<h2>Methods")[2].partition("To make it again")[0])
    return methods, [html.unescape(each) for each in re.findall("<pre>(.*?)</pre>", page)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"compare": "iat"}, "Arnoldi"),
        ({"compare": "plain"}, "i = 1 "),
        ({"compare": "wiener", "refine": "nonnegative"}, "Wiener"),
        ({"compare": "unrefined", "refine": "nonnegative"}, "refined under"),
        ({"method": "wiener", "compare": "igkt"}, "Golub"),
    ],
)
def test_a_report_describes_and_remakes_every_result(solved, answer, igkt, tmp_path, changes, words):
    session = solved.session
    solved.trigger("pin")
    session.change(**changes, steps=7)
    solved.settle()
    methods, commands = report(solved, answer, tmp_path)
    assert words in methods
    assert methods.count("was computed") == 3
    for command, result in zip(commands, (session.result, session.rival, session.pins[1]), strict=True):
        arguments = shlex.split(command)[1:]
        igkt(*arguments)
        np.testing.assert_allclose(tifffile.imread(arguments[-1]), result.picture, atol=1e-6)
    assert len({command.split()[-1] for command in commands}) == 3


def test_the_methods_say_what_was_left_out_and_guessed(app, answer, tmp_path):
    values = blurred()[0].copy()
    values[20, 30] = values[50, 11] = 30
    np.save(tmp_path / "hot.npy", values)
    app.drop(tmp_path / "hot.npy")
    delta = app.settle().report.delta
    methods, _ = report(app, answer, tmp_path)
    assert "left out 2 values" in methods
    assert "2 hot pixels" in methods
    assert re.search(f"guessed from the data: .*delta {delta:.5g}", methods)
    assert "weighted by" not in methods


def test_a_figure_is_previewed_and_saved_at_its_size(solved, answer, tmp_path):
    solved.trigger("figure")
    dialog = solved.window.findChild(FigureDialog)
    solved.wait(lambda: not dialog.preview.pixmap().isNull())
    for name, value in (("width", 127), ("resolution", 100)):
        dialog.boxes[name].setValue(value)
    dialog.refresh()
    preview = dialog.preview.pixmap().size()
    answer(tmp_path / "figure.png")
    solved.click(dialog.save)
    with Image.open(tmp_path / "figure.png") as saved:
        assert (saved.width, round(saved.info["dpi"][0])) == (500, 100)
        assert saved.height / saved.width == pytest.approx(preview.height() / preview.width(), rel=0.01)
    solved.trigger("figure")
    answer(tmp_path / "figure.svg")
    solved.click(solved.window.findChildren(FigureDialog)[-1].save)
    svg = ElementTree.parse(tmp_path / "figure.svg")
    assert float(svg.getroot().get("width").removesuffix("mm")) == pytest.approx(127, abs=0.3)
    assert {"steps ℓ", "‖T x − y‖", "iGKT"} <= {(each.text or "").strip() for each in svg.iter()}


@pytest.mark.parametrize("width", [None, 413, 875])
def test_no_row_of_a_figure_has_an_empty_cell(width):
    for tiles in range(1, 10):
        for plots in range(8):
            sheet = Sheet([Tile("", "", np.zeros((4, 5, 3)))] * tiles, [("", Chart(""))] * plots, width)
            places = sheet.places
            assert len(places) == tiles + plots
            for top in {place.top() for place in places}:
                assert sum(place.width() + 10 for place in places if place.top() == top) > sheet.size[0] - 11


@pytest.mark.parametrize("channels", [(), (3,)])
def test_fifteen_frames_of_noise_stay_under_two_megabytes(app, answer, tmp_path, channels):
    noise = np.random.default_rng(0).integers(0, 256, (300, 300, *channels), np.uint8)
    Image.fromarray(noise).save(tmp_path / "noise.png")
    app.session.open(Recipe(str(tmp_path / "noise.png"), psf="gaussian:sigma=0.5", compare="iat", steps=2, delta=1.0))
    app.settle()
    answer(tmp_path / "sweep.gif")
    app.trigger("animate alpha")
    dialog = app.window.findChild(TaskDialog)
    app.wait(lambda: dialog.cancel.text() == "Close")
    with Image.open(tmp_path / "sweep.gif") as saved:
        assert saved.n_frames == 15
        assert saved.width > 450
    assert (tmp_path / "sweep.gif").stat().st_size < 2_000_000


@pytest.fixture
def exported(app, monkeypatch, tmp_path):
    """Opens a file and accepts whatever Export offers."""

    def export(source):
        app.drop(source)
        app.settle()
        monkeypatch.setattr(
            QFileDialog, "getSaveFileName", lambda *given: (str(tmp_path / "out"), given[3].split(";;")[0])
        )
        app.trigger("export")
        (written,) = tmp_path.glob("out.*")
        assert likeness(read(str(written)).values[:], app.session.result.picture) > 0.99
        return written.name.removeprefix("out")

    return export


@pytest.mark.parametrize("ending", [".jpg", ".png", ".fits", ".tif", ".ome.tif", ".h5", ".npy", ".mat", ".csv"])
def test_export_offers_the_inputs_own_kind_of_file(exported, tmp_path, ending):
    write(tmp_path / f"in{ending}", Measurement.plain("in", blurred()[0]))
    assert exported(tmp_path / f"in{ending}") == ending


def test_a_format_that_is_only_read_becomes_the_nearest(exported, tmp_path):
    Image.fromarray((200 * blurred()[0].clip(0, 1)).astype(np.uint8)).save(tmp_path / "in.bmp")
    assert exported(tmp_path / "in.bmp") == ".png"


def test_ome_is_known_by_its_content(exported, tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", blurred()[0].astype(np.float32), ome=True)
    assert exported(tmp_path / "in.tif") == ".ome.tif"


def test_a_folder_goes_by_its_files(exported, tmp_path):
    (tmp_path / "series").mkdir()
    for index in range(2):
        write(tmp_path / "series" / f"frame{index}.fits", Measurement.plain("in", blurred()[0]))
    assert exported(tmp_path / "series") == ".fits"


def test_a_slice_from_a_pictured_sinogram_keeps_its_values(exported, app, tmp_path):
    write(tmp_path / "in.png", Measurement.plain("in", scanned()[0]))
    assert exported(tmp_path / "in.png") == ".tif"
    assert app.session.kind == "tomography"
