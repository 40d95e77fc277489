"""A matrix problem, as the rest of the program sees it."""

from collections.abc import Callable, Generator

import numpy as np

from igkt_gui.errors import dimensions
from igkt_gui.facts import Finding
from igkt_gui.files.matrices import read_array, read_matrix
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.base import Command, Fit, Kind, OperatorFile
from igkt_gui.kinds.matrix.judging import judge_matrix
from igkt_gui.kinds.matrix.preparation import prepare_matrix
from igkt_gui.kinds.matrix.settings import MatrixSettings
from igkt_gui.measurement import Measurement
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared


def matrix_size(prepared: Prepared) -> str:
    return dimensions((prepared.problem.operator.rows, prepared.problem.operator.columns))


class MatrixKind(Kind[MatrixSettings, Prepared]):
    label = "Matrix"
    command = Command("matrix", "Solve T x = y for a matrix of your own.", "DATA")
    operator_file = OperatorFile("matrix", {"solution_shape": None})
    settings = MatrixSettings

    @staticmethod
    def read(source: str) -> Measurement:
        path, values = split_source(source)[0], np.atleast_1d(np.squeeze(read_array(source)))
        return Measurement.plain(path.name, values.ravel() if values.ndim > 2 else values, files=(path,))

    def reader_for(self, setting: str) -> Callable[[str], object]:
        return read_matrix if setting == "matrix" else self.read

    def prepare(
        self, settings: MatrixSettings, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, Prepared]:
        yield from ()
        return prepare_matrix(settings, loaded, cache, needs_square)

    def judge(self, settings: MatrixSettings, prepared: Prepared, fit: Fit) -> tuple[Finding, ...]:
        return judge_matrix(settings, prepared, fit)

    def model_text(self, settings: MatrixSettings, prepared: Prepared) -> str:
        return f"by a given {matrix_size(prepared)} matrix"
