"""The two controls that need no theory: clean up, and smoother or sharper."""

from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.widgets.basics import button, set_role, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.session.sharpness import PRIORS, REACH, Offset, Span, knob
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.refine.catalogue import AUTOMATIC, MODELS, WORDINGS
from igkt_gui.workflow.recipe import SETTINGS

_CLEANING_TIP = (
    "Favour clean edges, smooth shading or points, whichever suits the data. It is usually the best picture, "
    "and takes several times as long. Refine, under More, lets you choose."
)


class PlainControls:
    def __init__(self, form: Form) -> None:
        self._session = session = form.session
        self._clean = form.add(button("", self._toggle, _CLEANING_TIP), lambda: session.recipe.method in METHODS)
        self._clean.setObjectName("clean")
        self._clean.setCheckable(True)
        declared = SETTINGS["sharpness"]
        self._slider = form.add(NumberSlider(declared.label, declared.help, Scale(-REACH, REACH, step=0.1)))
        self._slider.setObjectName("sharpness")
        self._slider.entered.connect(self._move)
        self._slider.held.connect(self._hold)
        self._held: Offset | Span | None = None
        self._left_at = 0.0
        form.on_refresh(self._show)

    def _toggle(self) -> None:
        session = self._session
        session.change(refine="none" if session.recipe.refine in PRIORS else AUTOMATIC, refine_weight=None)
        self._show()

    def _hold(self, is_held: bool) -> None:
        """The scale must not move under the hand."""
        self._held = knob(self._session) if is_held else None

    def _move(self, position: float) -> None:
        moved = self._held or knob(self._session)
        if isinstance(moved, Span):
            self._left_at = position
        self._session.change(**moved.changes(position))
        self._show()

    def _cleaned_text(self) -> str:
        result = self._session.result
        kind = result.report.refine if result else None
        return f"✓ Cleaned up: {WORDINGS[kind].label.partition(',')[0].lower()}" if kind in MODELS else "✓ Cleaned up"

    def _show(self) -> None:
        is_clean = self._session.recipe.refine in PRIORS
        self._clean.setChecked(is_clean)
        self._clean.setText(self._cleaned_text() if is_clean else "Clean up: less noise, crisp edges")
        set_role(self._clean, "" if is_clean else "primary")
        moved = self._held or knob(self._session)
        position, tip = moved.position, SETTINGS["sharpness"].help
        if isinstance(moved, Span):
            tip = f"Go left for less noise and ringing, right for more detail. It sets {SETTINGS[moved.setting].label}."
            # Several positions may round to one value, and the arrow keys must get past them.
            if self._held or moved.changes(self._left_at)[moved.setting] == moved.value:
                position = self._left_at
        set_tip(self._slider, tip)
        self._slider.box.setVisible(isinstance(moved, Offset))
        self._slider.show_value(position, scale=Scale(-moved.reach, moved.reach, step=0.1))
