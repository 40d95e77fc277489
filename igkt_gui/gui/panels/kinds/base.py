"""What the panels ask of each kind of problem."""

from abc import ABC, abstractmethod

from igkt_gui.gui.documents.opening import Documents
from igkt_gui.gui.panels.form import Form
from igkt_gui.gui.session import Session
from igkt_gui.kinds.base import Changes


class KindControls(ABC):
    @abstractmethod
    def __init__(self, form: Form, documents: Documents) -> None:
        """Add the kind's rows to the Operator panel."""

    @staticmethod
    def add_baselines(form: Form) -> None:
        """Add the rows of its baselines to the Solver panel."""
        return None

    def choose(self, session: Session, changes: Changes) -> None:
        """Switch to this kind."""
        session.change(**changes)
