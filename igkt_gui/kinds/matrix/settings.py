"""The settings of a matrix problem."""

from dataclasses import dataclass

from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.data import SourceSettings
from igkt_gui.settings.declaration import always, setting


@dataclass(frozen=True)
class MatrixSettings(SourceSettings):
    matrix: str | None = setting(
        None,
        Allowed("The matrix", str),
        "Matrix file",
        "T as .mat, .npz, .npy or Matrix Market.",
        stage="matrix",
        group="matrix",
        metavar="FILE",
        fallback="the data's own file",
        names_file=always,
    )
    solution_shape: tuple[int, ...] | None = setting(
        None,
        Allowed("The solution's shape", tuple, low=1, high=2),
        "Shape",
        "The solution's length, or its rows and columns.",
        stage="prepared",
        group="matrix",
        flag="--shape",
        metavar="SHAPE",
    )
    column_major: bool = setting(
        False,
        Allowed("Column-major", bool),
        "Stacked by columns (MATLAB)",
        "How a picture is strung into a vector.",
        stage="prepared",
        group="matrix",
    )
