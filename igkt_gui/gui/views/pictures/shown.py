"""Which pictures the board shows for the open work."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import dimensions
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import ink
from igkt_gui.gui.views.pictures.levels import following_limits, levels_of_dim_data, limits_of, standing_for
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.kinds.table import BASELINES, kind_of
from igkt_gui.measurement import Axis
from igkt_gui.prepare.regions import Mark
from igkt_gui.session.cuts import NAMES, Cut, spacings
from igkt_gui.session.tools import hint, marks
from igkt_gui.session.view import Levels
from igkt_gui.session.volumes import cut_on_show, left_out_volume, with_preview
from igkt_gui.solvers.rules import RULES
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.preview import Preview
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.trust.residuals import Residual

_ON_DETECTOR = ("row", "column")


@dataclass(frozen=True, eq=False)
class Picture:
    key: str
    title: str
    values: Array | None
    caption: str = ""
    colour: str = "text"
    """Its colour's name in the theme, on every plot too."""
    is_apart: bool = False
    """It has axes of its own, so it shares neither zoom nor levels."""
    is_signed: bool = False
    result: Reconstruction | None = None
    scale: tuple[float, str] | None = None
    """A pixel's width and its unit."""
    marks: tuple[Mark, ...] = ()
    takes_tool: bool = False
    left_out: Array | None = None
    reach: float | None = None
    """For a signed picture with a scale of its own: the value that is fully red."""
    behind: Array | None = None
    """The truth, drawn behind a curve."""
    preview: Preview | None = None
    beneath: "Picture | None" = None
    """What shows to the left of the wipe divider."""
    pixel_aspect: float = 1.0
    """A pixel's height over its width."""
    is_rendered: bool = False
    """Its values are colours from 0 to 1, and no measurements."""
    volume: Array | None = None
    """What the values are a cut through, or one projection of."""
    axes: tuple[Axis, ...] = ()
    """The volume's z, y and x; none for projections."""
    directions: tuple[str, str] = ("y", "x")
    """Down and across."""
    levels: Levels | None = None
    """Its own, which its caption then says."""

    @property
    def is_stretched(self) -> bool:
        """A sinogram's axes have no common scale."""
        return self.is_apart and self.volume is None and self.directions != _ON_DETECTOR

    def through(self, cut: Cut) -> "Picture":
        """Another cut of its volume."""
        assert self.volume is not None
        (down, across), width = cut.down_and_across, self.axes[2]
        return replace(
            self,
            values=cut.of(self.volume),
            scale=(spacings(self.axes)[across], width.unit) if width.spacing and self.result else None,
            pixel_aspect=cut.pixel_aspect(self.axes),
            directions=(NAMES[down], NAMES[across]),
        )


_RESIDUAL_REACH = 6  # standard deviations
_flattened: WeakKeyDictionary[Residual, Array] = WeakKeyDictionary()
_differences: WeakKeyDictionary[Reconstruction, dict[str, tuple[Array, Array, Array]]] = WeakKeyDictionary()


def _difference(solved: Picture, other: Array, key: str, title: str, colour: str = "text") -> Picture:
    assert solved.result
    assert solved.values is not None
    known = _differences.setdefault(solved.result, {})
    if key not in known or known[key][0] is not solved.values or known[key][1] is not other:
        difference = solved.values - other
        known[key] = solved.values, other, difference.mean(axis=2) if difference.ndim == 3 else difference
    return Picture(
        key, f"{solved.title} − {title}", known[key][2], "", colour, is_signed=True, directions=solved.directions
    )


def _solved_cut(picture: Picture, session: Session, cut: Cut) -> Picture:
    """A pin may be of another part, or hold one slice only."""
    result = picture.result
    if result is None or session.prepared is None:
        return picture
    is_elsewhere = (result.recipe.rows, result.recipe.region) != (session.recipe.rows, session.recipe.region)
    if is_elsewhere and result in session.pins.values():
        picture = replace(picture, caption=f"of another part, so not the same place  {picture.caption}")
    for name in ("time", "channel"):
        if result in session.pins.values() and getattr(result.recipe, name) != getattr(session.recipe, name):
            picture = replace(picture, caption=f"of another {name}  {picture.caption}")
    if result.volume is not None:
        volume = with_preview(result, picture.preview) if picture.preview else result.volume
        shown = replace(picture, volume=volume, axes=result.prepared.axes, preview=None)
        return replace(shown, marks=picture.marks * (cut.axis == 0)).through(cut)
    return replace(picture, values=None if cut.axis else picture.values, caption=f"one slice only  {picture.caption}")


def _data_cut(picture: Picture, session: Session, volume: Array | None) -> Picture:
    """Of something shaped like the data: the cut on show, or the projection."""
    cut = cut_on_show(session)
    if cut is None or volume is None or session.prepared is None:
        return picture
    if picture.is_apart:
        share = 0.5 if session.tool else session.view.projection  # the noise is measured in the middle one
        values = Cut(0, share).of(volume)
        return replace(picture, values=values, volume=volume, directions=_ON_DETECTOR)
    return replace(picture, volume=volume, axes=session.prepared.axes).through(cut)


def parameters(result: Reconstruction) -> str:
    report = result.report
    if result.method in BASELINES:
        baseline = BASELINES[result.method]
        variant = f"{getattr(result.recipe, baseline.variant)}  " if baseline.variant else ""
        return f"{variant}{baseline.control} {number_text(getattr(report, baseline.control), 3)}"
    if report.refine:
        return f"weight {number_text(report.weight, 3)}"
    return f"ℓ {report.steps}  i {report.iterations}  α {number_text(report.alpha, 3)}"


def caption(result: Reconstruction) -> str:
    report = result.report
    parts = [parameters(result)]
    if report.error is not None:
        parts.append(f"error {number_text(report.error, 3)}  {report.psnr:.1f} dB")
    if unit := result.prepared.value_unit:
        parts.append(f"values in {unit}")
    return "  ".join(parts)


def _scale(result: Reconstruction) -> tuple[float, str] | None:
    return (result.report.pixel_size, result.report.unit or "") if result.report.pixel_size else None


def results(session: Session) -> list[Picture]:
    """The live results, then the pinned ones."""
    found = []
    for key, method, result in zip(
        ("result", "rival"), session.recipe.methods, (session.result, session.rival), strict=False
    ):
        if result is None:
            found.append(Picture(key, method_label(method), None, colour=ink(method)))
        else:
            is_outdated = (not session.is_running or session.error is not None) and result.recipe != session.recipe
            text = "earlier settings:  " * is_outdated + caption(result)
            found.append(
                Picture(
                    key,
                    result.label,
                    result.picture,
                    text,
                    ink(result.method),
                    result=result,
                    scale=_scale(result),
                    behind=result.prepared.truth,
                )
            )
    if preview := session.preview:
        outline = Mark(*preview.place)
        found[0] = replace(found[0], preview=preview, marks=(outline,), caption="preview; let go for the full result")
    for number, pin in session.pins.items():
        text = caption(pin) + (f"  {RULES[pin.report.rule].label.lower()}" if pin.report.rule in RULES else "")
        found.append(
            Picture(f"pin{number}", f"Pin {number}: {pin.label}", pin.picture, text, f"pin{number}", result=pin)
        )
    cut = cut_on_show(session)
    return [_solved_cut(each, session, cut) for each in found] if cut else found


def observed(session: Session) -> Picture:
    assert session.loaded
    prepared, kind, cut = session.prepared, kind_of(session.loaded), cut_on_show(session)
    data, volume = (prepared.observed, prepared.observed_volume) if prepared else (session.loaded.values, None)
    left_out = prepared.left_out_map if prepared and session.view.marks_left_out else None
    text = dimensions(data.shape[:2] if volume is None else volume.shape) + (
        f"  {prepared.left_out:,} left out, in red" if prepared and left_out is not None else ""
    )
    levels = levels_of_dim_data(session)
    text = hint(session) or "own levels, since the result is far brighter  " * bool(levels) + text
    is_apart = not kind.looks_like_solution
    picture = Picture(
        "observed",
        kind.data_title,
        data,
        text,
        "muted",
        is_apart,
        marks=() if cut and cut.axis and not is_apart else marks(session),
        takes_tool=bool(session.tool),
        left_out=left_out,
        levels=levels,
        directions=(_ON_DETECTOR if session.loaded.is_volume else ("view", "column")) if is_apart else ("y", "x"),
    )
    if prepared and cut and left_out is not None:
        unused = left_out_volume(prepared)
        picture = replace(picture, left_out=None if unused is None else _data_cut(picture, session, unused).values)
    return _data_cut(picture, session, volume)


def truth(session: Session) -> list[Picture]:
    prepared = session.prepared
    if prepared is None or prepared.truth is None:
        return []
    return [_data_cut(Picture("truth", "Truth", prepared.truth, colour="truth"), session, prepared.problem.truth)]


def volumes(session: Session) -> dict[str, Picture]:
    """Those that the three planes can show, the live result first."""
    if cut_on_show(session) is None:
        return {}
    first, *others = results(session)
    return {each.key: each for each in (first, observed(session), *others, *truth(session)) if each.axes}


def steady_volume(session: Session, picture: Picture) -> Array:
    """The one whose maximum gives the levels for the picture's. It stays put while sliders move."""
    first = session.first_result
    volume = first.volume if first and first.volume is not None and not picture.levels else picture.volume
    assert volume is not None
    return volume


def counterpart(session: Session) -> Picture | None:
    """What the result is wiped against and subtracted from: the most telling picture of its size."""
    first, *others = results(session)
    for other in (*others[:1], *others[:0:-1], observed(session), *truth(session)):
        if (
            other.values is not None
            and not other.is_apart
            and first.values is not None
            and other.values.shape == first.values.shape
        ):
            return other
    return None


def _residual(session: Session, solved: Picture, data: Picture) -> Picture:
    """In units of the noise, so that a right result always looks equally pale."""
    assert solved.result
    residual, key, title = session.record(Residual, solved.result.method), f"{solved.key} residual", "Residual"
    if len(session.recipe.methods) > 1:
        title = f"{solved.title} residual"
    if residual is None:
        return Picture(key, title, None, colour=solved.colour, is_apart=data.is_apart)
    if residual not in _flattened:  # the largest among the colours, so that they cannot cancel
        values = residual.values
        _flattened[residual] = (
            np.take_along_axis(values, np.abs(values).argmax(2)[..., None], 2)[..., 0] if values.ndim == 3 else values
        )
    report = solved.result.report
    text = f"{report.residual / report.delta:.2g} × δ; only noise should be left" if report.delta > 0 else ""
    reach = _RESIDUAL_REACH * residual.noise or None
    flat = Picture(key, title, _flattened[residual], text, solved.colour, data.is_apart, is_signed=True, reach=reach)
    return _data_cut(flat, session, residual.volume)


def _saved(loaded: Loaded) -> Picture:
    stored = loaded.measurement
    scale = (stored.pixel_size, stored.unit) if stored.pixel_size else None
    return Picture("result", "Saved result", loaded.values, dimensions(loaded.values.shape[:2]), scale=scale)


def pixel_aspect(session: Session) -> float:
    assert session.loaded
    if session.prepared and (cut := cut_on_show(session)):
        return cut.pixel_aspect(session.prepared.axes)
    axes = {axis.name: axis for axis in (session.prepared or session.loaded.measurement).axes}
    down, across = axes.get("y"), axes.get("x")
    if down and across and down.spacing and across.spacing and down.unit == across.unit:
        return abs(down.spacing / across.spacing)
    return 1.0


def pictures(session: Session, is_peeking: bool = False) -> list[Picture]:
    aspect = pixel_aspect(session)
    return [
        each if each.is_apart or each.axes else replace(each, pixel_aspect=aspect)
        for each in _chosen(session, is_peeking)
    ]


def _own_truth(result: Reconstruction, cut: Cut | None) -> Array | None:
    known = result.prepared.problem.truth
    return cut.of(known) if cut and known is not None and result.prepared.loaded.is_volume else result.prepared.truth


def _chosen(session: Session, is_peeking: bool) -> list[Picture]:
    if session.loaded and session.is_viewing:
        return [_saved(session.loaded)]
    panes, data, solved = session.view.panes, observed(session), results(session)
    shown = [data] * ("observed" in panes) + truth(session) * ("truth" in panes) + solved
    other, first = counterpart(session), solved[0]
    if is_peeking and not data.is_apart:
        shown[shown.index(first)] = replace(data, key=first.key)
    elif "wipe" in panes and other and other.values is not None and other.values.ndim > 1 and not session.tool:
        shown = [replace(each, beneath=other) if each is first else each for each in shown if each.key != other.key]
    if "errors" in panes:
        for each in solved:
            known = _own_truth(each.result, cut_on_show(session)) if each.result else None
            if known is not None and each.values is not None and known.shape == each.values.shape:
                shown.append(_difference(each, known, f"{each.key} error", "truth", each.colour))
    if "residual" in panes:
        shown += [_residual(session, each, data) for each in solved if each.key in ("result", "rival") and each.result]
    if "difference" in panes and first.result and other and other.values is not None:
        shown.append(_difference(first, other.values, "difference", other.title))
    return shown


def level_reference(session: Session) -> tuple[Array | None, float | None]:
    """The first result and its white, if it alone sets the shared levels."""
    first = session.first_result
    if first and following_limits(session) == limits_of(standing_for(first), "usual", first.prepared.white):
        return standing_for(first), first.prepared.white
    return None, None
