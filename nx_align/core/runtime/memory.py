"""How much memory this process can have."""

import ctypes
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

__all__ = ["available_memory"]

# Where the system does not say: a small laptop's memory.
ASSUMED_MEMORY = 8 * 2**30
PROCESS = Path("/proc/self")
CONTROL_GROUPS = Path("/sys/fs/cgroup")


class _MemoryStatus(ctypes.Structure):
    """Windows' MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("physical", ctypes.c_uint64),
        ("others", ctypes.c_uint64 * 6),
    )


def available_memory() -> tuple[int, str]:
    """Return the tightest limit in bytes, and whose limit it is."""
    return min(
        [
            (_physical(), "this machine has"),
            *((limit, "this container has") for limit in _container_limits()),
            *((limit, "this process's limit leaves") for limit in _process_limits()),
        ],
        key=lambda limit: limit[0],
    )


def _physical() -> int:
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if (windows := getattr(ctypes, "windll", None)) is not None:
        status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
        if windows.kernel32.GlobalMemoryStatusEx(ctypes.pointer(status)):
            return status.physical
    return ASSUMED_MEMORY


def _container_limits() -> Iterator[int]:
    """Yield the limits of the process's control group, and of those above it."""
    # Version 2 names no controller. In version 1, several may share one hierarchy.
    line = r"^\d+:(?:[^:\n]*\bmemory\b[^:\n]*)?:/(.*)$"
    listed = re.findall(line, _text(PROCESS / "cgroup"), re.M)
    mounts = list(CONTROL_GROUPS.glob("*memory*/"))
    for group in {up for name in ("", *listed) for up in (Path(name) / "_").parents}:
        files = [mount / group / "memory.limit_in_bytes" for mount in mounts]
        for file in CONTROL_GROUPS / group / "memory.max", *files:
            with suppress(ValueError):  # no such file, or no limit
                yield int(_text(file))


def _process_limits() -> Iterator[int]:
    """Yield what ``ulimit -v`` and ``ulimit -d`` leave."""
    try:
        import resource
    except ImportError:  # Windows
        return
    for kind, field in (resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData"):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            used = re.search(rf"{field}:\s*(\d+) kB", _text(PROCESS / "status"))
            yield max(limit - (1024 * int(used[1]) if used else 0), 0)


def _text(file: Path) -> str:
    try:
        return file.read_text()
    except OSError:
        return ""
