"""The reference problems as recipes."""

import json

from igkt_gui.workflow.recipe import Recipe

NAMES = ("speckle", "shake", "motion", "tomography")


def bare_recipe(folder):
    """What a user who knows only the operator would give. The truth is there only to be measured against."""
    recipe = Recipe(source=str(folder / "observed.npy"), truth=str(folder / "truth.npy"))
    if folder.name == "tomography":
        return recipe.changed(kind="tomography", size=256)
    return recipe.changed(kind="blur", psf=str(folder / "psf.npy"), psf_center=(127, 127))


def reference_recipe(folder):
    """The paper's setting."""
    delta = json.loads((folder / "expected.json").read_text())["delta"]
    return bare_recipe(folder).changed(
        rule="noise", delta=delta, boundary="reflective", start="zero", axis=180.5, projector="exact"
    )
