"""What the rest of the program may ask of a kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding
from igkt_gui.files.readers import read
from igkt_gui.kinds.extent import Extent
from igkt_gui.measurement import Measurement
from igkt_gui.operators.preconditioner import PowerLaw, Preconditioner
from igkt_gui.prepare.regions import Mark, Region
from igkt_gui.settings.data import PictureSettings, SourceSettings
from igkt_gui.solvers.estimate import Estimate
from igkt_gui.solvers.records import Progress
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.records import Loaded, Prepared

S = TypeVar("S", bound=SourceSettings)
P = TypeVar("P", bound=Prepared)
Changes = dict[str, Any]


@dataclass(frozen=True)
class BaselineRequest(Generic[S, P]):
    settings: S
    """Only those whose stage is the baseline's name."""
    prepared: P
    delta: float
    kept: Cache
    """Lasts as long as the problem does."""
    watch: bool


@dataclass(frozen=True)
class Baseline(Generic[S, P]):
    """A classical method, to set beside iGKT."""

    label: str
    prose: str
    """Its name inside a sentence."""
    control: str
    """The setting that is its one parameter, under which reports give it too."""
    run: Callable[[BaselineRequest[S, P]], Iterator[Progress | Estimate]]
    variant: str | None = None
    """A setting that captions name before the parameter."""
    takes_iterations: bool = False
    """On the command line, ``--iterations`` sets its control too."""


@dataclass(frozen=True)
class Fit:
    """How a finished result meets its data."""

    residual: float
    delta: float
    is_automatic: bool
    """False for a baseline, and if the user set ℓ, α, δ or the like, and so may have asked for this residual."""
    has_converged: bool
    """False if the Krylov steps ended at their limit."""
    steps: int = 0
    solution: Array | None = field(default=None, compare=False)
    """Of a volume, before any refinement, which would hide what a wrong model does to it."""


@dataclass(frozen=True)
class Tool(Generic[S]):
    """Fills a setting from clicks on the data."""

    hint: str
    click: Callable[[S, Loaded, int, int], Changes]
    marks: Callable[[S], list[Mark]]


@dataclass(frozen=True)
class DragTool(Generic[S]):
    """Fills the setting of its name with a rectangle dragged on the data, or with a line's two ends."""

    hint: str
    resets: Mapping[str, Any]
    marks: Callable[[S], list[Mark]]
    is_line: bool = False


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    source: str
    """What the help calls the input."""
    flags: Mapping[str, str] = field(default_factory=dict)
    """Its own names for the flags of shared settings."""
    needs_one_of: tuple[str, ...] = ()
    lacking: str = ""
    """What is wrong when none of those is given."""
    implied_by: tuple[str, ...] = ()
    """A command that serves several kinds means this one only if one of these is given."""

    def is_satisfied_by(self, given: Mapping[str, Any]) -> bool:
        return not self.needs_one_of or bool(given.keys() & self.needs_one_of)


@dataclass(frozen=True)
class OperatorFile:
    """The file that can be dropped on the Operator panel."""

    setting: str
    resets: Mapping[str, Any]
    """The settings that described the file before it."""


class Kind(ABC, Generic[S, P]):
    label: ClassVar[str]
    command: ClassVar[Command]
    operator_file: ClassVar[OperatorFile | None] = None
    data_title: ClassVar[str] = "Observed"
    looks_like_solution: ClassVar[bool] = False
    """Whether the data can share the solution's zoom and levels."""
    settings: type[S]
    baselines: Mapping[str, Baseline[S, P]] = {}
    tools: Mapping[str, Tool[S] | DragTool[S]] = {}
    of_volumes: "VolumeKind[S, Any] | None" = None
    """Takes over once the data are loaded as a volume. It shares the settings and the command."""
    asked_for_by: Mapping[str, Any] = {}
    """For a kind that the data can choose: the settings that choose it outright, whatever else is typed."""

    @property
    def takes_pictures(self) -> bool:
        return issubclass(self.settings, PictureSettings)

    read = staticmethod(read)

    @abstractmethod
    def prepare(
        self, settings: S, loaded: Loaded, cache: Cache, needs_square: bool
    ) -> Generator[Progress, None, P]: ...

    @abstractmethod
    def model_text(self, settings: S, prepared: P) -> str:
        """How a methods section goes on from "The data were modelled"."""

    def preconditioner(self, prepared: P, needs_square: bool, law: PowerLaw | None) -> Preconditioner | None:
        """For the unweighted problem; None for a kind that knows none."""
        return None

    def judge(self, settings: S, prepared: P, fit: Fit) -> tuple[Finding, ...]:
        """What speaks against a finished result, the likeliest cause first.

        It is asked at every move of a slider, so whatever takes time is worked out once for each ``prepared``.
        """
        return ()

    def examine(self, prepared: P) -> None:
        """Work out ahead what ``judge`` will need. It runs on a thread of its own, beside the solve."""
        return

    def reader_for(self, setting: str) -> Callable[[str], object]:
        """How the file that a setting names is read."""
        return self.read

    def recognises(self, measurement: Measurement) -> bool:
        return False

    def solves_volume(self, settings: S, measurement: Measurement) -> bool:
        """For the upright measurement. It is asked at every run, so it reads no values."""
        return False

    def on_opening(self, settings: S, loaded: Loaded) -> Changes:
        """What the window sets by itself for data that it has just loaded so. It reads no values."""
        return {}

    def is_sliced_by_row(self, settings: S) -> bool:
        return False

    def upright(self, settings: S, measurement: Measurement, cache: Cache) -> Measurement:
        """The measurement with its slices along its rows, for a kind that is sliced by row."""
        return measurement

    def shown_columns(self, settings: S) -> int:
        """How many of the file's columns each column of the data as shown stands for."""
        return 1

    def preview(self, settings: S, prepared: P, focus: tuple[float, float], side: int) -> tuple[Changes, Region] | None:
        """The changes that give a quick picture about ``side`` pixels wide, and the part of the result it stands for.

        ``focus`` is the point looked at, as shares of the height and width.
        """
        return None

    def choices(self, settings: S, prepared: P) -> Changes:
        """The settings that, typed, would stand for what preparation guessed."""
        return {name: fact.value for name, fact in prepared.facts.items() if fact.origin == "guessed"}

    def made_square(self, settings: S) -> Changes:
        """What the kind would change by itself for a method that needs a square T."""
        return {}

    def detached(self, settings: S) -> Changes:
        """The changes that let the settings serve for another source."""
        return {}

    def carried_over(self, settings: S, to_simulation: bool) -> tuple[str, ...]:
        """The settings that the next file opened starts with."""
        return ()


class VolumeKind(Kind[S, P]):
    """Its solution inside the frame is (z, y, x), and exactly the part that was asked for.

    What it guesses from the data is either the same for every part, or a setting that ``is_held``, since a large
    volume is solved in blocks.
    """

    @abstractmethod
    def extent(self, settings: S, loaded: Loaded, cache: Cache) -> Extent: ...
