"""Spectrum sharing in 10.7-12.75 GHz.

``bo1293`` gives protection masks and plan margins, ``bss`` makes its C/I values from orbits and
beams, ``f1494`` judges time-varying interference into a fixed link, ``ngso`` makes that from
constellations, and ``ap30`` tells whether a transmitter must coordinate. ``io``, ``plot`` and
``report`` handle files and pictures.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING, Any as _Any

from kushare.errors import InputError, KushareError, KushareWarning, MissingExtraError

if _TYPE_CHECKING:  # They load on first use, which a type checker cannot follow.
    from kushare import (
        antenna as antenna,
        ap30 as ap30,
        bo1293 as bo1293,
        bss as bss,
        f1494 as f1494,
        geometry as geometry,
        io as io,
        ngso as ngso,
        plot as plot,
        report as report,
    )

__all__ = ["InputError", "KushareError", "KushareWarning", "MissingExtraError", "build_info"]

_SUBMODULES = (
    "antenna",
    "ap30",
    "bo1293",
    "bss",
    "f1494",
    "geometry",
    "io",
    "ngso",
    "plot",
    "report",
)


def build_info() -> dict[str, _Any]:
    """Describe this installation.

    Returns
    -------
    dict
        ``version``; ``simd``, the instruction set in use; ``simd_available``, those that this
        build and processor share, best first; ``threads``, the default count; ``compiler``; and
        ``xsimd``, that library's version.
    """
    from kushare._base.runtime import describe_build

    return describe_build()


def __getattr__(name: str) -> _Any:
    if name == "__version__":
        return _import_module("kushare._core").version
    if name in _SUBMODULES:
        return _import_module(f"kushare.{name}")
    raise AttributeError(f"module 'kushare' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES, "__version__"])
