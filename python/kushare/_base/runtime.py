"""What the process may use: the instruction set, threads and optional packages."""

import importlib
import os
from typing import Any

from kushare import _core
from kushare._base.checks import integer
from kushare.errors import InputError, MissingExtraError

_MAX_THREADS = 1024


def thread_count(threads: int | None) -> int:
    """Resolve ``threads=``: the argument, else KUSHARE_NUM_THREADS, else the usable cores."""
    if threads is not None:
        return min(integer("threads", threads, low=1), _MAX_THREADS)
    if setting := os.environ.get("KUSHARE_NUM_THREADS", "").strip():
        number = int(setting) if setting.isdecimal() else setting
        return min(integer("KUSHARE_NUM_THREADS", number, low=1), _MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs the package {module.partition('.')[0]}, which comes with the extra "
            f'kushare[{extra}]: run pip install ".[{extra}]" in kushare\'s source folder'
        ) from error


def describe_build() -> dict[str, Any]:
    """Return the fields of ``kushare.build_info``."""
    return {
        "version": _core.version,
        "simd": _core.simd_target(),
        "simd_available": _core.simd_targets(),
        "threads": thread_count(None),
        "compiler": _core.compiler,
        "xsimd": _core.xsimd_version,
    }


def _apply_forced_target() -> None:
    if forced := os.environ.get("KUSHARE_SIMD", "").strip().lower():
        available = _core.simd_targets()
        if forced not in (*available, "baseline"):
            raise InputError(
                f"KUSHARE_SIMD is {forced!r}; on this machine it must be one of "
                f"{', '.join(available)} or baseline"
            )
        _core.use_simd_target(available[-1] if forced == "baseline" else forced)


_apply_forced_target()
