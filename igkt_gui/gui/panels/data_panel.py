"""Panel 1: the data and their noise."""

from pathlib import Path

from PySide6.QtCore import Qt

from igkt_gui.errors import dimensions
from igkt_gui.examples.scenes import is_scene
from igkt_gui.gui.documents import Documents
from igkt_gui.gui.panels.form import Panel
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import ElidedLabel, button, holding, row
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale


class DataPanel(Panel):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__(1, "Data", session)
        form = self.form
        self._name = ElidedLabel(elide=Qt.TextElideMode.ElideMiddle)
        self._name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.header.takeAt(2)
        self.header.addWidget(self._name, 1)
        form.on_refresh(lambda: self._name.setText(session.loaded.measurement.name if session.loaded else ""))
        form.note(self._description)

        self._slice = NumberSlider(
            "Slice", "Which picture, or detector row, of the stack to solve.", Scale(0, 1, step=1)
        )
        self._slice.setObjectName("slice")
        self._slice.entered.connect(lambda index: session.change(slice=index))
        form.add(self._slice, lambda: session.loaded and session.loaded.slices > 1)
        form.on_refresh(self._show_slice)

        form.slider(
            "noise_level",
            "Added noise ξ",
            "The norm of the simulated noise, as a fraction of the data's: 0.01 is 1 %.",
            Scale(1e-4, 0.3, is_log=True),
            when=lambda: session.recipe.simulate,
        )
        more = form.fold()
        more.number(
            "delta",
            "Noise δ",
            "The norm of the noise over all values, in the data's units. A larger δ gives a smoother picture.",
            guess=lambda: session.prepared and session.prepared.delta,
        )
        more.check(
            "simulate",
            "Simulate data from this picture",
            "Take it as the truth, apply the operator and add noise.",
            lambda: not is_scene(session.recipe.source),
        )
        simulation = more.section(lambda: session.recipe.simulate)
        simulation.number("seed", "Noise seed", "Each number gives another draw of the noise.")
        simulation.number("scene_size", "Scene size", "In pixels.", when=lambda: is_scene(session.recipe.source))
        simulation.check(
            "same_model",
            "Simulate with the solver's own T",
            "As the paper does. Otherwise a larger scene is blurred and cropped, or scanned more finely, as in life.",
        )
        truth_name = ElidedLabel("muted")
        choose = button("Truth…", documents.choose_truth, "Load the true picture, to see the error against it.")
        forget = button("✕", lambda: session.change(truth=None), "Leave the truth out.", "quiet")
        more.add(holding(row(choose, (truth_name, 1), forget)), lambda: not session.recipe.simulate)
        more.on_refresh(lambda: truth_name.setText(Path(session.recipe.truth or "none").name))
        more.on_refresh(lambda: forget.setVisible(session.recipe.truth is not None))

    def _description(self) -> str:
        loaded, prepared, recipe = self.session.loaded, self.session.prepared, self.session.recipe
        if loaded is None:
            return ""
        shape = loaded.measurement.values.shape
        parts = [f"{dimensions(shape[:2])} colour" if loaded.measurement.colour else dimensions(shape)]
        if prepared and (recipe.delta is not None or not recipe.simulate):
            delta = prepared.delta if recipe.delta is None else recipe.delta
            parts.append(f"noise {100 * delta / prepared.problem.data_norm:.2g} %" + " (est.)" * (recipe.delta is None))
        return " ".join([",  ".join(parts), *loaded.measurement.notes])

    def _show_slice(self) -> None:
        if loaded := self.session.loaded:
            index = loaded.slice if self.session.recipe.slice is None else self.session.recipe.slice
            self._slice.show_value(index, scale=Scale(0, max(loaded.slices - 1, 1), step=1))
