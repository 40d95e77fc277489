"""A paragraph for a paper's methods section."""

from igkt_gui import __version__
from igkt_gui.errors import dimensions
from igkt_gui.operators.psf_models import is_model
from igkt_gui.solvers.rules import RULES
from igkt_gui.workflow.methods import BASELINES
from igkt_gui.workflow.reconstruction import Reconstruction

CITATION = "D. Bianchi, M. Donatelli, D. Furchì and L. Reichel, The iterated Golub-Kahan-Tikhonov method."
_NAMES = {
    "igkt": "the iterated Golub-Kahan-Tikhonov method [1]",
    "iat": "the iterated Arnoldi-Tikhonov method [1]",
    "fbp": "filtered back-projection",
    "wiener": "a Wiener filter",
    "richardson-lucy": "the Richardson-Lucy iteration",
}
_PENALTIES = {
    "nonnegative": "non-negativity",
    "tv": "non-negativity and total variation",
    "tv-signed": "total variation",
}


def methods_paragraph(result: Reconstruction) -> str:
    recipe, report, prepared = result.recipe, result.report, result.prepared
    sentences = [
        f"The data ({prepared.loaded.measurement.name}, {dimensions(prepared.observed.shape)}) were {_model(result)}."
    ]
    if recipe.simulate:
        sentences.append(f"They were simulated, with white Gaussian noise of {100 * recipe.noise_level:g} %.")
    if prepared.unweighted:
        sentences.append(
            "The data term was weighted by the inverse of each value's noise, and spoilt values were left out."
        )
    method = f"The solution was computed in iGKT {__version__} by {_NAMES[recipe.method]}"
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


def _model(result: Reconstruction) -> str:
    recipe, prepared = result.recipe, result.prepared
    if prepared.psf:
        psf = (
            "a PSF from stars or beads"
            if recipe.stars
            else f"the PSF {recipe.psf}"
            if is_model(recipe.psf)
            else "a measured PSF"
        )
        return f"modelled as a convolution with {psf} under the {prepared.resolved['boundary']} boundary condition"
    if geometry := prepared.geometry:
        beam, angles = "fan" if geometry.source_distance else "parallel", geometry.angles
        rings = ", after ring removal" * (prepared.resolved.get("rings") == "on")
        views = f"{len(angles)} {beam}-beam projections from {angles[0]:.4g}° to {angles[-1]:.4g}°"
        return f"modelled as {views} about detector column {prepared.resolved['axis']:g}{rings}"
    return f"modelled by a given {prepared.resolved['matrix']} matrix"
