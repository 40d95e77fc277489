"""Paragraphs for a paper's methods section."""

import re
from collections.abc import Sequence

from igkt_gui.errors import counted, dimensions
from igkt_gui.kinds.table import BASELINES, kind_of
from igkt_gui.solvers.refine.catalogue import WORDINGS
from igkt_gui.solvers.rules import RULES
from igkt_gui.texts.guesses import guesses_text
from igkt_gui.version import __version__
from igkt_gui.workflow.methods import VARIANTS
from igkt_gui.workflow.reconstruction import Reconstruction

CITATION = "D. Bianchi, M. Donatelli, D. Furchì and L. Reichel, The iterated Golub-Kahan-Tikhonov method."
_NAMES = {
    "igkt": "the iterated Golub-Kahan-Tikhonov method [1]",
    "iat": "the iterated Arnoldi-Tikhonov method [1]",
}
# How the searches for faults word their findings.
_FAULTS = re.compile(r"Found (.+) to leave out\.|Left out (.+)\.")


def methods_paragraphs(solved: Sequence[tuple[str, Reconstruction]]) -> list[str]:
    """One for each titled result. The data are described again only where they differ from the last one's."""
    paragraphs, described = [], None
    for title, result in solved:
        data = _data_sentences(result)
        paragraphs.append(" ".join([*(data if data != described else ()), *_solver_sentences(title, result)]))
        described = data
    return paragraphs


def _data_sentences(result: Reconstruction) -> list[str]:
    recipe, prepared = result.recipe, result.prepared
    model = kind_of(prepared.loaded).model_text(recipe, prepared)
    shape = (prepared.observed if prepared.observed_volume is None else prepared.observed_volume).shape
    sentences = [f"The data ({prepared.loaded.measurement.name}, {dimensions(shape)}) were modelled {model}."]
    if recipe.simulate:
        sentences.append(f"They were simulated, with white Gaussian noise of {100 * recipe.noise_level:g} %.")
    elif (psf := prepared.facts.get("psf")) and psf.origin == "default":
        sentences.append("That PSF was assumed, and not measured.")
    if prepared.unweighted and (recipe.noise_map or recipe.poisson):
        sentences.append("The data term was weighted by the inverse of each value's noise.")
    if prepared.left_out:
        faults = (found[1] or found[2] for each in prepared.findings if (found := _FAULTS.fullmatch(each.sentence)))
        listed = "; ".join(faults)
        sentences.append(
            f"The fit left out {counted(prepared.left_out, 'value')} as faulty, masked or missing"
            + (f"; the search for faults found {listed}." if listed else ".")
        )
    if guesses := result.report.guesses:
        sentences.append(f"These settings were not given, and were guessed from the data: {guesses_text(guesses)}.")
    return sentences


def _solver_sentences(title: str, result: Reconstruction) -> list[str]:
    recipe, report = result.recipe, result.report
    own = recipe.method if result.method in VARIANTS else result.method
    name = BASELINES[own].prose if own in BASELINES else _NAMES[own]
    method = f"The solution{title and f' “{title}”'} was computed in iGKT {__version__} by {name}"
    if own in BASELINES:
        control = BASELINES[own].control
        unweighted = ["That method takes no weights, so it left no value out."] * bool(result.prepared.unweighted)
        return [f"{method} ({control} {getattr(report, control):.3g}).", *unweighted]
    sentences = []
    sentences.append(
        f"{method}, with ℓ = {report.steps} steps, i = {report.iterations} iterations and α = {report.alpha:.3g}."
    )
    if report.preconditioned:
        sentences.append(
            "It ran on the operator times a Fourier filter fitted to the data, a right preconditioner "
            "that is not part of [1] and to which ℓ and α refer."
        )
    if RULES[report.rule].needs_delta:
        origin = "given" if recipe.delta is not None else "known" if recipe.simulate else "estimated"
        sentences.append(
            f"α was chosen by the rule “{RULES[report.rule].label}”, "
            f"with the {origin} noise norm δ = {report.delta:.3g}."
        )
    elif report.rule == "gcv":
        sentences.append("α was chosen by generalised cross-validation.")
    if report.refine:
        sentences.append(
            f"It was then refined under {WORDINGS[report.refine].phrase} "
            f"with weight {report.weight:.3g}, which is not part of [1]."
        )
    if report.unrefined_share:
        sentences.append(f"The result holds {100 * report.unrefined_share:.0f} % of the unrefined solution.")
    return sentences
