"""What is on show. None of it changes a result."""

from dataclasses import dataclass

from igkt_gui.workflow.sweep import Sweep

Levels = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, width and height, as shares of the picture's."""
PANES = {
    "observed": "&Data",
    "truth": "&Truth",
    "errors": "&Error maps",
    "residual": "&Residual",
    "difference": "D&ifference",
    "wipe": "&Wipe divider",
    "composite": "Channel &composite",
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
    sight: Box | None = None
    """The part zoomed into. None is the whole."""
    sweep: Sweep | None = None
    stretch: str | None = None
    """None suits the data."""
    limits: str = "usual"
    """How the levels follow the data."""
    box: Box | None = None
    """The rectangle whose statistics are shown."""
