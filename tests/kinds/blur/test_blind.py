import shlex
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import igkt_gui
from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.examples.simulation import blur_and_crop
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.blind import FormingPsf
from igkt_gui.kinds.blur.finding.records import NO_BLUR, FoundBlur
from igkt_gui.kinds.blur.packing import packed, unpacked
from igkt_gui.texts.scripts import as_command
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe, example_recipe
from tests.support.problems import blurred, relative_error, scene
from tests.support.scripted_search import SHAKE, SHAKE_TEXT, STREAK, ScriptedSearch

DATA, TRUTH, _ = blurred(size=72, psf=SHAKE_TEXT)
RECIPE = Recipe("shaken.npy", kind="blur")
DOUBT = Finding("Parts of the frame disagree.", "doubtful")


@pytest.fixture
def search(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    np.save("shaken.npy", DATA)
    np.save("stack.npy", [DATA, 0.9 * DATA, 0.8 * DATA, 0.7 * DATA])
    return ScriptedSearch(monkeypatch)


def test_the_example_comes_out_sharper_with_nothing_given():
    recipe = example_recipe("snapshot")
    result, truth = Pipeline().solve(recipe), scene("harbour", recipe.scene_size)
    shifts = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
    least = min(relative_error(np.roll(result.picture, shift, (0, 1)), truth) for shift in shifts)
    assert least < 0.7 * relative_error(result.prepared.observed, truth)
    assert result.report.verdict == "good"
    assert examples()["snapshot"].thumbnail.is_file()


def test_the_command_finds_the_blur_unless_it_is_given(search, igkt):
    report = igkt("deblur", "shaken.npy", "--psf-size", 15, "-o", "x.npy")
    assert report["guesses"]["psf"].startswith("camera shake")
    assert [call["largest"] for call in search.calls] == [15]
    assert relative_error(np.load("x.npy"), TRUTH) < 0.7 * relative_error(DATA, TRUTH)
    assert "psf" not in igkt("deblur", "shaken.npy", "--psf", "gaussian", "-o", "x.npy")["guesses"]
    for name, words in (("a.npy", ()), ("b.npy", ("--psf", "gaussian:sigma=1.5"))):
        igkt("deblur", "shaken.npy", "--simulate", *words, "-o", name)
    assert np.array_equal(np.load("a.npy"), np.load("b.npy"))
    assert len(search.calls) == 1


def test_only_new_data_or_a_new_hint_repeats_the_search(search):
    pipeline = Pipeline()
    events = pipeline.run(RECIPE)
    assert any(isinstance(event, FormingPsf) for event in events)
    events.close()
    harmless = {"steps": 3, "sharpness": 1, "boundary": "periodic", "region": (2, 2, 40, 40), "precision": "double"}
    harmless |= {"psf_rotation": 9, "method": "iat", "psf": "airy", "found_psf": "none", "delta": 1, "poisson": True}
    for name, value in harmless.items():
        pipeline.solve(RECIPE.changed(**{name: value}))
        pipeline.solve(RECIPE)
    assert (len(search.calls), search.gate.passed) == (1, 3)
    pipeline.solve(RECIPE.changed(psf_region=(1, 2, 40, 50), psf_streak=(9, 3, 2, 8), saturation=0.8))
    assert (search.calls[1]["region"], search.calls[1]["streak"]) == ((1, 2, 40, 50), ((9, 3), (2, 8)))
    assert np.array_equal(search.calls[1]["usable"], ndimage.grey_closing(DATA < 0.8, 3))


def test_a_search_that_fails_is_begun_again(search):
    pipeline, search.gate = Pipeline(), None
    for _ in range(2):
        with pytest.raises(AttributeError, match="wait"):
            pipeline.solve(RECIPE)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_sharp_picture_is_returned_as_it_is(search, noise):
    search.outcome = FoundBlur((NO_BLUR, SHAKE))
    picture = TRUTH + np.random.default_rng(0).normal(0, noise, TRUTH.shape)
    np.save("sharp.npy", picture)
    result = igkt_gui.reconstruct("sharp.npy", kind="blur")
    assert np.allclose(result.x, picture, atol=1e-6)
    assert (result.verdict, result.warnings, result.guesses["psf"]) == ("good", [], "none")
    assert "not sharpened" in result.notes[0]


def test_a_less_certain_kernel_is_solved_more_gently(search):
    alphas, changes = [], []
    for error in (0, 0.3):
        search.outcome = FoundBlur((replace(SHAKE, error=error), NO_BLUR))
        alphas.append(igkt_gui.reconstruct("shaken.npy", precondition="off").alpha)
        changes.append(np.linalg.norm(igkt_gui.reconstruct("shaken.npy").x - np.load("shaken.npy")))
    assert alphas[1] > 2 * alphas[0]
    assert changes[1] < 0.9 * changes[0]


def test_a_photographs_blown_lamp_gets_no_halo(search):
    light = scene("harbour-grey", 128) ** 2.2 / 2
    light[30:42, 60:80] = 20
    stored, truth = (each.clip(0, 1) ** (1 / 2.2) * 255 for each in blur_and_crop(light, SHAKE.psf))
    Image.fromarray(np.rint(stored).astype(np.uint8)).save("lamp.jpg", quality=98)
    spared, plain = (igkt_gui.reconstruct("lamp.jpg", kind="blur", outliers=how) for how in ("auto", "off"))
    near, far = np.s_[15:50, 45:90], np.s_[70:]
    assert (truth - spared.x)[near].max() < 0.5 * (truth - plain.x)[near].max()
    assert relative_error(spared.x[far], truth[far]) < 0.8 * relative_error(stored[far], truth[far])
    assert "Blown lights" in spared.warnings[0]


def test_hold_searches_once_and_keeps_the_doubt(search, igkt):
    search.outcome = replace(search.outcome, findings=(DOUBT,))
    report = igkt("deblur", "stack.npy", "-o", "x.npy")
    assert (report["verdict"], len(search.calls)) == ("doubtful", 4)
    assert DOUBT.sentence in report["warnings"]
    assert "--hold" in igkt("deblur", "stack.npy", "--save-psf", "k.npy", "-o", "y.npy", fails=True)
    report = igkt("deblur", "stack.npy", "--hold", "--save-psf", "k.npy", "-o", "y.npy")
    assert (report["verdict"], len(search.calls)) == ("doubtful", 5)


def test_a_project_keeps_its_kernel_when_the_search_changes(search, igkt):
    igkt("deblur", "shaken.npy", "--save-project", "p.igkt", "-o", "x.npy")
    search.outcome = FoundBlur((STREAK, NO_BLUR))
    igkt("run", "p.igkt", "-o", "again.npy")
    assert relative_error(np.load("again.npy"), np.load("x.npy")) < 1e-5


def test_a_copied_command_holds_the_runner_up(search, igkt):
    result = Pipeline().solve(RECIPE.changed(found_psf=packed(SHAKE)))
    igkt(*shlex.split(as_command(result, output="x.npy"))[1:])
    assert np.array_equal(np.load("x.npy"), result.picture)
    assert not search.calls


@pytest.mark.parametrize("name", ["k.npy", "k.tif", "k.png", "k.fits"])
@pytest.mark.parametrize("candidate", [SHAKE, STREAK, NO_BLUR])
def test_a_saved_psf_reads_back_with_its_centre(search, name, candidate):
    search.outcome = FoundBlur((candidate,))
    igkt_gui.reconstruct("shaken.npy", save_psf=name, steps=1)
    read, own = Pipeline().prepared(RECIPE.changed(psf=name)).psf.trimmed(), unpacked(packed(candidate)).psf.trimmed()
    assert read.centre == own.centre
    assert relative_error(read.values, own.values) < 1e-3


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (("--psf-region", "0,0,10,50"), "too small"),
        (("--psf-region", "50,50,40,40"), "does not lie inside"),
        (("--psf-streak", "0,0,99,0"), "does not lie inside"),
        (("--psf-streak", "4,4,5,5"), "under 3 pixels"),
        (("--psf-size", "0"), "cannot be 0"),
        (("--save-psf", "x.npy"), "would replace"),
        (("--save-psf", "shaken.npy"), "shaken.npy"),
        (("--save-psf", "k.doc"), "no format"),
    ],
)
def test_bad_hints_and_destinations_are_named(search, igkt, words, complaint):
    assert complaint in igkt("deblur", "shaken.npy", *words, "-o", "x.npy", fails=True)
    assert not search.calls


@pytest.mark.parametrize("text", ["", "a;0", "a;nan;gaussian", "a;0;3,3,1,1;AAAA", "a;0;3,3,5,1;", packed(SHAKE)[:-40]])
def test_a_damaged_stored_blur_is_refused(text):
    with pytest.raises(IgktError, match="damaged"):
        Recipe(found_psf=text)


def test_a_bordered_picture_is_solved_only_inside_its_border(search):
    search.outcome = replace(search.outcome, inside=(5, 5, 50, 50))
    pipeline = Pipeline()
    found = pipeline.solve(RECIPE).prepared.found
    assert found.is_sharp
    assert found.findings[0].severity == "doubtful"
    assert found.findings[0].fix.changes == {"region": (5, 5, 50, 50)}
    found = pipeline.solve(replace(RECIPE, region=(5, 5, 50, 50))).prepared.found
    assert not found.is_sharp
    assert not found.findings


def test_the_search_uses_filled_specks_but_not_holes(search):
    data = DATA.copy()
    data[::5, ::5] = data[20:30, 20:30] = np.nan
    np.save("shaken.npy", data)
    Pipeline().solve(RECIPE)
    assert np.count_nonzero(~search.calls[0]["usable"]) == 100
