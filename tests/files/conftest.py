import pytest


@pytest.fixture
def tmp_path(tmp_path):
    """One level down, since flats are also looked for beside a folder, where other tests' folders would lie."""
    (tmp_path / "own").mkdir()
    return tmp_path / "own"
