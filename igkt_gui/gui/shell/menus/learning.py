"""The Examples, Lessons and Help menus."""

from functools import partial

from PySide6.QtWidgets import QMenu, QMessageBox

from igkt_gui.examples.catalogue import examples
from igkt_gui.examples.scenes import PREFIX, SCENES
from igkt_gui.gui.lessons.player import Player
from igkt_gui.gui.lessons.player_buttons import PlayerButtons
from igkt_gui.gui.lessons.reading import built_in_titles
from igkt_gui.gui.shell.menus.builder import MenuBuilder
from igkt_gui.version import __version__

_ABOUT = f"""<h3>iGKT {__version__}</h3>
<p>The method is from D. Bianchi, M. Donatelli, D. Furchì and L. Reichel,
<i>The iterated Golub-Kahan-Tikhonov method</i>.</p>
<p>On a picture: scroll to zoom, drag to pan, double-click to fit, and hold <b>O</b> to see the original.</p>"""


def add_examples(menus: MenuBuilder, menu: QMenu) -> None:
    documents = menus.parts.documents
    for name, example in examples().items():
        title = f"The paper: {example.title.lower()}" if example.sweep else example.title
        menus.add(menu, f"example {name}", title, partial(documents.open_example, name))
    menu.addSeparator()
    simulate = menu.addMenu("&Simulate from")
    menus.add(simulate, "simulate", "&A picture of mine…", documents.choose_scene)
    for name, scene in ((name, scene) for name, scene in SCENES.items() if scene.is_sharp):
        menus.add(simulate, f"scene {name}", scene.label, partial(documents.simulate, PREFIX + name))


def add_lessons(menus: MenuBuilder, menu: QMenu) -> None:
    bar = menus.parts.lesson_bar
    for name, title in built_in_titles().items():
        menus.add(menu, f"lesson {name}", title, partial(bar.play_built_in, name))
    menu.addSeparator()
    menus.add(menu, "open lesson", "&Open a lesson…", menus.parts.documents.choose_lesson)
    menus.add(menu, "next", "&Next step", partial(bar.go, 1), "PgDown", enabled=lambda: bar.lesson)
    menus.add(menu, "back", "&Previous step", partial(bar.go, -1), "PgUp", enabled=lambda: bar.lesson)
    menu.addSeparator()
    _add_player(menus, menu)


def _add_player(menus: MenuBuilder, menu: QMenu) -> None:
    player = Player(menus.window, menus.session)

    def swap() -> None:
        player.choose("steps" if player.setting == "iterations" else "iterations")

    menus.add(menu, "play", "Pla&y or pause ℓ or i", player.toggle, "F8", enabled=lambda: player.value)
    menus.add(menu, "one back", "One &back", partial(player.step, -1), "F7", enabled=lambda: player.value)
    menus.add(menu, "one forward", "One &forward", partial(player.step, 1), "F9", enabled=lambda: player.value)
    menus.add(menu, "play i", "Through &i, not ℓ", swap, "F6", checked=lambda: player.setting == "iterations")
    player.changed.connect(menus.refresh)
    buttons = PlayerButtons(player, menus.session)
    menus.window.statusBar().addPermanentWidget(buttons)
    buttons.hide()


def add_help(menus: MenuBuilder, menu: QMenu) -> None:
    def show_manual() -> None:
        from igkt_gui.gui.shell.manual import Manual  # Qt's text classes are slow to load

        Manual(menus.window)

    menus.add(menu, "manual", "&Manual", show_manual, "F1")
    menus.add(menu, "about", "&About iGKT", partial(QMessageBox.about, menus.window, "About iGKT", _ABOUT))
