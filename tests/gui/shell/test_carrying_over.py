import numpy as np
import pytest

from igkt_gui.gui.widgets.dialogs import Button
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.workflow.recipe import Recipe
from tests.support.problems import scanned


@pytest.fixture
def following(tmp_path, picture):
    np.save(tmp_path / "next.npy", np.load(picture).T)
    return tmp_path / "next.npy"


def test_a_discarded_psf_is_only_offered(solved, following):
    solved.type("psf sigma", "2.5")
    solved.drop(following)
    assert solved.settle().recipe.psf == PLAIN_PSF
    assert "PSF set for picture is not used" in solved.window.banner.message.text()
    solved.click(solved.window.banner.fix)
    assert solved.settle().recipe.psf == "gaussian:sigma=2.5"


def test_a_kept_psf_is_announced_and_can_be_dropped(solved, following, replies, answer, tmp_path):
    solved.type("psf sigma", "2.5")
    replies.planned.append(Button.Save)
    answer(tmp_path / "work.igkt")
    solved.drop(following)
    assert solved.settle().recipe.psf == "gaussian:sigma=2.5"
    assert "PSF set for picture is used here too" in solved.window.banner.message.text()
    solved.click(solved.window.banner.fix)
    assert solved.settle().recipe == Recipe(str(following), psf=PLAIN_PSF).pinned()


def test_nothing_is_said_of_the_default_or_to_a_scan(solved, following, tmp_path):
    solved.drop(following)
    solved.settle()
    assert not solved.session.notices
    solved.type("psf sigma", "2.5")
    np.save(tmp_path / "scan.npy", scanned()[0])
    solved.drop(tmp_path / "scan.npy")
    solved.settle()
    assert (solved.session.kind, solved.session.notices) == ("tomography", [])
