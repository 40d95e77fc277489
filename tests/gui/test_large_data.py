"""Previews while dragging, and drawing only what the screen can show."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from igkt_gui.session import overview
from igkt_gui.workflow import preview
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.driver import LEFT, NO_KEY, likeness
from tests.support.problems import blurred, scanned


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(preview, "_LARGE", 0)
    monkeypatch.setattr(preview, "_SIDE", 32)


@pytest.mark.parametrize(("control", "shape"), [("psf sigma", (32, 32)), ("axis", (32, 32))])
def test_a_drag_previews_and_the_release_solves_in_full(app, picture, control, shape):
    if control == "axis":
        np.save(picture, scanned()[0])
    app.drop(picture)
    full = app.settle()
    before, slider = app.painted(), app.control(control).slider
    at = QPoint(round(0.62 * slider.width()), 8)
    QTest.mousePress(slider, LEFT, NO_KEY, at)
    assert app.settle() is full
    assert app.session.preview.picture.shape == shape
    assert np.abs(app.painted() - before)[28:48, 28:48].mean() > 5
    assert "preview" in app.pane().caption.text()
    QTest.mouseRelease(slider, LEFT, NO_KEY, at)
    assert app.settle().picture.shape == full.picture.shape
    app.assert_shows(Pipeline().solve(app.session.recipe).picture)


def test_zooming_into_a_large_picture_reaches_its_own_pixels(app, picture, monkeypatch):
    monkeypatch.setattr(overview, "_LONGEST", 300)
    data = np.tile(blurred()[0], (14, 14))
    data[600:620, 500:520] = np.indices((20, 20)).sum(axis=0) % 2
    np.save(picture, data)
    app.drop(picture)
    app.wait(lambda: app.session.prepared)
    app.session.stop()
    app.settle()
    pane = app.pane("observed")
    assert pane.image.image.size < data.size / 3
    assert likeness(app.painted("observed"), data) > 0.9
    pane.view.setRange(xRange=(490, 530), yRange=(590, 630), padding=0)
    assert likeness(app.painted("observed")[600:620, 500:520], data[600:620, 500:520]) > 0.99
