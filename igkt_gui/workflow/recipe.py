"""Every setting of a reconstruction, in one immutable and validated record."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.files.readers import split_source
from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.table import KINDS, ProblemSettings
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.declaration import setting
from igkt_gui.settings.solving import SolverSettings
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.workflow.methods import ALL_METHODS, RIVALS

_MEANT_FOR_PLAIN = ("steps", "iterations", "rule", "alpha", "h", "start")
_MEANT_FOR_SLICES = (*_MEANT_FOR_PLAIN, "delta", "binning", "projector", "noise_region")


@dataclass(frozen=True)
class Recipe(SolverSettings, ProblemSettings):
    kind: str | None = setting(
        None,
        Allowed("The kind of operator", str, {name: kind.label for name, kind in KINDS.items()}),
        "Operator",
        "What turned the scene into the data. It is guessed when a file opens.",
        stage="kind",
        group=None,
    )
    method: str = setting(
        "igkt",
        Allowed("The method", str, ALL_METHODS),
        "Method",
        "iGKT works for every operator. iAT needs no transpose, but suffers when the blur is lopsided. "
        "The others are classical.",
        stage="lanes",
        group="solver",
    )
    compare: str | None = setting(
        None,
        Allowed("The method to compare with", str, RIVALS),
        "Compare with",
        "A second method, run on the same data, operator and boundary.",
        stage="lanes",
        group=None,
    )

    def changed(self, **changes: Any) -> "Recipe":
        if unknown := changes.keys() - SETTINGS.keys():
            raise IgktError(f"There is no setting '{min(unknown)}'", "check its spelling")
        return replace(self, **changes)

    @property
    def methods(self) -> tuple[str, ...]:
        """The method, and the one beside it in a comparison."""
        return (self.method,) if self.compare in (None, self.method) else (self.method, str(self.compare))

    @property
    def needs_square(self) -> bool:
        return any(method in METHODS and METHODS[method].needs_square for method in self.methods)

    @property
    def is_preconditioned(self) -> bool:
        """Left open, it is off where a typed number would otherwise change its meaning."""
        if self.precondition != "auto":
            return self.precondition == "on"
        return not (self._gives_any(_MEANT_FOR_PLAIN) or self.needs_square)

    def as_meant(self) -> "Recipe":
        """An open beam stays a fan where a cone would change what a typed number means, or the output's shape."""
        if self.beam is None and self.method == "fdk":  # which only a cone has
            return self.changed(beam="cone")
        is_held_back = self.beam is None and (self._gives_any(_MEANT_FOR_SLICES) or self.needs_square)
        return self.changed(finds_cone=False) if is_held_back else self

    def _gives_any(self, names: tuple[str, ...]) -> bool:
        return any(getattr(self, name) != SETTINGS[name].default for name in names)

    def pinned(self) -> "Recipe":
        """With preconditioning as it is now, whatever is typed next."""
        return self.changed(precondition="on" if self.is_preconditioned else "off")

    def made_square(self) -> Changes:
        """What a method that needs a square T brings with it."""
        kinds = [KINDS[self.kind]] if self.kind else KINDS.values()
        return {name: value for kind in kinds for name, value in kind.made_square(self).items()}

    def alone(self) -> "Recipe":
        """Without the comparison, but with the operator that it brought."""
        return (
            self.pinned().changed(compare=None, **self.made_square())
            if self.needs_square
            else self.changed(compare=None)
        )

    def detached(self) -> "Recipe":
        """Fit for another source."""
        return self.changed(**{name: value for kind in KINDS.values() for name, value in kind.detached(self).items()})

    def carried_over(self, to_simulation: bool = False) -> Changes:
        """What the next file opened starts with."""
        old = self.detached()
        return {name: getattr(old, name) for kind in KINDS.values() for name in kind.carried_over(old, to_simulation)}

    def input_files(self) -> dict[str, Path]:
        """The settings that name a file, without the ``::name`` of a part in it."""
        named = ((name, getattr(self, name), each.names_file) for name, each in SETTINGS.items())
        return {name: split_source(value)[0] for name, value, is_file in named if value and is_file and is_file(value)}

    def portable(self) -> dict[str, Any]:
        """Every setting, fit for JSON, with files by name alone so that no folder of the user's is given away."""
        return dict(vars(self.relocated(lambda path: Path(Path(os.path.abspath(path)).name))))

    def relocated(self, move: Callable[[Path], Path]) -> "Recipe":
        """With each file's path changed, and the part that is read from it kept."""
        changes = {}
        for name, path in self.input_files().items():
            part = split_source(getattr(self, name))[1]
            changes[name] = str(move(path)) + (f"::{part}" if part else "")
        return self.changed(**changes)


SETTINGS = Recipe.declared()


def settings_of(kind: str) -> list[str]:
    """Those that matter for a kind of problem."""
    own, problems = KINDS[kind].settings.declared(), ProblemSettings.declared()
    return [name for name in SETTINGS if name in own or name not in problems]


def flag(name: str, kind: str | None = None) -> str:
    return (KINDS[kind].command.flags.get(name) if kind else None) or SETTINGS[name].flag


def example_recipe(name: str) -> Recipe:
    if name not in examples():
        raise IgktError(f"There is no example '{name}'", f"choose one of {', '.join(examples())}")
    return Recipe().changed(**examples()[name].recipe)
