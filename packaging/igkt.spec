# PyInstaller's recipe for Linux, Windows and macOS. Run it through build_app.py, which draws the icon first.
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

here = Path(SPECPATH)
root, icon = here.parent, os.environ["IGKT_ICON"]


def is_library(module):
    return {"app", "benchmark", "enhance", "qt", "test", "tests"}.isdisjoint(module.split("."))


# These load their parts by name at run time, where PyInstaller cannot see it.
hidden = [f"igkt_gui.examples.{path.stem}" for path in (root / "igkt_gui" / "examples").glob("[!_]*.py")]
hidden += ["imageio.plugins.pillow", *collect_submodules("imagecodecs"), *collect_submodules("pydicom.pixels")]
hidden += [*collect_submodules("numcodecs", filter=is_library), *collect_submodules("zarr.codecs")]
hidden += [*collect_submodules("fabio", filter=is_library), *collect_submodules("rawpy", filter=is_library)]
hidden += ["_pi_heif", "_pylibCZIrw", "hdf5plugin"]
data = [(root / "resources", "igkt_gui/resources"), (root / "docs" / "images", "igkt_gui/resources/docs/images")]
data += [(page, Path("igkt_gui/resources") / page.parent.relative_to(root)) for page in (root / "docs").rglob("*.md")]
data += collect_data_files("pyqtgraph", includes=["colors/maps/*"])
data += [entry for name in ("fabio", "imageio", "nd2", "numcodecs", "zarr") for entry in copy_metadata(name)]
data += [(os.environ["IGKT_LICENCES"], ".")]
unwanted = ["dask", "distributed", "IPython", "matplotlib", "mypy", "pytest", "readline", "skimage", "tkinter"]
# nd2 and pylibCZIrw require these for what iGKT does not use.
unwanted += ["cmake", "ome_types", "resource_backed_dask_array"]
unwanted += ["numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"]  # the cone projector brings its own threads

found = Analysis(
    [here / "entry_window.py", here / "entry_command.py"],
    pathex=[root],
    binaries=collect_dynamic_libs("finufft") + collect_dynamic_libs("hdf5plugin"),
    datas=[(str(source), str(target)) for source, target in data],
    hiddenimports=hidden,
    hookspath=[here / "hooks"],
    excludes=unwanted,
)
archive = PYZ(found.pure)


def program(name, entry, console):
    scripts = [script for script in found.scripts if script[0] == entry or not script[0].startswith("entry_")]
    return EXE(archive, scripts, name=name, console=console, exclude_binaries=True, icon=icon if sys.platform != "linux" else None)


programs = program("igkt-gui", "entry_window", console=False), program("igkt", "entry_command", console=True)
folder = COLLECT(*programs, found.binaries, found.datas, name="iGKT")
if sys.platform == "darwin":
    BUNDLE(folder, name="iGKT.app", icon=icon, info_plist={"NSHighResolutionCapable": True, "LSBackgroundOnly": False})
