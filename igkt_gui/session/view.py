"""What is on show. None of it changes a result."""

from dataclasses import dataclass

from igkt_gui.workflow.sweep import Sweep

Levels = tuple[float, float]
PANES = {
    "observed": "&Data",
    "truth": "&Truth",
    "errors": "&Error maps",
    "residual": "&Residual",
    "difference": "D&ifference",
    "wipe": "&Wipe divider",
    "table": "Table of &figures",
}


@dataclass(frozen=True)
class View:
    panes: tuple[str, ...] = ("observed",)
    plots: tuple[str, ...] = ("alpha", "h", "residual", "error")
    colour_map: str = "grey"
    marks_left_out: bool = True
    levels: Levels | None = None
    """None follows the data."""
    line: tuple[float, float, float, float] = (0.05, 0.5, 0.95, 0.5)
    """The profile's ends x₀, y₀, x₁, y₁, as shares of the picture's width and height."""
    sight: tuple[float, float, float, float] | None = None
    """The part zoomed into: left, top, width and height, as shares. None is the whole."""
    sweep: Sweep | None = None
