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
    three_planes: bool = True
    """Whether a volume is shown so, or else in one cut with its like side by side."""
    cut: int = 0
    """The axis across which that cut lies: z, y or x."""
    cursor: tuple[float, float, float] = (0.5, 0.5, 0.5)
    """Where a volume is cut, as shares of the way along z, y and x."""
    projection: float = 0.5
    """The one on show of a cone's, as a share of the way through them."""

    def for_new_work(self) -> "View":
        """Without what belongs to the data before."""
        return View(
            self.panes,
            self.plots,
            self.colour_map,
            self.marks_left_out,
            line=self.line,
            stretch=self.stretch,
            limits=self.limits,
            box=self.box,
        )

    def adds_to(self, before: "View") -> bool:
        """Whether it asks for something more that only the panes side by side can show."""
        has_new_line = "profile" in self.plots and "profile" not in before.plots
        return has_new_line or bool(self.box and not before.box) or bool({*self.panes} - {*before.panes, "table"})
