import subprocess
import sys

import pytest

SCRIPT = """
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)

def plain():
    signal.raise_signal(signal.SIGINT)

def disguised():
    try:
        plain()
    except KeyboardInterrupt:
        raise ImportError("initialisation failed") from None

def dropped():
    type("Finalised", (), {{"__del__": lambda self: plain()}})()
    for _ in range(3000):
        time.sleep(0.01)

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            {press}()

sys.meta_path.insert(0, Finder())
from igkt_gui.{entry} import main
sys.exit(main(["--version"]))
"""


@pytest.mark.parametrize("entry", ["cli.main", "gui.start"])
@pytest.mark.parametrize(
    ("module", "press"), [("igkt_gui.errors", "plain"), *(("argparse", each) for each in ("disguised", "dropped"))]
)
def test_ctrl_c_during_an_import(entry, module, press):
    script = SCRIPT.format(entry=entry, module=module, press=press)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n") <= 1) == (130, True), done.stderr
