from collections import Counter

import numpy as np
import pytest

from igkt_gui.examples.catalogue import examples
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.operators.blur import Blur
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe, example_recipe
from igkt_gui.workflow.watching import Extras, watch
from tests.support.problems import blurred, relative_error, scanned


@pytest.fixture
def picture(tmp_path):
    np.save(tmp_path / "picture.npy", blurred()[0])
    return Recipe(source=str(tmp_path / "picture.npy"), psf=PLAIN_PSF, steps=20, rule="noise")


@pytest.fixture
def products(monkeypatch):
    counts = Counter()
    for name in ("forward", "transpose"):

        def counting(self, x, name=name, original=getattr(Blur, name)):  # noqa: B008
            counts[name] += 1
            return original(self, x)

        monkeypatch.setattr(Blur, name, counting)
    return counts


@pytest.mark.parametrize("method", ["igkt", "iat"])
def test_only_raising_steps_applies_the_operator(picture, products, method):
    pipeline, recipe = Pipeline(), picture.changed(method=method)
    list(watch(pipeline, recipe, Extras()))
    products.clear()
    for change in (
        {"iterations": 9000},
        {"rule": "fixed", "alpha": 0.1},
        {"rule": "model-error"},
        {"rule": "auto"},
        {"delta": 0.3},
        {"steps": 7},
        {"steps": 7, "rule": "model-error"},
        {},
    ):
        list(watch(pipeline, recipe.changed(**change), Extras(frozenset({"h", "diagnostics"}))))
    assert not products
    extended = pipeline.solve(recipe.changed(steps=25))
    assert products["forward"] == 5
    np.testing.assert_array_equal(extended.picture, Pipeline().solve(recipe.changed(steps=25)).picture)


def test_automatic_steps_do_not_depend_on_the_rule(picture, products):
    pipeline, recipe = Pipeline(), picture.changed(steps=None)
    steps = pipeline.solve(recipe).report.steps
    products.clear()
    assert pipeline.solve(recipe.changed(rule="fixed", alpha=1e-9, iterations=1)).report.steps == steps
    assert not products


def test_an_abandoned_run_loses_nothing(picture, products):
    pipeline = Pipeline()
    for _ in pipeline.run(picture):
        if products["transpose"] == 8:
            break
    pipeline.solve(picture)
    assert products["transpose"] == 20


def test_a_changed_file_is_read_again_and_a_deleted_one_is_kept(picture, tmp_path):
    pipeline = Pipeline()
    first = pipeline.solve(picture).picture
    np.save(picture.source, blurred()[0][:50])
    assert pipeline.solve(picture).picture.shape == (50, first.shape[1])
    (tmp_path / "picture.npy").unlink()
    assert pipeline.solve(picture.changed(iterations=3)).report.iterations == 3


def assert_each_changes_the_result(recipe, changes):
    pipeline = Pipeline()
    for change in changes:
        base = pipeline.solve(recipe).picture
        found = pipeline.solve(recipe.changed(**change)).picture
        assert not np.array_equal(found, base), change
        np.testing.assert_allclose(found, Pipeline().solve(recipe.changed(**change)).picture, atol=1e-5)


def test_every_blur_setting_changes_the_result(picture):
    values = {"psf": "airy", "psf_center": (3, 3), "flip_psf": True, "boundary": "periodic", "start": "zero"}
    values |= {"method": "iat", "steps": 5, "iterations": 2, "rule": "auto", "delta": 0.5, "tau": 2}
    values |= {"precision": "double", "simulate": True, "kind": "tomography"}
    assert_each_changes_the_result(picture.changed(psf="shake:size=4"), [{name: values[name]} for name in values])


def test_every_scan_setting_changes_the_result(tmp_path):
    np.save(tmp_path / "scan.npy", scanned()[0] + 1)
    values = {"angles": "0:170", "endpoint": True, "axis": 30, "size": 50, "signal": "transmission"}
    values |= {"transpose": True, "projector": "exact"}
    recipe = Recipe(source=str(tmp_path / "scan.npy"), kind="tomography", steps=5)
    assert_each_changes_the_result(recipe, [{name: values[name]} for name in values])


@pytest.mark.parametrize("kind", ["blur", "tomography"])
def test_every_simulation_setting_changes_the_result(kind):
    recipe = Recipe(source="scene:gear", scene_size=48, simulate=True, kind=kind, steps=5, boundary="reflective")
    changes = [{"scene_size": 40}, {"noise_level": 0.02}, {"seed": 3}, {"same_model": True}]
    assert_each_changes_the_result(recipe, changes + [{"views": 30}] * (kind == "tomography"))


@pytest.mark.parametrize("scale", [1e-40, -3, 1e40])
def test_the_inputs_units_are_kept(picture, scale):
    expected = Pipeline().solve(picture).picture
    np.save(picture.source, scale * blurred()[0])
    assert relative_error(Pipeline().solve(picture).picture / scale, expected) < 1e-4


def test_channel_ratios_are_kept(picture):
    np.save(picture.source, blurred()[0][..., None] * [1, 0.5, 0.25])
    red, green, blue = np.moveaxis(Pipeline().solve(picture).picture, 2, 0)
    np.testing.assert_allclose([2 * green, 4 * blue], [red, red], atol=1e-4)


@pytest.mark.parametrize("name", [name for name in examples() if example_recipe(name).simulate])
def test_each_example_improves_on_its_data(name):
    result = Pipeline().solve(example_recipe(name))
    prepared = result.prepared
    assert examples()[name].thumbnail.is_file()
    assert result.report.error < (
        0.75 * relative_error(prepared.observed, prepared.truth) if prepared.loaded.kind == "blur" else 0.2
    )
