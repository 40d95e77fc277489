"""python -m docs.tools.microscopy_figures

Rewrites the table of simulated stacks in docs/volumes/microscopy.md.
"""

import tempfile
from pathlib import Path

from docs.tools.pages import fill, table
from tests.support import microscopes
from tests.support.microscopes import CONFOCAL, LENS, OFFSET, VOXEL, WIDEFIELD, scaled_error, solved

rows = []
with tempfile.TemporaryDirectory() as folder:
    for microscope, photons in ((CONFOCAL, 100), (CONFOCAL, 3000), (WIDEFIELD, 100), (WIDEFIELD, 3000)):
        counts, truth = microscopes.recorded(microscopes.specimen(96), microscope.drawn(VOXEL, (23, 60, 60)), photons)
        source = microscopes.written(Path(folder) / "stack.tif", counts)
        recipe = microscopes.volume_recipe(source, psf=f"{microscope.name}:{LENS}")
        ours, lucy = solved(recipe), solved(recipe, method="richardson-lucy", rounds=25)
        errors = (f"{scaled_error(each, truth):.3f}" for each in (counts - OFFSET, ours.volume, lucy.volume))
        offset = f"{ours.prepared.facts['offset'].value:g}"
        rows.append((microscope.name.title(), f"{photons:,}", *errors, str(ours.report.steps), offset))
headings = ("Microscope", "Photons at the peak", "Observed", "iGKT", "Richardson-Lucy, 25 rounds", "ℓ", "Offset found")
fill("volumes/microscopy.md", "simulated", table(headings, rows))
