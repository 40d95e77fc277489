"""The table of kinds."""

from dataclasses import dataclass
from typing import Any

from igkt_gui.kinds.base import Baseline, Kind
from igkt_gui.kinds.blur.kind import BlurKind
from igkt_gui.kinds.blur.settings import BlurSettings
from igkt_gui.kinds.matrix.kind import MatrixKind
from igkt_gui.kinds.matrix.settings import MatrixSettings
from igkt_gui.kinds.scan.kind import ScanKind
from igkt_gui.kinds.scan.settings import ScanSettings
from igkt_gui.measurement import Measurement
from igkt_gui.stages.records import Loaded

KINDS: dict[str, Kind[Any, Any]] = {"blur": BlurKind(), "tomography": ScanKind(), "matrix": MatrixKind()}
"""The first is taken for data that none recognises."""


@dataclass(frozen=True)
class ProblemSettings(MatrixSettings, ScanSettings, BlurSettings):
    """Every kind's settings side by side, so that changing the kind loses none."""


_OF_VOLUMES = [kind.of_volumes for kind in KINDS.values() if kind.of_volumes]
BASELINES: dict[str, Baseline[Any, Any]] = {
    name: baseline for kind in (*KINDS.values(), *_OF_VOLUMES) for name, baseline in kind.baselines.items()
}
"""For their names and controls. Where kinds share a name, each runs its own."""


def kind_of(loaded: Loaded) -> Kind[Any, Any]:
    kind = KINDS[loaded.kind]
    return kind.of_volumes if loaded.is_volume and kind.of_volumes else kind


def guess_kind(measurement: Measurement) -> str:
    return next((name for name, kind in KINDS.items() if kind.recognises(measurement)), next(iter(KINDS)))
