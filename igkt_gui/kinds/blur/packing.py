"""A found blur as one line of text, so that a recipe can hold it."""

import base64
import math
import zlib

import numpy as np

from igkt_gui.errors import Fix, IgktError
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import is_model, model_psf

_NONE = "none"
DOUBTED = "?"
"""Ends the text of a blur from a search that was in doubt."""
_WIDEST = 2048
_STORED = np.dtype("<u2")


def packed(candidate: Candidate) -> str:
    """LABEL;ERROR;MODEL, or LABEL;ERROR;HEIGHT,WIDTH,ROW,COLUMN;VALUES with the values in 16 bits."""
    if candidate is NO_BLUR:
        return _NONE
    opening = f"{candidate.label};{candidate.error:.3g}"
    if candidate.model:
        return f"{opening};{candidate.model}"
    psf = candidate.psf.trimmed()
    levels = np.rint(psf.values.clip(0) / psf.values.max() * 65535).astype(_STORED)
    values = base64.b64encode(zlib.compress(levels.tobytes())).decode()
    return f"{opening};{','.join(map(str, (*psf.values.shape, *psf.centre)))};{values}"


def unpacked(text: str) -> Candidate:
    text = text.removesuffix(DOUBTED)
    if text == _NONE:
        return NO_BLUR
    try:
        label, error, form, *values = text.split(";")
        if not 0 <= float(error) <= 10:
            raise ValueError(error)
        if is_model(form):
            return Candidate(label, model_psf(form), form, float(error))
        return Candidate(label, _kernel(form, values[0]), None, float(error))
    except (ValueError, IndexError, zlib.error) as failure:
        raise IgktError(
            "The stored blur is damaged", "let it be found again", Fix("Find it again", {"found_psf": None})
        ) from failure


def _kernel(form: str, text: str) -> Psf:
    *channels, height, width, row, column = map(int, form.split(","))
    if channels not in ([], [3]) or not (0 <= row < height <= _WIDEST and 0 <= column < width <= _WIDEST):
        raise ValueError(form)
    shape = (*channels, height, width)
    raw = zlib.decompressobj().decompress(base64.b64decode(text), _STORED.itemsize * math.prod(shape))
    values = np.frombuffer(raw, _STORED).reshape(shape).astype(np.float64)
    total = values.sum(axis=(-2, -1), keepdims=True)
    if not total.all():
        raise ValueError("no light")
    return Psf(values / total, (row, column))
