"""Sets of satellites."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import (
    FloatArray,
    Floats,
    Numbers,
    Spec,
    broadcast_shape,
    choice,
    flag,
    instance,
)
from kushare._base.earth import LONGITUDE
from kushare._base.memory import require_memory
from kushare._base.results import Result
from kushare.errors import InputError
from kushare.ngso._orbits.element_sets import HIGHEST_ECCENTRICITY
from kushare.ngso._orbits.kepler import (
    EARTH_RADIUS_KM,
    GEOSTATIONARY_RADIUS_KM,
    KEPLERIAN,
    LOWEST_ALTITUDE_KM,
)
from kushare.ngso._orbits.orbit_doubts import (
    doubt_altitude,
    doubt_inclinations,
    doubt_planes,
    doubt_spread,
)
from kushare.ngso._orbits.satellites import Satellites, unknown_name

ALTITUDE = Spec("km", LOWEST_ALTITUDE_KM, 100_000.0)
_SEMI_MAJOR_AXIS = Spec(
    "km", EARTH_RADIUS_KM, 200_000.0, hint="it is measured from the Earth's centre, in km"
)
_COUNT = Spec("", 1, 1e6)
_PHASING = Spec("", 0, 1e6, hint="for an angle, give phase_deg")
_ECCENTRICITY = Spec("", 0.0, HIGHEST_ECCENTRICITY)
INCLINATION = Spec("deg", 0.0, 180.0)
ANGLE = Spec("deg", -720.0, 720.0)
_BYTES_PER_SATELLITE = 1000

# Altitudes, inclinations, planes, satellites in a plane, and the pattern.
_PRESETS: dict[str, tuple[Numbers, Numbers, Numbers, Numbers, Literal["delta", "star"]]] = {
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

    _satellites: Satellites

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
        plane_spacing_deg: Numbers | None = None,
        phase_deg: Numbers | None = None,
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
        plane_spacing_deg
            A filing's own angle, eastward, from one plane's node to the next, in place of
            ``pattern``.
        phase_deg
            A filing's own angle along the orbit by which each plane leads the one before, in
            place of ``phasing``.
        """
        spread_deg = 360.0 if choice("pattern", pattern, ("delta", "star")) == "delta" else 180.0
        own = {"plane_spacing_deg": plane_spacing_deg, "phase_deg": phase_deg}
        given = {
            "altitude_km": ALTITUDE.array("altitude_km", altitude_km),
            "inclination_deg": INCLINATION.array("inclination_deg", inclination_deg),
            "planes": _whole("planes", planes, _COUNT),
            "satellites_per_plane": _whole("satellites_per_plane", satellites_per_plane, _COUNT),
            "phasing": _whole("phasing", phasing, _PHASING),
            "node_longitude_deg": ANGLE.array("node_longitude_deg", node_longitude_deg),
            **{name: ANGLE.array(name, value) for name, value in own.items() if value is not None},
        }
        if phase_deg is not None and given["phasing"].any():
            raise InputError("give phasing or phase_deg, not both")
        columns = _columns(given)
        total = float(np.sum(columns[2] * columns[3]))
        require_memory(f"a constellation of {total:.3g} satellites", _BYTES_PER_SATELLITE * total)
        rows = (dict(zip(given, row, strict=True)) for row in zip(*columns, strict=True))
        orbits, parts = zip(*(_shell(pattern, spread_deg, **row) for row in rows), strict=True)
        doubt_inclinations(columns[1], EARTH_RADIUS_KM + columns[0])
        return cls(Satellites(orbits=np.concatenate(orbits), parts=parts))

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
                "eccentricity": _ECCENTRICITY.array("eccentricity", eccentricity),
                "inclination_deg": INCLINATION.array("inclination_deg", inclination_deg),
                **{name: ANGLE.array(name, value) for name, value in angles.items()},
            }
        )
        Spec("km", LOWEST_ALTITUDE_KM, hint="check semi_major_axis_km and eccentricity").check(
            "the altitude of perigee", columns[0] * (1 - columns[1]) - EARTH_RADIUS_KM
        )
        drift = flag("j2", j2)
        description = f"{len(columns[0]):,} by Keplerian elements, {'with' if drift else 'no'} J2"
        doubt_inclinations(columns[2], columns[0])
        for name, column in zip(angles, columns[3:], strict=True):
            doubt_spread(name, column)
        return cls(Satellites(orbits=_records(*columns, drift), parts=(description,)))

    @classmethod
    def geostationary(cls, longitude_deg: Numbers) -> Self:
        """Make satellites that stay over the equator at these longitudes, east being positive."""
        (longitudes,) = _columns({"longitude_deg": LONGITUDE.array("longitude_deg", longitude_deg)})
        orbits = _records(GEOSTATIONARY_RADIUS_KM, 0, 0, longitudes, 0, 0, 0)
        return cls(Satellites(orbits=orbits, parts=(f"{len(longitudes):,} geostationary",)))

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
        return self._satellites.names

    def without(self, names: Iterable[str]) -> "Constellation":
        """Return the constellation less the element sets of these names."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            names = [names]
        held = self._satellites
        dropped = {instance("each name", name, str) for name in names}
        dropped.difference_update(held.left_out)
        if unknown := dropped.difference(held.names):
            raise InputError(unknown_name(min(unknown), held.names))
        kept = [k for k, name in enumerate(held.names) if name not in dropped]
        if not kept and not len(held.orbits):
            raise InputError("no satellite would be left")
        return Constellation(
            replace(
                held,
                element_sets=held.element_sets[kept],
                names=tuple(held.names[k] for k in kept),
                parts=(*held.parts, f"less {len(dropped):,} by name") if dropped else held.parts,
            )
        )

    def __len__(self) -> int:
        return len(self._satellites.orbits) + len(self._satellites.element_sets)

    def __add__(self, other: "Constellation") -> "Constellation":
        if not isinstance(other, Constellation):
            return NotImplemented
        if shared := set(self.names).intersection(other.names):
            raise InputError(f"{min(shared)} is in both constellations, and would count twice")
        return Constellation(self._satellites.joined(satellites_of(other)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Constellation)
            and self._satellites.as_bytes() == satellites_of(other).as_bytes()
        )

    def __hash__(self) -> int:
        return hash(self._satellites.as_bytes())

    def __repr__(self) -> str:
        return f"<Constellation of {len(self):,}: {'; '.join(self._satellites.parts)}>"

    def _public_fields(self) -> dict[str, object]:
        return {"satellite_count": len(self), "parts": self._satellites.parts}


def satellites_of(constellation: Constellation) -> Satellites:
    """Return what a constellation holds."""
    return constellation._satellites  # noqa: SLF001


def _shell(
    pattern: str,
    spread_deg: float,
    *,
    altitude_km: float,
    inclination_deg: float,
    planes: float,
    satellites_per_plane: float,
    phasing: float,
    node_longitude_deg: float,
    plane_spacing_deg: float | None = None,
    phase_deg: float | None = None,
) -> tuple[NDArray[np.void], str]:
    """Return the orbits of one Walker shell, and its description."""
    if phasing >= planes:
        raise InputError(
            f"phasing is {phasing:g}; it must be under planes, {planes:g} ({_PHASING.hint})"
        )
    each = satellites_per_plane
    doubt_altitude(altitude_km)
    doubt_planes(planes, each, plane_spacing_deg)
    plane, slot = np.divmod(np.arange(planes * each), each)
    nodes, kind = spread_deg * plane / planes, f"Walker {pattern}"
    if plane_spacing_deg is not None:
        nodes, kind = plane_spacing_deg * plane, f"Walker, {plane_spacing_deg:g}° between planes"
    anomalies, lead = 360.0 * (slot + phasing * plane / planes) / each, f"phasing {phasing:g}"
    if phase_deg is not None:
        anomalies, lead = (anomalies + phase_deg * plane) % 360.0, f"phase {phase_deg:g}°"
    radius_km = EARTH_RADIUS_KM + altitude_km
    return (
        _records(radius_km, 0, inclination_deg, node_longitude_deg + nodes, 0, anomalies, 1),
        f"{kind}, {planes:g} planes of {each:g} at {altitude_km:g} km and {inclination_deg:g}°, "
        f"{lead}",
    )


def _whole(name: str, value: Numbers, spec: Spec) -> FloatArray:
    values = spec.array(name, value)
    if np.any(fractional := values % 1 != 0):
        hint = f" ({spec.hint})" if spec.hint else ""
        first = values[fractional].flat[0]
        raise InputError(f"{name} holds {first:g}; it must be a whole number{hint}")
    return values


def _columns(arrays: dict[str, FloatArray]) -> list[FloatArray]:
    shape = broadcast_shape(arrays)
    if not (count := math.prod(shape)):
        raise InputError(f"{min(arrays, key=lambda name: arrays[name].size)} is empty")
    require_memory(f"a constellation of {count:.3g} satellites", _BYTES_PER_SATELLITE * count)
    return [np.broadcast_to(array, shape).ravel() for array in arrays.values()]


def _records(*columns: Floats) -> NDArray[np.void]:
    return np.stack(np.broadcast_arrays(*columns), axis=-1, dtype="<f8").view(KEPLERIAN)[:, 0]
