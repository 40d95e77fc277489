"""Colours and the style sheet, in light and dark."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from igkt_gui.bundled import resource
from igkt_gui.kinds.table import BASELINES
from igkt_gui.workflow.methods import VARIANTS


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    field: str
    canvas: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    tint: str
    error: str
    error_tint: str
    warning: str
    warning_tint: str
    # After Okabe and Ito's colour-blind-safe set.
    igkt: str
    iat: str
    truth: str
    plain: str
    baseline: str
    pin1: str
    pin2: str
    pin3: str
    magnification: float = 1.0


THEMES = {
    "light": Theme(
        *("#eef0f4", "#ffffff", "#f7f8fa", "#e3e6ec", "#d3d8e0", "#1b2230", "#5d6778"),
        *("#0b6cb5", "#ffffff", "#e0eef9", "#b3261e", "#fdeceb", "#8a5a00", "#fff4dc"),
        *("#0072b2", "#d55e00", "#008060", "#b0508c", "#8a5a2b", "#9a6a00", "#6a4fc0", "#3f7f86"),
    ),
    "dark": Theme(
        *("#14171d", "#1e222b", "#272c37", "#0c0e12", "#363d4b", "#e6e9ef", "#9aa4b5"),
        *("#56b4e9", "#0c1620", "#213648", "#ff8f87", "#3d2224", "#f0c05a", "#38301c"),
        *("#56b4e9", "#f08a3c", "#35c79a", "#e09ac4", "#d9b38c", "#e8d44d", "#b0a0f5", "#9fd6d2"),
    ),
}


_INKS = ("text", "muted", "igkt", "iat", "truth", "plain", "baseline", "pin1", "pin2", "pin3")


def ink(method: str) -> str:
    """The name of a method's colour."""
    return "baseline" if method in BASELINES else "plain" if method in VARIANTS else method


def theme_named(name: str) -> Theme:
    """Any other name follows the system."""
    is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return THEMES.get(name, THEMES["dark" if is_dark else "light"])


def apply_theme(theme: Theme) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    sheet = Template(resource("style.qss").read_text("utf-8"))
    style = sheet.substitute(asdict(theme), icons=resource("icons").as_posix())
    style += "".join(f'QLabel[ink="{ink}"] {{ font-weight: 600; color: {getattr(theme, ink)}; }}\n' for ink in _INKS)
    if theme.magnification != 1:
        style += f"* {{ font-size: {application.font().pointSizeF() * theme.magnification:.1f}pt; }}"
    if style == application.styleSheet():
        return
    if not application.styleSheet():
        application.setStyle("Fusion")
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.field), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.card, (role.Base, role.ToolTipBase)),
        (theme.field, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.muted))
    application.setPalette(palette)
    application.setStyleSheet(style)
