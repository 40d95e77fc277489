import pytest
from PySide6.QtWidgets import QPushButton

from igkt_gui.errors import IgktError
from igkt_gui.gui.shell.welcome import Welcome
from igkt_gui.gui.widgets.task_dialog import TaskDialog
from igkt_gui.workflow.recipe import Recipe
from tests.support.inspection import clipped_texts

LONG = "sample_" * 30


@pytest.mark.parametrize("lines", [8, 200])
def test_a_long_summary_is_shown_whole_or_scrolls(app, lines):
    summary = "\n".join(
        [LONG, *["A slice could not be solved, for a reason that takes more than a line to give."] * lines]
    )
    dialog = TaskDialog(app.window, "Batch", lambda task: summary, "")
    app.wait(lambda: dialog.message.text() == summary)
    assert not clipped_texts(dialog)
    assert dialog.height() < dialog.screen().availableSize().height()
    assert (dialog.message.visibleRegion().boundingRect() == dialog.message.rect()) == (lines == 8)


def test_recent_names_keep_the_ends_that_tell_them_apart(app):
    welcome = Welcome(app.window.documents, print, [f"/data/{LONG}{n}.tif" for n in range(4)], print)
    app.window.centralWidget().layout().itemAt(0).layout().replaceWidget(app.window.welcome, welcome)
    app.window.welcome.hide()
    welcome.show()
    links = [each for each in welcome.findChildren(QPushButton) if LONG in each.toolTip()]
    assert [link.text()[-5:] for link in links] == [f"{n}.tif" for n in range(4)]
    assert not clipped_texts(welcome)
    assert welcome.widget().minimumSizeHint().width() < 1340


def test_the_banner_breaks_a_long_name_and_a_cut_label_is_noticed(app):
    app.session.show_error(IgktError(f"{LONG * 2} is not there", "choose another"))
    assert not clipped_texts(app.window)
    app.window.banner.message.setFixedHeight(12)
    assert clipped_texts(app.window) == [app.window.banner.message.text()]


def test_what_was_made_while_presenting_shrinks_afterwards(app):
    app.session.open(Recipe("scene:chart", simulate=True, scene_size=32, steps=6))
    app.settle()
    app.trigger("present", "compare iat", "sweep", "present")
    assert not clipped_texts(app.window)
    workspace = app.window.workspace
    assert len({pane.canvas.y() for pane in workspace.pictures.shown}) == 1
    table = workspace.sweep_panel.table
    fonts = [table.item(0, place).font().resolve(table.font()) for place in range(table.columnCount())]
    assert any(font.bold() for font in fonts)
    assert {font.pointSizeF() for font in fonts} == {table.font().pointSizeF()}
