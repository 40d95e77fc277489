"""The controls for a blur: where the PSF comes from, and what is done to it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt

from igkt_gui.gui.documents.opening import DATA_FILTER, Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.kinds.base import KindControls
from igkt_gui.gui.panels.kinds.found_blur import FoundControls, forming_psf, found_now
from igkt_gui.gui.panels.kinds.microscope import MicroscopeControls
from igkt_gui.gui.panels.kinds.psf_thumbnail import PsfThumbnail
from igkt_gui.gui.panels.kinds.stars import StarControls
from igkt_gui.gui.views.pictures.volume.volume import depth_axis
from igkt_gui.gui.widgets.basics import ComboBox, ElidedLabel, button, column, holding, row, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.kinds.blur.kind import SEARCH_AFRESH
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.kinds.blur.psf import rounded_centroid
from igkt_gui.kinds.blur.settings import AUTO, is_file, needs_volume
from igkt_gui.operators.psf_models import MODELS, Parameter, model_text, parse_model
from igkt_gui.workflow.recipe import SETTINGS

_SOURCES = (
    {AUTO: "Find it from the picture"}
    | {name: model.label for name, model in MODELS.items()}
    | {
        "file": "From a file…",
        "stars": "Stars in the picture",
    }
)
# A random pattern can blur a scene, but is never the blur of a measured picture.
_RANDOM = {name for name, model in MODELS.items() if any(each.name == "seed" for each in model.parameters)}


class BlurControls(KindControls):
    def __init__(self, form: Form, documents: Documents) -> None:
        self._session = form.session
        self._documents = documents
        form.check("volume", self._may_be_volume)
        self._add_flat(form.section(lambda: not self._is_volume()))
        self._microscope = MicroscopeControls(form.section(self._is_volume), documents)

    def _is_volume(self) -> bool:
        loaded = self._session.loaded
        return loaded is not None and loaded.is_volume and loaded.kind == "blur"

    def _may_be_volume(self) -> bool:
        loaded = self._session.loaded
        return self._session.recipe.volume or (loaded is not None and depth_axis(loaded.measurement) is not None)

    def _add_flat(self, form: Form) -> None:
        session = self._session
        self._thumbnail = PsfThumbnail(52)
        self._thumbnail.clicked.connect(self._move_centre)
        self._sources = ComboBox()
        self._sources.setObjectName("psf")
        self._sources.setAccessibleName(SETTINGS["psf"].label)
        self._offered: list[str] = []
        self._sources.activated.connect(lambda index: self._choose(self._offered[index]))
        set_tip(self._sources, "The kind of blur: its point spread function (PSF).")
        browse = button("PSF file…", self._choose_file, "Load a measured PSF. You can also drop one on this panel.")
        browse.setObjectName("psf file")
        pick = form.tool("stars")
        form.on_refresh(lambda: pick.setEnabled(not session.recipe.simulate))
        self._stars = StarControls(form)
        buttons = browse, self._stars.find, pick
        for each in buttons:
            each.setStyleSheet("QPushButton { padding: 3px 0px; }")
        form.add(holding(row(self._thumbnail, (column(self._sources, row(*buttons, spacing=2), spacing=4), 1))))
        self._origin = form.add(ElidedLabel("muted", Qt.TextElideMode.ElideMiddle), self._is_measured)
        self._found = FoundControls(form)
        form.on_refresh(self._show)
        for name, model in MODELS.items():
            sliders = form.section(partial(self._has_sliders, name))
            for parameter in model.parameters:
                self._add_parameter(sliders, name, parameter)
        form.slider("star_radius", Scale(2, 100, is_log=True, step=1), when=partial(self._is, "stars"))
        self._stars.add_measures(form)
        self._add_adjustments(form.fold("Adjust the PSF"))
        more = form.fold(is_beside=True)
        more.choice("boundary", guess=more.in_force("boundary"))
        more.choice("start", guess=more.in_force("start"))

    @staticmethod
    def add_baselines(form: Form) -> None:
        for method, name, scale in (
            ("wiener", "balance", Scale(1e-7, 1e3, is_log=True)),
            ("richardson-lucy", "rounds", Scale(1, 1000, is_log=True, step=1)),
        ):
            form.slider(name, scale, guess=form.of_baseline(name), when=partial(form.uses, method))

    @property
    def _prepared(self) -> PreparedBlur | None:
        prepared = self._session.prepared
        return prepared if isinstance(prepared, PreparedBlur) else None

    def _choose_file(self) -> None:
        self._documents.choose_operator("Open a PSF", DATA_FILTER)

    def _add_adjustments(self, form: Form) -> None:
        form.choice("psf_background", when=self._is_measured)
        self._found.add_adjustments(form)
        form.indices("psf_center")
        form.add(button("Centre on its light", self._recentre, "Move the centre to the PSF's centroid."))
        form.check("flip_psf")
        form.slider("psf_rotation", Scale(-180, 180, step=1))
        form.slider(
            "psf_radius",
            Scale(1, 200, is_log=True, step=1),
            guess=lambda: self._prepared and max(self._prepared.psf.shape) // 2,
        )

    def _source(self) -> str:
        recipe = self._session.recipe
        if recipe.finds_psf or needs_volume(recipe.psf):  # a volume's is refused, with a button that mends it
            return AUTO
        return "stars" if recipe.stars else "file" if is_file(recipe.psf) else parse_model(recipe.named_psf)[0]

    def _is_measured(self) -> bool:
        return self._source() in ("stars", "file")

    def _model(self) -> tuple[str, dict[str, float]]:
        """The one typed or fitted, with its values. With neither, the name is empty."""
        if (found := found_now(self._session)) and found.used.model:
            return parse_model(found.used.model)
        return parse_model(self._session.recipe.named_psf) if self._source() in MODELS else ("", {})

    def _has_sliders(self, name: str) -> bool:
        return self._model()[0] == name

    def _is(self, source: str) -> bool:
        return self._source() == source

    def _add_parameter(self, form: Form, name: str, parameter: Parameter) -> None:
        step = 1 if parameter.whole or parameter.low < 0 else None
        scale = Scale(parameter.low, parameter.high, parameter.low > 0, step)
        # A found streak is always centred, and the runners-up need the line.
        when = (lambda: not self._is(AUTO)) if parameter.name == "offset" else None
        slider = form.add(NumberSlider(parameter.label, parameter.tip, scale), when)
        slider.setObjectName(f"psf {parameter.name}")

        def set_value(value: object) -> None:
            if not self._has_sliders(name):  # the panel has yet to catch up with another PSF
                return
            values = self._model()[1]
            del values[parameter.name]
            typed = "" if value is None else f",{parameter.name}={value}"
            self._session.change(psf=(model_text(name, values) + typed).replace(":,", ":"), psf_center=None)

        slider.entered.connect(set_value)
        form.on_refresh(lambda: slider.show_value(self._model()[1][parameter.name], self._is(AUTO)))

    def _choose(self, source: str) -> None:
        self._session.choose_tool("stars" if source == "stars" and not self._session.recipe.simulate else None)
        if source == "file":
            self._choose_file()
        elif source == AUTO:
            self._session.change(**SEARCH_AFRESH)
        elif source in MODELS and source != self._source():
            model = self._model() if self._has_sliders(source) else parse_model(source)
            self._session.change(psf=model_text(*model), stars=(), psf_center=None)
        self._show()

    def _show(self) -> None:
        recipe, prepared = self._session.recipe, self._prepared
        if not self._sources.view().isVisible():
            unfit = {"stars", AUTO} if recipe.simulate else _RANDOM
            offered = [source for source in _SOURCES if source not in unfit or self._is(source)]
            if offered != self._offered:
                self._offered = offered
                self._sources.clear()
                self._sources.addItems([_SOURCES[source] for source in offered])
            self._sources.setCurrentIndex(offered.index(self._source()))
            if AUTO in offered:
                found = found_now(self._session)
                text = f"{'Kept' if found.is_given else 'Found'}: {found.used.label.lower()}" if found else None
                self._sources.setItemText(offered.index(AUTO), text or _SOURCES[AUTO])
        notes = prepared.facts["psf"].remark if prepared else None
        origin = Path(recipe.psf).name if is_file(recipe.psf) else "This picture"
        self._origin.setText(f"{origin}: {notes}" if notes else origin)
        newest = self._session.preview.prepared if self._session.preview else prepared
        self._thumbnail.show_psf(
            forming_psf(self._session) or (newest.psf if isinstance(newest, PreparedBlur) else None)
        )

    def _move_centre(self, row: int, column: int) -> None:
        """The thumbnail shows the PSF turned and flipped; the recipe counts in it as stored."""
        recipe, prepared = self._session.recipe, self._prepared
        if prepared and not forming_psf(self._session):
            step = complex(column - prepared.psf.centre[1], row - prepared.psf.centre[0])
            step *= 1j ** (recipe.psf_rotation / 90 + 2 * recipe.flip_psf)
            stored = prepared.stored_psf
            moved = stored.centre[0] + round(step.imag), stored.centre[1] + round(step.real)
            self._session.change(
                psf_center=[min(max(at, 0), side - 1) for at, side in zip(moved, stored.shape, strict=True)]
            )

    def _recentre(self) -> None:
        if self._prepared:
            self._session.change(psf_center=rounded_centroid(self._prepared.stored_psf.values))
