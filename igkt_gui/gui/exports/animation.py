"""A slider's sweep as a looping GIF."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.files.atomic import replacing
from igkt_gui.gui.exports.drawing import Sheet, Tile, as_pixels
from igkt_gui.gui.widgets.task_dialog import Task
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.reconstruction import Reconstruction

_FRAMES = 24
_MILLISECONDS = 160


def frame_settings(result: Reconstruction, slider: str) -> list[dict[str, Any]]:
    report = result.report
    if slider == "alpha":
        middle = report.alpha if np.isfinite(report.alpha) else result.largest_sigma**2 or 1.0
        return [
            {"steps": report.steps or None, "rule": "fixed", "alpha": float(f"{each:.3g}")}
            for each in middle * np.logspace(2, -2, _FRAMES)
        ]
    last = max(report.steps, 2) if slider == "steps" else max(report.iterations, 200)
    return [{slider: int(value)} for value in np.unique(np.geomspace(1, last, _FRAMES).round())]


def write_animation(
    path: Path, result: Reconstruction, slider: str, tile: Callable[[Reconstruction], Tile], task: Task
) -> str:
    """Compared methods appear side by side. A value at which the rule has no root gives no frame."""
    from PIL import Image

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
        frames.append(Image.fromarray(as_pixels(Sheet([tiles[method] for method in recipe.methods]).image(1.75))))
    if not frames:
        raise IgktError("The rule has no root at any of these values", "choose another rule")
    with replacing(path) as temporary:
        durations = [_MILLISECONDS] * (len(frames) - 1) + [8 * _MILLISECONDS]
        frames[0].save(temporary, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    task.report(len(settings), len(settings))
    return f"Saved {path.name}, with {len(frames)} frames."
