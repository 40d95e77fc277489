from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_folder_has_more_than_twenty_files():
    found = (
        path for top in ("igkt_gui", "tests", "docs", "packaging", "resources") for path in (ROOT / top).rglob("*")
    )
    counts = Counter(path.parent for path in found if path.is_file() and "__pycache__" not in path.parts)
    assert counts
    assert {folder: count for folder, count in counts.items() if count > 20} == {}
