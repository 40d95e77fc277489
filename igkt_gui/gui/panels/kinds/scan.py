"""The controls for a scan."""

import cmath
import math
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from igkt_gui.errors import counted
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.kinds.base import KindControls
from igkt_gui.gui.scans.opening import has_axis, has_projections, show_projections, show_trial_axes
from igkt_gui.gui.widgets.basics import button, holding, label, row, set_tip
from igkt_gui.gui.widgets.numbers import Scale
from igkt_gui.kinds.scan.cone.prepared import PreparedCone
from igkt_gui.kinds.scan.prepared import PreparedScan
from igkt_gui.operators.geometry import Geometry

_AXIS_REACH = 20
_LIST_FILTER = "Text (*.txt *.csv *.tlt *.dat);;All files (*)"
_RANGES = {"0 to 180°": {"angles": "0:180", "endpoint": False}, "0 to 360°": {"angles": "0:360", "endpoint": False}}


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


class ScanControls(KindControls):
    def __init__(self, form: Form, documents: Documents) -> None:
        self._session = session = form.session
        self._axis_window = (0, 0)
        dial, summary = AngleDial(), label(role="muted", wrap=True)
        form.add(holding(row(dial, (summary, 1), spacing=10)))
        form.on_refresh(lambda: dial.show_geometry(self._prepared.geometry if self._prepared else None))
        form.on_refresh(lambda: summary.setText(self._summary()))

        def is_measured() -> bool:
            return not session.recipe.simulate

        form.slider("views", Scale(4, 720, is_log=True, step=1), when=lambda: session.recipe.simulate)
        form.slider("axis", self._axis_scale, guess=form.in_force("axis"), when=is_measured)
        self._add_views(form.section(lambda: is_measured() and not session.is_volume))
        self._add_angles(form.fold("Angles"), documents)
        more = form.fold(is_beside=True)
        self._add_detector(form.section(is_measured).fold("Detector and beam"))
        self._add_distances(more.section(lambda: session.recipe.simulate and session.is_volume))
        measured = more.section(is_measured)
        measured.number("size", guess=more.in_force("size"))
        measured.choice("extend", guess=more.in_force("extend"))
        more.choice("projector", when=lambda: not session.is_volume)

    def _add_views(self, form: Form) -> None:
        session = self._session
        tip = "See the slice about several axes, and click the sharpest."
        axes = button("Try other axes…", lambda: show_trial_axes(form.window(), session), tip)
        tip = "Step through the views, and click the row to solve."
        projections = button("Projections…", lambda: show_projections(form.window(), session), tip)
        axes.setObjectName("trial axes")
        projections.setObjectName("projections")
        form.add(holding(row(axes, projections, spacing=3)))
        form.on_refresh(lambda: axes.setEnabled(has_axis(session)))
        form.on_refresh(lambda: projections.setVisible(has_projections(session)))

    def _add_angles(self, form: Form, documents: Documents) -> None:
        form.text("angles", lambda: None)
        choose_list = partial(documents.choose_operator, "Open a list of angles", _LIST_FILTER)
        presets = [button(text, partial(self._session.change, **changes)) for text, changes in _RANGES.items()]
        form.add(holding(row(*presets, button("File…", choose_list, "Load one angle for each view."), spacing=3)))
        form.check("endpoint")
        form.number("first_angle", guess=lambda: None)
        form.check("reverse")

    def _add_detector(self, form: Form) -> None:
        session = self._session
        form.choice("signal", guess=form.in_force("signal"))
        form.choice("rings", guess=form.in_force("rings"))
        form.number("binning")
        form.slider("hardening", Scale(0, 1, step=0.01))
        form.check("transpose", lambda: not session.is_volume)
        form.choice("axis_direction", guess=form.in_force("axis_direction"))
        form.choice("beam", guess=form.in_force("beam"), on_choice=self._choose_beam)
        spreading = form.section(lambda: session.is_volume or (session.recipe.beam or form.in_force("beam")()) == "fan")
        spreading.number("pixel_size", guess=lambda: session.loaded and session.loaded.measurement.pixel_size)
        self._add_distances(spreading)
        form.slider(
            "axis_tilt", Scale(-5, 5, step=0.02), guess=form.in_force("axis_tilt"), when=lambda: session.is_volume
        )

    def _choose_beam(self, beam: str | None) -> None:
        """The slab and the binning that made a cone quick enough go with it."""
        is_leaving = self._session.is_volume and beam not in (None, "cone")
        self._session.change(beam=beam, **{"rows": None, "binning": 1, "delta": None} if is_leaving else {})

    def _add_distances(self, form: Form) -> None:
        for name in ("source_distance", "detector_distance"):
            form.number(name, guess=form.in_force(name))
        form.number("centre_row", guess=form.in_force("centre_row"), when=lambda: self._session.is_volume)

    @staticmethod
    def add_baselines(form: Form) -> None:
        fbp = form.section(lambda: form.uses("fbp") or form.uses("fdk"))
        fbp.choice("fbp_filter")
        fbp.slider("cutoff", Scale(0.05, 1, step=0.01))

    @property
    def _prepared(self) -> PreparedScan | PreparedCone | None:
        prepared = self._session.prepared
        return prepared if isinstance(prepared, PreparedScan | PreparedCone) else None

    def _summary(self) -> str:
        if self._prepared is None:
            return ""
        angles, remark = self._prepared.geometry.angles, self._prepared.facts["angles"].remark
        beam = "Cone, " * self._session.is_volume
        return f"{beam}{counted(len(angles), 'view')}, {angles[0]:.4g}° to {angles[-1]:.4g}°\n{remark}"

    def _axis_scale(self) -> Scale:
        """Near the axis in force, since a pixel matters; it moves on when the hand lets go at an end."""
        axis, last = 0, 1
        if prepared := self._prepared:
            columns = prepared.columns if isinstance(prepared, PreparedCone) else prepared.layout.columns
            axis, last = prepared.facts["axis"].value, max(columns - 1, 1)
        if not self._axis_window[0] < axis < self._axis_window[1] <= last:
            self._axis_window = max(round(axis) - _AXIS_REACH, 0), min(round(axis) + _AXIS_REACH, last)
        return Scale(*self._axis_window, step=0.1)
