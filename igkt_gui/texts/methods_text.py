"""A paragraph for a paper's methods section."""

from igkt_gui.errors import dimensions
from igkt_gui.kinds.table import BASELINES, KINDS
from igkt_gui.solvers.rules import RULES
from igkt_gui.version import __version__
from igkt_gui.workflow.reconstruction import Reconstruction

CITATION = "D. Bianchi, M. Donatelli, D. Furchì and L. Reichel, The iterated Golub-Kahan-Tikhonov method."
_NAMES = {
    "igkt": "the iterated Golub-Kahan-Tikhonov method [1]",
    "iat": "the iterated Arnoldi-Tikhonov method [1]",
}
_PENALTIES = {
    "nonnegative": "non-negativity",
    "tv": "non-negativity and total variation",
    "tv-signed": "total variation",
}


def methods_paragraph(result: Reconstruction) -> str:
    recipe, report, prepared = result.recipe, result.report, result.prepared
    model = KINDS[prepared.loaded.kind].model_text(recipe, prepared)
    name = BASELINES[recipe.method].prose if recipe.method in BASELINES else _NAMES[recipe.method]
    sentences = [
        f"The data ({prepared.loaded.measurement.name}, {dimensions(prepared.observed.shape)}) were modelled {model}."
    ]
    if recipe.simulate:
        sentences.append(f"They were simulated, with white Gaussian noise of {100 * recipe.noise_level:g} %.")
    if prepared.unweighted:
        sentences.append(
            "The data term was weighted by the inverse of each value's noise, and spoilt values were left out."
        )
    method = f"The solution was computed in iGKT {__version__} by {name}"
    if recipe.method in BASELINES:
        control = BASELINES[recipe.method].control
        return " ".join([*sentences, f"{method} ({control} {getattr(report, control):.3g})."])
    sentences.append(
        f"{method}, with ℓ = {report.steps} steps, i = {report.iterations} iterations and α = {report.alpha:.3g}."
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
            f"It was then refined under {_PENALTIES[report.refine]} "
            f"with weight {report.weight:.3g}, which is not part of [1]."
        )
    return " ".join(sentences)
