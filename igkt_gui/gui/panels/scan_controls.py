"""The Operator panel's controls for tomography."""

import cmath
import math
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from igkt_gui.errors import counted
from igkt_gui.gui.documents import Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.widgets.basics import button, holding, label, row, set_tip
from igkt_gui.gui.widgets.numbers import Scale, TextBox
from igkt_gui.operators.geometry import Geometry
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.prepare.attenuation import SIGNALS
from igkt_gui.prepare.rings import SWITCH
from igkt_gui.workflow.recipe import BEAMS

_AXIS_REACH = 20
_RANGES = {
    "0 to 180°": {"angles": "0:180", "endpoint": False},
    "0 to 360°": {"angles": "0:360", "endpoint": False},
}


class AngleDial(QWidget):
    """One spoke for each view."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(44, 44)
        self._geometry: Geometry | None = None
        set_tip(self, "The directions from which the slice was seen.")

    def show_geometry(self, geometry: Geometry | None) -> None:
        if geometry is not self._geometry:
            self._geometry = geometry
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            painter.setPen(QPen(self.palette().placeholderText(), 1, Qt.PenStyle.DotLine))
            painter.drawEllipse(QPointF(0, 0), 9, 9)
            painter.setPen(QPen(self.palette().highlight(), 0.7))
            angles = self._geometry.angles if self._geometry else ()
            for angle in angles[:: max(1, len(angles) // 60)]:
                spoke = cmath.exp(-1j * math.radians(angle))
                painter.drawLine(QLineF(12 * spoke.real, 12 * spoke.imag, 21 * spoke.real, 21 * spoke.imag))


class ScanControls:
    def __init__(self, form: Form, documents: Documents) -> None:
        self._session = session = form.session
        self._axis_window = (0, 0)
        dial, summary = AngleDial(), label(role="muted", wrap=True)
        form.add(holding(row(dial, (summary, 1), spacing=10)))
        form.on_refresh(lambda: dial.show_geometry(session.prepared.geometry if session.prepared else None))
        form.on_refresh(lambda: summary.setText(self._summary()))

        def is_measured() -> bool:
            return not session.recipe.simulate

        form.slider(
            "views",
            "Views",
            "How many directions the simulated scan looks from. Fewer views give streaks.",
            Scale(4, 720, is_log=True, step=1),
            when=lambda: session.recipe.simulate,
        )
        form.slider(
            "axis",
            "Rotation axis",
            "The 0-based detector column under the rotation axis. A wrong one doubles the edges.",
            self._axis_scale,
            guess=form.resolved("axis"),
            when=is_measured,
        )
        self._add_angles(form.fold("Angles"), documents)
        self._add_detector(form.section(is_measured).fold("Detector and beam"))
        more = form.fold()
        measured = more.section(is_measured)
        measured.number("size", "Slice width", "In pixels of one detector column.", guess=more.resolved("size"))
        measured.choice(
            "extend",
            "Wide object",
            SWITCH,
            "Solve on a larger grid and crop, so that matter outside the slice leaves no bright rim.",
            guess=more.resolved("extend"),
        )
        more.choice(
            "projector",
            "Projector",
            {name: projector.label for name, projector in PROJECTORS.items()},
            "The fast one is within about 1 % of the paper's exact matrix, and fits any size.",
        )

    def _add_angles(self, form: Form, documents: Documents) -> None:
        form.text(
            "angles", "Angles", "START:STOP in degrees, or the path of a text file.", TextBox(), str, lambda: None
        )
        presets = [button(text, partial(self._session.change, **changes)) for text, changes in _RANGES.items()]
        form.add(
            holding(row(*presets, button("File…", documents.choose_angles, "Load one angle for each view."), spacing=3))
        )
        form.check("endpoint", "The last view is at STOP", "Otherwise it is one step short of it.")
        form.number("first_angle", "Angles to skip", "For a list that is longer than the scan.", guess=lambda: None)
        form.check(
            "reverse", "Turn the other way", "Mirrors a parallel scan. In a fan beam the wrong way also smears it."
        )

    def _add_detector(self, form: Form) -> None:
        session = self._session
        form.choice(
            "signal",
            "Values",
            SIGNALS,
            "Transmission is divided by the flat and its logarithm taken; attenuation is used as it is.",
            guess=form.resolved("signal"),
        )
        form.choice(
            "rings", "Mend rings", SWITCH, "Level the stripes that faulty columns leave.", guess=form.resolved("rings")
        )
        form.number("binning", "Bin columns by", "Averaging neighbours gives a smaller, quicker and less noisy slice.")
        form.check("transpose", "Each column is a view", "For a sinogram stored as detector × angle.")

        def beam() -> str | None:
            geometry = session.prepared.geometry if session.prepared else None
            return None if geometry is None else "fan" if geometry.source_distance else "parallel"

        def stated(index: int) -> float | None:
            fan = session.loaded.measurement.fan if session.loaded else None
            return fan[index] if fan else None

        form.choice("beam", "Beam", {None: "Automatic", **BEAMS}, "The shape of the beam.", guess=beam)
        fan = form.section(lambda: (session.recipe.beam or beam()) == "fan")
        tip = "In the unit of the pixel size, or in detector columns if that is not known."
        fan.number("source_distance", "Source to axis", tip, guess=partial(stated, 0))
        fan.number("detector_distance", "Source to detector", tip, guess=partial(stated, 1))

    def _summary(self) -> str:
        prepared = self._session.prepared
        if not (prepared and prepared.geometry):
            return ""
        angles = prepared.geometry.angles
        return f"{counted(len(angles), 'view')}, {angles[0]:.4g}° to {angles[-1]:.4g}°\n{prepared.resolved['angles']}"

    def _axis_scale(self) -> Scale:
        """Near the axis in force, since a pixel matters; it moves on when the hand lets go at an end."""
        resolved = self._session.prepared.resolved if self._session.prepared else {}
        axis, last = float(resolved.get("axis", 0)), max(int(resolved.get("columns", 2)) - 1, 1)
        if not self._axis_window[0] < axis < self._axis_window[1] <= last:
            self._axis_window = max(round(axis) - _AXIS_REACH, 0), min(round(axis) + _AXIS_REACH, last)
        return Scale(*self._axis_window, step=0.1)
