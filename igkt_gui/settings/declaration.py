"""A setting is declared once. Its flag, its control's words, its row in the manual and its cache key follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Self, cast

from igkt_gui.settings.allowed import Allowed

POSITIVE = 1e-300
SWITCH = {"auto": "Automatic", "on": "On", "off": "Off"}
_HEADINGS = {"rule": "solver", "truth": "data"}


@dataclass(frozen=True)
class Setting:
    name: str
    default: Any
    """None means that the program works the value out."""
    allowed: Allowed
    label: str
    """Its plain name, beside its control."""
    help: str
    stages: tuple[str, ...]
    """The cached stages that read it. Those after them follow, since their inputs change."""
    group: str | None
    """Commands take or leave the flags of a group together. None for a setting with no flag."""
    flag: str = ""
    metavar: str | None = None
    fallback: str = ""
    """What is done when it is left open."""
    names_file: Callable[[str], object] | None = None
    """Whether a value is a path."""
    check: Callable[[Any], object] | None = None
    """Raises for a value of the right type that still makes no sense."""
    is_held: bool = False
    """What was found for one slice is kept for all by ``--hold``."""
    is_previewed: bool = False
    """Dragging it on large data shows a preview."""

    @property
    def choices(self) -> Mapping[str, str]:
        return self.allowed.choices

    @property
    def heading(self) -> str:
        return _HEADINGS.get(self.group or "", self.group or "")

    @property
    def default_text(self) -> str:
        if self.fallback or self.allowed.kind is bool or self.default in (None, ()):
            return self.fallback
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)

    def checked(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        value = self.allowed.checked(value)
        if self.check:
            self.check(value)
        return value


def setting(
    default: Any,
    allowed: Allowed,
    label: str,
    help: str,
    *,
    stage: str | tuple[str, ...],
    group: str | None,
    **options: Any,
) -> Any:
    """A field of a ``Settings`` dataclass. The ``options`` are the further fields of ``Setting``."""
    stages = (stage,) if isinstance(stage, str) else stage
    return field(
        default=default, metadata={"setting": Setting("", default, allowed, label, help, stages, group, **options)}
    )


def always(_: str) -> bool:
    return True


@dataclass(frozen=True)
class Settings:
    """An immutable record, validated as it is made."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.checked(getattr(self, name)))

    @classmethod
    def declared(cls) -> Mapping[str, Setting]:
        return _declared(cast(Any, cls))

    @classmethod
    def names_in(cls, stage: str) -> tuple[str, ...]:
        return _names_in(cast(Any, cls), stage)

    def of_stage(self, stage: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.names_in(stage)}

    def seen_by(self, stage: str) -> Self:
        """Only the settings that are declared for the stage, so that it cannot depend on one outside its key."""
        return cast(Self, _StageView(stage, self.of_stage(stage)))


@cache
def _declared(record: Any) -> dict[str, Setting]:
    found = {each.name: each.metadata["setting"] for each in fields(record)}
    return {
        name: replace(each, name=name, flag=each.flag or f"--{name.replace('_', '-')}") for name, each in found.items()
    }


@cache
def _names_in(record: Any, stage: str) -> tuple[str, ...]:
    return tuple(name for name, each in _declared(record).items() if stage in each.stages)


class _StageView:
    def __init__(self, stage: str, values: Mapping[str, Any]) -> None:
        vars(self).update(values, _stage=stage)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the stage '{self._stage}' reads '{name}', which is not declared for it")
