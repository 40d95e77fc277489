"""The controls for a matrix of the user's own."""

from pathlib import Path

from igkt_gui.files.readers import split_source
from igkt_gui.gui.documents.opening import MATRIX_FILTER, Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.panels.kinds.base import KindControls
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button
from igkt_gui.kinds.base import Changes
from igkt_gui.kinds.matrix.kind import matrix_size
from igkt_gui.workflow.recipe import SETTINGS

_QUESTION = "Open the matrix T", MATRIX_FILTER


class MatrixControls(KindControls):
    def __init__(self, form: Form, documents: Documents) -> None:
        self._documents, session, declared = documents, form.session, SETTINGS["matrix"]

        def summary() -> str:
            size = matrix_size(session.prepared) if session.prepared and form.fact("solution_shape") else ""
            return f"{Path(session.recipe.matrix or session.recipe.source).name}  {size}"

        form.add(button(f"{declared.label}…", lambda: documents.choose_operator(*_QUESTION), declared.help))
        form.note(summary)
        form.indices("solution_shape")
        form.check("column_major")

    def choose(self, session: Session, changes: Changes) -> None:
        recipe = session.recipe
        if recipe.matrix or split_source(recipe.source)[0].suffix.lower() in (".mat", ".npz"):
            session.change(**changes, simulate=False)
        elif path := self._documents.ask(*_QUESTION):
            session.attempt(**changes, simulate=False, matrix=path)
        else:
            session.notify()
