import numpy as np
import pytest

from igkt_gui import reconstruct
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe
from tests.support.problems import blurred, relative_error


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpha": 1e-9}, "amplified noise"),
        ({"alpha": 1e3, "start": "zero"}, "smoothed away"),
        ({"rule": "noise"}, None),
    ],
)
def test_an_alpha_that_ruins_the_picture_is_not_called_good(tmp_path, settings, words):
    data, truth, _ = blurred(noise=0.03)
    np.save(tmp_path / "picture.npy", data)
    result = reconstruct(tmp_path / "picture.npy", psf="gaussian:sigma=1.5", steps=80, **settings)
    assert (relative_error(result.x, truth) > 0.35) == (result.verdict == "doubtful") == bool(words)
    assert [words in warning for warning in result.warnings] == [True] * bool(words)


def test_iats_echoes_are_not_called_good():
    pipeline, recipe = Pipeline(), example_recipe("motion").changed(compare=None, boundary="reflective")
    assert [pipeline.solve(recipe.changed(method=name)).report.verdict for name in ("igkt", "iat")] == [
        "good",
        "doubtful",
    ]
