"""Sets of satellites."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np

from kushare._base.checks import FloatArray, Numbers, Spec, broadcast_shape, choice, flag, instance
from kushare._base.earth import LONGITUDE
from kushare._base.memory import require_memory
from kushare._base.results import Result
from kushare.errors import InputError
from kushare.ngso import _orbits
from kushare.ngso._element_sets import ELEMENT_SET, shape_columns
from kushare.ngso._orbits import EARTH_RADIUS_KM, KEPLERIAN, LOWEST_ALTITUDE_KM, Shapes

_ALTITUDE = Spec("km", LOWEST_ALTITUDE_KM, 100_000.0)
_SEMI_MAJOR_AXIS = Spec(
    "km", EARTH_RADIUS_KM, 200_000.0, hint="it is measured from the Earth's centre, in km"
)
_COUNT = Spec("", 1, 1e6)
ECCENTRICITY = Spec("", 0.0, 0.97)
INCLINATION = Spec("deg", 0.0, 180.0)
ANGLE = Spec("deg", -720.0, 720.0)
_BYTES_PER_SATELLITE = 1000

# Altitudes, inclinations, planes, satellites in a plane, and the pattern.
_PRESETS: dict[str, tuple[Any, ...]] = {
    "starlink-gen1": (
        [550, 540, 570, 560, 560],
        [53, 53.2, 70, 97.6, 97.6],
        [72, 72, 36, 6, 4],
        [22, 22, 20, 58, 43],
        "delta",
    ),
    "oneweb": (1200, 87.9, 18, 40, "star"),
    "skybridge": (1469, 53, 20, 4, "delta"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Constellation(Result):
    """Satellites on Keplerian orbits, from element sets, or both. Join two with ``+``.

    Make one with `walker`, `from_elements`, `geostationary`, `preset` or
    ``kushare.io.read_constellation``. Keplerian angles hold at the start of a simulation.

    Examples
    --------
    >>> shell = Constellation.walker(
    ...     altitude_km=1200, inclination_deg=87.9, planes=18, satellites_per_plane=40
    ... )
    >>> len(shell + Constellation.geostationary(longitude_deg=[13.0, 19.2]))
    722
    """

    _orbits: np.ndarray
    _element_sets: np.ndarray
    _names: tuple[str, ...]  # of the element sets
    _parts: tuple[str, ...]

    _title: ClassVar[str] = "Constellation"

    @classmethod
    def walker(
        cls,
        *,
        altitude_km: Numbers,
        inclination_deg: Numbers,
        planes: Numbers,
        satellites_per_plane: Numbers,
        phasing: Numbers = 0,
        pattern: Literal["delta", "star"] = "delta",
        node_longitude_deg: Numbers = 0.0,
    ) -> Self:
        """Make Walker shells of circular orbits, with J2; arrays give several shells at once.

        Parameters
        ----------
        altitude_km, inclination_deg, planes, satellites_per_plane
            The shell.
        phasing
            Walker's F, under the number of planes: each plane leads the one before by F times
            360° over the number of satellites.
        pattern
            The planes are spread over 360° (``"delta"``) or 180° (``"star"``).
        node_longitude_deg
            Where the first plane crosses the equator northward, with its first satellite there.
        """
        spread_deg = 360.0 if choice("pattern", pattern, ("delta", "star")) == "delta" else 180.0
        given = {
            "altitude_km": _ALTITUDE.array("altitude_km", altitude_km),
            "inclination_deg": INCLINATION.array("inclination_deg", inclination_deg),
            "planes": _whole("planes", planes, _COUNT),
            "satellites_per_plane": _whole("satellites_per_plane", satellites_per_plane, _COUNT),
            "phasing": _whole("phasing", phasing, Spec("", 0, 1e6)),
            "node_longitude_deg": ANGLE.array("node_longitude_deg", node_longitude_deg),
        }
        shells = _columns(given)
        total = float(np.sum(shells[2] * shells[3]))
        require_memory(f"a constellation of {total:.3g} satellites", _BYTES_PER_SATELLITE * total)
        orbits, parts = [], []
        for altitude, inclination, count, each, lead, node in zip(*shells, strict=True):
            if lead >= count:
                raise InputError(f"phasing is {lead:g}; it must be under planes, {count:g}")
            plane, slot = np.divmod(np.arange(count * each), each)
            anomaly = 360.0 * (slot + lead * plane / count) / each
            nodes = node + spread_deg * plane / count
            orbits.append(
                _records(EARTH_RADIUS_KM + altitude, 0, inclination, nodes, 0, anomaly, 1)
            )
            parts.append(
                f"Walker {pattern}, {count:g} planes of {each:g} at {altitude:g} km and "
                f"{inclination:g}°, phasing {lead:g}"
            )
        return cls._keplerian(np.concatenate(orbits), *parts)

    @classmethod
    def from_elements(
        cls,
        *,
        semi_major_axis_km: Numbers,
        inclination_deg: Numbers,
        eccentricity: Numbers = 0.0,
        node_longitude_deg: Numbers = 0.0,
        argument_of_perigee_deg: Numbers = 0.0,
        mean_anomaly_deg: Numbers = 0.0,
        j2: bool = True,
    ) -> Self:
        """Make one satellite for each set of Keplerian elements; the arguments broadcast.

        ``node_longitude_deg`` is the longitude of the ascending node on the Earth at the start.
        With ``j2``, the node, the perigee and the anomaly drift as in Rec. ITU-R S.1503.
        """
        angles = {
            "node_longitude_deg": node_longitude_deg,
            "argument_of_perigee_deg": argument_of_perigee_deg,
            "mean_anomaly_deg": mean_anomaly_deg,
        }
        columns = _columns(
            {
                "semi_major_axis_km": _SEMI_MAJOR_AXIS.array(
                    "semi_major_axis_km", semi_major_axis_km
                ),
                "eccentricity": ECCENTRICITY.array("eccentricity", eccentricity),
                "inclination_deg": INCLINATION.array("inclination_deg", inclination_deg),
                **{name: ANGLE.array(name, value) for name, value in angles.items()},
            }
        )
        Spec("km", LOWEST_ALTITUDE_KM, hint="check semi_major_axis_km and eccentricity").check(
            "the altitude of perigee", columns[0] * (1 - columns[1]) - EARTH_RADIUS_KM
        )
        drift = flag("j2", j2)
        description = f"{len(columns[0]):,} by Keplerian elements, {'with' if drift else 'no'} J2"
        return cls._keplerian(_records(*columns, drift), description)

    @classmethod
    def geostationary(cls, longitude_deg: Numbers) -> Self:
        """Make satellites that stay over the equator at these longitudes, east being positive."""
        (longitudes,) = _columns({"longitude_deg": LONGITUDE.array("longitude_deg", longitude_deg)})
        orbits = _records(_orbits.GEOSTATIONARY_RADIUS_KM, 0, 0, longitudes, 0, 0, 0)
        return cls._keplerian(orbits, f"{len(longitudes):,} geostationary")

    @classmethod
    def preset(cls, name: str) -> Self:
        """Return the shells of ``"starlink-gen1"``, ``"oneweb"`` as first filed or ``"skybridge"``.

        They are examples, with a phasing of 1; take a real system's figures from its filing.
        """
        altitude, inclination, planes, each, pattern = _PRESETS[choice("name", name, _PRESETS)]
        return cls.walker(
            altitude_km=altitude,
            inclination_deg=inclination,
            planes=planes,
            satellites_per_plane=each,
            phasing=1,
            pattern=pattern,
        )

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the satellites that came from element sets."""
        return self._names

    def without(self, names: Iterable[str]) -> "Constellation":
        """Return the constellation less the element sets of these names."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            names = [names]
        dropped = {instance("each name", name, str) for name in names}
        if unknown := dropped.difference(self._names):
            raise InputError(f"no element set is named {min(unknown)!r}")
        kept = [k for k, name in enumerate(self._names) if name not in dropped]
        if not kept and not len(self._orbits):
            raise InputError("no satellite would be left")
        parts = (*self._parts, f"less {len(dropped):,} by name") if dropped else self._parts
        kept_names = tuple(self._names[k] for k in kept)
        return Constellation(self._orbits, self._element_sets[kept], kept_names, parts)

    def __len__(self) -> int:
        return len(self._orbits) + len(self._element_sets)

    def __add__(self, other: "Constellation") -> "Constellation":
        if not isinstance(other, Constellation):
            return NotImplemented
        if shared := set(self._names).intersection(other._names):
            raise InputError(f"{min(shared)} is in both constellations, and would count twice")
        return Constellation(
            np.concatenate([self._orbits, other._orbits]),
            np.concatenate([self._element_sets, other._element_sets]),
            self._names + other._names,
            self._parts + other._parts,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constellation) and self._as_bytes() == other._as_bytes()

    def __hash__(self) -> int:
        return hash(self._as_bytes())

    def __repr__(self) -> str:
        return f"<Constellation of {len(self):,}: {'; '.join(self._parts)}>"

    @classmethod
    def _keplerian(cls, orbits: np.ndarray, *parts: str) -> Self:
        return cls(orbits, np.empty(0, ELEMENT_SET), (), parts)

    @classmethod
    def _from_element_sets(cls, sets: np.ndarray, names: Iterable[str], source: str) -> Self:
        part = f"{len(sets):,} element sets from {source}"
        return cls(np.empty(0, KEPLERIAN), sets, tuple(names), (part,))

    def _as_bytes(self) -> tuple[bytes, bytes]:
        return self._orbits.tobytes(), self._element_sets.tobytes()

    def _shapes(self) -> Shapes:
        own = (self._orbits[k] for k in ("semi_major_axis_km", "eccentricity", "inclination_deg"))
        return Shapes(*map(np.append, own, shape_columns(self._element_sets)))

    def _public_fields(self) -> dict[str, Any]:
        return {"satellite_count": len(self), "parts": self._parts}


def _whole(name: str, value: Numbers, spec: Spec) -> FloatArray:
    values = spec.array(name, value)
    if np.any(fractional := values % 1 != 0):
        raise InputError(f"{name} holds {values[fractional].flat[0]:g}; it must be a whole number")
    return values


def _columns(arrays: dict[str, FloatArray]) -> list[FloatArray]:
    shape = broadcast_shape(arrays)
    if not (count := math.prod(shape)):
        raise InputError(f"{min(arrays, key=lambda name: arrays[name].size)} is empty")
    require_memory(f"a constellation of {count:.3g} satellites", _BYTES_PER_SATELLITE * count)
    return [np.broadcast_to(array, shape).ravel() for array in arrays.values()]


def _records(*columns: Any) -> np.ndarray:
    return np.stack(np.broadcast_arrays(*columns), axis=-1, dtype="<f8").view(KEPLERIAN)[:, 0]
