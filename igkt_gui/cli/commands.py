"""Run a command, and spell the fix for a failure as flags."""

from collections.abc import Sequence

from igkt_gui.cli.arguments import Parser, build_parser
from igkt_gui.cli.converting import convert_command
from igkt_gui.cli.solving import run_command, solve_command
from igkt_gui.cli.sweeping import sweep_command
from igkt_gui.cli.terminal import prepare_streams
from igkt_gui.errors import IgktError
from igkt_gui.kinds.table import KINDS
from igkt_gui.memory import plainly

COMMANDS = {
    **{kind.command.name: solve_command for kind in KINDS.values()},
    "example": solve_command,
    "run": run_command,
    "sweep": sweep_command,
    "convert": convert_command,
}


def run(argv: Sequence[str] | None) -> int:
    prepare_streams()
    parser = build_parser()
    try:
        with plainly():
            arguments = parser.parse_args(argv)
            parser = arguments.parser
            return COMMANDS[arguments.command](arguments)
    except IgktError as error:
        raise IgktError(error.cause, error.remedy + _as_flags(error, parser)) from None


def _as_flags(error: IgktError, parser: Parser) -> str:
    words = []
    for setting, value in (error.fix.changes if error.fix else {}).items():
        flag = parser.flag_for(setting)
        if flag is None or value is None or value is False or value == ():
            return ""
        words.append(
            flag if value is True else f"{flag} {','.join(map(str, value)) if isinstance(value, tuple) else value}"
        )
    return f" (try {' '.join(words)})" if words else ""
