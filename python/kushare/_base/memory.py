"""Refuses work that cannot fit in memory."""

import os
from contextlib import suppress
from pathlib import Path

from kushare.errors import InputError

_ALWAYS_FITS_BYTES = 1 << 28
_MEMINFO = Path("/proc/meminfo")
_CGROUP = Path("/sys/fs/cgroup")


def require_memory(what: str, size_bytes: float, advice: str = "work in smaller pieces") -> None:
    """Refuse a request that cannot fit, before anything is allocated for it."""
    if size_bytes > _ALWAYS_FITS_BYTES and size_bytes > (limit := _memory_limit_bytes()):
        raise InputError(
            f"{what} needs {size_bytes / 2**30:,.1f} GiB of memory, and this process can have "
            f"{limit / 2**30:,.1f} GiB; {advice}"
        )


def _memory_limit_bytes() -> float:
    limits = [2.0**47]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError, KeyError, ValueError):
        sizes_kib = {row[0]: row[1] for row in map(str.split, _MEMINFO.read_text().splitlines())}
        limits.append(1024 * (int(sizes_kib["MemAvailable:"]) + int(sizes_kib["SwapFree:"])))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int((_CGROUP / name).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
