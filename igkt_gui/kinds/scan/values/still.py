"""Stripes that are wide, or that change during the scan, found as outlines that stand still while the object turns."""

from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.bands import block_starts, in_blocks
from igkt_gui.kinds.scan.values.courses import course_of
from igkt_gui.kinds.scan.values.lookalikes import could_be_the_object, is_a_ghost
from igkt_gui.kinds.scan.values.outlines import GROUND, Band, Outline, best_runs, ramp, read

_EDGES = (1, 2, 3, 5)  # slopes that an edge may be spread over
_NARROW = (1, 2, 3, 4, 5)  # columns
_HEIGHTS = np.outer((1, -1), np.geomspace(0.024, 0.4, 8)).ravel()  # shares of the sinogram's range
# The support that is asked of each, to which a block of views adds at most 3 for an edge.
_EDGE_SUPPORT, _SURE_SUPPORT, _LONE_SUPPORT, _WIDE_SUPPORT, _NARROW_SUPPORT = 3, 18, 100, 20, 23
_MOST_PEAKS = 80
_FAINT = 0.03  # of the range; a fainter stripe must last and be no wider than _NEAR
_NEAR = 24  # columns


def still_stripes(sinogram: Array, axis: float) -> tuple[Array, list[int]]:
    """The offset of each value, and the columns at which a clear step stands still with no other to end it."""
    from scipy.ndimage import median_filter

    offsets, blocks = np.zeros(sinogram.shape), in_blocks(sinogram)
    contrast = float(np.ptp(blocks))
    if not contrast or sinogram.shape[1] < 32:
        return offsets, []
    blocks = ((blocks - blocks.min()) / contrast).astype(np.float32)
    changes = np.abs(np.diff(np.diff(blocks, 2, axis=1), axis=0))
    noise = np.pad(median_filter(np.median(changes, axis=0), 15, mode="mirror") / 2.34, 1, "edge").clip(1.5e-3)
    # Without what lasts, a stripe that comes and goes shows even on the wall of a tube.
    lasting = np.cumsum(np.median(np.diff(blocks, axis=1, prepend=blocks[:, :1]), axis=0))
    is_taken, steps = np.zeros(blocks.shape[1], bool), list[Band]()
    for ground in (np.zeros_like(lasting), lasting):
        bands, edges = _candidates(blocks - ground, axis, noise)
        steps += edges * (ground is not lasting)
        for band in bands:
            span = band.span
            if is_taken[span].any() or (ground is lasting and is_a_ghost(band, blocks, noise)):
                continue
            course = _course(band, sinogram / contrast - ground, noise)
            peak = np.abs(course).max()
            is_faint = peak < _FAINT and (band.length < 0.8 * len(blocks) or band.profile.size > _NEAR)
            if is_faint or min(course.max(), -course.min()) > 0.25 * peak:  # only the object changes its sign
                continue
            is_taken[span.start - 2 : span.stop + 2] = True
            # A median serves a narrow and constant stripe better.
            if len(band.edges) == 2 or np.ptp(course) > 0.3 * peak:
                offsets[:, span] += np.outer(contrast * course, band.profile)
    lone = (edge.span for edge in steps if edge.support > _LONE_SUPPORT and abs(edge.height) > _FAINT)
    return offsets, [span.start for span in lone if not is_taken[span.start - 3 : span.stop + 3].any()]


def _candidates(blocks: Array, axis: float, noise: Array) -> tuple[list[Band], list[Band]]:
    """Bands, the likeliest first, and the edges that are not the object's."""
    steps = [_outline(blocks, ramp(slopes), 1, noise) for slopes in _EDGES]
    narrow = [_outline(blocks, np.ones(width), 0, noise) for width in _NARROW]
    edges, thin = (
        [each for each in peaks[:_MOST_PEAKS] if not could_be_the_object(each, axis, blocks)]
        for peaks in (_peaks(steps, _EDGE_SUPPORT, 1), _peaks(narrow, _NARROW_SUPPORT, 0))
    )
    clear = (edge for edge in edges if edge.support > _SURE_SUPPORT)
    sure = (band for edge in clear for band in _completed(edge, steps))
    bands = sorted([*_paired(edges, *blocks.shape), *thin], key=lambda each: -each.support / len(each.edges) ** 0.5)
    return [*bands, *sorted(sure, key=lambda each: -each.support)], edges


def _completed(edge: Band, steps: list[Outline]) -> Iterator[Band]:
    """The other edge of a sure one may lie on the object's detail, but it is near and has the same course."""
    ((own, place, _),) = edge.edges
    heights = own.reading.heights[:, place]
    is_on = own.reading.at(place).support(edge.height) > 1
    height = np.median(heights[is_on]) if is_on.any() else edge.height
    is_soft = own.columns.size > 1
    if is_soft and edge.length < 0.8 * is_on.size:
        return
    for outline in [own] if is_soft else steps[: own.columns.size + 1]:
        after = place + own.columns.size + np.arange(GROUND - 1, _NEAR)
        places = np.r_[after, place - outline.columns.size - np.arange(GROUND - 1, _NEAR)]
        places = places[(places >= 0) & (places < outline.support.shape[1])]
        other = outline.reading.at(places, -1)
        support = other.support(height)[is_on].sum(axis=0) - other.support(height)[~is_on].clip(0).sum(axis=0) / 2
        best = int(support.argmax())
        if support[best] > max((1.2 if is_soft else 0.5) * is_on.sum(), 6):
            found, total = int(places[best]), edge.support + support[best]
            if found > place:
                yield Band(((own, place, 1), (outline, found, -1)), height, total, edge.length)
            else:
                yield Band(((outline, found, 1), (own, place, -1)), -height, total, edge.length)


def _outline(blocks: Array, columns: Array, after: float, noise: Array) -> Outline:
    reading = read(blocks, columns, after, noise)
    support, length = np.zeros((2, _HEIGHTS.size, reading.heights.shape[1]))
    # Most places are plainly smooth, and trying every height there would take most of the time.
    is_clear = reading.heights**2 > np.maximum(2 * reading.variances, (_HEIGHTS[0] / 2) ** 2)
    places = np.flatnonzero(np.maximum(*(np.sum(is_clear & (s * reading.heights > 0), axis=0) for s in (1, -1))) >= 4)
    tried = reading.at(places).support(_HEIGHTS.astype(np.float32)[:, None, None])
    support[:, places], length[:, places] = best_runs(tried.swapaxes(0, 1))
    return Outline(columns, after, reading, support, length)


def _peaks(outlines: list[Outline], least: float, reach: int) -> list[Band]:
    """The best supported first, and of those about one column only the best of each sign."""
    found = [
        Band(((each, place, 1),), _HEIGHTS[rung], each.support[rung, place], int(each.length[rung, place]))
        for each in outlines
        for place, rung in enumerate(each.support.argmax(axis=0).tolist())
        if each.support[rung, place] > least
    ]
    peaks, taken = [], set[tuple[bool, int]]()
    for band in sorted(found, key=lambda each: -each.support):
        middle = (band.span.start + band.span.stop) // 2
        if (band.height > 0, middle) not in taken:
            peaks.append(band)
            taken |= {(band.height > 0, middle + shift) for shift in range(-reach, reach + 1)}
    return peaks


def _paired(edges: list[Band], blocks: int, columns: int) -> Iterator[Band]:
    for first in edges:
        for second in edges:
            width = second.span.start - first.span.stop
            is_alike = 0.4 < -first.height / second.height < 2.5 and abs(first.profile.size - second.profile.size) <= 2
            if is_alike and GROUND - 1 <= width <= columns // 3:
                pair = (first.edges[0], (*second.edges[0][:2], -1))
                heights = np.sign(first.height) * np.geomspace(abs(first.height), abs(second.height), 3)
                one, other = (each.reading.at(place, sign).support(heights[:, None]).T for each, place, sign in pair)
                # Neither edge may stand in for the other.
                support, length = best_runs((one + other) / 2 + np.minimum(one, other))
                best = int(support.argmax())
                # Soft edges that stand still only for a while are what the object itself shows.
                if max(first.profile.size, second.profile.size) > 1 and length[best] < 0.6 * blocks:
                    continue
                if support[best] > max(_WIDE_SUPPORT + width / 2, 0.5 * max(first.support, second.support)):
                    yield Band(pair, heights[best], support[best] - width / 2, int(length[best]))


def _course(band: Band, sinogram: Array, noise: Array) -> Array:
    starts, by_view = block_starts(len(sinogram)), []
    for outline, place, sign in band.edges:
        near = slice(place, place + 2 * GROUND + outline.columns.size)
        view_noise = noise[near] * np.sqrt(len(sinogram) / starts.size)
        by_view.append(read(sinogram[:, near], outline.columns, outline.after, view_noise).at(0, sign))
    by_block = [outline.reading.at(place, sign) for outline, place, sign in band.edges]
    level = sinogram[:, band.span.start - 2 : band.span.stop + 2].mean(axis=1)
    return course_of(by_block, by_view, starts, level, band.height)
