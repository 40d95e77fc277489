"""What differs between refinements: how their rounds begin, are steered, and go on at another strength."""

from typing import Protocol, TypeVar

from igkt_gui.arrays import Array


class State(Protocol):
    """An iteration under one objective."""

    x: Array
    misfit: Array

    @property
    def weight(self) -> float: ...

    @property
    def converged(self) -> bool: ...

    def advance(self) -> None: ...


S = TypeVar("S", bound=State)


class Plan(Protocol[S]):
    pilot_rounds: int
    usual_rounds: int
    warm_rounds: int
    unrefined_share: float
    """Of the start, in the result at the automatic weight."""

    @property
    def kind(self) -> str | None:
        """The key in force; None until it has been chosen."""

    @property
    def is_signed(self) -> bool: ...

    @property
    def weight_unit(self) -> float:
        """What turns the scaled λ into the data's units."""

    def begin(self) -> S: ...

    def steered(self, state: S, rounds: int) -> S:
        """The state to go on from after that many rounds in all, which is mostly the same one."""

    def extension(self, state: S, made: int) -> int:
        """How many rounds to add when those planned are over, of which ``made`` were at this weight."""

    def strengthened(self, state: S, factor: float) -> S:
        """A warm start at a multiple of the weight, which leaves the state as it is."""
