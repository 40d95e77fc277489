"""The controls for a blur that is found from the picture: its runners-up, and hints to the search."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QToolButton

from igkt_gui.errors import dimensions
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.kinds.psf_thumbnail import PsfThumbnail
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, holding, row, set_tip
from igkt_gui.kinds.blur.blind import FormingPsf, Found
from igkt_gui.kinds.blur.finding.records import NO_BLUR, Candidate
from igkt_gui.kinds.blur.kind import SEARCH_AFRESH
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.operators.blur import Psf

_MOST_OFFERED = 5
_ICON = 23
_NO_HINTS = {"psf_region": None, "psf_streak": None}


def forming_psf(session: Session) -> Psf | None:
    """The search's newest kernel, while it runs or where it was stopped."""
    progress = session.progress
    return progress.psf if isinstance(progress, FormingPsf) and session.status != "failed" else None


def found_now(session: Session) -> Found | None:
    prepared = session.prepared
    is_settled = session.recipe.finds_psf and not forming_psf(session)
    return prepared.found if isinstance(prepared, PreparedBlur) and is_settled else None


def _icon(psf: Psf) -> QIcon:
    thumbnail = PsfThumbnail(2 * _ICON, marks_centre=False)
    thumbnail.show_psf(psf)
    picture = QPixmap(thumbnail.size())
    thumbnail.render(picture)
    return QIcon(picture)


def _described(candidate: Candidate) -> str:
    if candidate is NO_BLUR:
        return "No blur: leave the picture as it is."
    return f"{candidate.label}: {candidate.model or dimensions(candidate.psf.shape) + ' pixels'}."


def _shortlist(offered: dict[str, Candidate]) -> dict[str, Candidate]:
    """No blur at all always keeps its place."""
    blurs = [each for each in offered.values() if each is not NO_BLUR][: _MOST_OFFERED - 1]
    return {text: each for text, each in offered.items() if each is NO_BLUR or each in blurs}


class FoundControls:
    def __init__(self, form: Form) -> None:
        self._session = session = form.session
        self._offered: dict[str, Candidate] = {}
        self._buttons = [QToolButton() for _ in range(_MOST_OFFERED)]
        for place, each in enumerate(self._buttons):
            each.setObjectName(f"candidate {place}")
            each.setCheckable(True)
            each.setIconSize(QSize(_ICON, _ICON))
            each.setStyleSheet("QToolButton { padding: 0px; border-width: 2px; border-radius: 3px; }")
            each.setFixedSize(_ICON + 6, _ICON + 6)
            each.clicked.connect(partial(self._take, place))
        tools = [form.tool(name) for name in _NO_HINTS]
        for tool in tools:
            tool.setStyleSheet("QPushButton { padding: 3px 3px; }")
        form.add(holding(row(*self._buttons, None, *tools, spacing=1)), lambda: session.recipe.finds_psf)
        form.on_refresh(self._show)

    def add_adjustments(self, form: Form) -> None:
        session = self._session

        def is_hinted() -> bool:
            return session.recipe.finds_psf and any(getattr(session.recipe, name) for name in (*_NO_HINTS, "found_psf"))

        form.number("psf_size", when=lambda: session.recipe.finds_psf)
        afresh = button(
            "Search with no hint",
            lambda: session.change(**SEARCH_AFRESH, **_NO_HINTS),
            "Forget the rectangle, the streak and the blur that was chosen.",
        )
        afresh.setObjectName("search afresh")
        form.add(afresh, is_hinted)

    def _take(self, place: int, _: bool = False) -> None:
        """The first is the search's own choice, so taking it leaves the setting open."""
        self._session.change(found_psf=list(self._offered)[place] if place else None, psf_center=None)
        self._show()

    def _show(self) -> None:
        found = found_now(self._session)
        offered = _shortlist(found.offered) if found else {}
        is_new, self._offered = list(offered) != list(self._offered), offered
        for place, each in enumerate(self._buttons):
            each.setVisible(place < len(offered))
        for each, (text, candidate) in zip(self._buttons, offered.items(), strict=False):
            each.setChecked(text == (self._session.recipe.found_psf or next(iter(offered))))
            if is_new:
                each.setIcon(_icon(candidate.psf))
                each.setAccessibleName(candidate.label)
                set_tip(each, f"{_described(candidate)} The likeliest come first; click one to use it.")
