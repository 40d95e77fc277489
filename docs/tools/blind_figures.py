"""Measure finding the blur for docs/finding-the-blur.md: python docs/tools/blind_figures.py"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pages import DOCS, fill, table
from PIL import Image

sys.path.insert(0, str(DOCS.parent))

import igkt_gui
from igkt_gui.operators.threads import use_one_core
from tests.support.shaken import SIDE, UNSEEN, shaken, shifted_psnr

SEEDS = range(1000, 1102)


class Scores(NamedTuple):
    name: str
    length: float
    blurred: float
    found: float
    true: float


def measured(seed: int, names: tuple[str, ...] = UNSEEN) -> Scores:
    case = shaken(seed, names)
    with tempfile.TemporaryDirectory() as folder:
        picture, kernel = Path(folder, "shaken.png"), Path(folder, "kernel.npy")
        Image.fromarray(np.rint(255 * case.observed).astype(np.uint8)).save(picture)
        np.save(kernel, case.kernel)
        results = [igkt_gui.reconstruct(picture, psf=psf, refine="auto").x / 255 for psf in ("auto", kernel)]
    return Scores(case.name, case.length, *(shifted_psnr(each, case.truth) for each in (case.observed, *results)))


def row(label: str, cases: list[Scores]) -> list[object]:
    blurred, found, true = np.transpose([(case.blurred, case.found, case.true) for case in cases])
    figures = (blurred.mean(), found.mean(), true.mean(), np.mean(true - found), np.median(true - found))
    return [label, len(cases), *(f"{figure:.1f}" for figure in figures), int(np.sum(found < blurred - 0.5))]


def text(cases: list[Scores]) -> str:
    rows = [row("**All**", cases)]
    rows += [row(f"`{Path(name).stem}`", [case for case in cases if case.name == name]) for name in UNSEEN]
    for low, high in ((10, 25), (25, 45)):
        rows.append(row(f"{low} to {high} pixels", [case for case in cases if low <= case.length < high]))
    headings = ["Cases", "Number", "Blurred", "Found", "True kernel", "Mean gap", "Median gap", "Worse by 0.5 dB"]
    return (
        f"Grey {SIDE}² parts of scikit-image's photographs, shaken by 10 to 45 pixels, with 0.5 to 2 % noise\n"
        "and 8 bits. The free kernel's settings were chosen on other pictures. Figures are PSNR in dB with\n"
        "`--refine auto`, after the best shift and without a border of 20 pixels.\n"
        "`python docs/tools/blind_figures.py` rewrites them.\n\n"
    ) + table(headings, rows)


if __name__ == "__main__":
    with ProcessPoolExecutor(initializer=use_one_core) as pool:
        fill("finding-the-blur.md", "family", text(list(pool.map(measured, SEEDS))))
