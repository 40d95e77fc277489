"""What must hold of the window at any moment: its controls show the recipe, and no text is cut off."""

import math

from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QPushButton,
    QWidget,
)

from igkt_gui.gui.widgets.basics import ElidedLabel
from igkt_gui.gui.widgets.numbers import NumberBox, NumberSlider, TextBox
from igkt_gui.gui.widgets.switch import Switch
from igkt_gui.kinds.blur.blind import FormingPsf
from igkt_gui.kinds.blur.settings import is_file
from igkt_gui.operators.psf_models import MODELS, is_model, parse_model
from igkt_gui.operators.volume.optics import is_optical, parse_optical
from igkt_gui.session.sharpness import PRIORS, knob
from igkt_gui.workflow.recipe import SETTINGS

_PLACES = ("slice", "time", "channel")  # their controls count along one axis, and the recipe along all


def stale_controls(window):
    session = window.session
    session.notify()
    controls = (each for each in window.workspace.sidebar.findChildren(QWidget) if each.isVisible())
    return [each.objectName() for each in controls if each.objectName() and not _shows_recipe(each, session)]


def _shows_recipe(control, session):
    name, recipe = control.objectName(), session.recipe
    if name == "clean":
        return control.isChecked() == (recipe.refine in PRIORS)
    if session.is_volume and (name == "psf" or (name.startswith("psf ") and isinstance(control, NumberSlider))):
        return _shows_optics(control, name[4:], recipe)
    if name == "psf":
        return control.currentText().startswith(_psf_source(session))
    if name.startswith("psf ") and isinstance(control, NumberSlider):
        return _shows_psf_parameter(control, name[4:], session)
    if name.startswith("candidate "):
        return _shows_candidate(control, int(name[10:]), session)
    if name == "sharpness":
        moved = knob(session)
        if control.box.isVisible():
            return _slider_shows(control, moved.position)
        shown = moved.changes(control._scale.value(control.slider.value()))[moved.setting]
        return moved.position in (None, -moved.reach, moved.reach) or 0.66 < shown / moved.value < 1.5
    if name not in SETTINGS or name in _PLACES:
        return True
    value = getattr(recipe, name)
    if isinstance(control, NumberSlider):
        return _slider_shows(control, value)
    if isinstance(control, TextBox):
        return _box_shows(control, value)
    if isinstance(control, QCheckBox):
        return control.isChecked() == {"on": True, "off": False}.get(value, value)
    if isinstance(control, Switch):
        return all(button.isChecked() == (key == (value or session.kind)) for key, button in control.buttons.items())
    if isinstance(control, QComboBox):
        is_automatic = value in (None, "auto") and control.currentIndex() == 0
        return is_automatic or control.currentText() == SETTINGS[name].choices.get(value)
    return not (isinstance(control, QPushButton) and control.isCheckable()) or control.isChecked() == (
        session.tool == name
    )


def _found(session):
    """The last search's outcome, which stays on show until another has a kernel to offer."""
    is_forming = isinstance(session.progress, FormingPsf) and session.status != "failed"
    return getattr(session.prepared, "found", None) if session.recipe.finds_psf and not is_forming else None


def _psf_source(session):
    recipe = session.recipe
    if found := _found(session):
        return f"{'Kept' if found.is_given else 'Found'}: {found.used.label.lower()}"
    if recipe.finds_psf:
        return "Find it"
    if recipe.stars:
        return "Stars"
    return MODELS[parse_model(recipe.named_psf)[0]].label if is_model(recipe.named_psf) else "From"


def _shows_optics(control, parameter, recipe):
    model, typed = parse_optical(recipe.psf) if is_optical(recipe.psf) else (recipe.psf, {})
    if parameter:
        return _slider_shows(control, typed.get(parameter))
    source = "From" if is_file(recipe.psf) else "Beads" if recipe.stars else "The file's" if model == "auto" else model
    return control.currentText().lower().startswith(source.lower())


def _shows_psf_parameter(control, name, session):
    """A fitted value is in italics, and a typed one is not."""
    found, recipe = _found(session), session.recipe
    model = (found and found.used.model) if recipe.finds_psf else recipe.named_psf
    if not model or not is_model(model) or name not in (values := parse_model(model)[1]):
        return False
    return _slider_shows(control, values[name]) and bool(control.box.property("guessed")) == recipe.finds_psf


def _shows_candidate(control, place, session):
    if not (found := _found(session)):
        return False
    # The last button may stand for "no blur", from farther down the list.
    texts = list(found.offered)
    text = next((each for each in texts[place:] if found.offered[each].label == control.accessibleName()), None)
    return text is not None and control.isChecked() == (text == (session.recipe.found_psf or texts[0]))


def _slider_shows(control, value):
    is_placed = value is None or control.slider.value() == control._scale.position(value)
    return is_placed and _box_shows(control.box, value)


def _box_shows(box, value):
    if box.isModified():
        return box.window().focusWidget() is box
    if value is None:
        return bool(box.property("guessed"))
    if isinstance(box, NumberBox):
        return math.isclose(float(box.text()), value, rel_tol=1e-3)
    return box.parsed(box.text()) == value


def clipped_texts(window):
    for _ in range(6):  # each layout tells the one round it
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    texts = [*window.findChildren(QLabel), *window.findChildren(QAbstractButton)]
    return [each.text() for each in texts if each.isVisible() and each.text() and _is_clipped(each)]


def _is_clipped(widget):
    if isinstance(widget, ElidedLabel):
        return not widget.toolTip() or widget.height() < widget.fontMetrics().height() or _sticks_out(widget)
    if isinstance(widget, QAbstractButton):
        text = widget.fontMetrics().size(Qt.TextFlag.TextShowMnemonic, widget.text())
        needed = widget.sizeHint().width() - 2 if isinstance(widget, QCheckBox) else text.width() + 2
        is_small = widget.width() < needed or widget.height() < text.height()
    elif widget.wordWrap():
        is_small = widget.height() < widget.heightForWidth(widget.width()) or _has_too_long_a_word(widget)
    else:
        is_small = widget.width() < widget.sizeHint().width() or widget.height() < widget.sizeHint().height()
    return is_small or _sticks_out(widget)


def _has_too_long_a_word(label):
    if label.textFormat() != Qt.TextFormat.PlainText:
        return False
    room = QRect(0, 0, label.width(), 10_000)
    return label.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, QLabel.text(label)).width() > room.width()


def _sticks_out(widget):
    """Of any ancestor, in a direction in which that does not scroll."""
    area = widget.rect()
    while not widget.isWindow():
        area, widget = area.translated(widget.pos()), widget.parentWidget()
        scroller = widget.parentWidget()
        if isinstance(scroller, QAbstractScrollArea) and scroller.viewport() is widget:
            is_too_wide = area.left() < 0 or area.right() >= widget.width()
            return is_too_wide and scroller.horizontalScrollBarPolicy() == Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        if not widget.rect().contains(area):
            return True
    return False
