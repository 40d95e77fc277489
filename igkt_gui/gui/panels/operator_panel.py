"""Panel 2: what turned the scene into the data."""

from igkt_gui.gui.documents import Documents
from igkt_gui.gui.panels.blur_controls import BlurControls
from igkt_gui.gui.panels.form import Panel
from igkt_gui.gui.panels.scan_controls import ScanControls
from igkt_gui.gui.session import Session
from igkt_gui.workflow.recipe import KINDS


class OperatorPanel(Panel):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__(2, "Operator", session)
        form = self.form
        tip = "Whether the data are a blurred picture or a sinogram. It is guessed when a file opens."
        self.header.addWidget(form.switch("kind", KINDS, tip, lambda: session.kind))
        self._blur = BlurControls(form.section(lambda: session.kind == "blur"), documents)
        self._scan = ScanControls(form.section(lambda: session.kind == "tomography"), documents)
