"""From a matrix of the user's own, and its data, to a problem."""

import math

import numpy as np

from igkt_gui.errors import Fix, IgktError, dimensions
from igkt_gui.files.matrices import read_array, read_matrix
from igkt_gui.operators.matrix import MatrixOperator, real_array
from igkt_gui.solvers.noise_from_basis import estimate_noise
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.solver import Solver
from igkt_gui.workflow.cache import Cache
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.scan_problem import not_square
from igkt_gui.workflow.stages import Loaded, Prepared


def prepare_matrix(recipe: Recipe, loaded: Loaded, cache: Cache) -> Prepared:
    matrix = cache.file("matrix", recipe.matrix or str(recipe.input_files()["source"]), read_matrix)
    rows, columns = matrix.shape
    if loaded.values.size != rows:
        raise IgktError(
            f"The data in {loaded.measurement.name} are {dimensions(loaded.values.shape)} and T is "
            f"{dimensions(matrix.shape)}",
            f"choose a matrix with {loaded.values.size:,} rows, or data with {rows:,} values",
        )
    shape = recipe.solution_shape or (loaded.values.shape if rows == columns else (columns,))
    if math.prod(shape) != columns:
        raise IgktError(
            f"A {dimensions(shape)} solution does not fit T's {columns:,} columns",
            "give a shape with that many values",
            Fix("Draw it as a curve", {"solution_shape": (columns,)}),
        )
    if recipe.needs_square and rows != columns:
        raise not_square(recipe, f"{columns:,} unknowns to {rows:,} data")
    truth = cache.file("truth vector", recipe.truth, read_array) if recipe.truth else None
    if truth is not None and (truth.size != columns or not truth.any()):
        raise IgktError(
            f"The truth has {truth.size:,} values, or none but zero, and T has {columns:,} columns",
            "choose another",
            Fix("Leave the truth out", {"truth": None}),
        )

    def build() -> Prepared:
        by_columns = recipe.column_major
        operator = MatrixOperator(matrix, shape, loaded.values.shape, by_columns)
        known = (
            None if truth is None else real_array(truth, "The truth").reshape(shape, order="F" if by_columns else "C")
        )
        problem = Problem(operator, np.ascontiguousarray(real_array(loaded.values, "y")), truth=known)
        delta = estimate_noise(Solver(problem, "igkt", "double"))
        return Prepared(loaded, problem, delta, resolved={"solution_shape": shape, "matrix": dimensions(matrix.shape)})

    cache.drop("problem")
    return cache.get("prepared", (loaded, id(matrix), id(truth), shape, recipe.column_major), build)
