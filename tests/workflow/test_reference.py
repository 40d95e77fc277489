"""The four reference problems, against an independent prototype's figures."""

import json

import numpy as np
import pytest

from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.problems import relative_error
from tests.support.reference import NAMES, reference_recipe


@pytest.mark.parametrize("name", NAMES)
def test_every_row_is_matched(data, name):
    folder = data / "reference" / name
    expected = json.loads((folder / "expected.json").read_text())
    recipe, pipeline = reference_recipe(folder), Pipeline()

    def check(row, **settings):
        result = pipeline.solve(recipe.changed(steps=row["steps"], iterations=row["iterations"], **settings))
        assert result.report.alpha == pytest.approx(row["alpha"], rel=0.01)
        assert relative_error(result.picture, np.load(folder / "truth.npy")) == pytest.approx(row["error"], rel=0.005)
        return result.prepared.problem

    for row in expected["noise_rule"]:
        problem = check(row, method=row["method"])
    for row in expected.get("model_error_rule_with_given_h", ()):
        check(row, rule="model-error", h=row["h"])
    assert relative_error(problem.operator.forward(problem.truth), np.load(folder / "forward_of_truth.npy")) < 1e-5
    for row in sorted(expected["h"], key=lambda row: (row["method"], -row["steps"])):
        asked = recipe.changed(method=row["method"], steps=row["steps"], rule="model-error", use_true_norm=False)
        assert pipeline.solve(asked).report.h == pytest.approx(row["h"], rel=0.02)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_fast_projector_is_close_to_ray_lengths(data, dtype):
    folder = data / "reference" / "tomography"
    projector = PROJECTORS["fast"].build(Geometry(tuple(range(180)), 362, 180.5, 256))
    found = projector.forward(np.load(folder / "truth.npy").astype(dtype))
    assert relative_error(found, np.load(folder / "forward_of_truth.npy")) < 0.02
