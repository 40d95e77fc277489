"""Finding stars with one click, and what the chosen ones say of the result."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import channels_first
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import button, label, set_tip
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.kinds.blur.psf import Position, overall
from igkt_gui.kinds.blur.settings import AUTO, is_file
from igkt_gui.kinds.blur.star_search import find_stars, median_width
from igkt_gui.kinds.blur.stars import nearest_peak
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.reconstruction import Reconstruction

_SURE_FROM = 4
_FEW = "Found only {} to take the PSF from. Look in the circles: a galaxy or a cell in one makes the PSF too wide."
_WIDTH_TIP = (
    "The stars' median full width at half maximum, in the data and in the result. "
    "The PSF was made from these stars, so others may sharpen less."
)


@dataclass(frozen=True)
class _Measures:
    before: float = math.nan
    after: float = math.nan


def _search(prepared: PreparedBlur) -> tuple[list[Position], int]:
    is_faulty = prepared.arranged(~np.isfinite(prepared.loaded.values))
    if (found := prepared.faulty()) is not None:
        is_faulty = is_faulty | found
    plane = overall(prepared.plain.data)
    stars, radius = find_stars(plane, overall(is_faulty) > 0)
    top, left = prepared.origin or (0, 0)
    return [(top + down, left + across) for down, across in stars], radius


def _measure(result: Reconstruction) -> _Measures:
    """Of the stars that lie in the region solved."""
    data, radius = overall(result.prepared.plain.data), result.recipe.star_radius
    top, left = result.prepared.origin or (0, 0)
    places = tuple(
        nearest_peak(data, (down - top, across - left))
        for down, across in result.recipe.stars
        if 0 <= down - top < data.shape[0] and 0 <= across - left < data.shape[1]
    )
    return _Measures(
        *(median_width(plane, places, radius) for plane in (data, overall(channels_first(result.picture))))
    )


class StarControls:
    """The button is not yet in a row, and ``add_measures`` places the rest."""

    def __init__(self, form: Form) -> None:
        self._session = form.session
        self._searching, self._measuring = Background(form), Background(form)
        self._searching.done.connect(self._take_stars)
        self._searching.failed.connect(self._take_stars)
        self._measuring.done.connect(lambda answer: self._take_measures(*answer))
        self._measuring.failed.connect(lambda _: self._take_measures(self._measured, _Measures()))
        self._searched: Loaded | None = None
        self._measured: Reconstruction | None = None
        self._measures = _Measures()
        self.find = button("Find stars", self._find, "Take the PSF from bright stars that are alone and not clipped.")
        self.find.setObjectName("find stars")
        self._widths = label(role="muted", wrap=True)
        self._widths.setObjectName("star widths")
        set_tip(self._widths, _WIDTH_TIP)

    def add_measures(self, form: Form) -> None:
        form.add(self._widths)
        form.on_refresh(self._refresh)

    def _find(self) -> None:
        if isinstance(prepared := self._session.prepared, PreparedBlur):
            self._searched = prepared.loaded
            self._searching.ask(lambda _: _search(prepared))
            self._refresh()

    def _take_stars(self, found: tuple[list[Position], int] | IgktError) -> None:
        session, loaded, self._searched = self._session, self._searched, None
        if loaded is None or session.loaded is not loaded or session.recipe.simulate:
            session.notify()
        elif isinstance(found, IgktError):
            session.show_error(found)
        else:
            session.attempt(
                stars=found[0],
                star_radius=found[1],
                star_slice=loaded.plane if loaded.measurement.is_stack else None,
                psf=AUTO if is_file(session.recipe.psf) else session.recipe.psf,
                psf_center=None,
            )
            if len(found[0]) < _SURE_FROM:
                session.show_notices([Finding(_FEW.format(counted(len(found[0]), "point")))])

    def _refresh(self) -> None:
        session, recipe = self._session, self._session.recipe
        is_ready = isinstance(session.prepared, PreparedBlur) and not recipe.simulate
        self.find.setEnabled(is_ready and not self._searching.is_busy)
        is_here = session.loaded is not None and recipe.star_slice in (None, session.loaded.plane)
        has_own = bool(recipe.stars) and not is_file(recipe.psf) and is_here and is_ready
        if not has_own or (self._measured and self._measured.recipe.stars != recipe.stars):
            self._measured, self._measures = None, _Measures()
        if has_own and session.is_result_current and (result := session.result) and result is not self._measured:
            self._measured = result
            self._measuring.ask(lambda _: (result, _measure(result)))
        self._show()

    def _take_measures(self, result: Reconstruction | None, measures: _Measures) -> None:
        if result is self._measured:
            self._measures = measures
            self._show()

    def _show(self) -> None:
        before, after = self._measures.before, self._measures.after
        self._widths.setVisible(math.isfinite(before))
        self._widths.setText(f"FWHM {before:.1f} px before" + f", {after:.1f} after" * math.isfinite(after))
