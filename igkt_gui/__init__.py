"""Iterated Golub-Kahan-Tikhonov and Arnoldi-Tikhonov regularisation.

The names in ``__all__`` are the whole public interface; every submodule is internal.
"""

from igkt_gui.version import __version__

TYPE_CHECKING = False  # importing typing would lengthen the moment in which Ctrl+C gives a traceback
if TYPE_CHECKING:
    from typing import Any

    from igkt_gui.api import Result, reconstruct, solve
    from igkt_gui.errors import IgktError, NoRootError

__all__ = ["IgktError", "NoRootError", "Result", "__version__", "reconstruct", "solve"]


def __getattr__(name: str) -> "Any":
    from importlib import import_module

    if name in ("IgktError", "NoRootError"):
        return getattr(import_module("igkt_gui.errors"), name)
    # SciPy loads on first use, so that the window and `igkt --help` do not wait for it.
    if name in ("Result", "reconstruct", "solve"):
        return getattr(import_module("igkt_gui.api"), name)
    raise AttributeError(f"module 'igkt_gui' has no attribute {name!r}")
