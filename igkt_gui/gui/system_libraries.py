"""Naming the system libraries that Qt needs on Linux, since without them it only aborts.

The launcher runs this file before anything is installed, so it uses the standard library alone.
"""

import ctypes
import os
import shutil
import sys
from pathlib import Path
from typing import NamedTuple


class Need(NamedTuple):
    library: str
    apt: str
    dnf: str
    pacman: str


ALWAYS = (
    Need("libEGL.so.1", "libegl1", "libglvnd-egl", "libglvnd"),
    Need("libGL.so.1", "libgl1", "libglvnd-glx", "libglvnd"),
    Need("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2"),
    Need("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus"),
    Need("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig"),
    Need("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon", "libxkbcommon"),
)
FOR_X11 = (
    Need("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11"),
    Need("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
    Need("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    Need("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    Need("libxcb-image.so.0", "libxcb-image0", "xcb-util-image", "xcb-util-image"),
    Need("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    Need("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    Need("libxcb-util.so.1", "libxcb-util1", "xcb-util", "xcb-util"),
    *(
        Need(f"libxcb-{name}.so.{version}", f"libxcb-{name}{version}", "libxcb", "libxcb")
        for name, version in (("randr", 0), ("shape", 0), ("shm", 0), ("sync", 1), ("xfixes", 0), ("xkb", 1))
    ),
)
FONT = Need("a font", "fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.fonts", "~/.local/share/fonts")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_font() -> bool:
    return any(any(Path(os.path.expanduser(folder)).rglob("*.[ot]t[fc]")) for folder in _FONT_FOLDERS)


def platform_name() -> str:
    """The Qt platform that will be tried first, or "" with no display."""
    asked = os.environ.get("QT_QPA_PLATFORM", "").split(";")[0].split(":")[0]
    return asked or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb" if os.environ.get("DISPLAY") else "")


def missing(for_x11: bool) -> list[Need]:
    if sys.platform != "linux":
        return []
    return [need for need in (*ALWAYS, *(FOR_X11 if for_x11 else ())) if not _loads(need.library)]


def install_command(needs: list[Need]) -> list[str]:
    if not shutil.which("apt-get"):
        if shutil.which("dnf"):
            return ["dnf", "install", "-y", *dict.fromkeys(need.dnf for need in needs)]
        if shutil.which("pacman"):
            return ["pacman", "-S", "--needed", "--noconfirm", *dict.fromkeys(need.pacman for need in needs)]
    return ["apt-get", "install", "-y", *dict.fromkeys(need.apt for need in needs)]


def advice(needs: list[Need]) -> str:
    names = ", ".join(need.library for need in needs)
    return f"Qt needs {names}, which this system lacks. Install with:\n  sudo {' '.join(install_command(needs))}"


def obstacle() -> str | None:
    """Why the window cannot open here, if it cannot."""
    if sys.platform != "linux":
        return None
    platform = platform_name()
    if not platform:
        return "There is no display (DISPLAY is not set); start from a desktop, or use the igkt command."
    needs = missing(for_x11=platform == "xcb")
    return advice(needs) if needs else None
