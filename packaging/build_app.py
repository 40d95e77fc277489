"""Build the standalone app in dist/iGKT. ``python3 packaging/launch.py package`` runs this."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
LEFT_OUT = {"cmake", "dask", "ome-types", "resource-backed-dask-array"}
"""Required by a library, but excluded in igkt.spec."""


def draw_icon(path: Path) -> None:
    """PyInstaller turns a PNG into .ico or .icns itself."""
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "igkt.svg")).render(painter)
    path.parent.mkdir(exist_ok=True)
    image.save(str(path))


def libraries() -> list[metadata.Distribution]:
    """What iGKT and its extra ``all`` require on this platform, directly or not."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = [Requirement(line) for line in (*project["dependencies"], *project["optional-dependencies"]["all"])]
    found = {each.name: each for each in metadata.distributions(name="pyinstaller")}  # its loader starts the app
    seen = set()
    while wanted:
        requirement = wanted.pop()
        name = re.sub(r"[-_.]+", "-", requirement.name).lower()
        for extra in ("", *requirement.extras):
            if name not in LEFT_OUT and (name, extra) not in seen:
                seen.add((name, extra))
                found[name] = metadata.distribution(name)
                needs = map(Requirement, found[name].requires or ())
                wanted += [need for need in needs if need.marker is None or need.marker.evaluate({"extra": extra})]
    return [found[name] for name in sorted(found)]


def licence_name(library: metadata.Distribution) -> str:
    fields = library.metadata
    classes = [each.split(" :: ")[-1] for each in fields.get_all("Classifier", []) if each.startswith("License ::")]
    short = [each for each in fields.get_all("License", []) if 0 < len(each) < 80 and "\n" not in each]
    return ", ".join(fields.get_all("License-Expression") or short or classes) or "see its text below"


def licence_texts(library: metadata.Distribution) -> list[str]:
    """Those of the libraries bundled in its wheel too."""
    pattern = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
    files = [file for file in library.files or () if pattern.search(str(file)) and file.suffix not in (".py", ".pyc")]
    texts = [f"--- {file}\n\n{file.read_binary().decode(errors='replace')}" for file in files]
    return texts or library.metadata.get_all("License") or ["Its wheel holds no licence text."]


def licence_list() -> str:
    found = libraries()
    python = f"Python {sys.version.split()[0]}: PSF-2.0"
    summary = [python, *(f"{each.name} {each.version}: {licence_name(each)}" for each in found)]
    sections = ["The libraries in iGKT, and their licences", "\n".join(summary)]
    sections += ["finufft's published Linux wheel has FFTW linked into it, which is under the GPL, version 2 or later."]
    for library in found:
        sections += [f"{'=' * 80}\n{library.name} {library.version}", *licence_texts(library)]
    return "\n\n".join(sections) + "\n"


def main() -> int:
    icon, app = ROOT / "build" / "igkt.png", ROOT / "dist" / "iGKT"
    draw_icon(icon)
    licences = icon.with_name("LICENCES.txt")
    licences.write_text(licence_list(), "utf-8")
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", str(HERE / "igkt.spec")]
    environment = {**os.environ, "IGKT_ICON": str(icon), "IGKT_LICENCES": str(licences)}
    if status := subprocess.call(command, cwd=ROOT, env=environment):
        return status
    shutil.copy(licences, app)
    if sys.platform == "linux":
        for extra in (icon, HERE / "igkt.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(extra, app)
    print(f"Built {app}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
