"""Panel 2: what turned the scene into the data."""

from pathlib import Path

from igkt_gui.gui.documents import Documents
from igkt_gui.gui.panels.form import Form, Panel
from igkt_gui.gui.panels.psf_controls import PsfControls
from igkt_gui.gui.panels.scan_controls import ScanControls
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.workflow.recipe import STARTS

_KINDS = {"blur": "Blur", "tomography": "CT", "matrix": "Matrix"}


class OperatorPanel(Panel):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__(2, "Operator", session)
        self._documents = documents
        form = self.form
        tip = "A blurred picture, a sinogram, or data for a matrix of your own. It is guessed when a file opens."
        self.header.addWidget(form.switch("kind", _KINDS, tip, lambda: session.kind, documents.choose_kind))
        self._add_blur(form.section(lambda: session.kind == "blur"))
        self._scan = ScanControls(form.section(lambda: session.kind == "tomography"), documents)
        self._add_matrix(form.section(lambda: session.kind == "matrix"))

    def _add_blur(self, form: Form) -> None:
        self._psf = PsfControls(form, self._documents)
        more = form.fold()
        more.choice(
            "boundary",
            "Boundary",
            {None: "Automatic", **BOUNDARIES},
            "What the scene is taken to do past the frame. Unknown solves for it, and rings least.",
            guess=more.resolved("boundary"),
        )
        more.choice(
            "start",
            "Start from",
            {None: "Automatic", **STARTS},
            "The first guess, which the solver then corrects.",
            guess=more.resolved("start"),
        )

    def _add_matrix(self, form: Form) -> None:
        session = self.session
        form.add(button("Matrix file…", self._documents.choose_matrix, "T as .mat, .npz, .npy or Matrix Market."))
        form.note(
            lambda: f"{Path(session.recipe.matrix or session.recipe.source).name}  {form.resolved('matrix')() or ''}"
        )
        form.indices(
            "solution_shape",
            "Shape",
            "The solution's length, or its rows and columns.",
            form.resolved("solution_shape"),
        )
        form.check("column_major", "Stacked by columns (MATLAB)", "How a picture is strung into a vector.")
