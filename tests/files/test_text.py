import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.files.reading.tables import parse_table, read_list, read_table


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


@pytest.mark.parametrize(
    "text",
    [
        "１．５，２．５，３．５\n４．５，５．５，－６．５",
        ",0,1,2\n0,1.5,2.5,3.5\n1,4.5,5.5,-6.5",
        '"","V1","V2","V3"\n"1",1.5,2.5,3.5\n"2",4.5,5.5,-6.5',
        "0,1,2\n1.5,2.5,3.5\n4.5,5.5,-6.5",
        "name;x;y;z\ntop;1,5;2,5;3,5\nbottom;4,5;5,5;-6,5",
        ",0,1,2\nrow 1,1.5,2.5,3.5\nrow 2,4.5,5.5,-6.5",
        "x y z\n--- --- ---\n1.5 2.5 3.5\n4.5 5.5 -6.5",
    ],
)
def test_labels_and_numbering_are_left_out(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, "utf-8")
    np.testing.assert_array_equal(read(str(tmp_path / "table.csv")).values, [[1.5, 2.5, 3.5], [4.5, 5.5, -6.5]])


def test_whole_numbers_that_count_from_zero_stay(tmp_path):
    (tmp_path / "table.csv").write_text("0,1,2\n3,4,5")
    found = read(str(tmp_path / "table.csv"))
    np.testing.assert_array_equal(found.values, [[0, 1, 2], [3, 4, 5]])
    assert "counts from 0" in found.findings[0].sentence


@pytest.mark.parametrize("gap", ["n/a", "#N/A", "NA", "-", "#DIV/0!", "NULL"])
@pytest.mark.parametrize("text", ["{}\n1\n2", "{},1\n2,3\n4,5", "1,{}\n2,3", "1\n{}\n2"])
def test_a_missing_value_is_no_title_or_comment(tmp_path, text, gap):
    (tmp_path / "table.csv").write_text(text.format(gap))
    with pytest.raises(IgktError, match=f"has '{gap}' where a number belongs"):
        read_table(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("text", "values", "is_doubtful"),
    [
        ("1,2\n3,4", [[1, 2], [3, 4]], True),
        ("x,y\n1,2\n3,4", [[1, 2], [3, 4]], False),
        ("1,2\n3,-4", [[1, 2], [3, -4]], False),
        ("1,2\n3,04", [[1.2], [3.04]], False),
        ("-0,2\n3,4", [[-0.2], [3.4]], False),
        ("1,2\n3", [[1.2], [3]], False),
    ],
)
def test_one_comma_on_a_line(tmp_path, text, values, is_doubtful):
    (tmp_path / "table.csv").write_text(text)
    table = parse_table(tmp_path / "table.csv")
    assert (table.values.tolist(), bool(table.findings)) == (values, is_doubtful)
