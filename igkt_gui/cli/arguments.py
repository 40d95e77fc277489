"""The commands' flags. Each one that sets the recipe is stored under the recipe's own name."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.kinds.table import KINDS
from igkt_gui.version import __version__
from igkt_gui.workflow.recipe import SETTINGS, flag

_SOLVING_GROUPS = ("solver", "rule", "baselines")
_OTHER_FLAGS = {"rows": ("--slices",)}


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **options)
        # Lets a value such as -90:90 or -1e-3 follow its flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise IgktError(message[0].upper() + message[1:], f"see {self.prog} --help")

    def flag_for(self, setting: str) -> str | None:
        flags = (action.option_strings for action in self._actions if action.dest == setting)
        return next((names[0] for names in flags if names), None)


def _number_or_auto(text: str) -> float | None:
    try:
        return None if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is neither a number nor auto") from None


def _whole_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not whole numbers with commas between") from None


def _numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not numbers with commas between") from None


def _add_setting(group: Any, name: str, kind: str | None) -> None:
    declared = SETTINGS[name]
    value_type, options = declared.allowed.kind, dict[str, Any](metavar=declared.metavar)
    if value_type is bool:
        options = {"action": "store_false" if declared.default else "store_true"}
    elif declared.choices:
        options["choices"] = list(declared.choices)
    elif value_type in (tuple, list):
        reader = _numbers if declared.allowed.holds_lengths else _whole_numbers
        options |= {"type": reader, "action": "append" if value_type is list else "store"}
    else:
        options["type"] = _number_or_auto if declared.fallback == "auto" else value_type
    is_negation = value_type is bool and declared.default
    words = [
        f"{'Switch off: ' * is_negation}{declared.label}:",
        declared.help,
        "Repeat it for more." * (value_type is list),
    ]
    words.append(f"({declared.default_text})" * bool(declared.default_text))
    flags = flag(name, kind), *_OTHER_FLAGS.get(name, ())
    group.add_argument(*flags, dest=name, help=" ".join(filter(None, words)).replace("%", "%%"), **options)


def _setting_flags(parser: Parser, kinds: Sequence[str], shared_groups: Sequence[str]) -> None:
    """The flags of the kinds' own settings, and of every setting in the shared groups."""
    sections: dict[str, Any] = {}
    owned = [(name, kind) for kind in kinds for name in KINDS[kind].settings.declared()]
    wanted: list[tuple[str, str | None]] = [each for each in owned if SETTINGS[each[0]].group not in _SOLVING_GROUPS]
    if any(SETTINGS[name].group == "simulation" for name, _ in wanted):
        shared_groups = (*shared_groups, "simulation")
    wanted += [(name, None) for name, each in SETTINGS.items() if each.group in shared_groups]
    added = set()
    for name, kind in wanted:
        if (
            (heading := SETTINGS[name].heading)
            and flag(name, kind) not in added
            and (kind or not parser.flag_for(name))
        ):
            sections[heading] = sections.get(heading) or parser.add_argument_group(heading)
            _add_setting(sections[heading], name, kind)
            added.add(flag(name, kind))


def _output_flags(parser: Parser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="the extension picks the format"
    )
    parser.add_argument("--bit-depth", type=int, choices=(8, 16), default=None, help="of a PNG (the input's)")
    parser.add_argument("--json", action="store_true", default=False, help="print the report as JSON")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least 1")
    return int(text)


def _batch_flags(parser: Parser) -> None:
    parser.add_argument("--save-project", type=Path, default=None, metavar="FILE", help="also write a .igkt project")
    parser.add_argument("--save-residual", type=Path, default=None, metavar="FILE", help="also write y − T x")
    parser.add_argument("--save-psf", type=Path, default=None, metavar="FILE", help="also write a blur's PSF")
    group = parser.add_argument_group("stacks and batches")
    group.add_argument(
        "--hold",
        action="store_true",
        default=False,
        help="keep one slice's α, ℓ and found blur for all, so that they do not flicker",
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_positive, default=1, metavar="N", help="local processes (1)")
    where.add_argument(
        "--scheduler", default=None, metavar="ADDRESS", help="of a Dask cluster that sees the same files"
    )


def _sweep_flags(parser: Parser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=None, metavar="OUT", help=".csv or .tex (print the table)")
    parser.add_argument("--json", action="store_true", default=False, help="print the cells as JSON")
    group = parser.add_argument_group("sweep", "Lists with commas between; an example's default to the paper's table.")
    group.add_argument("--steps", type=_whole_numbers, metavar="L,...", help="(10,20,30)")
    group.add_argument("--iterations", type=_whole_numbers, metavar="I,...", help="(1,50,200)")
    for name, default in (("method", "igkt"), ("rule", "noise")):
        group.add_argument(
            f"--{name}", type=lambda text: tuple(text.split(",")), metavar="NAME,...", help=f"({default})"
        )


def build_parser() -> Parser:
    parser = Parser(prog="igkt", description="Deblur pictures and reconstruct CT slices with iGKT or iAT.")
    parser.add_argument("--version", action="version", version=f"iGKT {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, **defaults: Any) -> Parser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(parser=added, **defaults)
        return added

    def solving(added: Parser, *kinds: str, groups: Sequence[str] = ()) -> None:
        _output_flags(added)
        _setting_flags(added, kinds, (*groups, *_SOLVING_GROUPS))
        _batch_flags(added)

    for name, kind in KINDS.items():
        own = command(kind.command.name, kind.command.summary, kind=name)
        own.add_argument("source", metavar=kind.command.source)
        solving(own, name)
    convert = command("convert", "Write a file's values, as read, in another format.")
    convert.add_argument("source", metavar="FILE")
    _output_flags(convert)
    run = command("run", "Replay a project on its own data (OUT a file) or on others (OUT a folder).")
    run.add_argument("project", type=Path, metavar="PROJECT")
    run.add_argument("files", nargs="*", metavar="FILE")
    run.add_argument("--all-slices", action="store_true", default=False, help="of its own data, not just the one saved")
    _add_setting(run, "rows", None)
    run.add_argument("--format", default="tif", metavar="EXTENSION", help="of the files written to a folder (tif)")
    run.add_argument(
        "--find-in", type=Path, action="append", default=[], metavar="FOLDER", help="look here for moved data"
    )
    _output_flags(run)
    _batch_flags(run)
    example = command("example", "Run a built-in example.")
    example.add_argument("example", choices=list(examples()))
    solving(example, groups=["simulation"])
    sweep = command("sweep", "Tabulate α and the error over ℓ, i, method and rule.")
    sweep.add_argument(
        "source", metavar="SOURCE", help=f"a picture (with --psf), a sinogram, or one of {', '.join(examples())}"
    )
    _sweep_flags(sweep)
    _setting_flags(sweep, [name for name, kind in KINDS.items() if kind.takes_pictures], ["rule"])
    return parser
