"""What a terminal is told of the guesses and the verdict."""

import numpy as np

from igkt_gui.cli.main import main
from tests.support.problems import scanned


def test_the_guesses_and_the_verdict_are_told(igkt, capsys):
    np.save("scan.npy", scanned(64, axis=29.5)[0])
    report = igkt("ct", "scan.npy", "-o", "out.npy", "--save-residual", "rest.npy")
    assert (report["verdict"], report["guesses"]["angles"]) == ("good", [0, 178])
    assert np.isclose(np.linalg.norm(np.load("rest.npy")), report["residual"], rtol=1e-2)
    assert main(["ct", "scan.npy", "--angles", "0:180", "-o", "out.npy"]) == 0
    guessed, verdict = capsys.readouterr().err.splitlines()
    assert f"axis {report['axis']:g};" in guessed
    assert ("angles" in guessed, verdict) == (False, "igkt: verdict: good")


def test_a_batch_ends_with_the_files_to_look_at(igkt, capsys):
    for name, axis in (("sound", 47.5), ("shifted", 40)):
        np.save(f"{name}.npy", scanned(96, axis=axis, noise=0.002)[0])
    igkt("ct", "sound.npy", "--axis", 47.5, "-o", "out.npy", "--save-project", "a.igkt")
    batch = ["run", "a.igkt", "shifted.npy", "sound.npy", "-o", "results"]
    assert igkt(*batch)["files_to_check"] == ["shifted.npy"]
    assert main(batch) == 0
    assert "shifted.npy (" in capsys.readouterr().err.splitlines()[-1]
