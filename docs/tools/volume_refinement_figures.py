"""Measure the refinement of widefield stacks for docs/refinement.md: python docs/tools/volume_refinement_figures.py"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from pages import DOCS, fill, table

sys.path.insert(0, str(DOCS.parent))

from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.workflow.pipeline import Pipeline
from tests.support.problems import relative_error
from tests.support.volume_scenes import DENSE, SPARSE, photographed, scaled_error

METHODS: tuple[dict[str, Any], ...] = ({}, {"method": "richardson-lucy", "rounds": 50}, {"refine": "auto"})


def row(kind: str, seeds: range, folder: Path) -> list[str]:
    scaled, unscaled, chosen = [], [], Counter[str]()
    for seed in seeds:
        (recipe, truth), pipeline = photographed(kind, seed, folder), Pipeline()
        results = [pipeline.solve(recipe.changed(**changes)) for changes in METHODS]
        prepared = results[0].prepared
        assert isinstance(prepared, PreparedVolume)
        truth = truth / prepared.psf.values.max()
        scaled.append([scaled_error(result.volume, truth) for result in results])
        unscaled.append([relative_error(result.volume, truth) for result in results])
        chosen[str(results[-1].report.refine)] += 1
    means = [f"{a:.2f} ({b:.2f})" for a, b in zip(np.mean(scaled, 0), np.mean(unscaled, 0), strict=True)]
    errors = np.array([scaled, unscaled])
    wins = [f"{(errors[..., 2] < errors[..., rival]).all(axis=0).sum()} of {len(seeds)}" for rival in (0, 1)]
    return [kind.capitalize(), *means, *wins, ", ".join(f"`{key}` {count}" for key, count in chosen.most_common())]


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        kinds = enumerate(SPARSE + DENSE)  # no seed of these was used in tuning
        rows = [row(kind, range(100 + 4 * at, 104 + 4 * at), Path(folder)) for at, kind in kinds]
    headings = ["Scene", "iGKT", "Richardson-Lucy", "`auto`", "Beats iGKT", "Beats Richardson-Lucy", "Chosen"]
    fill("refinement.md", "volumes", table(headings, rows))
