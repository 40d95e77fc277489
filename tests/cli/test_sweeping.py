import csv
from pathlib import Path

import numpy as np
import pytest

from igkt_gui.cli.main import main
from tests.support.problems import scene

BLUR = ("truth.npy", "--simulate", "--psf", "gaussian:sigma=1")
GRID = ("--steps", "2,8", "--iterations", "1,20", "--method", "igkt,iat", "--rule", "noise,discrepancy")


@pytest.fixture(autouse=True)
def truth(tmp_path):
    np.save(tmp_path / "truth.npy", scene("tram", 64))


def test_a_cell_is_the_single_solve_with_the_shared_boundary(igkt):
    igkt("sweep", *BLUR, *GRID, "-o", "table.csv")
    cells = {tuple(row.values())[:4]: row for row in csv.DictReader(Path("table.csv").read_text().splitlines())}
    single = igkt(
        "deblur", *BLUR, "--steps", 8, "--iterations", 20, "--rule", "noise", "--boundary", "reflective", "-o", "x.npy"
    )
    assert len(cells) == 16
    assert float(cells["8", "20", "igkt", "noise"]["error"]) == single["error"]
    assert cells["2", "1", "igkt", "discrepancy"]["alpha"] == ""


def test_latex_has_equal_rows_and_marks_a_missing_root(igkt):
    igkt("sweep", *BLUR, *GRID, "-o", "table.tex")
    lines = [line for line in Path("table.tex").read_text().splitlines() if line.endswith(r"\\")]
    assert [line.count("&") for line in lines[1:]] == [9] * 5
    assert "--" in lines[2]
    assert all(line.isascii() for line in lines)


def test_an_example_prints_the_papers_grid(capsys):
    assert main(["sweep", "motion"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 2 + 15


@pytest.mark.parametrize("words", [("--steps", "0"), ("--rule", "best"), ("--rule", "fixed"), ("-o", "table.png")])
def test_bad_sweeps(igkt, words):
    assert igkt("sweep", *BLUR, *words, fails=True).startswith("igkt: ")
