"""The PSF that was used, as a file that ``--psf`` reads back."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from igkt_gui.arrays import channels_last
from igkt_gui.errors import IgktError
from igkt_gui.facts import Finding
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.writers import write, writer_for
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.measurement import Measurement
from igkt_gui.stages.records import Loaded, Prepared

_MARGIN = 2


def check_psf_destination(path: Path, loaded: Loaded, inputs: list[Path]) -> None:
    if loaded.kind != "blur":
        raise IgktError("Only a blur has a PSF to save", "leave --save-psf out")
    check_destination(path, [*inputs, *loaded.measurement.files])
    writer_for(path, loaded.is_volume)


def save_psf(path: Path, prepared: Prepared) -> list[Finding]:
    """With its centre in the middle, and a margin of zeros so that no background is taken off it."""
    if isinstance(prepared, PreparedVolume):
        return _save_volume(path, prepared)
    assert isinstance(prepared, PreparedBlur)
    psf = prepared.psf.trimmed()
    sides = [(at, length - 1 - at) for at, length in zip(psf.centre, psf.shape, strict=True)]
    margins = [(max(pair) + _MARGIN - pair[0], max(pair) + _MARGIN - pair[1]) for pair in sides]
    values = np.pad(psf.values, [(0, 0)] * (psf.values.ndim - 2) + margins)
    picture = Measurement.plain(path.name, channels_last(values), values.ndim == 3, white=float(values.max()))
    return write(path, picture, 16 if path.suffix.lower() == ".png" else None)


def _save_volume(path: Path, prepared: PreparedVolume) -> list[Finding]:
    values, loaded = np.pad(prepared.psf.values, _MARGIN).astype(np.float32), prepared.loaded
    axes = tuple(replace(axis, length=length) for axis, length in zip(prepared.axes, values.shape, strict=True))
    which = " and ".join(f"{name} {place}" for name, place in loaded.selection.items())
    one_of_many = [Finding(f"{path.name} holds the PSF of {which} only.")] * (loaded.slices > 1)
    return [*write(path, Measurement(path.name, values, axes)), *one_of_many]
