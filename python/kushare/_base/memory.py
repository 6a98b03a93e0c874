"""Refuses work that cannot fit in memory."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from kushare.errors import InputError

_ALWAYS_FITS_BYTES = 1 << 26
_PROC = Path("/proc")
_CGROUP = Path("/sys/fs/cgroup")
# For each version of control groups: its folder, its files of limit and use, and the prefix of
# the page cache in its memory.stat.
_CGROUP_FILES = (
    ("", "memory.max", "memory.current", ""),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)


def require_memory(what: str, size_bytes: float, advice: str = "work in smaller pieces") -> None:
    """Refuse a request that cannot fit, before anything is allocated for it."""
    if size_bytes > _ALWAYS_FITS_BYTES and size_bytes > (room := _room_bytes()):
        raise InputError(
            f"{what} needs {size_bytes / 2**30:,.2f} GiB of memory, and this process has room for "
            f"{room / 2**30:,.2f} GiB more; {advice}"
        )


def _room_bytes() -> float:
    """Return the least that any limit leaves beside what is in use."""
    return max(min([2.0**47, *_machine_room(), *_cgroup_room(), *_process_room()]), 0.0)


def _machine_room() -> Iterator[float]:
    with suppress(AttributeError, ValueError, OSError):
        if (installed := os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")) > 0:
            yield installed
    sizes_kib = _figures(_PROC / "meminfo")
    if "MemAvailable" in sizes_kib:
        yield 1024 * (sizes_kib["MemAvailable"] + sizes_kib.get("SwapFree", 0))


def _cgroup_room() -> Iterator[float]:
    """A limit may be set on this process's group or on any above it."""
    groups = {Path()}
    with suppress(OSError):
        for line in (_PROC / "self/cgroup").read_text().splitlines():
            controllers, _, group = line.partition(":")[2].partition(":")
            if controllers == "" or "memory" in controllers.split(","):
                groups |= {Path(group.lstrip("/")), *Path(group.lstrip("/")).parents}
    for mount, limit, usage, prefix in _CGROUP_FILES:
        for folder in (_CGROUP / mount / group for group in groups):
            with suppress(OSError, ValueError):
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                # The page cache counts as used, but gives way.
                cached = _figures(folder / "memory.stat")
                yield room + sum(
                    cached.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive")
                )


def _process_room() -> Iterator[float]:
    with suppress(ImportError):
        import resource

        used_kib = _figures(_PROC / "self/status")
        for limit, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (most := resource.getrlimit(limit)[0]) > 0:
                yield most - 1024 * used_kib.get(used, 0)


def _figures(file: Path) -> dict[str, int]:
    """Read the lines of a name and a number; a missing file has none."""
    with suppress(OSError):
        rows = map(str.split, file.read_text(errors="replace").splitlines())
        return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:2] and row[1].isdecimal()}
    return {}
