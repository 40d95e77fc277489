"""What speaks against a restored picture, in words and with its remedy."""

import math
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.blur.judging.causes import Cause, Evidence, examine
from igkt_gui.kinds.blur.mosaic import looks_like_mosaic
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.judging import large_residual, once_for_each
from igkt_gui.operators.psf_models import MODELS, is_model, model_text, parse_model

_FADING = 9  # pixels
_MOST_STEPS_A_VALUE = 0.2  # beyond it, the basis can fit the noise as well
_PLAIN_PSF = {"stars": (), "psf_center": None, "psf_rotation": 0.0, "psf_radius": None, "flip_psf": False}


def judge_blur(settings: BlurSettings, prepared: PreparedBlur, fit: Fit) -> tuple[Finding, ...]:
    if _is_mosaic_as_grey(prepared):
        sentence = "The sensor's colour pattern shows in the picture, and no blur could have left it."
        return (Finding(sentence, "poor", Fix("Solve as colour", {"colour": "auto"})),)
    if prepared.found and prepared.found.is_sharp:  # the search has said what there is to say
        return ()
    evidence = Evidence() if prepared.is_simulated else _evidence(prepared)
    # The search has looked for its blur in the spectrum at more scales than this check does.
    was_seen = prepared.facts["psf"].origin == "guessed"
    if (cause := evidence.against) and not (was_seen and cause.name == "unknown"):
        sentence, fix = _worded(settings, cause)
        opening = "The PSF is only a small Gaussian, and the" if _is_default(prepared) else "The"
        return (Finding(f"{opening} {sentence}.", "poor" if cause.is_grave else "doubtful", fix),)
    if evidence.is_confirmed or prepared.found:  # the rest is noise, such as JPEG's, or the found kernel's error
        fit = replace(fit, delta=prepared.problem.misfit.level(fit.delta))
    advice, fix = "check the PSF, and look for faulty or clipped pixels", None
    if prepared.facts["boundary"].value != "unknown":
        advice = "check the boundary, then the PSF"
        fix = Fix("Use the unknown boundary", {"boundary": "unknown"}) if settings.boundary else None
    return large_residual(prepared, fit, advice, fix) or _unsafe_choice(prepared, fit)


def examine_blur(prepared: PreparedBlur) -> None:
    if not (prepared.is_simulated or (prepared.found and prepared.found.is_sharp)):
        _evidence(prepared)


def _unsafe_choice(prepared: PreparedBlur, fit: Fit) -> tuple[Finding, ...]:
    problem = prepared.problem
    if not fit.is_automatic or prepared.is_simulated:
        return ()
    if fit.steps > _MOST_STEPS_A_VALUE * problem.data.size:
        sentence = "The picture is too small to tell noise from detail, and the result may be mostly noise; give δ."
        return (Finding(sentence, "doubtful"),)
    if problem.misfit.is_gross and fit.residual > 0.999 * norm(problem.unexplained):
        return (Finding("The picture was not deblurred, since this PSF does not account for it.", "doubtful"),)
    return ()


@once_for_each
def _is_mosaic_as_grey(prepared: PreparedBlur) -> bool:
    data = prepared.plain.data
    is_stated = bool(prepared.loaded.measurement.mosaic) and not prepared.is_simulated
    return is_stated and data.ndim == 2 and looks_like_mosaic(data)


def _is_default(prepared: PreparedBlur) -> bool:
    return prepared.facts["psf"].origin == "default"


@once_for_each
def _evidence(prepared: PreparedBlur) -> Evidence:
    data, psf = prepared.plain.data, prepared.psf
    green = (len(data) // 2,) * (data.ndim - 2)
    plane = data[green]
    if (trust := prepared.trust()) is not None and prepared.colours is None:
        plane = _faded(plane, np.broadcast_to(trust, data.shape)[green])
    noise = prepared.delta / math.sqrt(data.size)
    own = psf.of_channel(green).trimmed()
    return examine(plane, own, noise, _is_default(prepared), prepared.colours is not None)


def _faded(plane: Array, trust: Array) -> Array:
    """Without clipped stars, whose flat tops would pass for a disc. A sharp cut would pass for detail."""
    from scipy.ndimage import maximum_filter, uniform_filter

    near = maximum_filter(trust < 0.7, 2 * _FADING + 1).astype(np.float32)
    return plane - (plane - np.median(plane[::4, ::4])) * uniform_filter(uniform_filter(near, _FADING), _FADING)


def _worded(settings: BlurSettings, cause: Cause) -> tuple[str, Fix | None]:
    match cause.name:
        case "flipped":
            fix = Fix("Flip the PSF", {"flip_psf": not settings.flip_psf})
            return "picture's edges come out cleaner with the PSF flipped", fix
        case "model":
            name, values = parse_model(cause.model)
            blur = (
                f"a streak of {values['length']:g} pixels at {values['angle']:g}°"
                if name == "motion"
                else f"a disc of radius {values['radius']:g}"
            )
            fix = Fix(f"Use {cause.model}", {**_PLAIN_PSF, "psf": cause.model})
            return f"picture's spectrum fits {blur} better than it fits this PSF", fix
        case "turn":
            changes = {"psf_rotation": math.remainder(settings.psf_rotation + cause.amount, 360)}
            return f"picture's spectrum fits the PSF better turned by {cause.amount:g}°", Fix("Turn the PSF", changes)
        case "zoom":
            return f"picture's spectrum fits a PSF {cause.amount:.2g} times as wide", _resized(settings, cause.amount)
        case "narrower":
            sentence = "picture holds finer detail than this PSF would leave; it is too wide, or of the wrong kind"
            return sentence, _resized(settings, cause.amount) if cause.amount else None
        case "dips":
            return "picture's spectrum has dips, as a shake leaves, that this PSF lacks; check its kind", None
        case "wider":
            sigma = parse_model(settings.psf)[1]["sigma"]
            wider = _resized(settings, math.hypot(sigma, cause.amount) / sigma)
            return "picture is much softer than it would make a sharp one; choose the blur", wider
    return "picture's spectrum does not show this blur; check the PSF's kind, size and direction", None


def _resized(settings: BlurSettings, factor: float) -> Fix | None:
    """Only a model has a size to set, which is its first parameter."""
    if settings.stars or not is_model(settings.psf):
        return None
    name, values = parse_model(settings.psf)
    size = MODELS[name].parameters[0]
    values[size.name] = min(max(round(values[size.name] * factor, 1), size.low), size.high)
    label = "Widen the PSF" if factor > 1 else "Narrow the PSF"
    return Fix(label, {"psf": model_text(name, values), "psf_center": None})
