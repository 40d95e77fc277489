"""The open work's changes of state, with a worker that runs only when told to."""

import subprocess
import sys

import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.kinds.blur.settings import PLAIN_PSF
from igkt_gui.session.messages import Outcome
from igkt_gui.session.tools import marks, use_tool
from igkt_gui.session.work import MOST_PINS, Surroundings, Work
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.watching import Extras
from tests.support.problems import blurred


class Bench:
    def __init__(self):
        self.requests, self.opened, self.pipeline = [], [], Pipeline()
        self.work = Work(Surroundings(self._submit, lambda _: Extras(), lambda _: None, self.opened.append))

    def _submit(self, recipe, extras):
        self.requests.append(recipe)
        return len(self.requests)

    def answer(self):
        number, recipe, contents = len(self.requests), self.requests[-1], []
        try:
            for event in self.pipeline.prepare(recipe):
                contents.append(event)
            contents += [self.pipeline.solve(recipe), Outcome("done")]
        except IgktError as error:
            contents.append(Outcome("failed", error))
        self.work.receive([(number, content) for content in contents])
        return self.work


@pytest.fixture
def bench(tmp_path):
    np.save(tmp_path / "picture.npy", blurred(size=48)[0])
    made = Bench()
    made.work.open(Recipe(str(tmp_path / "picture.npy"), psf=PLAIN_PSF, steps=3))
    made.answer()
    return made


def test_it_loads_no_qt():
    check = "import sys, igkt_gui.session.tools; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_a_file_that_cannot_be_read_leaves_the_old_work(bench):
    work, before = bench.work, (bench.work.recipe, bench.work.result)
    work.open(Recipe("missing.png"))
    assert work.settled_recipe == before[0]
    bench.answer()
    assert (work.recipe, work.result, work.status) == (*before, "done")
    assert "does not exist" in work.error.cause
    assert bench.opened == [before[0].source]


def test_a_fix_applies_to_the_recipe_that_failed(bench):
    work = bench.work
    work.attempt(method="iat", boundary="unknown")
    assert bench.answer().recipe.method == "igkt"
    work.apply_fix()
    assert (bench.answer().result.method, work.recipe.boundary, work.error) == ("iat", "reflective", None)


def test_with_live_off_changes_wait(bench):
    work = bench.work
    work.set_live(False)
    work.change(steps=4)
    assert (work.status, len(bench.requests), work.is_result_current) == ("waiting", 1, False)
    work.set_live(True)
    assert bench.answer().result.report.steps == 4


def test_an_older_requests_outcome_does_not_end_the_newer(bench):
    bench.work.change(steps=4)
    bench.work.change(steps=5)
    bench.work.receive([(2, Outcome("superseded"))])
    assert bench.work.is_running


def test_the_oldest_pin_makes_room(bench):
    for steps in range(4, 5 + MOST_PINS):
        bench.work.change(steps=steps)
        bench.answer().pin()
    assert {place: pin.report.steps for place, pin in bench.work.pins.items()} == {1: 7, 2: 5, 3: 6}


def test_a_rectangle_is_kept_in_the_whole_pictures_coordinates(bench):
    work = bench.work
    work.change(region=(4, 6, 20, 20))
    work.choose_tool("noise_region")
    use_tool(work, (1, 2, 5, 5))
    assert (work.recipe.noise_region, work.tool) == ((5, 8, 5, 5), None)
    assert [(mark.top, mark.left) for mark in marks(work)] == [(1, 2)]


def test_a_first_file_overtaken_by_a_bad_one_leaves_nothing_open(bench):
    good, fresh = bench.work.recipe, Bench()
    fresh.work.open(good)
    fresh.work.open(Recipe("missing.png"))
    fresh.work.receive([(1, fresh.pipeline.load(good)), (1, Outcome("superseded"))])
    work = fresh.answer()
    assert (work.recipe.source, work.loaded, work.is_on_trial) == ("", None, False)


def test_an_overtaken_file_that_arrives_after_stop_is_not_shown(bench):
    work, before = bench.work, (bench.work.recipe, bench.work.loaded, bench.work.result)
    slow = Recipe("scene:chart", simulate=True, scene_size=32)
    work.open(slow)
    work.open(Recipe("next.png"))
    work.receive([(3, Outcome("stopped"))])
    work.receive([(2, Pipeline().load(slow)), (2, Outcome("stopped"))])
    assert (work.recipe, work.loaded, work.result) == before


def test_a_recipe_with_no_data_is_refused(bench):
    work, before = bench.work, bench.work.recipe
    work.open(Recipe())
    assert (work.recipe, work.is_on_trial) == (before, False)
    assert "no data" in work.error.cause
