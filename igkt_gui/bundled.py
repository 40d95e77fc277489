"""Where the shipped resources are."""

from pathlib import Path


def manual() -> Path:
    return resource("docs") if resource("docs").is_dir() else resource().parent / "docs"


def resource(*parts: str) -> Path:
    """A wheel holds them inside the package; a checkout holds them beside it."""
    package = Path(__file__).resolve().parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)
