"""The stripes that one offset for each column does not level: wide ones, and those that come and go.

Both are judged on blocks of neighbouring views, sorted by angle.
"""

from collections.abc import Iterator

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.readings import runs_of

_BLOCKS = 48
_NARROWEST = 4  # columns; narrower stripes stand out from a median, which serves better
_SHORTEST, _PART = 6, 9  # blocks that a narrow stripe, and a wide one, must last
_REACH = 6  # columns
_NEAR_AXIS = 5  # columns; closer in, the object itself hardly moves


def block_starts(views: int) -> Array:
    return np.linspace(0, views, min(_BLOCKS, views), endpoint=False).astype(int)


def in_blocks(sinogram: Array) -> Array:
    starts = block_starts(len(sinogram))
    return np.add.reduceat(sinogram, starts) / np.diff(starts, append=len(sinogram))[:, None]


def wide_offsets(blocks: Array, axis: float) -> Array:
    """Of each block and column: what lies between a step and an opposite one that both stand still."""
    from scipy.ndimage import median_filter

    slopes = np.diff(blocks, axis=1)
    steps = slopes - median_filter(slopes, (1, 9), mode="mirror")
    offsets, contrast = np.zeros(blocks.shape), float(np.ptp(blocks))
    parts = [slice(start, start + _PART) for start in range(0, len(blocks) - _PART + 1, _PART // 3)]
    for part in [slice(None), *parts * (len(blocks) == _BLOCKS)]:
        # Over a part of the scan the object can stand still too, so more is asked of an edge.
        edges = _still_edges(steps[part], slopes[part], contrast, axis, 1 if part.start is None else 2.5)
        for first, second in _pairs(steps[part], edges):
            band = offsets[:, first.start + 1 : second.stop + 1]
            if second.start - first.start >= _NARROWEST and not band.any():
                rise, fall = (np.cumsum(each, axis=1) for each in _followed(steps[:, first], steps[:, second]))
                inner = np.linspace(rise[:, -1], -fall[:, -1], second.start - first.stop, axis=1)
                band[:] = np.hstack([rise, inner, fall - fall[:, -1:]])
    return offsets


def _still_edges(steps: Array, slopes: Array, contrast: float, axis: float, caution: float) -> list[slice]:
    """The edge of something round has its like across the axis, and a steep slope on its inner side."""
    from scipy.ndimage import median_filter

    lasting, slope = np.median(steps, axis=0), np.median(slopes, axis=0)
    scatter = median_filter(np.median(np.abs(steps - lasting), axis=0), 9)
    # A detector's fine pattern makes steps everywhere.
    pattern = median_filter(np.abs(lasting), 41, mode="mirror")
    thirds = np.array([np.median(part, axis=0) for part in np.array_split(steps, 3)])
    steady = (thirds * np.sign(lasting)).min(axis=0)
    is_edge = steady > np.maximum(caution * np.maximum(scatter, 1e-3 * contrast), 4 * pattern)
    edges = []
    for sign in (1, -1):
        for start, stop in runs_of(is_edge & (sign * lasting > 0)):
            opposite, height = round(2 * axis - (start + stop) / 2 - 0.5), abs(lasting[start:stop].sum())
            if stop - start > 4 or not 0 <= opposite < lasting.size or start < 3 or stop > lasting.size - 3:
                continue
            kink = abs(slope[start - 3 : start - 1].mean() - slope[stop + 1 : stop + 3].mean())
            across = -sign * thirds[:, max(0, opposite - 3) : opposite + 4]
            is_clear = height > caution * max(2 * scatter[start], 4 * kink, 4e-3 * contrast)
            if is_clear and np.median(across.max(axis=1)) < 0.35 * height:
                edges.append(slice(start, stop))
    return sorted(edges, key=lambda edge: edge.start)


def _pairs(steps: Array, edges: list[slice]) -> Iterator[tuple[slice, slice]]:
    heights = [float(np.median(steps[:, edge].sum(axis=1))) or np.inf for edge in edges]
    widest, free = max(24, steps.shape[1] // 6), 0
    for first, edge in enumerate(edges):
        for second in range(first + 1, min(first + 3, len(edges))):
            is_near = edges[second].start - edge.stop <= widest
            if first >= free and is_near and 0.5 < -heights[first] / heights[second] < 2:
                free = second + 1
                yield edge, edges[second]


def _followed(rise: Array, fall: Array) -> tuple[Array, Array]:
    """Both edges in each block: as they last, or following the band's strength where that clearly changes."""
    from scipy.ndimage import median_filter

    strength = (rise.sum(axis=1) - fall.sum(axis=1)) / 2
    course = median_filter(strength, 9, mode="reflect")
    # What the object adds at one edge it does not add at the other.
    if course.std() < 0.75 * np.median(np.abs(rise.sum(axis=1) + fall.sum(axis=1))):
        course = np.full(course.shape, np.median(strength))
    is_strong = np.abs(course) >= 0.5 * np.abs(course).max()
    shapes = [np.median(edge[is_strong], axis=0) for edge in (rise, fall)]
    return np.outer(course, shapes[0] / (shapes[0].sum() or 1)), np.outer(-course, shapes[1] / (shapes[1].sum() or 1))


def fitful_columns(blocks: Array, detail: Array, offsets: Array, axis: float) -> Array:
    """Columns whose offset changes during the scan. ``detail`` is the narrow detail that ``offsets`` leave."""
    from scipy.ndimage import median_filter

    found = np.zeros(blocks.shape[1], bool)
    if len(blocks) < _BLOCKS // 2:
        return found
    held = median_filter(detail, (5, 1), mode="reflect")
    noise = median_filter(np.median(np.abs(np.diff(detail, axis=0)), axis=0), 15, mode="mirror")
    least = np.maximum(2 * noise, 4e-3 * np.ptp(blocks))
    for sign in (1, -1):
        signed, is_strong = sign * detail, sign * held > least
        for column in np.flatnonzero(is_strong.sum(axis=0) >= _SHORTEST).tolist():
            if abs(column - axis) <= _NEAR_AXIS or not _REACH <= column < found.size - _REACH:
                continue
            near = slice(column - _REACH, column + _REACH + 1)
            # Near the axis, any detail of the object rests on one column for about this long.
            resting = 2 * len(blocks) / np.pi * np.arccos(1 - 0.5 / abs(column - axis))
            for start, stop in runs_of(is_strong[:, column]):
                if stop - start >= max(_SHORTEST, resting) and not found[column]:
                    strength = float(np.median(signed[start:stop, column]))
                    # A stripe that follows the level is there, more or less, in every block.
                    weakest = np.percentile(1 + held[:, column] / (offsets[column] or np.inf), 5)
                    is_known = abs(offsets[column]) > max(strength, 2 * least[column]) and weakest > 0.15
                    found[column] = (
                        _lies_on_a_smooth_ground(
                            blocks[start:stop, near], max(strength, abs(offsets[column])), noise[column]
                        )
                        and not _is_mirrored(signed[start:stop], round(2 * axis - column), strength)
                        and (is_known or _stays_put(signed[:, near], start, stop, strength, noise[column]))
                    )
    return found


def _lies_on_a_smooth_ground(near: Array, strength: float, noise: float) -> bool:
    """Unlike the cusp at the edge of something round."""
    slopes = np.median(np.diff(near, axis=1), axis=0)
    sides = np.r_[slopes[: _REACH - 3], slopes[3 - _REACH :]]
    return bool(np.ptp(sides) < 0.4 * strength + 4 * noise / np.sqrt(len(near)))


def _is_mirrored(detail: Array, opposite: int, strength: float) -> bool:
    across = detail[:, max(0, opposite - 2) : max(0, opposite + 3)]
    return bool(across.size and np.median(across, axis=0).max() > 0.5 * strength)


def _stays_put(near: Array, start: int, stop: int, strength: float, noise: float) -> bool:
    """A bead rests on a column too, where its path turns, but it comes from the next column and goes back there."""
    during = np.median(near[start:stop], axis=0)
    is_other = during < 0.5 * strength
    ends = [end for end in (near[max(0, start - 3) : start], near[stop : stop + 3]) if len(end)]
    is_side_lobe = np.percentile(np.abs(near[start:stop]), 70, axis=0).max() > 1.3 * strength + noise
    if not ends or is_side_lobe or np.ptp(np.flatnonzero(~is_other)) > 2:
        return False
    if strength < 2 * np.percentile(np.abs(near[:, is_other]), 85):  # no more than the object's texture
        return False
    most = min(0.25 * strength + 1.7 * noise, 0.55 * strength)
    return all(end[:, is_other].max(axis=1).mean() < most for end in ends)
