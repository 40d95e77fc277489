"""What the window needs to know of a volume that is being tuned."""

from weakref import WeakKeyDictionary

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import dimensions
from igkt_gui.kinds.table import KINDS
from igkt_gui.operators.weighted import Weighted
from igkt_gui.session.cuts import Cut
from igkt_gui.session.work import Work
from igkt_gui.stages.records import Loaded, Prepared
from igkt_gui.workflow.preview import Preview
from igkt_gui.workflow.recipe import Recipe
from igkt_gui.workflow.reconstruction import Reconstruction

_left_out: WeakKeyDictionary[Prepared, Array] = WeakKeyDictionary()
_previewed: WeakKeyDictionary[Preview, Array] = WeakKeyDictionary()


def cut_on_show(work: Work) -> Cut | None:
    """None unless several slices are solved as one. Tools work on XY, and beside two more planes it is the main one."""
    prepared, view = work.prepared, work.view
    if prepared is None or not prepared.loaded.is_volume or prepared.axes[0].length == 1:
        return None
    axis = 0 if work.tool or view.three_planes else view.cut
    return Cut(axis, view.cursor[axis])


def full_depth(loaded: Loaded) -> int:
    """How many planes, or detector rows, the range of slices can count."""
    assert loaded.volume is not None
    return loaded.volume.shape[loaded.by_row]


def part_text(recipe: Recipe, loaded: Loaded) -> str:
    """How what is solved falls short of the whole volume; empty if it does not."""
    if not loaded.is_volume:
        return ""
    depths, count, noun = loaded.depths, full_depth(loaded), "rows" if loaded.by_row else "slices"
    parts = [f"{noun} {depths[0]} to {depths[-1]} of {count}"] * (len(depths) < count)
    if recipe.region and recipe.region[2:] != loaded.values.shape:
        parts.append(f"{dimensions(recipe.region[2:])} of {dimensions(loaded.values.shape)} pixels")
    if (binning := KINDS[loaded.kind].shown_columns(recipe)) > 1:
        parts.append(f"binned by {binning}")
    return ", ".join(parts)


def left_out_volume(prepared: Prepared) -> Array | None:
    operator = prepared.problem.operator
    if not (prepared.left_out and isinstance(operator, Weighted)):
        return None
    if prepared not in _left_out:
        _left_out[prepared] = (np.broadcast_to(operator.weights, operator.range_shape) == 0)[prepared.data_frame]
    return _left_out[prepared]


def with_preview(result: Reconstruction, preview: Preview) -> Array:
    """The result's volume with the preview in its place, stretched to fit, so that the cursor and the zoom stay."""
    assert result.volume is not None
    if preview not in _previewed:
        whole, own = result.prepared.loaded.depths, preview.prepared.loaded.depths
        quick = preview.picture[None] if preview.volume is None else preview.volume
        first, last = ((end - whole.start) * len(result.volume) / len(whole) for end in (own.start, own.stop))
        top, left, height, width = preview.place
        spans = (int(first), max(round(last), int(first) + 1)), (top, top + height), (left, left + width)
        volume = _previewed[preview] = result.volume.copy()
        inside = [
            np.arange(max(start, 0), min(stop, side)) for (start, stop), side in zip(spans, volume.shape, strict=True)
        ]
        nearest = [
            (2 * (places - start) + 1) * side // (2 * (stop - start))
            for places, (start, stop), side in zip(inside, spans, quick.shape, strict=True)
        ]
        volume[np.ix_(*inside)] = quick[np.ix_(*nearest)]
    return _previewed[preview]
