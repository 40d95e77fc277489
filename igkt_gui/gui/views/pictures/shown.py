"""Which pictures the board shows for the open work."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import dimensions
from igkt_gui.gui.session import Session
from igkt_gui.gui.theme import ink
from igkt_gui.gui.views.pictures.levels import following_limits, limits_of
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.kinds.table import BASELINES, KINDS
from igkt_gui.prepare.regions import Mark
from igkt_gui.session.tools import HINTS, marks
from igkt_gui.solvers.rules import RULES
from igkt_gui.stages.records import Loaded
from igkt_gui.workflow.methods import method_label
from igkt_gui.workflow.preview import Preview
from igkt_gui.workflow.reconstruction import Reconstruction
from igkt_gui.workflow.trust.residuals import Residual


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


_RESIDUAL_REACH = 6  # standard deviations
_flattened: WeakKeyDictionary[Residual, Array] = WeakKeyDictionary()
_differences: WeakKeyDictionary[Reconstruction, dict[str, tuple[Array, Array]]] = WeakKeyDictionary()


def _difference(result: Reconstruction, other: Array, use: str) -> Array:
    known = _differences.setdefault(result, {})
    if use not in known or known[use][0] is not other:
        difference = result.picture - other
        known[use] = other, difference.mean(axis=2) if difference.ndim == 3 else difference
    return known[use][1]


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
    return found


def observed(session: Session) -> Picture:
    assert session.loaded
    data = session.prepared.observed if session.prepared else session.loaded.values
    kind = KINDS[session.loaded.kind]
    prepared = session.prepared
    left_out = prepared.left_out_map if prepared and session.view.marks_left_out else None
    text = dimensions(data.shape[:2]) + (
        f"  {prepared.left_out:,} left out, in red" if prepared and left_out is not None else ""
    )
    text = HINTS[session.tool] if session.tool else text
    is_apart = not kind.looks_like_solution
    return Picture(
        "observed",
        kind.data_title,
        data,
        text,
        "muted",
        is_apart,
        marks=marks(session),
        takes_tool=bool(session.tool),
        left_out=left_out,
    )


def truth(session: Session) -> list[Picture]:
    known = session.prepared.truth if session.prepared else None
    return [] if known is None else [Picture("truth", "Truth", known, colour="truth")]


def counterpart(session: Session) -> Picture | None:
    """What the result is wiped against and subtracted from: the most telling picture of its size."""
    others = results(session)[1:]
    for other in (*others[:1], *others[:0:-1], observed(session), *truth(session)):
        if (
            other.values is not None
            and not other.is_apart
            and session.result
            and other.values.shape == session.result.picture.shape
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
    return Picture(key, title, _flattened[residual], text, solved.colour, data.is_apart, is_signed=True, reach=reach)


def _saved(loaded: Loaded) -> Picture:
    stored = loaded.measurement
    scale = (stored.pixel_size, stored.unit) if stored.pixel_size else None
    return Picture("result", "Saved result", loaded.values, dimensions(loaded.values.shape[:2]), scale=scale)


def pixel_aspect(session: Session) -> float:
    assert session.loaded
    axes = {axis.name: axis for axis in (session.prepared or session.loaded.measurement).axes}
    down, across = axes.get("y"), axes.get("x")
    if down and across and down.spacing and across.spacing and down.unit == across.unit:
        return abs(down.spacing / across.spacing)
    return 1.0


def pictures(session: Session, is_peeking: bool = False) -> list[Picture]:
    aspect = pixel_aspect(session)
    return [each if each.is_apart else replace(each, pixel_aspect=aspect) for each in _chosen(session, is_peeking)]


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
            if (
                each.result
                and (known := each.result.prepared.truth) is not None
                and known.shape == each.result.picture.shape
            ):
                miss = _difference(each.result, known, "error")
                shown.append(
                    Picture(f"{each.key} error", f"{each.title} − truth", miss, "", each.colour, is_signed=True)
                )
    if "residual" in panes:
        shown += [_residual(session, each, data) for each in solved if each.key in ("result", "rival") and each.result]
    if "difference" in panes and first.result and other and other.values is not None:
        difference = _difference(first.result, other.values, "difference")
        shown.append(Picture("difference", f"{first.title} − {other.title}", difference, is_signed=True))
    return shown


def level_reference(session: Session) -> tuple[Array | None, float | None]:
    """The first result and its white, if it alone sets the shared levels."""
    first = session.first_result
    if first and following_limits(session) == limits_of(first.picture, "usual", first.prepared.white):
        return first.picture, first.prepared.white
    return None, None
