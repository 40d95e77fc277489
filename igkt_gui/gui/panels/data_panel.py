"""Panel 1: the data and their noise."""

from pathlib import Path

from PySide6.QtCore import Qt

from igkt_gui.errors import dimensions
from igkt_gui.examples.scenes import is_scene
from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.panels.form import Form, Panel
from igkt_gui.gui.panels.stack_controls import StackControls
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import ComboBox, ElidedLabel, button, holding, row
from igkt_gui.gui.widgets.numbers import Scale
from igkt_gui.kinds.table import KINDS
from igkt_gui.workflow.recipe import SETTINGS
from igkt_gui.workflow.report import finding_figures


class DataPanel(Panel):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__(1, "Data", session)
        form = self.form
        self._listed: object = None
        self._name = ElidedLabel(elide=Qt.TextElideMode.ElideMiddle)
        self._name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.header.takeAt(2)
        self.header.addWidget(self._name, 1)
        form.on_refresh(lambda: self._name.setText(session.loaded.measurement.name if session.loaded else ""))
        form.note(self._description)

        self._parts = ComboBox()
        self._parts.setObjectName("part")
        self._parts.activated.connect(lambda _: documents.open_part(self._parts.currentText()))
        tip = "The file holds several datasets."
        form.add_titled("Dataset", self._parts, tip, lambda: session.loaded and session.loaded.measurement.parts)
        form.on_refresh(self._show_parts)

        self._stack = StackControls(form)

        form.slider("noise_level", Scale(1e-4, 0.3, is_log=True), when=lambda: session.recipe.simulate)
        is_picture = form.section(
            lambda: self._takes_pictures() and not (session.recipe.simulate or session.is_viewing)
        )
        region = is_picture.tool("region")
        whole = button(
            "Whole picture", lambda: session.change(region=None, delta=None), "Apply these settings to everything."
        )
        whole.setObjectName("whole")
        noise = is_picture.tool("noise_region")
        estimate = button("✕", lambda: session.change(noise_region=None), "Estimate the noise again.", "quiet")
        is_picture.add(holding(row((region, 1), (whole, 1), (noise, 1), estimate, spacing=3)))
        is_picture.on_refresh(lambda: whole.setVisible(session.recipe.region is not None))
        is_picture.on_refresh(lambda: region.setVisible(session.recipe.region is None and not self._is_cone()))
        is_picture.on_refresh(lambda: noise.setVisible(not self._is_cone() or session.prepared is not None))
        is_picture.on_refresh(lambda: estimate.setVisible(session.recipe.noise_region is not None))
        more = form.section(lambda: not session.is_viewing).fold()
        self._stack.add_range(more.section(lambda: session.is_volume and not session.recipe.rows))
        more.number("delta", guess=lambda: session.prepared and session.prepared.delta)
        more.number(
            "pixel_size",
            guess=lambda: session.loaded and session.loaded.measurement.pixel_size,
            when=self._takes_pictures,
        )
        more.number("block_memory", guess=lambda: None, when=lambda: session.is_volume)
        more.check("simulate", lambda: not is_scene(session.recipe.source) and self._takes_pictures())
        simulation = more.section(lambda: session.recipe.simulate)
        simulation.number("seed")
        simulation.number("scene_size", when=lambda: is_scene(session.recipe.source))
        simulation.check("same_model")
        measured = more.section(lambda: not session.recipe.simulate)
        weights = measured.section(self._takes_pictures)
        weights.choice("outliers")
        weights.check("poisson")
        weights.number("saturation")
        self._add_file(weights, documents, "noise_map")
        self._add_file(weights, documents, "mask")
        self._add_file(measured, documents, "truth")

    def _add_file(self, form: Form, documents: Documents, setting: str) -> None:
        title, tip = SETTINGS[setting].label, SETTINGS[setting].help
        session, name = self.session, ElidedLabel("muted")
        choose = button(f"{title}…", lambda: documents.choose_picture(setting, f"Open the {title.lower()}"), tip)
        choose.setObjectName(setting)
        forget = button("✕", lambda: session.change(**{setting: None}), "Leave it out.", "quiet")
        form.add(holding(row((choose, 2), (name, 3), forget)))
        form.on_refresh(lambda: name.setText(Path(getattr(session.recipe, setting) or "none").name))
        form.on_refresh(lambda: forget.setVisible(getattr(session.recipe, setting) is not None))

    def _description(self) -> str:
        loaded, prepared, recipe = self.session.loaded, self.session.prepared, self.session.recipe
        if loaded is None:
            return ""
        shape = tuple(axis.length for axis in loaded.measurement.axes)
        parts = [f"{dimensions(shape[:2])} colour" if loaded.measurement.colour else dimensions(shape)]
        if prepared and (recipe.delta is not None or not recipe.simulate):
            delta = prepared.delta if recipe.delta is None else recipe.delta
            parts.append(
                f"noise {100 * delta / prepared.problem.data_norm:.2g} %"
                + (" (measured)" if recipe.noise_region else " (est.)") * (recipe.delta is None)
            )
        if prepared and prepared.weighting:
            parts.append(prepared.weighting)
        if size := recipe.pixel_size or loaded.measurement.pixel_size:
            parts.append(f"pixel\xa0{size:.3g}\xa0{loaded.measurement.unit}")
        notes = (
            note if len(note) < 140 else note[:140] + "…"
            for note in finding_figures(loaded.measurement.findings)["notes"]
        )
        return "\n".join([",  ".join(parts), *notes])

    def _is_cone(self) -> bool:
        """A rectangle of its projections is no part of the volume."""
        loaded = self.session.loaded
        return loaded is not None and loaded.is_volume and loaded.by_row

    def _takes_pictures(self) -> bool:
        return self.session.kind is None or KINDS[self.session.kind].takes_pictures

    def _show_parts(self) -> None:
        measurement = self.session.loaded.measurement if self.session.loaded else None
        if measurement is not self._listed:
            self._listed = measurement
            self._parts.clear()
            self._parts.addItems(list(measurement.parts if measurement else ()))
        if measurement and not self._parts.view().isVisible():
            self._parts.setCurrentText(measurement.part or "")
