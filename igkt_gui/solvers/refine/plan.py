"""What differs between refinements: how their rounds begin, are steered, and go on at another strength."""

from typing import Protocol

from igkt_gui.solvers.refine.splitting import Splitting


class Plan(Protocol):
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

    def begin(self) -> Splitting: ...

    def steered(self, state: Splitting, rounds: int) -> Splitting:
        """The state to go on from after that many rounds in all, which is mostly the same one."""

    def extension(self, state: Splitting, made: int) -> int:
        """How many rounds to add when those planned are over, of which ``made`` were at this weight."""

    def strengthened(self, state: Splitting, factor: float) -> Splitting:
        """A warm start at a multiple of the weight, which leaves the state as it is."""
