import numpy as np
import pytest

from igkt_gui.batches.summary import merged
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import blurred, scanned


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"refine": "tv"},
        {"method": "wiener"},
        {"method": "richardson-lucy"},
        {"basis": "replayed"},
        {"method": "fbp"},
    ],
)
def test_the_residual_is_what_the_result_leaves_of_the_data(tmp_path, settings):
    is_scan = settings.get("method") == "fbp"
    np.save(tmp_path / "data.npy", scanned(32)[0] if is_scan else blurred(size=56)[0])
    own = (
        {"kind": "tomography", "extend": "off"}
        if is_scan
        else {"kind": "blur", "psf": PLAIN_PSF, "boundary": "periodic"}
    )
    pipeline, recipe = Pipeline(), Recipe(str(tmp_path / "data.npy"), steps=6, **own, **settings)
    result = pipeline.solve(recipe)
    expected = result.prepared.observed - result.prepared.problem.operator.forward(result.picture)
    np.testing.assert_allclose(pipeline.residual(recipe).values, expected, atol=2e-3 * np.abs(expected).max())


def test_a_stacks_report_has_its_worst_verdict_and_says_alike_things_once():
    def report(verdict, delta, *warnings):
        return {"verdict": verdict, "warnings": list(warnings), "notes": [], "guesses": {"axis": 3.5, "delta": delta}}

    whole = merged([report("good", 1.0, "Left out 1 zinger."), {}, report("poor", 2.0, "Bad.", "Left out 12 zingers.")])
    assert (whole["verdict"], whole["slices_to_check"]) == ("poor", [2])
    assert whole["warnings"] == ["Bad.", "Left out 12 zingers. (Alike in 1 more slice.)"]
    assert whole["guesses"] == {"axis": 3.5, "delta": {"least": 1.0, "most": 2.0}}
