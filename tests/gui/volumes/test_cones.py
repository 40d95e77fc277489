"""A cone-beam scan in the window."""

import numpy as np
import pytest

from igkt_gui.gui.batches.volume_options import VolumeOptions
from igkt_gui.kinds.scan.cone import kind
from igkt_gui.texts.scripts import as_command
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe

pytest.importorskip("numba")
SMALL = example_recipe("cone").changed(scene_size=24, views=30, steps=3, precondition="on")


def test_the_data_pane_steps_through_projections_beside_the_cuts(app):
    app.session.open(SMALL)
    app.settle()
    app.trigger("compare fdk", "panes errors")
    live, prepared = app.window.workspace.pictures.volume.live, app.session.prepared
    assert not live.subjects.buttons["observed"].isVisibleTo(live.subjects)
    app.click(live.cuts.buttons[2])
    app.type(live.projection, "7")
    np.testing.assert_array_equal(app.pane("observed").picture.values, prepared.problem.data[7])
    miss = (app.session.rival.volume - prepared.problem.truth)[:, :, 12]
    np.testing.assert_array_equal(app.pane("rival error").picture.values, miss)
    assert app.control("cutoff")


def test_typing_the_distances_makes_a_binned_cone_that_is_saved_unbinned(app, monkeypatch, tmp_path):
    monkeypatch.setattr(kind, "_LIVE_VOXELS", 4000)
    simulated = Pipeline().prepared(SMALL)
    np.save(tmp_path / "views.npy", simulated.problem.data)
    app.drop(tmp_path / "views.npy")
    app.settle()
    app.click(app.control("kind").buttons["tomography"])
    app.type("steps", "3")
    app.settle()
    app.choose("beam", "Cone")
    app.settle()
    for name in ("source_distance", "detector_distance"):
        app.type(name, f"{simulated.geometry.source_distance:.1f}")
    app.type("hardening", "0.01")
    app.type("axis_tilt", "0")
    app.type("alpha", "0.1")
    result, actions = app.settle(), app.window.menus.actions
    assert result.recipe.binning > 1
    assert f"binned by {result.recipe.binning}" in app.window.workspace.pictures.volume.live.sentence.text()
    assert not any(actions[name].isEnabled() for name in ("trial axes", "projections"))
    dialog = VolumeOptions(app.window, result, "it")
    app.wait(lambda: "voxels" in dialog.outlook.text())
    whole = dialog.recipe
    assert (whole.binning, whole.rule, whole.hardening, whole.is_preconditioned) == (1, "auto", 0.01, True)
    assert "chosen anew" in dialog.outlook.text()
    dialog.reject()
    app.choose("beam", "Fan")
    assert (app.settle().volume, app.session.recipe.binning) == (None, 1)
    app.session.change(beam=None, finds_cone=False)  # as an older project has it
    command = as_command(app.settle())
    assert ("--beam fan" in command, "cone" in command.replace(str(tmp_path), "")) == (True, False)
