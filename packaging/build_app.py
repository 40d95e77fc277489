"""Build the standalone app in dist/iGKT. ``python3 packaging/launch.py package`` runs this."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def draw_icon(path: Path) -> None:
    """PyInstaller turns a PNG into .ico or .icns itself."""
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "igkt.svg")).render(painter)
    path.parent.mkdir(exist_ok=True)
    image.save(str(path))


def main() -> int:
    icon, app = ROOT / "build" / "igkt.png", ROOT / "dist" / "iGKT"
    draw_icon(icon)
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", str(HERE / "igkt.spec")]
    if status := subprocess.call(command, cwd=ROOT, env={**os.environ, "IGKT_ICON": str(icon)}):
        return status
    if sys.platform == "linux":
        for extra in (icon, HERE / "igkt.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(extra, app)
    print(f"Built {app}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
