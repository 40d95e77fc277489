"""Run iGKT from a checkout, in an environment of its own.

    python3 packaging/launch.py [FILE]        open the window
    python3 packaging/launch.py igkt ARGS     run the igkt command
    python3 packaging/launch.py test [ARGS]   run the tests; no display is needed
    python3 packaging/launch.py lint          run ruff, the import contracts, and mypy for three platforms
    python3 packaging/launch.py package       build the standalone app in dist/iGKT

The environment is made in .venv, or where IGKT_VENV says. This file uses the standard library alone.
"""

from __future__ import annotations

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("IGKT_VENV") or ROOT / ".venv").resolve()
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
TEST_PROGRAMS = {"Xvfb": "xvfb", "xdotool": "xdotool", "git": "git"}


def say(message: str) -> None:
    print(f"launch: {message}", file=sys.stderr, flush=True)


def fail(message: str) -> NoReturn:
    say(message)
    raise SystemExit(2)


def call(*command: str | Path, **options: Any) -> int:
    return subprocess.call([str(word) for word in command], **options)


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def install_system_packages(command: list[str]) -> bool:
    if not (is_root() and shutil.which(command[0])):
        return False
    say(" ".join(command))
    quiet = {"env": {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}, "stdout": subprocess.DEVNULL}
    if command[0] == "apt-get":
        call("apt-get", "update", **quiet)
        command = [*command, "--no-install-recommends"]
    return call(*command, **quiet) == 0


def provide_test_libraries() -> None:
    if sys.platform != "linux":
        return
    system = runpy.run_path(str(ROOT / "igkt_gui" / "gui" / "system_libraries.py"))

    def lacking(for_x11: bool) -> list[Any]:
        return system["missing"](for_x11) + ([] if system["has_font"]() else [system["FONT"]])

    if is_root():
        needs = lacking(for_x11=True)
        command = system["install_command"](needs)
        extras = [package for program, package in TEST_PROGRAMS.items() if not shutil.which(program)]
        extras = extras if command[0] == "apt-get" else []
        if needs or extras:
            install_system_packages(command + extras)
    if needs := lacking(for_x11=False):
        fail(system["advice"](needs))


def make_environment(may_install: bool) -> None:
    if PYTHON.exists() and call(PYTHON, "-c", "import pip", stderr=subprocess.DEVNULL) == 0:
        return
    say(f"making an environment in {ENVIRONMENT}")
    create = (sys.executable, "-m", "venv", ENVIRONMENT)
    if call(*create, stdout=subprocess.DEVNULL) == 0:
        return
    remedy = ["apt-get", "install", "-y", f"python3.{sys.version_info.minor}-venv"]
    if not (may_install and install_system_packages(remedy) and call(*create) == 0):
        fail(f"Python could not make an environment. On Debian or Ubuntu, run:\n  sudo {' '.join(remedy)}")


def install(extra: str | None) -> None:
    """Install once for each state of the requirements, so that later starts need no network."""
    requirements = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    wanted = hashlib.sha256(requirements).hexdigest()
    stamps = [ENVIRONMENT / f"igkt-{name}.stamp" for name in ("app", extra) if name]
    if PYTHON.exists() and all(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    make_environment(may_install=extra is not None)
    say("installing the libraries, which takes a minute or two the first time")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--quiet", "--editable")
    target = f".[{extra or 'all'}]"
    status = call(*pip, target, "--constraint", CONSTRAINTS.relative_to(ROOT), cwd=ROOT, stdout=sys.stderr)
    if status:
        say("the tested versions do not install here; trying the newest that do")
        status = call(*pip, target, cwd=ROOT, stdout=sys.stderr)
    if status and extra is None:
        say("trying without the libraries for cone beams, CZI, ND2, OME-Zarr, EDF, HEIC and camera RAW")
        status = call(*pip, ".", cwd=ROOT, stdout=sys.stderr)
    if status:
        fail("the libraries could not be installed; pip's message above says why")
    for stamp in stamps:
        stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        fail(f"iGKT needs Python 3.11 or later, and this is {sys.version.split()[0]}")
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    if command == "test":
        provide_test_libraries()
        install("test")
        return call(PYTHON, "-m", "pytest", *(rest or ["--numprocesses", "2", "--dist", "worksteal"]), cwd=ROOT)
    if command == "lint":
        install("lint")
        types = (("mypy", "--platform", platform) for platform in ("linux", "win32", "darwin"))
        checks = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("lint-imports",), *types)
        return max(abs(call(PROGRAMS / program, *words, cwd=ROOT)) for program, *words in checks)
    if command == "package":
        provide_test_libraries()  # the app takes its copies of them from this machine
        install("package")
        return call(PYTHON, ROOT / "packaging" / "build_app.py")
    install(None)
    return call(PROGRAMS / "igkt", *rest) if command == "igkt" else call(PYTHON, "-m", "igkt_gui", *arguments)


if __name__ == "__main__":
    try:
        raise SystemExit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        raise SystemExit(130) from None
