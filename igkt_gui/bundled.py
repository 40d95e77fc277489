"""Where the shipped resources are."""

from pathlib import Path


def resource(*parts: str) -> Path:
    """A wheel holds them inside the package; a checkout holds them beside it."""
    package = Path(__file__).resolve().parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)
