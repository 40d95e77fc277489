"""A stripe's height in each view: constant, changing now and then, or following the level."""

from collections.abc import Sequence

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.scan.values.outlines import Reading

# In the units of a Reading's loss: what a course must explain to earn a jump, a second height or a slope.
_JUMP, _HEIGHT, _SLOPE = 5.0, 0.04, 4.0


def course_of(
    by_block: Sequence[Reading], by_view: Sequence[Reading], starts: Array, level: Array, height: float
) -> Array:
    """The readings are of the stripe's edges, and ``starts`` are the blocks' first views."""
    lengths = np.diff(starts, append=level.size)
    level = (level - level.mean()) / (level.std() or 1)
    block_level = np.add.reduceat(level, starts) / lengths
    steps = _in_steps(by_block, height)
    jumps = np.flatnonzero(np.diff(steps)) + 1
    line = _fitted(by_block, np.c_[np.ones(starts.size), block_level], np.array([height, 0]))
    in_steps = _loss(by_block, steps).sum() + _JUMP * jumps.size
    if _loss(by_block, line[0] + line[1] * block_level).sum() + _SLOPE < in_steps:
        return line[0] + line[1] * level
    course = np.repeat(steps, lengths)
    for jump in jumps:
        near = slice(starts[jump - 1], starts[jump] + lengths[jump])
        gain = (_loss(by_view, steps[jump - 1]) - _loss(by_view, steps[jump]))[near]
        course[near] = np.where(np.arange(gain.size) < np.argmin(np.r_[0, gain.cumsum()]), *steps[jump - 1 : jump + 1])
    return course


def _loss(edges: Sequence[Reading], height: Array | float) -> Array:
    return np.sum([each.loss(height) for each in edges], axis=0)


def _in_steps(edges: Sequence[Reading], height: float) -> Array:
    """The cheapest path through a ladder of heights, each stretch of which is then fitted."""
    ladder = height * np.arange(-6, 19) / 6
    losses = _loss(edges, ladder[:, None]).T + _HEIGHT * (ladder != 0)
    totals = [losses[0]]
    for loss in losses[1:]:
        totals.append(loss + np.minimum(totals[-1], totals[-1].min() + _JUMP))
    path = [int(totals[-1].argmin())]
    for total in totals[-2::-1]:
        path.append(path[-1] if total[path[-1]] <= total.min() + _JUMP else int(total.argmin()))
    steps = ladder[path[::-1]]
    rungs = np.unique(steps[np.abs(steps) > 0.2 * abs(height)])
    model = (steps[:, None] == rungs).astype(float)
    return model @ _fitted(edges, model, rungs)


def _fitted(edges: Sequence[Reading], model: Array, guess: Array) -> Array:
    """By reweighted least squares."""
    heights, variances = (np.concatenate(each) for each in zip(*((e.heights, e.variances) for e in edges), strict=True))
    model = np.tile(model, (len(edges), 1))
    for _ in range(8 * bool(guess.size)):
        weights = 1 / np.sqrt(3 * variances + (heights - model @ guess) ** 2)
        guess = np.linalg.lstsq(model * weights[:, None], heights * weights, rcond=None)[0]
    return guess
