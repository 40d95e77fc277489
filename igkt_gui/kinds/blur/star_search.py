"""Finding stars that are fit to be a PSF, and measuring them."""

import math

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import Fix, IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.psf import Position
from igkt_gui.kinds.blur.stars import average_star, cut_out, nearest_peak

_MOST_STARS = 12
_MOST_CANDIDATES = 300
_BLOCK = 48  # pixels over which the sky is taken to be level
_FAINTEST = 12  # times the noise of the smoothed picture
_NARROWEST = 1.3  # pixels; anything finer is a fault of the detector
_ALIKE = 0.15
_SAME_SHAPE = 0.1  # of a star's norm, beyond what noise explains
_NEIGHBOUR = 0.04  # of the star's height
_RADII = (3, 2.5, 2, 1.5)  # in widths; a crowded field makes do with less of the wings


def find_stars(plane: Array, is_faulty: Array | None = None) -> tuple[tuple[Position, ...], int]:
    """The brightest points that stand alone and have no faulty value in their cores, and a radius for them."""
    places = [place for place in _peaks(plane) if is_faulty is None or not cut_out(is_faulty, place, 3).any()]
    widths = {place: width for place in places[:_MOST_CANDIDATES] if (width := _own_width(plane, place)) >= _NARROWEST}
    points = {place: width for place, width in widths.items() if _is_alone(plane, place, _radius(width, _RADII[-1]))}
    if not points:
        raise IgktError(
            "No star stands alone, unclipped and well above the noise", "pick some by hand, or choose a kind of blur"
        )
    usual = _usual_width(np.array(list(points.values())))
    alike = [place for place, width in points.items() if abs(width / usual - 1) <= _ALIKE]
    alike = _of_one_shape(plane, alike[: 4 * _MOST_STARS], _radius(usual, _RADII[-1]))
    best: tuple[tuple[Position, ...], int] = ((), 0)
    for radius in (_radius(usual, reach) for reach in _RADII):
        stars = tuple(place for place in alike if _is_alone(plane, place, radius))[:_MOST_STARS]
        best = max(best, (stars, radius), key=lambda found: len(found[0]))
        if len(stars) >= 3:
            break
    return best if best[0] else (tuple(alike[:1]), _radius(points[alike[0]], _RADII[-1]))


def star_width(plane: Array, star: Position, radius: int) -> float:
    """The FWHM in pixels: that of a disc as large as the part above half the peak. NaN where there is no such part."""
    from scipy import ndimage

    cut = _above_sky(plane, star, radius)
    zoom = 8 if radius <= 12 else 3
    fine = ndimage.zoom(cut, ((len(cut) - 1) * zoom + 1) / len(cut), mode="nearest")
    middle = radius * zoom
    parts, _ = ndimage.label(fine > cut_out(fine, (middle, middle), zoom).max() / 2)
    own = parts == parts[middle, middle]
    if cut[radius, radius] <= 0 or not parts[middle, middle] or _rim(own).any():
        return math.nan
    return 2 * math.sqrt(own.sum() / math.pi) / zoom


def median_width(plane: Array, stars: tuple[Position, ...], radius: int) -> float:
    widths = [star_width(plane, nearest_peak(plane, star), radius) for star in stars]
    return float(np.nanmedian(widths)) if np.isfinite(widths).any() else math.nan


def has_neighbour(plane: Array, star: Position, radius: int) -> bool:
    """Whether the square that is cut round the star holds another peak, or the slope of one."""
    from scipy import ndimage

    cut = _above_sky(plane, star, radius)
    smooth = ndimage.gaussian_filter(cut, 0.8, mode="nearest")
    height = smooth[radius, radius]
    # Smoothing leaves a third of the noise, and more at the rim.
    least = max(_NEIGHBOUR * height, 2.2 * _spread(np.diff(cut)) / math.sqrt(2))
    # Of two peaks, the lower stands apart at some level above the pass between them.
    for level in np.geomspace(least / 2, height, 12) if height > least > 0 else ():
        parts, _ = ndimage.label(smooth > level, np.ones((3, 3)))
        if smooth[(parts > 0) & (parts != parts[radius, radius])].max(initial=0) > level + least * 0.7:
            return True
    return False


def crowding(plane: Array, stars: tuple[Position, ...], radius: int) -> tuple[Finding, ...]:
    """A warning, if any of the stars has a neighbour."""
    inside = (star for star in stars if all(0 <= at < side for at, side in zip(star, plane.shape, strict=True)))
    crowded = [star for star in inside if has_neighbour(plane, nearest_peak(plane, star), radius)]
    if not crowded:
        return ()
    others = f" (and {counted(len(crowded) - 1, 'other')})" * (len(crowded) > 1)
    sentence = (
        f"The star at x {crowded[0][1]}, y {crowded[0][0]}{others} has a neighbour in or beside its circle, "
        "which spoils the PSF. Try a smaller radius or another star."
    )
    rest = tuple(star for star in stars if star not in crowded)
    return (Finding(sentence, "warning", Fix("Drop the crowded stars", {"stars": rest}) if rest else None),)


def _peaks(plane: Array) -> list[Position]:
    """The brightest first."""
    from scipy import ndimage

    smooth = ndimage.gaussian_filter(plane.astype(np.float64), 1)
    rows, columns = (np.array_split(np.arange(side), max(side // _BLOCK, 1)) for side in plane.shape)
    found: list[tuple[float, int, int]] = []
    is_peak = smooth == ndimage.maximum_filter(smooth, 5)
    for down in rows:
        for across in columns:
            block = np.s_[down[0] : down[-1] + 1, across[0] : across[-1] + 1]
            heights = smooth[block] - np.median(smooth[block])
            noise = 0.28 * _spread(np.diff(plane[block])) / math.sqrt(2) if len(across) > 1 else math.inf
            places = np.argwhere(is_peak[block] & (heights > _FAINTEST * noise))
            found += [(-heights[row, column], int(down[row]), int(across[column])) for row, column in places]
    return [(row, column) for _, row, column in sorted(found)[: 10 * _MOST_CANDIDATES]]


def _own_width(plane: Array, place: Position) -> float:
    """Measured in a square wide enough to reach the sky. A flat top is a clipped star, and has none."""
    core = cut_out(plane, place, 2)
    if np.count_nonzero(core == core.max()) > 4:
        return math.nan
    for radius in (8, 16, 40):
        if (width := star_width(plane, place, radius)) < radius / 2:
            return width
    return math.nan


def _usual_width(widths: Array) -> float:
    """That of the narrowest large group, since galaxies and pairs are wider than stars."""
    groups = [widths[np.abs(widths / width - 1) <= _ALIKE] for width in np.sort(widths)]
    largest = max(map(len, groups))
    group = next(group for group in groups if len(group) >= min(largest, max(2, largest / 3)))
    return float(np.sort(group)[len(group) // 2])


def _of_one_shape(plane: Array, places: list[Position], radius: int) -> list[Position]:
    """Stars are copies of one another, and galaxies or close pairs are not."""
    cuts = np.array([average_star(plane, (place,), radius).ravel() for place in places])
    norms = np.linalg.norm(cuts, axis=1)
    noises = np.array([_spread(np.diff(_rim(cut_out(plane, place, radius)))) / math.sqrt(2) for place in places])
    chance = cuts.shape[1] * (noises / norms) ** 2
    shapes = cuts / norms[:, None]
    agrees = 2 - 2 * shapes @ shapes.T < _SAME_SHAPE**2 + chance + chance[:, None]
    # A faint one agrees with anything, so it cannot be the pattern.
    pattern = int(np.argmax(agrees.sum(axis=1) * (chance <= max(chance.min(), _SAME_SHAPE**2))))
    if agrees[pattern].sum() == 1 < len(places):
        raise IgktError(
            "The bright points differ in shape, as galaxies do, so none can be trusted as a star",
            "pick stars by hand, or load a PSF file",
        )
    return [place for place, is_same in zip(places, agrees[pattern], strict=True) if is_same]


def _is_alone(plane: Array, place: Position, radius: int) -> bool:
    if not all(radius <= at < side - radius for at, side in zip(place, plane.shape, strict=True)):
        return False
    cut = _above_sky(plane, place, radius)
    is_on_level_sky = np.percentile(np.abs(_rim(cut)), 90) < 0.12 * cut[radius, radius]
    return bool(is_on_level_sky) and not has_neighbour(plane, place, radius)


def _radius(width: float, reach: float) -> int:
    return max(4, math.ceil(reach * width))


def _above_sky(plane: Array, place: Position, radius: int) -> Array:
    cut = cut_out(plane, place, radius).astype(np.float64)
    return cut - np.median(_rim(cut))


def _rim(cut: Array) -> Array:
    return np.concatenate([cut[0], cut[-1], cut[1:-1, 0], cut[1:-1, -1]])


def _spread(values: Array) -> float:
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))
