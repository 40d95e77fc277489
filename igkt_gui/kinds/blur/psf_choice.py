"""The PSF that a recipe asks for: a model, a file, stars in the picture, or the one found."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from igkt_gui.arrays import Array, channels_first, channels_last
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Fact, Finding
from igkt_gui.kinds.blur.blind import Found
from igkt_gui.kinds.blur.faults.grain import grain
from igkt_gui.kinds.blur.faults.search import find_faults
from igkt_gui.kinds.blur.psf import checked_centre, has_pedestal, measured_psf, overall, reshaped
from igkt_gui.kinds.blur.settings import AUTO, PLAIN_PSF, BlurSettings, is_file
from igkt_gui.kinds.blur.star_search import crowding
from igkt_gui.kinds.blur.stars import average_star, find_beads, on_clipped
from igkt_gui.measurement import Measurement
from igkt_gui.operators.blur import Psf
from igkt_gui.operators.psf_models import MODELS, model_psf
from igkt_gui.stages.cache import Cache
from igkt_gui.stages.pictures import finite_planes, grey, summed
from igkt_gui.stages.records import Loaded


@dataclass(frozen=True, eq=False)
class ChosenPsf:
    psf: Psf
    stored: Psf
    """Before it is turned, cut or flipped; the recipe's centre counts in this one."""
    facts: dict[str, Fact]
    findings: tuple[Finding, ...] = ()
    found: Found | None = None
    is_measured: bool = False
    is_of_stars: bool = False


def choose_psf(
    settings: BlurSettings, loaded: Loaded, planes: Array, is_clipped: Array | None, found: Found | None, cache: Cache
) -> ChosenPsf:
    """``planes`` are the mended data, and ``is_clipped`` is shaped like the loaded slice."""
    if found:
        return cache.stage("psf", _adjusted, settings, found)
    picture = psf_file(settings.psf, cache) if is_file(settings.psf) else None
    return cache.stage("psf", _chosen, settings, loaded, planes, is_clipped, picture, settings.outliers == "auto")


def _adjusted(settings: BlurSettings, found: Found) -> ChosenPsf:
    own = found.used.psf
    stored = Psf(own.values, checked_centre(own.values, settings.psf_center or own.centre))
    psf = reshaped(stored, settings.psf_rotation, settings.psf_radius)
    facts = {
        "psf": Fact(found.name, "typed" if found.is_given else "guessed", found.used.label),
        "psf_center": Fact.of(settings.psf_center, stored.centre, "default"),
        "found_psf": Fact.of(found.text if found.is_given else None, found.text, "default"),
    }
    return ChosenPsf(psf.flipped() if settings.flip_psf else psf, stored, facts, found.findings, found)


def _chosen(
    settings: BlurSettings,
    loaded: Loaded,
    planes: Array,
    is_clipped: Array | None,
    picture: Measurement | None,
    seeks_faults: bool,
) -> ChosenPsf:
    name = PLAIN_PSF if settings.psf == AUTO else settings.psf
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    if picture or settings.stars:
        values, notes = _matching_planes(picture, loaded) if picture else (planes, ())
        holder, index = picture or loaded.measurement, settings.star_slice
        parts = holder.pieces()
        if settings.stars and index is not None and holder.is_stack:
            if index >= holder.values.shape[0]:
                raise IgktError(f"{holder.name} has no slice {index}", "say which slice shows the stars")
            values, notes = finite_planes(holder.values[index])[0], (f"slice {index}",)
            parts = iter([np.asarray(holder.values[index])])
        elif picture and "one for each slice" in notes:
            parts = iter([np.asarray(values)])
        is_mended, values = values is planes, np.asarray(values, np.float64)
        if not is_mended:
            is_clipped = None
            # A kernel that was computed has no faults, however sharp it is.
            if seeks_faults and (settings.stars or _is_camera_picture(values)):
                values, is_clipped, findings = _mended(values, parts, holder)
        stored, done, doubts = _measured(settings, values, is_clipped)
        notes, findings = (*notes, *done), (*findings, *doubts)
    else:
        model = model_psf(name)
        stored = Psf(model.values, checked_centre(model.values, settings.psf_center or model.centre))
    psf = reshaped(stored, settings.psf_rotation, settings.psf_radius)
    is_default = name == PLAIN_PSF and not settings.stars
    facts = {
        "psf": Fact(name, "default" if is_default else "typed", ", ".join(notes)),
        "psf_center": Fact.of(
            settings.psf_center, stored.centre, "guessed" if picture and not settings.stars else "default"
        ),
    }
    is_measured = bool(picture or settings.stars)
    return ChosenPsf(
        psf.flipped() if settings.flip_psf else psf,
        stored,
        facts,
        findings,
        is_measured=is_measured,
        is_of_stars=bool(settings.stars),
    )


def _is_camera_picture(values: Array) -> bool:
    """Whether there is noise about a level background."""
    plane = overall(values)
    if not np.isfinite(plane).all() or min(plane.shape) < 9:
        return False
    noise = grain(plane)
    return noise > 0 and bool(np.median(np.abs(plane - np.median(plane))) < 3 * noise)


def _mended(
    values: Array, parts: Iterable[Array], holder: Measurement
) -> tuple[Array, Array | None, tuple[Finding, ...]]:
    """A PSF's picture without its faults, where it is clipped, and what was done."""
    if holder.colour and values.ndim == 2:
        parts = (part[..., channel] for part in parts for channel in range(3))
    faults = find_faults(channels_last(values), parts, holder)
    mended = replace(faults, counts={kind: count for kind, count in faults.counts.items() if kind != "clipped"})
    findings = (Finding(f"Filled in {mended.listed} in the picture of the PSF."),) if mended.counts else ()
    return channels_first(faults.values), faults.clipped, findings


def _measured(
    settings: BlurSettings, values: Array, is_clipped: Array | None
) -> tuple[Psf, tuple[str, ...], tuple[Finding, ...]]:
    stars, radius = settings.stars, settings.star_radius
    if is_clipped is not None:
        is_clipped = np.atleast_3d(is_clipped).max(axis=2)
    if spoilt := on_clipped(stars, is_clipped):
        raise IgktError(
            f"The star at {spoilt[0][0]},{spoilt[0][1]} is clipped, so it is wider and flatter than the PSF",
            "choose a fainter one",
            Fix("Forget the clipped stars", {"stars": tuple(star for star in stars if star not in spoilt)}),
        )
    is_raw = not (stars or settings.psf_center) and settings.psf_background != "off" and np.isfinite(values).all()
    if is_raw and has_pedestal(overall(values)):
        stars, radius = find_beads(values, is_clipped)
        spoilt = on_clipped(stars, is_clipped)
    sound = tuple(star for star in stars if star not in spoilt)
    findings: tuple[Finding, ...] = ()
    if is_clipped is not None and not sound:
        sentence = f"The picture of the PSF has {counted(int(is_clipped.sum()), 'clipped value')}, so it is too flat."
        findings = (Finding(sentence, "doubtful"),)
    elif is_clipped is not None and not settings.stars:
        findings = (Finding(f"Left the beads with {counted(int(is_clipped.sum()), 'clipped value')} out of the PSF."),)
    stars = sound or stars
    if settings.stars:
        findings += crowding(overall(values), stars, radius)
    if not stars:
        return *measured_psf(values, settings.psf_center, settings.psf_background), findings
    background = "off" if settings.psf_background == "off" else "on"
    psf = measured_psf(average_star(values, stars, radius), settings.psf_center or (radius, radius), background)[0]
    return psf, (f"mean of {counted(len(stars), 'point')}",), findings


def _matching_planes(picture: Measurement, loaded: Loaded) -> tuple[Array, tuple[str, ...]]:
    """One PSF for each channel or slice, where the file has as many as the data."""
    is_colour = loaded.measurement.colour or loaded.mosaic is not None
    if picture.colour:
        values = np.asarray(picture.values[:], np.float64)
        is_one = not is_colour or (values == values[..., :1]).all()
        return (grey(values), ()) if is_one else (channels_first(values), ("one for each colour",))
    if not picture.is_stack:
        return picture.values[:], ()
    count = picture.values.shape[0]
    if count == 3 and is_colour:
        return picture.values[:], ("one for each colour",)
    measurement = loaded.measurement
    if measurement.is_stack and count == measurement.values.shape[0] and loaded.plane is not None:
        return picture.values[loaded.plane], ("one for each slice",)
    own, theirs = picture.axis("channel"), measurement.axis("channel")
    if own and theirs and own.length == theirs.length:
        channel = measurement.channels()[loaded.planes[0]]
        planes = np.flatnonzero(picture.channels() == channel).tolist()
        values = np.sum([picture.values[plane] for plane in planes], axis=0, dtype=np.float64)
        return values, ("one for each channel", *[f"{len(planes)} slices summed"] * (len(planes) > 1))
    return summed(picture.values, 0), (f"{count} slices summed",)


def psf_file(source: str, cache: Cache) -> Measurement:
    try:
        return cache.file("psf file", source)
    except IgktError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise IgktError(
            f"The PSF '{source}' is neither a file nor a model", f"give auto, a file or one of {', '.join(MODELS)}"
        ) from error
