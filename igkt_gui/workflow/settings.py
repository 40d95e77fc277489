"""From a recipe to what a solver is asked for."""

from igkt_gui.solvers.settings import DEFAULT_ITERATIONS, Settings
from igkt_gui.workflow.recipe import Recipe


def solver_settings(recipe: Recipe, delta: float, true_norm: float | None = None) -> Settings:
    """``delta`` and ``true_norm`` stand in where the recipe gives no δ or E."""
    known_norm = true_norm if recipe.use_true_norm else None
    return Settings(
        steps=recipe.steps,
        iterations=recipe.iterations or DEFAULT_ITERATIONS,
        rule=recipe.rule,
        delta=delta if recipe.delta is None else recipe.delta,
        alpha=recipe.alpha,
        sharpness=recipe.sharpness,
        tau=recipe.tau,
        h=recipe.h,
        solution_norm=known_norm if recipe.solution_norm is None else recipe.solution_norm,
        noise_factor=recipe.noise_factor,
        norm_factor=recipe.norm_factor,
    )
