"""Finding stars with one click, and what the chosen ones say of the result."""

import math
from dataclasses import dataclass

import numpy as np

from igkt_gui.arrays import channels_first
from igkt_gui.errors import IgktError, counted
from igkt_gui.facts import Finding
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.widgets.background import Background
from igkt_gui.gui.widgets.basics import button, card, label, row, set_tip
from igkt_gui.kinds.blur.preparation import PreparedBlur
from igkt_gui.kinds.blur.psf import Position, overall
from igkt_gui.kinds.blur.settings import AUTO, is_file
from igkt_gui.kinds.blur.star_search import find_stars, has_neighbour, median_width
from igkt_gui.kinds.blur.stars import nearest_peak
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
    crowded: tuple[Position, ...] = ()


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
    places = {
        star: nearest_peak(data, (star[0] - top, star[1] - left))
        for star in result.recipe.stars
        if 0 <= star[0] - top < data.shape[0] and 0 <= star[1] - left < data.shape[1]
    }
    before, after = (
        median_width(plane, tuple(places.values()), radius) for plane in (data, overall(channels_first(result.picture)))
    )
    return _Measures(before, after, tuple(star for star, at in places.items() if has_neighbour(data, at, radius)))


class StarControls:
    """The button is not yet in a row, and ``add_measures`` places the rest."""

    def __init__(self, form: Form) -> None:
        self._session = form.session
        self._searching, self._measuring = Background(form), Background(form)
        self._measured: Reconstruction | None = None
        self._measures = _Measures()
        self.find = button("Find stars", self._find, "Take the PSF from bright stars that are alone and not clipped.")
        self.find.setObjectName("find stars")
        self._widths, self._crowding, self._warning = label(role="muted", wrap=True), label(wrap=True), card("warning")
        self._widths.setObjectName("star widths")
        self._crowding.setObjectName("star neighbours")
        set_tip(self._widths, _WIDTH_TIP)
        self._drop = button("Drop", self._drop_crowded, "Leave out the stars that have a neighbour.")
        self._drop.setObjectName("drop stars")
        self._warning.setLayout(row((self._crowding, 1), self._drop, margin=5))

    def add_measures(self, form: Form) -> None:
        form.add(self._widths)
        form.add(self._warning)
        form.on_refresh(self._refresh)

    def _find(self) -> None:
        session, prepared = self._session, self._session.prepared
        if not isinstance(prepared, PreparedBlur):
            return
        loaded = prepared.loaded

        def take(found: tuple[list[Position], int] | IgktError) -> None:
            if session.loaded is not loaded or session.recipe.simulate:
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

        self._searching.start(lambda: _search(prepared), take)
        self._refresh()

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
            self._measuring.start(lambda: _measure(result), lambda measures: self._take(result, measures))
        self._show()

    def _take(self, result: Reconstruction, measures: _Measures | IgktError) -> None:
        if result is self._measured:
            self._measures = measures if isinstance(measures, _Measures) else _Measures()
            self._show()

    def _show(self) -> None:
        before, after, crowded = self._measures.before, self._measures.after, self._measures.crowded
        self._widths.setVisible(math.isfinite(before))
        self._widths.setText(f"FWHM {before:.1f} px before" + f", {after:.1f} after" * math.isfinite(after))
        self._warning.setVisible(bool(crowded))
        self._drop.setVisible(len(crowded) < len(self._session.recipe.stars))
        if crowded:
            others = f" (and {counted(len(crowded) - 1, 'other')})" * (len(crowded) > 1)
            self._crowding.setText(
                f"The star at x {crowded[0][1]}, y {crowded[0][0]}{others} has a neighbour in or beside its circle, "
                "which spoils the PSF. Try a smaller radius or another star."
            )

    def _drop_crowded(self) -> None:
        self._session.change(stars=[star for star in self._session.recipe.stars if star not in self._measures.crowded])
