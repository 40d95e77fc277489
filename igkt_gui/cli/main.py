"""The entry point of ``igkt``. It imports nothing until Ctrl+C is taken care of."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def main(argv: "Sequence[str] | None" = None) -> int:
    def run() -> int:
        from igkt_gui.cli.commands import run

        return run(argv)

    try:
        from igkt_gui.workflow.entry import guarded

        return guarded("igkt", run, " A stack or a batch resumes if you run the same command again.")
    except KeyboardInterrupt:
        return 130
