"""Many paths at once, as runs of one zone, and the distances that §3.1 takes from them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray

ZONES = ("A1", "A2", "B", "C")
COASTAL, INLAND, COLD_SEA, WARM_SEA = range(4)
MAX_DISTANCE_KM = np.array([500.0, 375.0, 900.0, 1200.0])
FARTHEST_KM = float(MAX_DISTANCE_KM.max())


class Distances(NamedTuple):
    """In km: d, dt, dtm, dlm, dc (infinite with no sea on the path) and d_max."""

    length: Any
    land: Any
    longest_land: Any
    longest_inland: Any
    coast: Any
    maximum: Any


class Runs(NamedTuple):
    """The runs of paths 0, 1, ... one after another, each path from its transmitter."""

    path: NDArray[np.intp]
    zone: NDArray[Any]
    length_km: FloatArray

    def distances(self) -> Distances:
        """Sum up each path."""
        opens_path = np.append(True, self.path[1:] != self.path[:-1])
        first = np.flatnonzero(opens_path)
        land = self.zone <= INLAND

        def stretches(member: NDArray[np.bool_]) -> tuple[FloatArray, NDArray[np.intp]]:
            """Merge neighbours: each stretch's length (0 for others), and each path's first."""
            starts = np.flatnonzero(opens_path | np.append(True, member[1:] != member[:-1]))
            lengths = np.add.reduceat(self.length_km * member, starts)
            return lengths, np.flatnonzero(opens_path[starts])

        land_km, opening = stretches(land)
        closing = np.append(opening[1:], land_km.size) - 1
        has_sea = np.logical_or.reduceat(~land, first)
        return Distances(
            length=np.add.reduceat(self.length_km, first),
            land=np.add.reduceat(land_km, opening),
            longest_land=np.maximum.reduceat(land_km, opening),
            longest_inland=np.maximum.reduceat(*stretches(self.zone == INLAND)),
            coast=np.where(has_sea, np.minimum(land_km[opening], land_km[closing]), np.inf),
            maximum=np.maximum.reduceat(MAX_DISTANCE_KM[self.zone], first),
        )
