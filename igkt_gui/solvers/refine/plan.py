"""What differs between refinements: how their rounds begin, are steered, and go on at another strength."""

from typing import Protocol

from igkt_gui.solvers.refine.splitting import Splitting


class Plan(Protocol):
    pilot_rounds: int
    most_rounds: int
    most_warm_rounds: int

    @property
    def kind(self) -> str:
        """The key in force; until the pilot has ended, that of the pilot."""

    @property
    def is_signed(self) -> bool: ...

    @property
    def weight_unit(self) -> float:
        """What turns the scaled λ into the data's units."""

    def begin(self) -> Splitting: ...

    def steered(self, state: Splitting, rounds: int) -> Splitting:
        """The state to go on from after that many rounds in all, which is mostly the same one."""

    def strengthened(self, state: Splitting, factor: float) -> Splitting:
        """A warm start at a multiple of the weight, which leaves the state as it is."""
