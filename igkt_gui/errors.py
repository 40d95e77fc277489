"""Failures that a user can understand and mend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Fix:
    """A change of settings that cures a failure: a button in the window, flags in a terminal."""

    label: str
    changes: Mapping[str, object]


class IgktError(ValueError):
    """Bad input or an unsolvable request. The message is one sentence: the cause, then the remedy."""

    def __init__(self, cause: str, remedy: str, fix: Fix | None = None) -> None:
        super().__init__(cause, remedy, fix)
        self.cause = cause
        self.remedy = remedy
        self.fix = fix

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}."

    def detached(self, prefix: str = "") -> Self:
        """A copy with no traceback, which would keep the failed run's arrays alive."""
        return type(self)(prefix + self.cause, self.remedy, self.fix)


class NoRootError(IgktError):
    """No α satisfies the chosen parameter rule."""


class NotSquareError(IgktError):
    """A method that needs a square T was given another."""

    @classmethod
    def mapping(cls, what: str) -> Self:
        cause = f"iAT needs a square T, and this one maps {what}"
        return cls(cause, "use iGKT, which takes any shape", Fix("Use iGKT", {"method": "igkt"}))


class RefusedError(IgktError):
    """The user would not have a file read."""


class ZeroDataError(IgktError):
    """There is nothing to reconstruct."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def dimensions(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "a single number"
