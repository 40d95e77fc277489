import json
import os
from pathlib import Path

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if "PYTEST_XDIST_WORKER" in os.environ:  # idle threads would spin, and take the cores from the other process
    os.environ.update(OMP_WAIT_POLICY="passive", OPENBLAS_NUM_THREADS="1")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_collection_modifyitems(items):
    """The random actions take minutes, so they start first and the other process does the rest meanwhile."""
    items.sort(key=lambda item: item.path.name != "test_random_actions.py")


@pytest.fixture(scope="session")
def data():
    if not SHARED_DATA.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the test data in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own settings."""
    home = tmp_path_factory.mktemp("home")
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(home / name))
    return home


@pytest.fixture
def igkt(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder, and returns its report or its one line of complaint."""
    from igkt_gui.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*words, fails=False):
        status = main([*map(str, words), "--json"])
        out, err = capsys.readouterr()
        if not fails:
            assert (status, err) == (0, "")
            return json.loads(out)
        assert (status, out, err.count("\n")) == (2, "", 1), err
        return err

    return run
