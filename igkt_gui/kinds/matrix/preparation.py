"""From a matrix of the user's own, and its data, to a problem."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.errors import Fix, IgktError, NotSquareError, dimensions
from igkt_gui.facts import Fact, Finding
from igkt_gui.files.matrices import read_array, read_matrix, text_findings
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.matrix.settings import MatrixSettings
from igkt_gui.measurement import plain_axes
from igkt_gui.operators.matrix import MatrixOperator, real_array
from igkt_gui.solvers.noise_from_basis import estimate_noise
from igkt_gui.solvers.problem import Problem
from igkt_gui.solvers.solver import Solver
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared


def prepare_matrix(settings: MatrixSettings, loaded: Loaded, cache: Cache, needs_square: bool) -> Prepared:
    matrix = cache.file("matrix", settings.matrix or str(split_source(settings.source)[0]), read_matrix)
    rows, columns = matrix.shape
    if 2 * loaded.values.size == rows:
        loaded = cache.derived("resized", _resized, loaded, settings.source, rows)
    if loaded.values.size != rows:
        raise IgktError(
            f"The data in {loaded.measurement.name} are {dimensions(loaded.values.shape)} and T is "
            f"{dimensions(matrix.shape)}",
            f"choose a matrix with {loaded.values.size:,} rows, or data with {rows:,} values",
        )
    shape = settings.solution_shape or (loaded.values.shape if rows == columns else (columns,))
    if math.prod(shape) != columns:
        raise IgktError(
            f"A {dimensions(shape)} solution does not fit T's {columns:,} columns",
            "give a shape with that many values",
            Fix("Draw it as a curve", {"solution_shape": (columns,)}),
        )
    if needs_square and rows != columns:
        raise NotSquareError.mapping(f"{columns:,} unknowns to {rows:,} data")
    truth = cache.file("truth vector", settings.truth, read_array) if settings.truth else None
    if settings.truth and truth is not None and 2 * truth.size == columns:
        truth = cache.derived("resized truth", _reread, truth, settings.truth, columns)
    if truth is not None and (truth.size != columns or not truth.any()):
        raise IgktError(
            f"The truth has {truth.size:,} values, or none but zero, and T has {columns:,} columns",
            "choose another",
            Fix("Leave the truth out", {"truth": None}),
        )
    cache.drop("problem", "delta", "weighted")  # of another kind, which would stay in memory
    findings = (
        *cache.derived("data findings", text_findings, settings.source, loaded.values),
        *cache.derived("matrix findings", text_findings, settings.matrix or settings.source, matrix, False),
    )
    return cache.stage("prepared", _prepared, settings, loaded, matrix, truth, shape, findings)


def _reread(values: Array, source: str, size: int) -> Array:
    """Lines such as "1,2" may be two numbers each."""
    return read_array(source, size) if split_source(source)[0].is_file() else values


def _resized(loaded: Loaded, source: str, size: int) -> Loaded:
    return replace(loaded, values=_reread(loaded.values, source, size))


def _prepared(
    settings: MatrixSettings,
    loaded: Loaded,
    matrix: Any,
    truth: Array | None,
    shape: Shape,
    findings: tuple[Finding, ...],
) -> Prepared:
    by_columns = settings.column_major
    operator = MatrixOperator(matrix, shape, loaded.values.shape, by_columns)
    known = None if truth is None else real_array(truth, "The truth").reshape(shape, order="F" if by_columns else "C")
    problem = Problem(operator, np.ascontiguousarray(real_array(loaded.values, "y")), truth=known)
    return Prepared(
        loaded=loaded,
        problem=problem,
        delta=estimate_noise(Solver(problem, "igkt", "double")),
        findings=findings,
        axes=plain_axes(shape),
        facts={"solution_shape": Fact.of(settings.solution_shape, shape, "default")},
    )
