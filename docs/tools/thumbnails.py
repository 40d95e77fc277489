"""Draw the first screen's thumbnails: python docs/tools/thumbnails.py"""

import numpy as np
from PIL import Image

from igkt_gui.examples.catalogue import examples
from igkt_gui.gui.views.display import as_displayed, automatic_levels
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import example_recipe

SIDE = 300


def tile(picture: np.ndarray, white: float | None) -> np.ndarray:
    shown = as_displayed(picture, automatic_levels(picture, white), "grey")
    return np.array(Image.fromarray(shown).resize((SIDE, SIDE), Image.Resampling.LANCZOS))


for name, example in examples().items():
    result = Pipeline().solve(example_recipe(name))
    prepared = result.prepared
    split = tile(result.picture, prepared.white)
    split[:, : SIDE // 2] = tile(prepared.observed, prepared.white if prepared.psf else None)[:, : SIDE // 2]
    split[:, SIDE // 2 - 1 : SIDE // 2 + 1] = 255
    image = Image.fromarray(split)
    (image if result.picture.ndim == 3 else image.convert("L")).save(example.thumbnail, optimize=True)
