"""Which pictures the board shows for the open work."""

from dataclasses import replace

from igkt_gui.arrays import Array
from igkt_gui.errors import dimensions
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.picture_pane import Picture
from igkt_gui.gui.widgets.numbers import number_text
from igkt_gui.solvers.krylov import method_label
from igkt_gui.workflow.reconstruction import Reconstruction


def caption(result: Reconstruction) -> str:
    report = result.report
    parts = [f"ℓ {report.steps}", f"i {report.iterations}", f"α {number_text(report.alpha, 3)}"]
    if report.error is not None:
        parts.append(f"error {report.error:.3f}   {report.psnr:.1f} dB")
    return "   ".join(parts)


def pictures(session: Session, is_peeking: bool) -> list[Picture]:
    assert session.loaded
    data = session.prepared.observed if session.prepared else session.loaded.values
    is_sinogram = session.loaded.kind == "tomography"
    title = "Sinogram" if is_sinogram else "Observed"
    observed = Picture("observed", title, data, dimensions(data.shape[:2]), is_sinogram=is_sinogram)
    if is_peeking and not is_sinogram:
        return [observed, replace(observed, key="result")]
    result = session.result
    if result is None:
        return [
            observed,
            Picture("result", method_label(session.recipe.method), None, role=session.recipe.method),
        ]
    is_outdated = not session.is_running and result.recipe != session.recipe
    text = "earlier settings:   " * is_outdated + caption(result)
    method = result.report.method
    return [
        observed,
        Picture("result", method_label(method, result.report.iterations), result.picture, text, method),
    ]


def level_reference(session: Session) -> tuple[Array | None, float | None]:
    """The picture that sets the shared levels, and its white: one that stays put while sliders move."""
    assert session.loaded
    prepared = session.prepared
    if prepared is None:
        return session.loaded.values, session.loaded.measurement.white
    if prepared.truth is not None:
        return prepared.truth, prepared.white
    if prepared.psf:
        return prepared.observed, prepared.white
    return session.result.picture if session.result else None, None
