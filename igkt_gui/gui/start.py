"""The entry point of ``igkt-gui``. It imports nothing until Ctrl+C is taken care of."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


def main(argv: "Sequence[str] | None" = None) -> int:
    def run() -> int:
        from igkt_gui.gui.application import run

        return run(argv)

    try:
        from igkt_gui.workflow.entry import guarded

        return guarded("igkt-gui", run)
    except KeyboardInterrupt:
        return 130
