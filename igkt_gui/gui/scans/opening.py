"""When the views of a scan are offered. They are imported on demand, since the first screen must not wait."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from igkt_gui.gui.appearance import Appearance
from igkt_gui.gui.session import Session
from igkt_gui.kinds.scan.prepared import PreparedScan

if TYPE_CHECKING:
    from igkt_gui.gui.scans.base import ScanDialog


def has_projections(session: Session) -> bool:
    loaded, prepared = session.loaded, session.prepared
    is_transposed = prepared.layout.is_transposed if isinstance(prepared, PreparedScan) else session.recipe.transpose
    if loaded is None or loaded.is_volume:  # a cone's are in the data's own pane
        return False
    return loaded.by_row and loaded.measurement.is_stack and not is_transposed


def has_axis(session: Session) -> bool:
    return isinstance(session.prepared, PreparedScan) and not (session.prepared.is_simulated or session.is_volume)


def show_projections(window: QWidget, session: Session) -> None:
    from igkt_gui.gui.scans.projections import ProjectionsDialog

    _bring_up(ProjectionsDialog, window, session, has_projections)


def show_trial_axes(window: QWidget, session: Session) -> None:
    from igkt_gui.gui.scans.axis_montage import AxisMontage

    _bring_up(AxisMontage, window, session, has_axis)


def _bring_up(kind: type["ScanDialog"], window: QWidget, session: Session, suits: Callable[[Session], bool]) -> None:
    if shown := next((each for each in window.findChildren(kind) if each.isVisible()), None):
        shown.raise_()
        shown.activateWindow()
    elif suits(session) and (appearance := window.findChild(Appearance)):
        kind(window, session, appearance.theme).follow(suits)
