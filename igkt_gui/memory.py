"""Refusing work that will not fit in memory before it starts, and saying so plainly if it runs out anyway."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from igkt_gui.errors import Fix, IgktError

_PROCESS = Path("/proc/self")
# For each version of cgroups: the files of its limits and its use, and the prefix of a subtree's statistics.
_GROUP_FILES = {
    "cgroup": (("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_"),
    "cgroup2": (("memory.max", "memory.high"), "memory.current", ""),
}
_UNLIMITED = 2**60
# Left for libraries that load late, and for those that abort when refused.
_ADDRESS_MARGIN = 48_000_000
_EXHAUSTED = re.compile(
    "failed to map segment|cannot map zero-fill|cannot allocate memory|out of memory|bad_alloc|malloc fail"
    "|memory allocation fail|unable to allocate|can't start new thread|can't allocate lock|paging file is too small",
    re.IGNORECASE,
)
_share: tuple[int, int] | None = None


class OutOfMemoryError(IgktError):
    """No fault of the data: the same work may succeed with more memory."""


def available_bytes() -> int:
    amounts = [*shared_free_bytes().values(), *(room - _ADDRESS_MARGIN for room in _address_room().values())]
    if _share:
        whole, solves = _share
        amounts += [whole - resident_bytes(), whole // solves]
    return max(0, min(amounts))


def take_share(byte_count: int, solves: int = 1) -> None:
    """Keep this process within ``byte_count`` for its ``solves`` at a time; what else is free is for its fellows."""
    global _share
    _share = byte_count, solves


def resident_bytes() -> int:
    import psutil

    return int(psutil.Process().memory_info().rss)


def shared_free_bytes() -> dict[str, int]:
    """What is free in the machine, and in each control group that limits this process."""
    import psutil

    free = {"machine": int(psutil.virtual_memory().available)}
    for folder, version in _control_groups():
        limit_files, usage_file, prefix = _GROUP_FILES[version]
        limits = [int(text) for name in limit_files if (text := _text(folder / name).strip()).isdigit()]
        if min(limits, default=_UNLIMITED) < _UNLIMITED:
            statistics = dict(re.findall(r"(\w+) (\d+)", _text(folder / "memory.stat")))
            cache = sum(
                int(statistics.get(prefix + name, 0)) for name in ("active_file", "inactive_file", "slab_reclaimable")
            )
            used = int(_text(folder / usage_file) or resident_bytes())
            free[str(folder)] = max(0, min(limits) - max(0, used - cache))
    return free


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""


def _control_groups() -> Iterator[tuple[Path, str]]:
    """The process's own group and its parents, as far up as they are mounted."""
    own = {}
    for controllers, group in re.findall(r"^\d+:([^:]*):(.*)$", _text(_PROCESS / "cgroup"), re.MULTILINE):
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    mounts = re.findall(r"^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$", _text(_PROCESS / "mountinfo"), re.M)
    for root, point, version, options in mounts:
        if version in own and (version == "cgroup2" or "memory" in options.split(",")):
            root, point = (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), each) for each in (root, point))
            # A container may see its own group mounted as the top.
            inner = own[version].relative_to(root) if own[version].is_relative_to(root) else PurePosixPath()
            yield from ((Path(point, group), version) for group in (inner, *inner.parents))


def _address_limits() -> dict[str, int]:
    """``ulimit -v`` and ``-d``, by the name of what each counts. Only Linux enforces them."""
    limits: dict[str, int] = {}
    if sys.platform == "linux":
        import resource

        for name, kind in (("VmSize", resource.RLIMIT_AS), ("VmData", resource.RLIMIT_DATA)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits[name] = limit
    return limits


def address_limit() -> int | None:
    return min(_address_limits().values(), default=None)


def _address_room() -> dict[str, int]:
    limits = _address_limits()
    used = dict(re.findall(r"(Vm\w+):\s*(\d+) kB", _text(_PROCESS / "status"))) if limits else {}
    return {name: limit - 1024 * int(used.get(name, 0)) for name, limit in limits.items()}


def require_address_space(byte_count: int, data_bytes: int | None = None) -> None:
    """Before something that would not survive a refusal. ``data_bytes`` is the part that ``ulimit -d`` counts."""
    needs = {"VmSize": byte_count, "VmData": data_bytes or byte_count}
    if any(room < needs[name] for name, room in _address_room().items()):
        raise ran_out()


def size_text(byte_count: float) -> str:
    return f"{byte_count / 1e9:,.1f} GB" if byte_count >= 1e9 else f"{max(byte_count / 1e6, byte_count > 0):,.0f} MB"


def require_memory(byte_count: float, purpose: str, remedy: str, fix: Fix | None = None) -> None:
    free = available_bytes()
    if byte_count > free:
        whose = " for each job" if _share else ""
        raise OutOfMemoryError(
            f"{purpose} needs about {size_text(byte_count)} of memory and {size_text(free)} is free{whose}",
            "run fewer jobs, or " * bool(_share) + remedy,
            fix,
        )


def ran_out() -> IgktError:
    if limit := address_limit():
        return OutOfMemoryError(
            f"The memory ran out under a ulimit of {size_text(limit)}", "raise it or use smaller data"
        )
    return OutOfMemoryError("The memory ran out", "free some, run fewer jobs or use smaller data")


def is_exhaustion(error: BaseException | None) -> bool:
    """Whether lack of memory is behind ``error``. Loaders, threads and C libraries each say it their own way."""
    while error is not None:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        if not isinstance(error, IgktError) and _EXHAUSTED.search(str(error)):
            return True
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    return False


@contextmanager
def plainly() -> Iterator[None]:
    """Running out of memory leaves as an ``IgktError`` that says so."""
    try:
        yield
    except IgktError as error:
        # A reader takes a library that would not load or decode for a damaged file.
        cause = error.__cause__
        is_vague = cause is not None and not isinstance(cause, IgktError | FileNotFoundError | PermissionError)
        if is_vague and not isinstance(cause, MemoryError) and (is_exhaustion(cause) or _is_at_limit()):
            raise ran_out() from None
        raise
    except Exception as error:
        if is_exhaustion(error) or _is_at_limit():
            raise ran_out() from None
        raise


def _is_at_limit() -> bool:
    """There, libraries fail with errors that name no cause."""
    return any(room < _ADDRESS_MARGIN for room in _address_room().values())
