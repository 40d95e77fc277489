"""Iterated Golub-Kahan-Tikhonov and Arnoldi-Tikhonov regularisation.

The names in ``__all__`` are the whole public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from igkt_gui.errors import IgktError, NoRootError
from igkt_gui.version import __version__

if TYPE_CHECKING:
    from igkt_gui.api import Result, reconstruct, solve

__all__ = ["IgktError", "NoRootError", "Result", "__version__", "reconstruct", "solve"]


def __getattr__(name: str) -> Any:
    # SciPy loads on first use, so that the window and `igkt --help` do not wait for it.
    if name in ("Result", "reconstruct", "solve"):
        return getattr(import_module("igkt_gui.api"), name)
    raise AttributeError(f"module 'igkt_gui' has no attribute {name!r}")
