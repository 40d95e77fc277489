"""Panel 2: what turned the scene into the data."""

from functools import partial

from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.panels.form import Panel
from igkt_gui.gui.panels.kinds.table import CONTROLS
from igkt_gui.gui.session import Session

_MOST_BESIDE_THE_TITLE = 3
_OF_ONE_READING = (
    "region",
    "noise_region",
    "truth",
    "noise_map",
    "mask",
    "compare",
    "slice",
    "rows",
    "channel",
    "time",
    "delta",
)


class OperatorPanel(Panel):
    def __init__(self, session: Session, documents: Documents) -> None:
        super().__init__(2, "Operator", session)
        switch = self.form.switch("kind", guess=lambda: session.kind, on_choice=self._choose)
        if len(CONTROLS) <= _MOST_BESIDE_THE_TITLE:
            self.header.addWidget(switch)
        self._controls = {
            kind: controls(self.form.section(partial(self._is, kind)), documents) for kind, controls in CONTROLS.items()
        }

    def _is(self, kind: str) -> bool:
        return self.session.kind == kind

    def _choose(self, kind: str) -> None:
        self._controls[kind].choose(self.session, {"kind": kind, "method": "igkt", **dict.fromkeys(_OF_ONE_READING)})
