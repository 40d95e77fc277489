"""What speaks against a restored volume. A PSF that is too narrow leaves no trace, since the specimen may be soft."""

import numpy as np

from igkt_gui.arrays import Array, norm
from igkt_gui.errors import Fix
from igkt_gui.facts import Finding
from igkt_gui.kinds.base import Fit
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.kinds.judging import large_residual, once_for_each, variation

_UNFITTED = 0.35  # of the data's variation; the automatic result leaves up to that much haze unexplained by design
_NEGATIVE, _NEGATIVE_DATA = 0.26, 0.08  # shares of the norm
_BRIGHT_FACE = 0.3  # of the typical level
_SAMPLED_FROM = 1_000_000
_FEWEST_PLANES = 8


def judge_volume(settings: BlurSettings, prepared: PreparedVolume, fit: Fit) -> tuple[Finding, ...]:
    if prepared.is_simulated:
        return ()
    suspects = "the optics and the voxel size" if prepared.microscope else "the PSF and its voxel size"
    if way := prepared.spectrum.too_wide:
        sentence = f"The stack holds finer detail {way} than this PSF would leave; check {suspects}."
        return (Finding(sentence, "doubtful"),)
    fix = None
    if prepared.facts["boundary"].value != "unknown":
        suspects = f"the boundary, then {suspects}"
        fix = Fix("Use the unknown boundary", {"boundary": "unknown"}) if settings.boundary else None
    if prepared.facts["boundary"].value == "zero" and _has_bright_face(prepared):
        sentence = "The specimen reaches the stack's faces, which the zero boundary makes too bright."
        return (Finding(sentence, "doubtful", fix),)
    negative = _negative_share(fit.solution) if fit.is_automatic and fit.solution is not None else 0
    if negative > _NEGATIVE and _shows_light(prepared):
        sentence = (
            "Much of the unrefined result is negative, as when the PSF is too wide or the stack has been "
            f"processed already; check {suspects}, or lower the sharpness."
        )
        return (Finding(sentence, "doubtful", fix),)
    if fit.residual < _UNFITTED * variation(prepared):
        return ()
    return large_residual(prepared, fit, f"check {suspects}", fix)


def _has_bright_face(prepared: PreparedVolume) -> bool:
    """Of those that the result touches."""
    data, means = prepared.plain.data, [0.0]
    for axis, span in enumerate(prepared.data_frame):
        ends = [0] * (span.start == 0) + [-1] * (span.stop == data.shape[axis])
        means += [float(data.take(end, axis).mean()) for end in ends]
    return max(means) > _BRIGHT_FACE * prepared.brightness.typical


@once_for_each
def _shows_light(prepared: PreparedVolume) -> bool:
    """Whether the result ought to be positive.

    It need not be once a background has been subtracted, or in a part that holds only the dips beside bright things.
    """
    problem, whole = prepared.plain, prepared.loaded.volume
    level = problem.data[prepared.data_frame] if problem.start is None else problem.start[problem.frame]
    assert whole is not None
    is_telling = len(level) >= min(_FEWEST_PLANES, whole.shape[0]) and level.max() > prepared.brightness.typical
    return bool(is_telling) and _negative_share(level) < _NEGATIVE_DATA


def _negative_share(volume: Array) -> float:
    sample = volume[:, ::2, ::2] if volume.size > _SAMPLED_FROM else volume
    return norm(np.minimum(sample, 0)) / (norm(sample) or 1)
