"""One path from a transmitter, as the radio-climatic zones that it crosses."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from kushare._base.checks import Numbers, Spec, choice
from kushare._maps.runs import ZONES, Distances, Runs
from kushare.errors import InputError

_LENGTH = Spec("km", 0.0, 20_040.0, hint="lengths are in km")


@dataclass(frozen=True)
class Path:
    """The zones from a transmitter to an edge point (Appendix 30, Annex 3, §3.1).

    Build one with `from_segments`, or read one off a map with `ZoneMap.path`.

    Attributes
    ----------
    segments : tuple of (str, float)
        Each zone and its length in km. Neighbours in one zone are merged.
    """

    segments: tuple[tuple[str, float], ...]

    def __post_init__(self) -> None:
        try:
            pairs = [(zone, length) for zone, length in self.segments]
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
        return cls(segments)  # type: ignore[arg-type]

    @property
    def length_km(self) -> float:
        """The whole length."""
        return sum(length for _, length in self.segments)

    def __str__(self) -> str:
        return ", ".join(f"{zone} {length:.1f}" for zone, length in self.segments) + " km"

    def to_dict(self) -> dict[str, Any]:
        """Return the segments as plain data."""
        return {"segments": [{"zone": zone, "length_km": km} for zone, km in self.segments]}

    @classmethod
    def _from_runs(cls, runs: Runs, index: int) -> "Path":
        own = runs.path == index
        zones = [ZONES[zone] for zone in runs.zone[own]]
        return cls(tuple(zip(zones, runs.length_km[own].tolist(), strict=True)))

    def _runs(self) -> Runs:
        zones = np.array([ZONES.index(zone) for zone, _ in self.segments])
        return Runs(np.zeros_like(zones), zones, np.array([km for _, km in self.segments]))

    def _distances(self) -> Distances:
        return Distances(*(float(values[0]) for values in self._runs().distances()))
