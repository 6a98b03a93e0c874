"""Reads a table of transmitters. Every default is the one that protects the service area most."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare import antenna
from kushare._base.advice import shown
from kushare._base.checks import FloatArray
from kushare._base.columns import Columns, sound_rows
from kushare._base.earth import LONGITUDE, look_angles
from kushare._base.places import POINTING_COLUMNS, places, pointing
from kushare.antenna import Pattern
from kushare.ap30._assignment import BANDS_GHZ, Assignment
from kushare.ap30._limit import BANDWIDTH, EARTH_STATION_BAND, Terms, limit_terms, offset_from
from kushare.ap30._loss import FREQUENCY, HORIZON, SHIELDING, Transmitter
from kushare.ap30._margin import EIRP
from kushare.errors import InputError

Mask: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = NDArray[np.intp]
Texts: TypeAlias = NDArray[np.object_]

_NUMBERS = {
    "frequency_ghz": FREQUENCY,
    "bandwidth_mhz": BANDWIDTH,
    "diameter_m": antenna.DIAMETER,
    "gain_dbi": antenna.GAIN,
    "satellite_longitude_deg": LONGITUDE,
    "shielding_db": SHIELDING,
    "horizon_deg": HORIZON,
}
# For each column of words: each meaning, and its spellings. The FCC writes S for H and V at once.
_WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "kind": {"fixed": (), "mobile": (), "earth_station": ()},
    "polarization": {
        "linear": ("h", "v", "horizontal", "vertical", "hv", "vh", "h_v", "v_h", "s", "slant"),
        "circular": ("rhcp", "lhcp", "rhc", "lhc", "cr", "cl"),
    },
    "am_television": {"yes": ("true", "y", "1", "1.0"), "no": ("false", "n", "0", "0.0")},
}
_NAMES = ("name", "station", "id")
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Stations:
    """Transmitters, a column a field. NaN and None stand for what was not given.

    One without an azimuth or a satellite points at every edge point.
    """

    name: Texts
    eirp_dbw: FloatArray
    frequency_ghz: FloatArray
    bandwidth_mhz: FloatArray
    kind: Texts
    polarization: Texts
    am_television: Mask
    antenna: Rows
    """In ``patterns``."""
    azimuth_deg: FloatArray
    elevation_deg: FloatArray
    satellite_longitude_deg: FloatArray
    shielding_db: FloatArray
    horizon_deg: FloatArray
    latitude_deg: FloatArray
    longitude_deg: FloatArray
    max_gain_dbi: FloatArray
    patterns: tuple[Pattern, ...]

    def __len__(self) -> int:
        return self.name.size

    def take(self, rows: Rows | Mask | slice) -> "Stations":
        """Return some of the stations."""
        columns = {f.name: getattr(self, f.name)[rows] for f in fields(self)[:-1]}
        return replace(self, **columns)

    def listed(self, name: str) -> list[Any]:
        """Return a column as plain values."""
        if name == "antenna":
            return [self.patterns[index] for index in self.antenna.tolist()]
        return listed(getattr(self, name))

    @property
    def transmitter(self) -> Transmitter:
        """What the propagation model needs."""
        is_mobile = self.kind == "mobile"
        return Transmitter(self.frequency_ghz, is_mobile, self.shielding_db, self.horizon_deg)

    def pointing_deg(self) -> tuple[FloatArray, FloatArray]:
        """Return the azimuth and the elevation of each beam."""
        azimuth, elevation = self.azimuth_deg.copy(), self.elevation_deg.copy()
        rows = ~np.isnan(self.satellite_longitude_deg)
        azimuth[rows], elevation[rows] = look_angles(
            self.latitude_deg[rows], self.longitude_deg[rows], self.satellite_longitude_deg[rows]
        )
        return azimuth, elevation

    def is_crossed(self, assignment: Assignment) -> Mask:
        """Tell which are linear against a circular assignment, or the reverse."""
        other = "linear" if assignment.polarization == "circular" else "circular"
        return np.asarray(self.polarization == other)

    def limit(self, assignment: Assignment, elevation_deg: FloatArray) -> Terms:
        """Return the terms of each station's limit, at its own elevation of the satellite."""
        return limit_terms(
            assignment,
            elevation_deg,
            offset_from(assignment, self.frequency_ghz),
            np.where(np.isnan(self.bandwidth_mhz), math.inf, self.bandwidth_mhz),
            self.is_crossed(assignment),
            self.am_television,
        )

    def overlaps(self, assignment: Assignment) -> Mask:
        """Tell which count under §2.3.4."""
        return self.limit(assignment, np.zeros(len(self)))["overlaps"]

    def remarks(self, cases: Mapping[str, Mask | bool]) -> list[str]:
        """Return each sentence that holds for some station, with the first few of their names."""
        remarks = []
        for text, holds in cases.items():
            if (rows := np.flatnonzero(np.broadcast_to(holds, len(self)))).size:
                rest = rows.size - _NAMES_SHOWN
                names = ", ".join(self.name[rows[:_NAMES_SHOWN]])
                remarks.append(f"{text}: {names}{f' and {rest:,} more' if rest > 0 else ''}.")
        return remarks


def listed(values: NDArray[Any]) -> list[Any]:
    """Return an array as a list, with None for NaN."""
    if values.dtype.kind == "f" and (is_absent := np.isnan(values)).any():
        values = np.where(is_absent, None, values)  # type: ignore[call-overload]
    return list(values.tolist())


def read_stations(
    table: Columns, assignment: Assignment, antennas: object, *, placed: bool = True
) -> tuple[Stations, list[str]]:
    """Return the stations, and notes on what was assumed or left unread.

    The table keeps the rows that were skipped. A type of station is not ``placed``.
    """
    name = next(filter(table.has, _NAMES), "name")
    known = [name, "latitude_deg", "longitude_deg", "eirp_dbw", "antenna", *_NUMBERS, *_WORDS]
    ignored = table.unused([*known, *POINTING_COLUMNS])
    if not len(table):
        raise InputError(f"{table.source} has no rows")
    dishes = _Antennas(antennas)
    (stations, notes), _ = sound_rows(table, lambda t: _read(t, name, assignment, dishes, placed))
    notes += table.notes()
    if ignored:
        notes.append(f"These columns of {table.source} were not read: {', '.join(ignored)}.")
    return stations, notes


def _read(
    table: Columns, name: str, assignment: Assignment, dishes: "_Antennas", placed: bool
) -> tuple[Stations, list[str]]:
    nowhere = np.full(len(table), np.nan)
    north, east = places(table) if placed else (nowhere, nowhere)
    eirp = table.numbers("eirp_dbw", EIRP)
    given = {key: table.numbers(key, spec, optional=True) for key, spec in _NUMBERS.items()}
    azimuth, elevation = pointing(table, north, east)
    frequency = np.nan_to_num(given["frequency_ghz"], nan=assignment.frequency_ghz)
    kind = _words(table, "kind", "fixed")
    satellite, horizon = given["satellite_longitude_deg"], np.nan_to_num(given["horizon_deg"])
    table.reject(
        (kind == "earth_station") & ~EARTH_STATION_BAND.admits(frequency),
        lambda row: EARTH_STATION_BAND.refusal("the earth station's frequency", frequency[row]),
    )
    table.reject(
        ~np.isnan(satellite) & ~(np.isnan(azimuth) & np.isnan(elevation)),
        "give satellite_longitude_deg, or azimuth_deg and elevation_deg",
    )
    table.reject(
        ~np.isnan(satellite) & (kind != "earth_station"),
        "satellite_longitude_deg is given, so kind must be earth_station",
    )
    index, patterns, notes = dishes.of(table, given["diameter_m"], given["gain_dbi"], frequency)
    names = zip(table.texts(name, optional=True), table.positions.tolist(), strict=True)
    stations = Stations(
        name=np.array([text or f"station {row + 1}" for text, row in names], object),
        eirp_dbw=eirp.copy(),
        frequency_ghz=frequency,
        bandwidth_mhz=given["bandwidth_mhz"].copy(),
        kind=kind,
        polarization=_words(table, "polarization", None),
        am_television=_words(table, "am_television", "no") == "yes",
        antenna=index,
        azimuth_deg=azimuth.copy(),
        elevation_deg=np.where(np.isnan(elevation), horizon, elevation),
        satellite_longitude_deg=satellite.copy(),
        shielding_db=np.nan_to_num(given["shielding_db"]),
        horizon_deg=horizon,
        latitude_deg=north.copy(),
        longitude_deg=east.copy(),
        max_gain_dbi=np.array([pattern.max_gain_dbi for pattern in patterns])[index],
        patterns=patterns,
    )
    table.reject(
        ~np.isnan(satellite) & (stations.pointing_deg()[1] < 0.0),
        lambda row: (
            f"the station cannot see its own satellite at longitude {satellite[row]:g}; "
            "east is positive"
        ),
    )
    low, high = BANDS_GHZ[assignment.region]
    is_unnamed = np.array([pattern is _Antennas.UNNAMED for pattern in patterns])[index]
    assumed = {
        "No frequency, so taken to be on the assignment's carrier": (
            np.isnan(given["frequency_ghz"])
        ),
        "No bandwidth, so taken to overlap the assignment": np.isnan(stations.bandwidth_mhz),
        "No polarization, so P is 0 dB": ~stations.polarization.astype(bool),
        "No antenna, so the whole e.i.r.p. goes in every direction": is_unnamed,
        "No azimuth, so taken to point at each edge point": (
            np.isnan(azimuth) & np.isnan(satellite) & is_directional(stations)
        ),
        f"Carrier outside {low}-{high} GHz, the band of Region {assignment.region}": (
            (frequency < low) | (frequency > high)
        ),
        "Site shielding or a horizon angle, applied in every direction": (
            (stations.shielding_db != 0.0) | (horizon != 0.0)
        ),
    }
    return stations, stations.remarks(assumed) + notes


def is_directional(stations: Stations) -> Mask:
    """Tell which stations have an antenna whose pointing matters."""
    is_omni = [isinstance(pattern, antenna.Omnidirectional) for pattern in stations.patterns]
    return np.asarray(~np.array(is_omni)[stations.antenna])


def _labels(table: Columns, column: str) -> tuple[NDArray[np.integer[Any]], list[str]]:
    return table.labels(column) if table.has(column) else (np.zeros(len(table), np.intp), [""])


def _words(table: Columns, column: str, default: str | None) -> Texts:
    meanings = _WORDS[column]
    lookup = {word: meaning for meaning, words in meanings.items() for word in (meaning, *words)}
    codes, texts = _labels(table, column)
    words = [re.sub(r"[\s/+-]+(?=[a-z])", "_", text.casefold()) for text in texts]
    table.reject(
        np.array([bool(word) and word not in lookup for word in words])[codes],
        lambda row: (
            f"{column} is {shown(texts[codes[row]])}; it must be one of {', '.join(meanings)}"
        ),
    )
    return np.array([lookup.get(word, default) for word in words], object).take(codes)


class _Antennas:
    """Builds each distinct antenna of a table once, however often its rows are read."""

    UNNAMED = antenna.Omnidirectional()

    def __init__(self, antennas: object) -> None:
        self._own = antenna.named_patterns(antennas)
        self._built: dict[tuple[str, *tuple[float | None, ...]], Pattern | str] = {}

    def of(
        self, table: Columns, diameter_m: FloatArray, gain_dbi: FloatArray, ghz: FloatArray
    ) -> tuple[Rows, tuple[Pattern, ...], list[str]]:
        """Return each row's place among the patterns, the patterns, and notes on them."""
        codes, texts = _labels(table, "antenna")
        # Without a diameter, the frequency plays no part.
        sizes = map(listed, (diameter_m, gain_dbi, np.where(np.isnan(diameter_m), np.nan, ghz)))
        keys = zip(np.array(texts, object)[codes].tolist(), *sizes, strict=True)
        distinct: dict[tuple[str, *tuple[float | None, ...]], int] = {}
        index = np.array([distinct.setdefault(key, len(distinct)) for key in keys], np.intp)
        for key in distinct:
            if key not in self._built:
                self._built[key] = self._pattern(*key)
        built = [self._built[key] for key in distinct]
        table.reject(
            np.array([isinstance(one, str) for one in built])[index],
            lambda row: str(built[index[row]]),
        )
        notes = [
            f"Antenna {name}: {text}"
            for name, pattern in self._own.items()
            if name in texts
            for text in antenna.notes_on(pattern)
        ]
        return index, tuple(one for one in built if not isinstance(one, str)), notes

    def _pattern(self, name: str, *sizes: float | None) -> Pattern | str:
        """Return a pattern, or why there is none."""
        if not name or name in self._own:
            return self._own[name] if name else self.UNNAMED
        diameter_m, gain_dbi, ghz = sizes
        try:
            return antenna.from_name(
                name, diameter_m=diameter_m, max_gain_dbi=gain_dbi, frequency_ghz=ghz
            )
        except InputError as error:
            return str(error)
