"""The controls for a z-stack that is solved in three dimensions: its optics or measured PSF, and its voxels."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt

from igkt_gui.gui.documents.opening import DATA_FILTER, Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.kinds.psf_thumbnail import VolumeThumbnails
from igkt_gui.gui.widgets.basics import ComboBox, ElidedLabel, button, column, holding, label, row, set_tip
from igkt_gui.gui.widgets.numbers import NumberBox, NumberSlider, Scale
from igkt_gui.kinds.blur.settings import AUTO, BEADS, is_file
from igkt_gui.kinds.blur.volume.microscope import stated_optics
from igkt_gui.kinds.blur.volume.prepared import PreparedVolume
from igkt_gui.kinds.blur.volume.stack import Stack, stated_voxel, voxel_in_force
from igkt_gui.operators.psf_models import Parameter, model_text
from igkt_gui.operators.volume.optics import OPTICAL_MODELS, is_optical, parse_optical
from igkt_gui.workflow.recipe import SETTINGS

_SOURCES = (
    {AUTO: "The file's optics"}
    | {name: name.capitalize() for name in OPTICAL_MODELS}
    | {"file": "From a file…", BEADS: "Beads: find them", "stars": "Beads: click them"}
)
_SHORT_NAMES = {"na": "NA", "wavelength": "λ, nm", "index": "Index"}
_PARAMETERS = {each.name: each for model in OPTICAL_MODELS.values() for each in model.parameters}


class MicroscopeControls:
    def __init__(self, form: Form, documents: Documents) -> None:
        self._session = session = form.session
        self._choose_file = partial(documents.choose_operator, "Open a stack of the PSF or of beads", DATA_FILTER)
        self._thumbnails = VolumeThumbnails(52)
        self._sources = ComboBox()
        self._sources.setObjectName("psf")
        self._sources.setAccessibleName(SETTINGS["psf"].label)
        self._sources.addItems(list(_SOURCES.values()))
        self._sources.activated.connect(lambda index: self._choose(list(_SOURCES)[index]))
        set_tip(self._sources, "Where the point spread function (PSF) comes from.")
        browse = button("PSF file…", self._choose_file, "Load a measured PSF. You can also drop one on this panel.")
        browse.setObjectName("psf file")
        pick = form.tool("stars")
        pick.setText("Pick beads")
        form.on_refresh(lambda: pick.setEnabled(not session.recipe.simulate))
        for each in (browse, pick):
            each.setStyleSheet("QPushButton { padding: 3px 0px; }")
        choices = column(self._sources, row(browse, pick, spacing=2), spacing=4)
        form.add(holding(row(self._thumbnails, (choices, 1), spacing=4)))
        self._origin = form.add(ElidedLabel("muted", Qt.TextElideMode.ElideMiddle), lambda: not self._model())
        self._add_lens(form.section(self._model))
        self._add_voxel(form.section(lambda: not self._is_voxel_the_files()))
        form.on_refresh(self._show)
        self._add_adjustments(form.fold("Adjust the PSF"))
        more = form.fold(is_beside=True)
        self._add_voxel(more.section(self._is_voxel_the_files))  # a laptop's screen must hold ℓ, i and the rule
        more.number("offset", guess=more.in_force("offset"), when=lambda: not session.recipe.simulate)
        more.choice("boundary", guess=more.in_force("boundary"))
        more.choice("start", guess=more.in_force("start"))

    def _add_voxel(self, form: Form) -> None:
        form.lengths("voxel_size", "Voxel z, y, x, µm", self._stated_voxel)

    def _is_voxel_the_files(self) -> bool:
        loaded = self._session.loaded
        return loaded is not None and stated_voxel(loaded.measurement) is not None

    def _add_lens(self, form: Form) -> None:
        line = row(spacing=4)
        for name, text in _SHORT_NAMES.items():
            box, title, parameter = NumberBox(), label(text), _PARAMETERS[name]
            box.setObjectName(f"optics {name}")
            box.setAccessibleName(parameter.label)
            box.setPlaceholderText("?")
            box.setFixedWidth(box.fontMetrics().horizontalAdvance("8.888") + 16)
            box.entered.connect(partial(self._set, name))
            set_tip(box, f"{parameter.tip} The file's own is in italics; empty the box to go back to it.")
            line.addWidget(title, 1, Qt.AlignmentFlag.AlignRight if line.count() else Qt.AlignmentFlag.AlignLeft)
            line.addWidget(box)
            form.on_refresh(partial(self._show_box, box, name))
        form.add(holding(line))

    def _add_adjustments(self, form: Form) -> None:
        for parameter in _PARAMETERS.values():
            self._add_slider(form, parameter)
        measured = form.section(lambda: not self._model())
        measured.slider("star_radius", Scale(2, 100, is_log=True, step=1))
        measured.choice("psf_background")
        measured.check("flip_psf")
        centre = measured.section(lambda: self._source() == "file")
        centre.indices("psf_center")
        form.slider(
            "psf_radius",
            Scale(1, 200, is_log=True, step=1),
            guess=lambda: self._prepared and max(self._prepared.psf.reach[1:]),
        )

    def _add_slider(self, form: Form, parameter: Parameter) -> None:
        def is_used() -> bool:
            return bool(self._model()) and parameter in OPTICAL_MODELS[self._model()].parameters

        title = f"{parameter.label}, {parameter.unit}" if parameter.unit else parameter.label
        slider = form.add(
            NumberSlider(title, parameter.tip, Scale(parameter.low, parameter.high, bool(parameter.unit))), is_used
        )
        slider.setObjectName(f"psf {parameter.name}")
        slider.entered.connect(partial(self._set, parameter.name))
        form.on_refresh(lambda: slider.show_value(*self._value(parameter.name)))

    @property
    def _prepared(self) -> PreparedVolume | None:
        prepared = self._session.prepared
        return prepared if isinstance(prepared, PreparedVolume) else None

    def _source(self) -> str:
        """Empty for a picture's PSF, which is refused."""
        recipe = self._session.recipe
        name = recipe.psf.partition(":")[0].strip().lower()
        return "file" if is_file(recipe.psf) else "stars" if recipe.stars else name * (name in _SOURCES)

    def _model(self) -> str:
        """The optical one that is typed or implied; empty for a measured PSF."""
        source, loaded = self._source(), self._session.loaded
        if source == AUTO and loaded:
            return "confocal" if loaded.measurement.optics and loaded.measurement.optics.is_confocal else "widefield"
        return source * (source in OPTICAL_MODELS)

    def _typed(self) -> dict[str, float]:
        psf = self._session.recipe.psf
        return parse_optical(psf)[1] if is_optical(psf) else {}

    def _value(self, name: str) -> tuple[float | None, bool]:
        """And whether it was left open. What the file states is known even while no PSF can be made."""
        loaded, prepared, typed = self._session.loaded, self._prepared, self._typed()
        assert loaded
        assert loaded.volume is not None
        channel = int(loaded.measurement.channels()[loaded.planes[0]])
        stated = stated_optics(Stack(loaded.volume, loaded.measurement, channel))
        assumed = (
            prepared.microscope.parameters if prepared and prepared.microscope and name not in _SHORT_NAMES else {}
        )
        return (assumed | stated | typed).get(name), name not in typed

    def _stated_voxel(self) -> object:
        session = self._session
        return session.loaded and voxel_in_force(session.recipe, session.loaded.measurement).value

    def _set(self, name: str, value: object) -> None:
        if model := self._model():  # or else the panel has yet to catch up with another PSF
            others = {key: each for key, each in self._typed().items() if key != name}
            typed = "" if value is None else f",{name}={value}"
            self._session.change(psf=(model_text(model, others) + typed).replace(":,", ":").rstrip(":"))

    def _choose(self, source: str) -> None:
        session = self._session
        session.choose_tool("stars" if source == "stars" and not session.recipe.simulate else None)
        if source == "file":
            self._choose_file()
        elif source in OPTICAL_MODELS:
            own = {each.name for each in OPTICAL_MODELS[source].parameters}
            kept = {name: value for name, value in self._typed().items() if name in own}
            session.change(psf=model_text(source, kept).rstrip(":"), stars=(), psf_center=None)
        elif source != "stars":
            session.change(psf=source, stars=(), psf_center=None)
        self._show()

    def _show_box(self, box: NumberBox, name: str) -> None:
        value, is_open = self._value(name)
        box.show_text("" if value is None else f"{value:.4g}", is_open)

    def _show(self) -> None:
        session, source = self._session, self._source()
        if not self._sources.view().isVisible():
            self._sources.setCurrentIndex(list(_SOURCES).index(source) if source else -1)
        prepared = session.preview.prepared if session.preview else self._prepared
        is_known = isinstance(prepared, PreparedVolume)
        is_implied = source == AUTO and is_known
        self._sources.setItemText(0, f"The file's: {self._model()}" if is_implied else _SOURCES[AUTO])
        notes = prepared.facts["psf"].remark if prepared and is_known else ""
        origin = Path(session.recipe.psf).name if source == "file" else "This stack" if source else session.recipe.psf
        self._origin.setText(f"{origin}: {notes}" if notes else origin)
        self._thumbnails.show_psf(prepared if isinstance(prepared, PreparedVolume) else None)
