"""The public functions: the method on an operator of your own, or on a file."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError, dimensions
from igkt_gui.kinds.blur import psf_file
from igkt_gui.kinds.table import kind_of
from igkt_gui.operators.matrix import MatrixOperator, real_array
from igkt_gui.settings.solving import implied_rule
from igkt_gui.solvers.noise_from_basis import estimate_noise
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.records import Solution
from igkt_gui.solvers.rules import RULES
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.report import Report, solution_figures


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Report):
    """The solution ``x``, with the fields of the commands' report."""

    x: Array


def solve(
    T: Any,
    y: Any,
    *,
    method: str = "igkt",
    steps: int | None = None,
    iterations: int | None = None,
    rule: str | None = None,
    sharpness: float = 0.0,
    delta: float | None = None,
    alpha: float | None = None,
    tau: float = 1.0,
    h: float | None = None,
    solution_norm: float | None = None,
    noise_factor: float = 1.0,
    norm_factor: float = 1.0,
    x0: Any = None,
) -> Result:
    """Solve T x = y from noisy data, in double precision.

    Args:
        T: A real dense or sparse matrix, a SciPy ``LinearOperator`` or a PyLops operator.
        y: The data, of any shape with one value for each row of T.
        method: "igkt", or "iat" for a square T.
        steps: ℓ, the size of the Krylov space; by default, until the solution stops changing.
        iterations: i; 1 gives plain GKT or AT.
        rule: "auto" (the default), "noise", "model-error", "discrepancy", "gcv" or "fixed".
        sharpness: From −3 to 3; each unit divides the automatic rule's α by four.
        delta: The norm of the noise in y; estimated when left out.
        alpha: α for the fixed rule, which it implies.
        tau: τ of the noise rule and the discrepancy principle, which aim at τ δ².
        h: hℓ of the model-error rule; estimated when left out.
        solution_norm: E of the model-error rule, a bound on ‖x† − x0‖; by default D ‖x − x0‖.
        noise_factor: C of the model-error rule.
        norm_factor: D of the model-error rule.
        x0: The starting guess; zero by default, as in the paper.

    Raises:
        NoRootError: No α satisfies the rule.
        IgktError: Any other bad input. Both are kinds of ``ValueError``.
    """
    began = time.perf_counter()
    recipe = Recipe(
        method=method,
        steps=steps,
        iterations=iterations,
        rule=implied_rule(rule, alpha),
        sharpness=sharpness,
        delta=delta,
        alpha=alpha,
        tau=tau,
        h=h,
        solution_norm=solution_norm,
        noise_factor=noise_factor,
        norm_factor=norm_factor,
    )
    operator = MatrixOperator(T)
    data = _vector(y, "y", operator.rows, "rows")
    start = None if x0 is None else _vector(x0, "x0", operator.columns, "columns")
    solver = Solver(Problem(operator, data, start), method, "double")
    estimate = 0.0
    if delta is None:
        estimate = estimate_noise(solver) if RULES[recipe.rule].needs_delta or steps is None else math.nan
    *_, solution = solver.run(recipe.for_solver(estimate))
    assert isinstance(solution, Solution)
    figures = solution_figures(solution)
    figures["seconds"] = time.perf_counter() - began
    return Result(x=solution.x(), **figures)


def reconstruct(
    source: str | os.PathLike[str], *, save_psf: str | os.PathLike[str] | None = None, **settings: Any
) -> Result:
    """Deblur a picture or reconstruct one slice of a scan, from a file, as the window and the commands do.

    The settings have the flags' names with underscores; the manual's page on commands lists the exceptions.
    ``x`` is (H, W) or (H, W, 3). Of a stack, the middle slice is solved unless ``slice`` names another. With
    ``volume=True`` or ``beam="cone"`` it is (Z, H, W), solved in one piece, unless ``slice`` picks one.
    """
    settings = {name: os.fspath(value) if isinstance(value, os.PathLike) else value for name, value in settings.items()}
    settings["rule"] = implied_rule(settings.get("rule"), settings.get("alpha"))
    recipe, pipeline = Recipe(os.fspath(source)).changed(**settings), Pipeline()
    loaded = pipeline.load(recipe)
    if recipe != recipe.changed(**kind_of(loaded).asked_for_by):  # a volume that was not asked for keeps x a slice
        recipe = recipe.changed(slice=loaded.depths[len(loaded.depths) // 2])
    if save_psf:
        psf_file.check_psf_destination(Path(save_psf), loaded, list(recipe.input_files().values()))
    result = pipeline.solve(recipe)
    if save_psf:
        psf_file.save_psf(Path(save_psf), result.prepared)
    return Result(x=result.values, **vars(result.report))


def _vector(values: Any, name: str, length: int, side: str) -> Array:
    array = real_array(values, name)
    if array.size != length:
        raise IgktError(f"{name} is {dimensions(array.shape)} and T has {length:,} {side}", f"give {length:,} values")
    return array.reshape(-1)
