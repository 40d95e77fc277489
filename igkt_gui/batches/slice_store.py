"""A stack's finished slices, kept on disk beside its output until all are there."""

import json
import shutil
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array, Shape
from igkt_gui.files.atomic import replacing, writing
from igkt_gui.files.formats.fits.cards import RGB
from igkt_gui.measurement import Axis, Header, Measurement, Optics, Values
from igkt_gui.workflow.reconstruction import StackFrame, of_channel


class SliceStore:
    """It reads like an (N, H, W) array, so that a writer can take one plane at a time."""

    def __init__(self, output: Path, key: str, count: int) -> None:
        """What an earlier run left is kept only if it had the same ``key``."""
        self._folder = output.with_name(f".{output.name}.slices")
        self._count = count
        self._blanks: dict[int, float] = {}
        label = self._folder / "key"
        with writing(output):
            if not (label.exists() and label.read_text() == key):
                self.discard()
                self._folder.mkdir()
                label.write_text(key)

    def has(self, index: int) -> bool:
        return (self._folder / f"{index}.json").exists()

    def put(self, index: int, picture: Array, report: dict[str, Any], frame: StackFrame) -> None:
        if not (self._folder / "frame").exists():
            with replacing(self._folder / "frame") as temporary:
                temporary.write_text(json.dumps(asdict(frame)))
        with replacing(self._folder / f"{index}.npy") as temporary:
            np.save(temporary, picture)
        with replacing(self._folder / f"{index}.json") as temporary:  # last, since it marks the slice as done
            temporary.write_text(json.dumps(report))

    def fill(self, index: int, value: float) -> None:
        self._blanks[index] = value

    def report(self, index: int) -> dict[str, Any]:
        return json.loads((self._folder / f"{index}.json").read_text()) if self.has(index) else {}

    def plane_of(self, index: int, plane: int) -> Array | float:
        """For a store of blocks."""
        if index in self._blanks:
            return self._blanks[index]
        return np.array(np.load(self._folder / f"{index}.npy", mmap_mode="r")[plane])

    def measurement(self, values: Values | None = None) -> Measurement:
        """``values`` stand in for the stored pictures as they are."""

        def tupled(record: dict[str, Any]) -> dict[str, Any]:
            return {name: tuple(value) if isinstance(value, list) else value for name, value in record.items()}

        frame = json.loads((self._folder / "frame").read_text(), object_hook=tupled)
        optics, header = frame["optics"] and Optics(**frame["optics"]), frame["header"] and Header(**frame["header"])
        axes = tuple(Axis(**axis) for axis in frame["axes"])
        if axes[-1].name != "colour":
            return of_channel(
                Measurement("", values or self, axes, optics=optics, header=header), frame.get("channel", "")
            )
        leading = (replace(axis, name="slice", labels=()) if axis.name == "channel" else axis for axis in axes[:-3])
        axes = (*leading, Axis("channel", 3, labels=RGB), *axes[-3:-1])
        return Measurement("", _ColoursApart(self), axes, optics=optics, header=header)

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def shape(self) -> Shape:
        return (self._count, *self._any().shape)

    def __getitem__(self, index: int) -> Array:
        if index in self._blanks:
            return np.full_like(self._any(), self._blanks[index])
        return np.load(self._folder / f"{index}.npy", allow_pickle=False)

    def _any(self) -> Array:
        return self[next(index for index in range(self._count) if index not in self._blanks)]


@dataclass(frozen=True)
class _ColoursApart:
    """A stack holds grey planes only, so each colour picture becomes three."""

    pictures: SliceStore

    @property
    def shape(self) -> Shape:
        count, height, width, colours = self.pictures.shape
        return count * colours, height, width

    def __getitem__(self, index: int) -> Array:
        picture, colour = divmod(index, 3)
        return self.pictures[picture][..., colour]
