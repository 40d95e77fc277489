"""The Operator panel's controls for a blur."""

from pathlib import Path

from PySide6.QtCore import Qt

from igkt_gui.gui.documents import Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.psf_thumbnail import PsfThumbnail
from igkt_gui.gui.widgets.basics import ComboBox, ElidedLabel, button, column, holding, row, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale, TextBox
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.psf_models import MODELS, Parameter, is_model, model_text, parse_model
from igkt_gui.workflow.recipe import STARTS


class IndexBox(TextBox):
    def parsed(self, text: str) -> object:
        try:
            return tuple(int(part) for part in text.replace(",", " ").split())
        except ValueError:
            return text


def indices_text(indices: tuple[int, ...]) -> str:
    return ", ".join(map(str, indices))


class BlurControls:
    def __init__(self, form: Form, documents: Documents) -> None:
        self._session = session = form.session
        self._documents = documents
        self._thumbnail = PsfThumbnail(56)
        self._thumbnail.clicked.connect(lambda *at: session.change(psf_center=self._as_stored(at)))
        self._models = ComboBox()
        self._models.setObjectName("psf")
        self._models.setAccessibleName("Kind of blur")
        self._models.addItems([*(model.label for model in MODELS.values()), "From a file…"])
        self._models.activated.connect(self._choose_model)
        set_tip(self._models, "The kind of blur: its point spread function (PSF).")
        self._file_name = ElidedLabel("muted", Qt.TextElideMode.ElideMiddle)
        browse = button("PSF file…", documents.choose_psf, "Load a measured PSF. You can also drop one on this panel.")
        browse.setObjectName("psf file")
        form.add(holding(row(self._thumbnail, (column(self._models, row(browse, (self._file_name, 1)), spacing=4), 1))))
        form.on_refresh(self._show_psf)
        for name, model in MODELS.items():
            sliders = form.section(lambda name=name: self._model() == name)  # type: ignore[misc]
            for parameter in model.parameters:
                self._add_parameter(sliders, parameter)

        more = form.fold()
        more.choice(
            "boundary",
            "Boundary",
            {None: "Automatic", **BOUNDARIES},
            "What the scene is taken to do past the frame. Unknown solves for it, and rings least.",
            guess=more.resolved("boundary"),
        )
        more.choice("start", "Start from", STARTS, "The first guess, which the solver then corrects.")
        more.text(
            "psf_center",
            "Centre",
            "The 0-based row and column of the PSF's centre. Moving it shifts the result.",
            IndexBox(),
            indices_text,
            lambda: session.prepared and session.prepared.psf and self._as_stored(session.prepared.psf.centre),
        )
        more.check("flip_psf", "Flip the PSF", "Turn the PSF by 180°. Try it if the result is worse than the data.")

    def _model(self) -> str | None:
        psf = self._session.recipe.psf
        return parse_model(psf)[0] if is_model(psf) else None

    def _add_parameter(self, form: Form, parameter: Parameter) -> None:
        is_log = parameter.low > 0
        step = 1 if parameter.whole or parameter.low < 0 else None
        slider = form.add(
            NumberSlider(parameter.label, parameter.tip, Scale(parameter.low, parameter.high, is_log, step))
        )
        slider.setObjectName(f"psf {parameter.name}")

        def set_value(value: object) -> None:
            name, values = parse_model(self._session.recipe.psf)
            del values[parameter.name]
            typed = "" if value is None else f",{parameter.name}={value}"
            self._session.change(psf=model_text(name, values) + typed, psf_center=None)

        slider.entered.connect(set_value)
        form.on_refresh(lambda: slider.show_value(parse_model(self._session.recipe.psf)[1][parameter.name]))

    def _choose_model(self, index: int) -> None:
        if index == len(MODELS):
            self._documents.choose_psf()
        elif (name := list(MODELS)[index]) != self._model():
            self._session.change(psf=model_text(*parse_model(name)), psf_center=None)
        self._show_psf()

    def _show_psf(self) -> None:
        model, prepared = self._model(), self._session.prepared
        if not self._models.view().isVisible():
            self._models.setCurrentIndex(list(MODELS).index(model) if model else len(MODELS))
        self._file_name.setText("" if model else Path(self._session.recipe.psf).name)
        self._thumbnail.show_psf(prepared.psf if prepared else None)

    def _as_stored(self, position: tuple[int, ...]) -> tuple[int, ...]:
        """The thumbnail shows the PSF after any flip; the recipe counts in it before."""
        prepared = self._session.prepared
        if not (self._session.recipe.flip_psf and prepared and prepared.psf):
            return position
        return tuple(length - 1 - index for length, index in zip(prepared.psf.values.shape, position, strict=True))
