"""§3.1: one path from a transmitter, as the radio-climatic zones that it crosses."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from kushare import _core
from kushare._base.checks import Numbers, Spec, choice
from kushare.errors import InputError

ZONES = dict(zip(("A1", "A2", "B", "C"), _core.zone_bits, strict=True))
"""Each zone's bit in the kernel."""
FARTHEST_KM = _core.farthest_km
"""The greatest d_max."""

_ZONE_NAMES = {bit: name for name, bit in ZONES.items()}
_LENGTH = Spec("km", 0.0, 20_040.0, hint="lengths are in km")


@dataclass(frozen=True, init=False)
class Path:
    """The zones from a transmitter to an edge point (Appendix 30, Annex 3, §3.1).

    Build one with `from_segments`, or read one off a map with `ZoneMap.path`.

    Attributes
    ----------
    segments : tuple of (str, float)
        Each zone and its length in km. Neighbours in one zone are merged.
    """

    segments: tuple[tuple[str, float], ...]

    def __init__(self, segments: Iterable[tuple[str, Numbers]]) -> None:
        try:
            pairs = [(zone, length) for zone, length in segments]
        except (TypeError, ValueError):
            raise InputError(
                'segments must be pairs of a zone and a length in km, as in [("A2", 60), ("B", 90)]'
            ) from None
        checked = [
            (
                str(choice(f"the zone of segments[{index}]", zone, ZONES)),
                _LENGTH.scalar(f"the length of segments[{index}]", length),
            )
            for index, (zone, length) in enumerate(pairs)
        ]
        # A segment of no length must not raise d_max or break a stretch of land.
        groups = groupby((pair for pair in checked if pair[1] > 0), key=lambda pair: pair[0])
        merged = tuple((zone, sum(length for _, length in group)) for zone, group in groups)
        if not merged:
            raise InputError("segments is empty or has no length")
        object.__setattr__(self, "segments", merged)

    @classmethod
    def from_segments(cls, segments: Iterable[tuple[str, Numbers]]) -> "Path":
        """Build a path from zones and their lengths in km, starting at the transmitter.

        The zones are ``"A1"`` (coastal land), ``"A2"`` (other land), ``"B"`` (cold seas) and
        ``"C"`` (warm seas).

        Examples
        --------
        >>> print(Path.from_segments([("A2", 60), ("A1", 40), ("B", 150)]))
        A2 60.0, A1 40.0, B 150.0 km
        """
        return cls(segments)

    @property
    def length_km(self) -> float:
        """The whole length."""
        return sum(length for _, length in self.segments)

    def __str__(self) -> str:
        return ", ".join(f"{zone} {length:.1f}" for zone, length in self.segments) + " km"

    def to_dict(self) -> dict[str, Any]:
        """Return the segments as plain data."""
        return {"segments": [{"zone": zone, "length_km": km} for zone, km in self.segments]}


def runs_of(path: Path) -> list[tuple[int, float]]:
    """Return a path as the kernel takes it."""
    return [(ZONES[zone], km) for zone, km in path.segments]


def traced_path(runs: Iterable[tuple[int, float]]) -> Path:
    """Return a path that the kernel has traced, and that so needs no checks."""
    path = object.__new__(Path)
    vars(path)["segments"] = tuple((_ZONE_NAMES[zone], km) for zone, km in runs)
    return path
