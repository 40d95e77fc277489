"""Refusing work that will not fit in memory, before it starts."""

from pathlib import Path

from igkt_gui.errors import Fix, IgktError

_CONTAINER = Path("/sys/fs/cgroup")


def available_bytes() -> int:
    import psutil

    free = int(psutil.virtual_memory().available)
    try:
        limit = int((_CONTAINER / "memory.max").read_text())
    except (OSError, ValueError):
        return free
    # Inside a container psutil reports the host's memory.
    return min(free, max(0, limit - psutil.Process().memory_info().rss))


def size_text(byte_count: float) -> str:
    return f"{byte_count / 1e9:,.1f} GB" if byte_count >= 1e9 else f"{byte_count / 1e6:,.0f} MB"


def require_memory(byte_count: float, purpose: str, remedy: str, fix: Fix | None = None) -> None:
    free = available_bytes()
    if byte_count > free:
        raise IgktError(
            f"{purpose} needs about {size_text(byte_count)} of memory and {size_text(free)} is free",
            remedy,
            fix,
        )
