"""Only astropy's FITS reader is used. The stock hook takes all of it, and fails without matplotlib."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

hiddenimports = [
    name for part in ("constants", "units") for name in collect_submodules(f"astropy.{part}") if ".tests" not in name
]
# Its unit parsers read their tables from source files.
datas = collect_data_files("astropy", include_py_files=True, includes=["CITATION", "**/*tab.py"]) + copy_metadata(
    "astropy"
)
