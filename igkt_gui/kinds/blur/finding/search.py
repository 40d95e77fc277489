"""The blur of a picture, from the picture alone."""

import math
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeVar

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.facts import Finding, note
from igkt_gui.kinds.blur.finding.agreement import blurred_pieces, shaken_piece, votes
from igkt_gui.kinds.blur.finding.border import inside_border
from igkt_gui.kinds.blur.finding.free_kernel import free_kernel
from igkt_gui.kinds.blur.finding.options import ROUGH, Option, disc_option, gaussian_option, shake_option, streak_option
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.finding.points import from_stars
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate, FoundBlur, Region, Streak
from igkt_gui.kinds.blur.finding.steepness import edge_widths, has_only_steps
from igkt_gui.kinds.blur.finding.trial import would_echo
from igkt_gui.kinds.blur.finding.views import Sighting, View, clearest, factor_for, factors
from igkt_gui.kinds.blur.judging.rivals import extent
from igkt_gui.operators.blur import Psf

__all__ = ["Candidate", "FoundBlur", "find_blur"]

_Answer = TypeVar("_Answer")

_SMALLEST = 24
_SHAKE_PART, _STAR_PART = 768, 1024
CAMERA_ERROR = 0.1  # a tone curve, sharpening and compression leave no blur quite a convolution
_CRISP = 0.75  # the width of a sharp picture's edges
_POINT = "point at the region that matters"


def find_blur(
    planes: Array,
    *,
    largest: int | None = None,
    region: Region | None = None,
    streak: Streak | None = None,
    usable: Array | None = None,
    is_photograph: bool = False,
) -> Generator[Psf, None, FoundBlur]:
    """Yields kernels as they form. ``planes`` are (H, W) or (C, H, W), and ``usable`` is (H, W).

    ``largest`` bounds the blur's width. A ``streak`` is taken at its word, and only measured more finely.
    """
    inside = inside_border(planes)
    picture = Part.of(planes, usable, region or inside)
    found = yield from _search(picture, largest, streak, "region" if region else "picture")
    found = replace(found, inside=inside)
    if not is_photograph:
        return found
    allowed = (
        each if each is NO_BLUR else replace(each, error=round(math.hypot(each.error, CAMERA_ERROR), 3))
        for each in found.candidates
    )
    return replace(found, candidates=tuple(allowed))


def _search(picture: Part, largest: int | None, streak: Streak | None, name: str) -> Generator[Psf, None, FoundBlur]:
    drawn = None if streak is None or streak[0] == streak[1] else np.subtract(streak[1], streak[0], dtype=float)
    if picture.shortest < _SMALLEST or not np.ptp(picture.grey):
        if drawn is not None:
            return FoundBlur((streak_option(_as_drawn(drawn)).candidate, NO_BLUR))
        reason = "too small" if picture.shortest < _SMALLEST else "too plain"
        sentence = f"The {name} is {reason} to show its blur, so nothing was undone."
        return FoundBlur((NO_BLUR,), (Finding(sentence, "doubtful"),))
    if drawn is None and has_only_steps(picture.best(_SHAKE_PART).grey):
        sentence = f"The {name} is drawn in blocks, or enlarged by repeating its pixels, so nothing was undone."
        return FoundBlur((NO_BLUR,), (note(sentence),))

    views, streaks, discs = [], [], []
    for factor in factors(picture):
        views.append(view := View(picture, factor))
        streaks.append(view.streak(drawn))
        discs.append(view.disc())
        yield NO_BLUR.psf
    softness, widths = views[0].fitter.smooth.softness, edge_widths(views[0].part.grey)
    options = [gaussian_option(softness, widths)]
    if disc := clearest(discs):
        options.append(disc_option(disc, softness))
    if drawn is not None:
        near = [seen for seen in streaks if seen and seen.left < 0.95 and _is_near(seen.sizes, drawn)]
        chosen = streak_option(clearest([*near]) or _as_drawn(drawn)).candidate
        doubt = Finding("The picture's spectrum does not show the streak that was drawn; check its ends.", "doubtful")
        return FoundBlur(_ranked(chosen, options), () if near else (doubt,))
    if line := clearest(streaks):
        options.append(streak_option(line))
    if stars := from_stars(picture.best(_STAR_PART)):
        # Stars are the blur itself, but a wide streak or disc that is clear is free of their noise.
        is_beaten = any(option.is_clear and extent(option.candidate.psf) > 10 for option in options)
        options.append(Option(stars, 0.9 if is_beaten else 0.0, True, True))
    options = [option for option in options if largest is None or extent(option.candidate.psf) <= 1.1 * largest]

    best = _best(options)
    yield best.candidate.psf if best else NO_BLUR.psf
    is_plain = best.is_clear or _is_only_soft(best, picture) if best else widths.max() < _CRISP and softness < 0.6
    if not is_plain:
        part = picture.best(_SHAKE_PART)
        psf, is_sure = yield from free_kernel(part.grey, largest, part.usable)
        if extent(psf) > 2:
            seen = min((view.kernel(psf) for view in views if view.factor <= 2 * factor_for(psf)), key=lambda s: s.left)
            options.append(shake_option(psf, seen, widths, is_sure))

    while (best := _best(options)) and best.candidate is not stars:
        if not would_echo(picture, best.candidate, widths.max() < 1.2 and not best.is_clear):
            break
        options[options.index(best)] = replace(best, is_shown=False)
        yield best.candidate.psf
    if best:
        chosen, findings = yield from _across_the_frame(picture, best.candidate, widths)
    else:
        chosen, findings = NO_BLUR, (yield from _left_alone(picture, widths, options))
    return FoundBlur(_ranked(chosen, options), findings)


def _as_drawn(drawn: Array) -> Sighting:
    return Sighting(1.0, 0.5, drawn)


def _is_near(reach: Array, drawn: Array) -> bool:
    return bool(np.linalg.norm(reach - drawn) < 0.35 * np.linalg.norm(drawn))


def _best(options: list[Option]) -> Option | None:
    return min((option for option in options if option.is_shown), key=lambda option: option.left, default=None)


def _ranked(chosen: Candidate, options: list[Option]) -> tuple[Candidate, ...]:
    others = [option.candidate for option in sorted(options, key=lambda option: (not option.is_shown, option.left))]
    return chosen, *(each for each in (*others, NO_BLUR) if each.psf is not chosen.psf)


def _is_only_soft(best: Option, picture: Part) -> bool:
    """A small picture has too few edges for a free kernel to improve on a Gaussian."""
    return best.candidate.is_gaussian and picture.shortest < 160


def _across_the_frame(
    picture: Part, candidate: Candidate, widths: Array
) -> Generator[Psf, None, tuple[Candidate, tuple[Finding, ...]]]:
    """The blur to undo, which is none if that would spoil other parts."""
    count = yield from _counted(votes(picture, candidate), candidate.psf)
    if count["sharp"]:
        sentence = f"Some parts of the picture are sharp and others blurred, so nothing was undone; {_POINT}."
        return NO_BLUR, (Finding(sentence, "doubtful"),)
    if count["differs"] > count["agrees"]:
        sentence = f"The blur differs from one part of the picture to another, so nothing was undone; {_POINT}."
        return NO_BLUR, (Finding(sentence, "doubtful"),)
    if count["differs"]:
        sentence = f"Some parts of the picture show another blur than the rest, and may have echoes; {_POINT}."
        error = candidate.error + 0.2 * count["differs"] / count.total()
        return replace(candidate, error=round(error, 3)), (Finding(sentence, "doubtful"),)
    if count["silent"] and not count["agrees"] and widths.max() < _CRISP:
        sentence = "No part of the picture bears out the blur that the whole suggests, so nothing was undone."
        return NO_BLUR, (Finding(sentence, "doubtful"),)
    if candidate.error > ROUGH:
        sentence = f"The blur that was found fits the picture only roughly, so look for echoes of edges; {_POINT}."
        return candidate, (Finding(sentence, "doubtful"),)
    return candidate, ()


def _left_alone(picture: Part, widths: Array, options: list[Option]) -> Generator[Psf, None, tuple[Finding, ...]]:
    if widths.max() > 1.5 or any(option.left < 0.7 for option in options):
        sentence = "The picture may be blurred, but no kernel that was found helps, so nothing was undone"
        return (Finding(f"{sentence}; {_POINT}, or draw along a streak.", "doubtful"),)
    if (yield from _counted(chain(blurred_pieces(picture), shaken_piece(picture)), NO_BLUR.psf))[True]:
        sentence = f"Some parts of the picture are sharp and others blurred, so nothing was undone; {_POINT}."
        return (Finding(sentence, "doubtful"),)
    return (note("The picture is already sharp, so nothing was undone."),)


def _counted(answers: Iterator[_Answer], shown: Psf) -> Generator[Psf, None, Counter[_Answer]]:
    """Yields between answers, so that the search can be stopped."""
    count: Counter[_Answer] = Counter()
    for answer in answers:
        count[answer] += 1
        yield shown
    return count
