"""A plot as plain data."""

from dataclasses import dataclass

from igkt_gui.arrays import Array


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    x: Array
    y: Array
    colour: str
    """A colour's name in the theme, or one from ``companion``."""
    style: str = "line"
    """One of line, dashed, dotted, dots and star."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self._content() == other._content()

    def _content(self) -> tuple[object, ...]:
        return self.name, self.x.tobytes(), self.y.tobytes(), self.colour, self.style


@dataclass(frozen=True)
class Rule:
    """A labelled horizontal line."""

    name: str
    y: float
    colour: str = "muted"


@dataclass(frozen=True)
class Chart:
    x_name: str
    series: tuple[Series, ...] = ()
    rules: tuple[Rule, ...] = ()
    marker: float | None = None
    """The x now in force."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = True
    note: str = ""
    y_name: str = ""


def companion(lane: int, curve: int) -> str:
    """The colour of a method's second or third curve (0 or 1). Its first has the method's own."""
    return f"companion {2 * lane + curve}"
