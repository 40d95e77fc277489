"""What both programs run inside: a failure or Ctrl+C becomes one sentence and an exit status."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.memory import plainly
from igkt_gui.operators.threads import reserve_blas


def say(message: str) -> None:
    if sys.stderr is not None:
        # File names can hold line breaks and escape codes.
        print("".join(char if char.isprintable() else " " for char in message), file=sys.stderr)


def guarded(program: str, run: Callable[[], int], after_interruption: str = "") -> int:
    try:
        with _interruptible(), plainly():
            reserve_blas()
            return run()
    except IgktError as error:
        say(f"{program}: {error}")
        return 2
    except KeyboardInterrupt:
        say(f"{program}: Interrupted.{after_interruption}")
        return 130


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl+C during an import can come out as any other error, or be printed and dropped by a finaliser."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    presses: list[int] = []
    has_ended, report = threading.Event(), sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        presses.append(number)
        raise KeyboardInterrupt

    def repeat() -> None:
        if not has_ended.wait(0.05):
            _thread.interrupt_main()

    def dropped(unraisable: Any) -> None:
        if unraisable.exc_type is KeyboardInterrupt:
            threading.Thread(target=repeat, daemon=True).start()
        elif not presses and unraisable.exc_type is not MemoryError:
            report(unraisable)

    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = dropped
    try:
        yield
    except Exception:
        if presses:
            raise KeyboardInterrupt from None
        raise
    finally:
        has_ended.set()
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, signal.default_int_handler)
