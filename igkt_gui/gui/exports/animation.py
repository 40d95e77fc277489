"""A slider's sweep as a looping GIF."""

import io
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.files.atomic import replacing
from igkt_gui.gui.exports.drawing import PAPER, Sheet, Tile, as_pixels
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.reconstruction import Reconstruction

if TYPE_CHECKING:
    from PIL.Image import Image

_FRAMES = 15
_MILLISECONDS = 260
_MOST_BYTES = 1_900_000
_WIDEST = 570  # pixels for each picture
_GREYS, _COLOURS = 50, 160


def frame_settings(result: Reconstruction, slider: str) -> list[dict[str, Any]]:
    report = result.report
    if slider == "alpha":
        middle = report.alpha if np.isfinite(report.alpha) else result.largest_sigma**2 or 1.0
        return [
            {"steps": report.steps or None, "rule": "fixed", "alpha": float(f"{each:.3g}")}
            for each in middle * np.logspace(2, -2, _FRAMES)
        ]
    last = max(report.steps, 2) if slider == "steps" else max(report.iterations, 200)
    values = [1]
    for value in np.geomspace(1, last, _FRAMES)[1:]:
        values.append(max(round(value), values[-1] + 1))
    return [{slider: value} for value in values if value <= last]


def write_animation(
    path: Path, result: Reconstruction, slider: str, tile: Callable[[Reconstruction], Tile], task: Task
) -> str:
    """Compared methods appear side by side. A value at which the rule has no root gives no frame."""
    pipeline, frames, settings = Pipeline(), [], frame_settings(result, slider)
    for done, changes in enumerate(settings):
        task.report(done, len(settings))
        recipe, tiles = result.recipe.changed(refine="none", **changes), {}
        try:
            for event in pipeline.results(recipe):
                task.tick()
                if isinstance(event, Reconstruction):
                    tiles[event.method] = tile(event)
        except NoRootError:
            continue
        frames.append([tiles[method] for method in recipe.methods if method in tiles])
    if len(frames) < 2:
        where = "only one" if frames else "none"
        raise IgktError(f"The rule has a root at {where} of these values", "choose another rule, or type an α")
    width = _WIDEST * len(frames[0])
    while len(content := _encoded([Sheet(tiles, width=width) for tiles in frames], task)) >= _MOST_BYTES:
        width = int(0.96 * width * math.sqrt(_MOST_BYTES / len(content)))
    with replacing(path) as temporary:
        temporary.write_bytes(content)
    task.report(len(settings), len(settings))
    missing = len(settings) - len(frames)
    remark = f" The rule has no root at {missing} of the {len(settings)} values." if missing else ""
    return f"Saved {path.name}, with {len(frames)} frames ({len(content) / 1e6:.1f} MB).{remark}"


def _palette(sheets: Sequence[Sheet]) -> "Image":
    """One for all frames, so that nothing flickers. The lettering's colours are sure of a place."""
    from PIL import Image

    pixels = [tile.pixels.reshape(-1, 3) for sheet in sheets for tile in sheet.tiles]
    sample = np.concatenate([each[:: len(each) // 5000 + 1] for each in pixels])
    if (sample == sample[:, :1]).all():
        shades = np.linspace(0, 245, _GREYS).round().repeat(3).astype(int).tolist()  # white is among the tints
    else:
        shades = Image.fromarray(sample[None]).quantize(_COLOURS).getpalette()
    inks = dict.fromkeys([PAPER.muted, *(getattr(PAPER, tile.colour) for tile in sheets[0].tiles)])
    tints = [
        round(255 - share * (255 - part)) for ink in inks for share in (1, 0.6, 0) for part in bytes.fromhex(ink[1:])
    ]
    palette = Image.new("P", (1, 1))
    palette.putpalette([*tints, *shades])
    return palette


def _encoded(sheets: Sequence[Sheet], task: Task) -> bytes:
    from PIL import Image

    palette, frames, stream = _palette(sheets), [], io.BytesIO()
    for sheet in sheets:
        task.tick()
        # Dithering would add a noise of its own, which does not compress either.
        frames.append(Image.fromarray(as_pixels(sheet.image())).quantize(palette=palette, dither=Image.Dither.NONE))
    durations = [_MILLISECONDS] * (len(frames) - 1) + [5 * _MILLISECONDS]
    frames[0].save(stream, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return stream.getvalue()
