"""Hot and dead pixels, bad lines and cosmic rays: detail one pixel thin, in a picture that has no other so sharp."""

from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.kinds.blur.faults.grain import grain, is_drawn, some_rows

_DIRECTIONS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])
_SIGNIFICANT = 8  # times the noise
_THIN = 0.15  # a spike's neighbours over its peak; a star 1.2 pixels wide at half height has as much
_SHEER = 0.04  # the lower neighbour of a wider track, over its peak
_CLIFF = 0.75  # one step over the whole rise of an edge
_COMPARABLE = 0.15  # of the spikes' height; lower edges do not show that the scene could hold them
_MOST_CANDIDATES = 10_000
_MOST_FAULTY = 0.03
_LEAST_SIDE = 16


@dataclass(frozen=True, eq=False)
class Spikes:
    """Flat indices into the plane."""

    hot: Array
    dead: Array
    rays: Array
    lines: Array


def spikes(plane: Array) -> Spikes:
    """``plane`` is finite."""
    none = np.empty(0, np.intp)
    if min(plane.shape) < _LEAST_SIDE or is_drawn(plane):
        return Spikes(none, none, none, none)
    bend = _bend(plane)
    noise = _least_noise(plane, bend)
    places = _candidates(bend, 0.5 * _SIGNIFICANT * noise)
    lines = np.union1d(_bad_columns(plane, noise), _transposed(_bad_columns(plane.T, noise), plane.shape))
    # The lower third of 49 readings, which a track through them does not reach.
    local = np.maximum(np.sort(_patches(bend, places, 6, 2), axis=1)[:, 17] / 0.51, noise)
    profiles = _profiles(plane, places)
    signs, thin_ways, sheer_ways = _thinness(profiles, local)
    is_seed = (thin_ways | sheer_ways)[:, :2].any(axis=1)
    # Mirrored, any slope towards the edge is a ridge.
    is_on_edge = np.any(
        [at % (side - 1) == 0 for at, side in zip(np.divmod(places, plane.shape[1]), plane.shape, strict=True)], axis=0
    )
    is_seed &= ~is_on_edge | thin_ways[:, :2].all(axis=1)
    if not (is_seed.any() or lines.size):
        return Spikes(none, none, none, none)
    is_seed &= ~np.isin(places, lines)
    hot, dead = (_grown(plane, places[is_seed & (signs == sign)], sign, noise) for sign in (1, -1))
    hot, dead = np.setdiff1d(hot, lines), np.setdiff1d(dead, lines)
    found = np.concatenate([hot, dead, lines])
    is_found = np.zeros(plane.shape, bool)
    is_found.flat[found] = True
    if hot.size + dead.size > _MOST_FAULTY * plane.size or not _shows_more(plane, is_found):
        return Spikes(none, none, none, none)
    is_clear = ~_patches(is_found, places, 2).any(axis=1)
    height = np.median(np.ptp(profiles[is_seed, 0], axis=-1)) if is_seed.any() else 0
    cliffs = _cliffs(profiles[is_clear], np.maximum(_SIGNIFICANT * local[is_clear], _COMPARABLE * height))
    groups = [_groups(each, plane.shape) for each in (hot, dead)]
    count = sum(len(np.unique(group)) for group in groups)
    is_sharp = cliffs > 3 + count / 2
    if is_sharp.all() or _are_stars(profiles[is_seed & (signs > 0)], local[is_seed & (signs > 0)]):
        return Spikes(none, none, none, none)
    is_point = [np.bincount(group)[group] <= 2 for group in groups]
    # Motion leaves edges sharp across its path, and draws every point as the same thin trail.
    if is_sharp.any() or not grain(plane) or _are_trails(hot[~is_point[0]], groups[0][~is_point[0]], plane.shape):
        alone = places[thin_ways.all(axis=1)]
        points = (np.intersect1d(each[small], alone) for each, small in zip((hot, dead), is_point, strict=True))
        return Spikes(next(points), next(points), none, none if is_sharp[:2].any() else lines)
    # A track's fringe is too faint to tell from the scene, yet many times the noise.
    rays = np.setdiff1d(_shifted(hot[~is_point[0]], _square(1), plane.shape), np.r_[dead, lines])
    return Spikes(hot[is_point[0]], dead, rays, lines)


def _bend(plane: Array) -> Array:
    """How far each pixel is from the mean of its four neighbours."""
    padded = np.pad(plane, 1, mode="reflect")
    bend = padded[:-2, 1:-1] + padded[2:, 1:-1]
    bend += padded[1:-1, :-2]
    bend += padded[1:-1, 2:]
    bend *= 0.25
    bend -= plane
    return np.abs(bend, out=bend)


def _least_noise(plane: Array, bend: Array) -> float:
    """Sparse counts have no median change, so their larger changes and their smallest step count too."""
    steps = np.abs(np.diff(some_rows(plane)))
    smallest = float(steps[steps > 0].min()) if steps.any() else 0.0
    return max(grain(plane), float(np.quantile(some_rows(bend), 0.9)) / 1.84, smallest, 1e-3 * float(steps.mean()))


def _candidates(bend: Array, least: float) -> Array:
    places = np.flatnonzero(bend > least)
    if places.size > _MOST_CANDIDATES:
        places = np.sort(places[np.argpartition(bend.flat[places], -_MOST_CANDIDATES)[-_MOST_CANDIDATES:]])
    return places


def _shifted(places: Array, offsets: Array, shape: tuple[int, ...]) -> Array:
    """The flat index of each place moved by each (row, column), mirrored at the edges."""
    rows, columns = (
        side - 1 - np.abs(side - 1 - np.abs(at[:, None] + by))
        for at, by, side in zip(np.divmod(places, shape[1]), offsets.T, shape, strict=True)
    )
    return rows * shape[1] + columns


def _square(radius: int, step: int = 1) -> Array:
    return np.mgrid[-radius : radius + 1 : step, -radius : radius + 1 : step].reshape(2, -1).T


def _patches(plane: Array, places: Array, radius: int, step: int = 1) -> Array:
    return plane.reshape(-1)[_shifted(places, _square(radius, step), plane.shape)]


def _profiles(plane: Array, places: Array) -> Array:
    """(place, direction, 7): the values along a line through each place."""
    offsets = (_DIRECTIONS[:, None] * np.arange(-3, 4)[:, None]).reshape(-1, 2)
    return plane.reshape(-1)[_shifted(places, offsets, plane.shape)].reshape(-1, 4, 7)


def _thinness(profiles: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Whether each place is a peak (1) or a pit (-1), and along which directions it is one pixel wide, or two."""
    above = profiles - (profiles[..., 1:2] + profiles[..., 5:6]) / 2
    signs = np.sign(above[:, :2, 3].sum(axis=1))
    above *= signs[:, None, None]
    peak, shoulder = above[..., 3], (above[..., 2] + above[..., 4]) / 2
    clearance = peak - above[..., [0, 1, 2, 4, 5, 6]].max(axis=-1)
    # Noise must not be able to make a faint star's shoulders look low.
    is_narrow = (shoulder + 1.2 * noise[:, None] < _THIN * peak) & (shoulder > -0.3 * peak)
    is_thin = is_narrow & (clearance > 0.6 * peak) & (peak > _SIGNIFICANT * noise[:, None])
    foot = np.minimum(np.abs(above[..., 2] - above[..., 1]), np.abs(above[..., 4] - above[..., 5]))
    is_alone = (np.abs(above[..., [0, 1, 5, 6]]).max(axis=-1) < _THIN * peak) & (clearance > -_THIN * peak)
    is_alone &= np.abs(above[..., [2, 4]]).min(axis=-1) < _THIN * peak
    return signs, is_thin, is_alone & (foot + 1.2 * noise[:, None] < _SHEER * peak)


def _cliffs(profiles: Array, least: Array) -> Array:
    """For each direction, how many places lie on an edge that rises within one pixel."""
    step = np.abs(np.diff(profiles[..., 2:5])).max(axis=-1)
    return np.sum((step > _CLIFF * np.ptp(profiles, axis=-1)) & (step > least[:, None]), axis=0)


def _are_stars(profiles: Array, noise: Array) -> bool:
    """Whether many peaks are points that light their neighbours both ways, as stars narrower than a pixel do."""
    above = profiles - (profiles[..., :1] + profiles[..., -1:]) / 2
    peak, shoulders = above[:, :2, 3], (above[:, :2, 2] + above[:, :2, 4]) / 2
    is_lit = (shoulders > np.maximum(0.025 * peak, 2 * noise[:, None])).all(axis=1)
    is_point = np.abs(above[..., [1, 5]]).max(axis=(1, 2), initial=0) < _SHEER * peak[:, 0] + 3 * noise
    return bool(np.sum(is_lit & is_point) > max(2, 0.4 * len(profiles)))


def _grown(plane: Array, seeds: Array, sign: int, noise: float) -> Array:
    """With the rest of each track, which is wider in places, and the charge that has spread beside it."""
    found, newest = seeds, seeds
    for _ in range(12):
        near = np.setdiff1d(_shifted(newest, _square(1), plane.shape), found)
        if not near.size:
            break
        around = sign * _patches(plane, near, 3)
        usual = np.median(around, axis=1)
        spread = np.maximum(np.median(np.abs(around - usual[:, None]), axis=1), noise)
        excess = sign * plane.reshape(-1)[near] - usual
        found = np.union1d(found, near[excess > 4 * spread])
        newest = near[excess > _SIGNIFICANT * spread]
    return found


def _groups(places: Array, shape: tuple[int, ...]) -> Array:
    """A label for each of the sorted places, shared by those that touch."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not places.size:
        return places
    near = _shifted(places, _square(1), shape)
    index = np.searchsorted(places, near).clip(max=places.size - 1)
    own, which = np.nonzero(places[index] == near)
    links = coo_array((np.ones(own.size), (own, index[own, which])), shape=(places.size, places.size))
    return connected_components(links, directed=False)[1]


def _are_trails(places: Array, groups: Array, shape: tuple[int, ...]) -> bool:
    """Whether most tracks have one shape. Cosmic rays come from all sides."""
    points = np.column_stack(np.divmod(places, shape[1]))
    tracks = [points[groups == group] for group in np.unique(groups)[:100]]
    forms = np.array([np.cov(track.T).ravel() for track in tracks if np.ptp(track, axis=0).max() >= 4])
    if len(forms) < 3:
        return False
    usual = np.median(forms, axis=0)
    return bool(np.mean(np.linalg.norm(forms - usual, axis=1) < 0.3 * np.linalg.norm(usual)) > 0.6)


def _shows_more(plane: Array, is_found: Array) -> bool:
    """Whether there is a scene besides the spikes. If not, they are the scene."""
    height, width = (side // 4 * 4 for side in plane.shape)

    def binned(values: Array) -> Array:
        rows = sum((values[row:height:4, :width] for row in range(1, 4)), values[:height:4, :width])
        return sum((rows[:, column::4] for column in range(1, 4)), rows[:, ::4])

    means = binned(plane)[~binned(is_found)] / 16
    return means.size > 0 and float(np.ptp(means)) > 3 * grain(plane)


def _bad_columns(plane: Array, noise: float) -> Array:
    """Those that are offset from both neighbours nearly all the way down, even by less than a spike."""
    rows = np.pad(some_rows(plane), [(0, 0), (2, 2)], mode="reflect")
    left, own, right = rows[:, 1:-3], rows[:, 2:-2], rows[:, 3:-1]
    base = (rows[:, :-4] + rows[:, 4:]) / 2
    is_steady = (np.mean(own > np.maximum(left, right), axis=0) > 0.85) | (
        np.mean(own < np.minimum(left, right), axis=0) > 0.85
    )
    columns = np.flatnonzero(is_steady)
    peak, shoulder = (np.median((each - base)[:, columns], axis=0) for each in (own, (left + right) / 2))
    columns = columns[(np.abs(peak) > 2 * noise) & (np.abs(shoulder) < _THIN * np.abs(peak))]
    if len(plane) < 2 * _LEAST_SIDE or columns.size > max(2, _MOST_FAULTY * plane.shape[1]):  # chance, or a grating
        columns = columns[:0]
    return (np.arange(len(plane))[:, None] * plane.shape[1] + columns).reshape(-1)


def _transposed(places: Array, shape: tuple[int, ...]) -> Array:
    columns, rows = np.divmod(places, shape[0])
    return rows * shape[1] + columns
