"""What stands still in a sinogram without being a stripe."""

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.outlines import GROUND, Band, best_runs, read


def could_be_the_object(band: Band, axis: float, blocks: Array) -> bool:
    """Of one edge or one narrow band. Any detail of the object rests for a while where its path turns."""
    ((outline, place, _),), span = band.edges, band.span
    distance = max(abs((span.start + span.stop - 1) / 2 - axis), 1)
    resting = 2 * len(blocks) / np.pi * np.arccos(1 - 0.5 / distance)
    if distance < 5 or band.length < max(5, resting) or _is_one_of_many(band):
        return True
    support = outline.reading.at(place).support(band.height)
    start = int(np.convolve(support, np.ones(band.length), "valid").argmax())
    run = slice(start, start + band.length)
    is_misshapen = _is_a_cusp(band, blocks[run]) if outline.after else _lacks_a_wall(band, blocks[run])
    return is_misshapen or _moves_on(band, run) or _is_mirrored(band, axis, len(blocks))


def _is_one_of_many(band: Band) -> bool:
    """A detector's fine pattern makes steps everywhere, and a median levels those better."""
    ((outline, place, _),) = band.edges
    lasting = np.median(outline.reading.heights[:, max(0, place - 30) : place + 31], axis=0)
    return bool(abs(band.height) < 5 * np.median(np.abs(lasting)))


def _lacks_a_wall(band: Band, blocks: Array) -> bool:
    """A narrow stripe rises and falls at once, and the ground beside it is calmer than that."""
    span = band.span
    slopes = np.median(np.diff(blocks[:, span.start - GROUND : span.stop + GROUND], axis=1), axis=0) / band.height
    before, after = slopes[: GROUND - 1], slopes[1 - GROUND :]
    rise, fall = slopes[GROUND - 1] - np.median(before), np.median(after) - slopes[-GROUND]
    unrest = max(np.abs(side - np.median(side)).max() for side in (before, after))
    return bool(min(rise, fall) < max(0.55, 0.5 * max(rise, fall), 1.3 * unrest))


def _is_a_cusp(band: Band, blocks: Array) -> bool:
    """The edge of something round is steep on its inner side, while a stripe leaves the ground's slope as it is."""
    span, ticks = band.span, np.arange(GROUND) - (GROUND - 1) / 2
    bends = (blocks[:, span.stop : span.stop + GROUND] - blocks[:, span.start - GROUND : span.start]) @ ticks
    bends /= ticks @ ticks
    bend = abs(np.median(bends)) - np.median(np.abs(np.diff(bends))) / np.sqrt(len(bends))
    return bool(bend * (span.stop - span.start + 2) > 0.5 * abs(band.height))


def _moves_on(band: Band, run: slice) -> bool:
    """The object's detail comes from the next columns and goes back there; a stripe just starts and stops."""
    ((outline, place, _),) = band.edges
    near = outline.reading.at(slice(max(0, place - 5), place + 6)).heights / band.height
    own = outline.reading.heights[:, place] / band.height
    is_aside = (near.max(axis=1) > 0.6) & (near.max(axis=1) > own + 0.15)
    ends = [end for end in (is_aside[max(0, run.start - 4) : run.start], is_aside[run.stop : run.stop + 4]) if end.size]
    noise = np.sqrt(np.percentile(outline.reading.variances[:, place], 25)) / abs(band.height)
    shares = [end.mean() for end in ends] or [0]
    return bool(noise < 0.4 and (min(shares) >= 0.5 or (max(shares) == 1 and band.length < 0.6 * own.size)))


def _is_mirrored(band: Band, axis: float, blocks: int) -> bool:
    """What circles the axis has its like across it."""
    ((outline, place, _),) = band.edges
    play = 2 if band.length > 0.8 * blocks else 12  # of a tube that is a little off the axis
    opposite = round(2 * axis + 1 - place - 2 * GROUND - outline.columns.size) + np.arange(-play, play + 1)
    opposite = opposite[(opposite >= 0) & (opposite < outline.support.shape[1])]
    across = outline.reading.at(opposite, -1 if outline.after else 1).support(band.height)
    return bool(best_runs(across)[0].max(initial=0) > 0.4 * band.support + 3)


def is_a_ghost(band: Band, blocks: Array, noise: Array) -> bool:
    """Taking away what lasts leaves its negative in the views that lack it, where the data themselves are smooth."""
    for outline, place, sign in band.edges:
        near = slice(place, place + 2 * GROUND + outline.columns.size)
        plain = read(blocks[:, near], outline.columns, outline.after, noise[near]).at(0, sign)
        is_on = outline.reading.at(place, sign).support(band.height) > 0.5
        if not is_on.any() or np.median(plain.heights[is_on]) / band.height < 0.5:
            return True
    return band.length > 0.55 * len(blocks)
