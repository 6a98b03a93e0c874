"""What a constellation holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kushare.ngso._orbits.element_sets import ELEMENT_SET, shape_columns
from kushare.ngso._orbits.kepler import KEPLERIAN, Shapes


@dataclass(frozen=True, eq=False, kw_only=True)
class Satellites:
    """Keplerian orbits, then element sets: every array by satellite is in that order."""

    orbits: NDArray[np.void] = field(default_factory=lambda: np.empty(0, KEPLERIAN))
    element_sets: NDArray[np.void] = field(default_factory=lambda: np.empty(0, ELEMENT_SET))
    names: tuple[str, ...] = ()  # of the element sets
    parts: tuple[str, ...]  # how it was made, for people
    left_out: dict[str, str] = field(default_factory=dict)  # by the reader, each with its reason

    def shapes(self) -> Shapes:
        """Return each satellite's mean orbit."""
        own = (self.orbits[k] for k in ("semi_major_axis_km", "eccentricity", "inclination_deg"))
        return Shapes(*map(np.append, own, shape_columns(self.element_sets)))

    def as_bytes(self) -> tuple[bytes, bytes]:
        """Return all that decides the motion; checkpoints hold its digest."""
        return self.orbits.tobytes(), self.element_sets.tobytes()

    def joined(self, other: "Satellites") -> "Satellites":
        return Satellites(
            orbits=np.concatenate([self.orbits, other.orbits]),
            element_sets=np.concatenate([self.element_sets, other.element_sets]),
            names=self.names + other.names,
            parts=self.parts + other.parts,
            left_out=self.left_out | other.left_out,
        )


def unknown_name(name: str, names: Iterable[str]) -> str:
    """Word the error for a name that no element set has."""
    from difflib import get_close_matches

    spellings = {known.upper(): known for known in names}
    close = get_close_matches(name.upper().strip(), spellings, 1)
    return f"no element set is named {name!r}" + "".join(
        f"; did you mean {spellings[match]!r}?" for match in close
    )
