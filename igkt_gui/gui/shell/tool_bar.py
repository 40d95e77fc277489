"""The commonest actions, in one row."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QToolBar, QToolButton

from igkt_gui.gui.session import Session
from igkt_gui.gui.shell.menus.bar import Menus
from igkt_gui.gui.views.drawing.display import COLOUR_MAPS
from igkt_gui.gui.widgets.basics import ComboBox, holding, row, set_tip
from igkt_gui.gui.widgets.switch import Switch
from igkt_gui.workflow.methods import method_label


def _menu_button(text: str, menu: QMenu) -> QToolButton:
    made = QToolButton()
    made.setText(f"{text} ▾")
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setMenu(menu)
    return made


class ToolBar(QToolBar):
    def __init__(self, session: Session, menus: Menus) -> None:
        super().__init__("Tools", movable=False)
        self._session, self._appearance = session, menus.parts.appearance
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.buttons = {name: QToolButton() for name in ("open", "export", "pin", "sweep", "run", "stop", "fit")}
        for name, button in self.buttons.items():
            button.setDefaultAction(menus.actions[name])
        self.comparison = Switch({False: "Single", True: "iGKT vs iAT"})
        self.comparison.entered.connect(
            lambda is_on: menus.compare_with((session.recipe.compare or "iat") if is_on else None)
        )
        set_tip(self.comparison, "Run both methods on the same data, operator and boundary.")
        self.live = QCheckBox("Live")
        self.live.setChecked(True)
        self.live.toggled.connect(session.set_live)
        set_tip(self.live, "Solve as soon as a setting changes. Turn it off to change several, then press Run.")
        self.colour_map = ComboBox()
        self.colour_map.setAccessibleName("Colour map")
        set_tip(self.colour_map, "The colour map of grey pictures.")
        self.colour_map.addItems(list(COLOUR_MAPS.values()))
        self.colour_map.activated.connect(lambda index: session.change_view(colour_map=list(COLOUR_MAPS)[index]))
        open_, export, pin, sweep, run, stop, fit = self.buttons.values()
        views = _menu_button("Pictures", menus.pictures), _menu_button("Plots", menus.plots), self.colour_map, fit
        self.addWidget(
            holding(
                row(
                    open_,
                    export,
                    None,
                    self.comparison,
                    _menu_button("Compare", menus.compare),
                    pin,
                    sweep,
                    None,
                    self.live,
                    run,
                    stop,
                    None,
                    *views,
                )
            )
        )
        session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        session, methods = self._session, self._session.recipe.methods
        self.setVisible(session.loaded is not None and not self._appearance.is_presenting)
        self.comparison.show_value(len(methods) > 1)
        self.comparison.buttons[True].setText(
            " vs ".join(map(method_label, methods if methods[1:] else ("igkt", "iat")))
        )
        self.colour_map.setEnabled(not (session.result and session.result.picture.ndim == 3))
        if not self.colour_map.view().isVisible():
            self.colour_map.setCurrentIndex(list(COLOUR_MAPS).index(session.view.colour_map))
