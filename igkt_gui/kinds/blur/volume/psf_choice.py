"""The PSF that a recipe asks for: from the optics, a file, or beads."""

import math
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.errors import Fix, IgktError, counted, dimensions
from igkt_gui.facts import Fact, Finding, note
from igkt_gui.kinds.blur.psf_choice import psf_file
from igkt_gui.kinds.blur.settings import AUTO, BEADS, BlurSettings, is_file
from igkt_gui.kinds.blur.volume.beads import averaged_beads
from igkt_gui.kinds.blur.volume.measured import Measured, centred, half_widths, is_raw, resampled
from igkt_gui.kinds.blur.volume.microscope import SLICE_BY_SLICE, check_scale, microscope_in_force, sampling_findings
from igkt_gui.kinds.blur.volume.stack import Stack, stated_voxel, voxel_in_force
from igkt_gui.kinds.blur.volume.trimming import most_reach, trimmed
from igkt_gui.measurement import Measurement
from igkt_gui.operators.psf_models import is_model, model_text
from igkt_gui.operators.volume.blur import VolumePsf
from igkt_gui.operators.volume.optics import Microscope
from igkt_gui.operators.volume.transform import Sides
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.volumes import SomePlanes, whole_box

_SAME_SIZE = 0.01
_MOST_RESAMPLING = 20  # beyond it, one of the two sizes is in another unit
_SEARCHED = (128, 512, 512)  # the most of a stack in which beads are sought
_FEWEST_VOXELS = 1.25  # in a measured PSF's width at half its height


@dataclass(frozen=True, eq=False)
class ChosenPsf:
    psf: VolumePsf
    facts: dict[str, Fact]
    findings: tuple[Finding, ...]
    microscope: Microscope | None = None


def choose_psf(settings: BlurSettings, stack: Stack, cache: Cache) -> ChosenPsf:
    file = psf_file(settings.psf, cache) if is_file(settings.psf) else None
    return cache.stage("psf", _chosen, settings, stack, file, voxel_in_force(settings, stack.measurement).value)


def _chosen(settings: BlurSettings, stack: Stack, file: Measurement | None, voxel: Sides | None) -> ChosenPsf:
    if file or settings.stars or settings.psf == BEADS:
        chosen = _measured(settings, stack, file, voxel)
    elif is_model(settings.psf):
        raise IgktError(
            f"The PSF {settings.psf.partition(':')[0]} is two-dimensional",
            "for a volume give widefield, confocal, beads or a stack of the PSF",
            SLICE_BY_SLICE,
        )
    else:
        chosen = _from_optics(settings, stack, voxel)
    return replace(chosen, psf=chosen.psf.flipped()) if settings.flip_psf else chosen


def _from_optics(settings: BlurSettings, stack: Stack, voxel: Sides | None) -> ChosenPsf:
    microscope, findings = microscope_in_force(settings.psf, stack, voxel is not None)
    assert voxel is not None
    check_scale(microscope, voxel)
    along, across = microscope.widths
    reach = most_reach((along / voxel[0], across / voxel[1], across / voxel[2]), stack.shape, settings.psf_radius)
    psf = trimmed(microscope.drawn(voxel, tuple(length + 2 for length in reach)), reach)[0]
    text = model_text(microscope.name, microscope.parameters)
    if settings.psf_center:
        findings += (Finding("A PSF from the optics is centred already, so the typed centre is not used."),)
    facts = {"psf": Fact(text, "file" if settings.psf == AUTO else "typed", f"{dimensions(psf.shape)} voxels")}
    return ChosenPsf(psf, facts, (*findings, *sampling_findings(microscope, voxel)), microscope)


def _measured(settings: BlurSettings, stack: Stack, file: Measurement | None, voxel: Sides | None) -> ChosenPsf:
    holder = _own_stack(file, stack) if file else stack
    found = _from_stack(settings, holder, is_psf_file=file is not None)
    values, notes, findings = found.values, found.notes, found.findings
    own = stated_voxel(file) if file else None
    if own and voxel and not _agree(own, voxel) and not _agree(own, stated_voxel(stack.measurement)):
        _check_same_unit(own, voxel)
        values = resampled(values, own, voxel)
        notes += (f"resampled from voxels of {_sides(own)} µm",)
    elif file and bool(own) != bool(voxel):
        findings += (note("The PSF's voxels are taken to be the data's, since only one of the two has a size."),)
    widths = half_widths(values)
    psf, lost = trimmed(values, most_reach(widths, stack.shape, settings.psf_radius))
    if lost > 0.05:
        findings += (note(f"The PSF was cut to {dimensions(psf.shape)}, without {lost:.0%} of its light."),)
    if coarse := [name for name, width in zip("zyx", widths, strict=True) if width < _FEWEST_VOXELS]:
        sentence = f"The sampling is too coarse along {' and '.join(coarse)}: the PSF is about one voxel wide there."
        findings += (Finding(sentence),)
    return ChosenPsf(psf, {"psf": Fact(settings.psf, "typed", ", ".join(notes))}, findings)


def _from_stack(settings: BlurSettings, holder: Stack, is_psf_file: bool) -> Measured:
    is_default = settings.star_radius == BlurSettings.star_radius
    radius, saturation = None if is_default else settings.star_radius, holder.measurement.saturation
    box = whole_box(holder.shape) if is_psf_file or settings.stars else holder.busiest(_SEARCHED)
    stored = holder.read(box)
    if is_psf_file and not np.isfinite(stored).all():
        raise IgktError("The PSF holds NaN or infinite values", "replace them or choose another PSF")
    if not is_psf_file or settings.stars or (not settings.psf_center and is_raw(stored)):
        is_asked = not is_psf_file or bool(settings.stars)
        beads = averaged_beads(stored, settings.stars, radius, saturation, settings.psf_background, is_asked)
        if beads:
            unused = Finding("Beads are centred on themselves, so the typed centre is not used.")
            return replace(beads, findings=(*beads.findings, *[unused] * bool(settings.psf_center)))
    return centred(stored, settings.psf_center, settings.psf_background, saturation)


def _own_stack(file: Measurement, data: Stack) -> Stack:
    """The planes of a PSF file that belong to the data's channel."""
    channels, theirs = file.axis("channel"), data.measurement.axis("channel")
    depth = file.axis("z", "slice", "view")
    if not file.is_stack or depth is None:
        raise IgktError(
            f"The PSF {file.name} is two-dimensional, and a volume needs one with planes along z",
            "give a stack of the PSF or of beads, or the optics",
            SLICE_BY_SLICE,
        )
    if channels and channels.length != (count := theirs.length if theirs else 1):
        raise IgktError(
            f"The PSF {file.name} has {counted(channels.length, 'channel')} and the data have {count}",
            "give one with as many, or with only the channel that is solved",
        )
    planes = np.flatnonzero(file.channels() == (data.channel if channels else 0))
    if planes.size != depth.length:
        raise IgktError(f"The PSF {file.name} holds several stacks", "give one", Fix("Use the optics", {"psf": AUTO}))
    return Stack(SomePlanes(file.values, tuple(planes.tolist())), file, 0)


def _check_same_unit(own: Sides, voxel: Sides) -> None:
    if any(max(pair) > _MOST_RESAMPLING * min(pair) for pair in zip(own, voxel, strict=True)):
        raise IgktError(
            f"The PSF's voxels of {_sides(own)} µm are too unlike the data's of {_sides(voxel)} µm",
            "correct the unit in the file that is wrong, or give the data's voxel size Z,Y,X in µm",
        )


def _sides(voxel: Sides) -> str:
    return " × ".join(f"{side:.3g}" for side in voxel)


def _agree(sides: Sides, others: Sides | None) -> bool:
    return others is not None and all(
        math.isclose(*pair, rel_tol=_SAME_SIZE) for pair in zip(sides, others, strict=True)
    )
