"""Measure the automatic choices for docs/automatic.md: python docs/tools/automatic_figures.py [REFERENCE FOLDER]"""

import sys
from pathlib import Path

import numpy as np
from pages import DOCS, fill, table

sys.path.insert(0, str(DOCS.parent))

from igkt_gui.operators.threads import single_threaded_blas
from tests.support.family import BLURS, KINDS, draw_case, judge, reference_result
from tests.support.preconditioned import beside_plain
from tests.support.reference import NAMES

CASES = 14
LONG_STEPS = 100


def mean_and_worst(losses: list[float]) -> str:
    return f"{np.mean(losses):.1f}, {max(losses):.1f}"


def family_row(kind: str) -> list[str]:
    cases = [draw_case(kind, seed) for seed in range(CASES)]
    outcomes = [judge(case, long_steps=LONG_STEPS) for case in cases]
    gains = [outcome.gain for outcome in outcomes]
    _, steps, over_plain = np.transpose([beside_plain(kind, seed) for seed in range(CASES)])
    return [
        KINDS[kind],
        f"{np.mean([outcome.steps for outcome in outcomes]):.0f}",
        mean_and_worst([outcome.loss for outcome in outcomes]),
        mean_and_worst([outcome.whole_loss for outcome in outcomes]),
        f"{np.mean(gains):.1f}, {min(gains):.1f}" if kind in BLURS else "",
        f"{steps.mean():.0f}",
        f"{over_plain.mean():+.1f}, {over_plain.min():+.1f}",
    ]


def reference_row(folder: Path) -> list[object]:
    report, figure = reference_result(folder)
    quality = f"{figure:.1f} dB" if folder.name == "photo" else f"{figure:.3f}"
    return [folder.name, f"{report.delta:.3g}", report.steps, f"{report.alpha:.3g}", quality]


def main() -> None:
    reference = Path(sys.argv[1]) if sys.argv[1:] else DOCS.parents[1] / "shared" / "data" / "reference"
    with single_threaded_blas():
        rows = [reference_row(reference / name) for name in (*NAMES, "photo")]
        fill("automatic.md", "reference", table(["Problem", "δ", "ℓ", "α", "Relative error or PSNR"], rows))
        headings = ["Kind", "Mean ℓ", "Loss", f"Loss against ℓ = {LONG_STEPS}", "Gain over the observation"]
        headings += ["Mean ℓ, preconditioned", "Its gain over plain"]
        fill("automatic.md", "family", table(headings, map(family_row, KINDS)))


if __name__ == "__main__":
    main()
