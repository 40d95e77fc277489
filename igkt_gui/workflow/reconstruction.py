"""A finished picture with its report. It holds no basis, so keeping one is cheap."""

import math
from dataclasses import dataclass

from igkt_gui.arrays import Array, channels_last, norm
from igkt_gui.files.writers import Output
from igkt_gui.solvers.records import Solution
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.report import Report, solution_figures
from igkt_gui.workflow.similarity import ssim
from igkt_gui.workflow.stages import Prepared


@dataclass(frozen=True, eq=False)
class Reconstruction:
    recipe: Recipe
    prepared: Prepared
    picture: Array
    """(H, W), or (H, W, 3) for colour."""
    report: Report
    is_final: bool
    largest_sigma: float

    @classmethod
    def of(cls, recipe: Recipe, prepared: Prepared, solution: Solution) -> "Reconstruction":
        x = solution.x()
        figures = solution_figures(solution)
        figures["warnings"] = [*prepared.warnings, *solution.warnings]
        if prepared.geometry:
            figures["axis"] = prepared.resolved["axis"]
        if prepared.pixel_size:
            figures["pixel_size"], figures["unit"] = prepared.pixel_size, prepared.loaded.measurement.unit
        if (truth := prepared.problem.truth) is not None:
            miss = norm(x - truth)
            figures["error"] = miss / norm(truth)
            figures["psnr"] = 20 * math.log10(prepared.peak * math.sqrt(truth.size) / miss) if miss else math.inf
        is_final = solution.ending is not None
        return cls(recipe, prepared, channels_last(x), Report(**figures), is_final, solution.largest_sigma)

    @property
    def method(self) -> str:
        return self.report.method

    @property
    def label(self) -> str:
        return method_label(self.recipe.method if self.method == "plain" else self.method, self.report.iterations)

    def ssim(self) -> float:
        assert self.prepared.truth is not None
        return ssim(self.picture, self.prepared.truth, self.prepared.peak)

    def output(self, bit_depth: int | None = None) -> Output:
        return Output(self.picture, self.picture.ndim == 3, self.prepared.white, bit_depth)
