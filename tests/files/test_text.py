import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.files.text import read_list, read_table


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "0\n0.5\n-1.25\n",
        "Angle (°)\r\n0\r\n\r\n0,5\r\n-1,25",
        '"0"\r"0,5"\r"-1,25"\r',
        "# scan 7\n0, 0.5, -1.25",
        "0;0,5;-1,25;",
        "0;;\n0,5;;\n;;\n-1,25;;",
    ],
)
def test_a_list_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "angles.txt").write_bytes(text.encode(encoding))
    np.testing.assert_array_equal(read_list(tmp_path / "angles.txt"), [0, 0.5, -1.25])


@pytest.mark.parametrize(
    "text",
    [
        "1,2.5\n3,-4e1",
        "Run 7\na;b\n1;2,5\n\n3;\u221240\n",
        "1\t2,5\n3\t-40",
        " 1   2,5\n 3  -40",
        '1,"2,5"\n3,"-40"',
        "sep=;\n;1;2.5\n;3;-4.0D+01",
    ],
)
def test_a_table_however_it_was_saved(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, "utf-8")
    np.testing.assert_array_equal(read_table(tmp_path / "table.csv"), [[1, 2.5], [3, -40]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2\n3,x", "Line 2 .* 'x'"),
        ("1,2,3\n4,5", "Line 2 .* 2 values"),
        ("1,,3\n4,5,6", "Line 1 .* empty cell"),
        ("1,234;2.5\n1;2", "one decimal mark"),
        ("only words", "no table"),
    ],
)
def test_a_faulty_table_names_the_line(tmp_path, text, words):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(IgktError, match=words):
        read_table(tmp_path / "table.csv")
