"""Reads a table of transmitters. Every default is the one that protects the service area most."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare import antenna
from kushare._base.checks import Spec, instance
from kushare._base.columns import Columns
from kushare._base.earth import AZIMUTH, ELEVATION, LONGITUDE, look_angles, separation_deg
from kushare._base.places import column_among, place_columns
from kushare.ap30._assignment import BANDS_GHZ, Assignment
from kushare.ap30._limit import BANDWIDTH, EARTH_STATION_BAND
from kushare.ap30._loss import FREQUENCY, HORIZON, SHIELDING
from kushare.ap30._margin import EIRP
from kushare.ap30._model import Transmitter
from kushare.errors import InputError

_NUMBERS = {
    "bandwidth_mhz": BANDWIDTH,
    "diameter_m": antenna.DIAMETER,
    "gain_dbi": antenna.GAIN,
    "azimuth_deg": AZIMUTH,
    "elevation_deg": ELEVATION,
    "satellite_longitude_deg": LONGITUDE,
    "shielding_db": SHIELDING,
    "horizon_deg": HORIZON,
}
# For each column of words: each meaning, and its spellings.
_WORDS: dict[str, dict[Any, tuple[str, ...]]] = {
    "kind": {"fixed": ("fixed",), "mobile": ("mobile",), "earth_station": ("earth_station",)},
    "polarization": {
        "linear": ("linear", "h", "v", "horizontal", "vertical"),
        "circular": ("circular", "rhcp", "lhcp", "cr", "cl"),
    },
    "am_television": {
        True: ("yes", "true", "y", "1", "1.0"),
        False: ("no", "false", "n", "0", "0.0"),
    },
}
_FREQUENCY_MHZ = Spec("MHz", FREQUENCY.low * 1e3, FREQUENCY.high * 1e3)
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Station:
    """A transmitter, wherever it stands. Without an azimuth it points at every edge point."""

    name: str
    eirp_dbw: float
    frequency_ghz: float
    bandwidth_mhz: float | None
    kind: str
    polarization: str | None
    am_television: bool
    antenna: antenna.Pattern
    azimuth_deg: float | None
    elevation_deg: float
    satellite_longitude_deg: float | None
    shielding_db: float
    horizon_deg: float

    @property
    def transmitter(self) -> Transmitter:
        """What the propagation model needs."""
        mobile = self.kind == "mobile"
        return Transmitter(self.frequency_ghz, mobile, self.shielding_db, self.horizon_deg)

    def pointing_deg(self, latitude_deg: float, longitude_deg: float) -> tuple[float | None, float]:
        """Return the azimuth and the elevation of the beam, for the station at a place."""
        if self.satellite_longitude_deg is None:
            return self.azimuth_deg, self.elevation_deg
        angles = look_angles(latitude_deg, longitude_deg, self.satellite_longitude_deg)
        return float(angles[0]), float(angles[1])

    def off_axis_deg(self, place: tuple[float, float], azimuth_deg: Any) -> Any:
        """Return the angle from the beam to the horizon in the given directions."""
        axis, tilt = self.pointing_deg(*place)
        if axis is None:
            return np.full(np.shape(azimuth_deg), abs(tilt - self.horizon_deg))
        return separation_deg(azimuth_deg, self.horizon_deg, axis, tilt)


def read_stations(
    table: Columns, assignment: Assignment, antennas: Any
) -> tuple[list[Station], list[str]]:
    """Return the stations, and notes on what was assumed or left unread."""
    name = next((key for key in ("name", "station", "id") if key in table.names), "name")
    frequency = column_among(table, "frequency_ghz", "frequency_mhz")
    spelt = {key: key for key in _WORDS}
    spelt["polarization"] = column_among(table, "polarization", "polarisation")
    known = [name, frequency, *place_columns(table), "eirp_dbw", "antenna", *_NUMBERS]
    ignored = table.unused([*known, *spelt.values()])
    if not len(table):
        raise InputError(f"{table.source} has no rows")

    numbers = {key: table.numbers(key, spec, optional=True) for key, spec in _NUMBERS.items()}
    numbers["eirp_dbw"] = table.numbers("eirp_dbw", EIRP)
    if frequency == "frequency_mhz":
        numbers["frequency_ghz"] = table.numbers(frequency, _FREQUENCY_MHZ, optional=True) / 1e3
    else:
        numbers["frequency_ghz"] = table.numbers(frequency, FREQUENCY, optional=True)
    cells: dict[str, list[Any]] = {
        key: [None if math.isnan(value) else value for value in values.tolist()]
        for key, values in numbers.items()
    }
    cells |= {key: _words(table, spelt[key], meanings) for key, meanings in _WORDS.items()}
    cells["antenna"] = [text or None for text in table.texts("antenna", optional=True)]
    names = table.texts(name, optional=True)
    cells["name"] = [text or f"station {row + 1}" for row, text in enumerate(names)]
    rows = [dict(zip(cells, values, strict=True)) for values in zip(*cells.values(), strict=True)]

    own = _own_patterns(antennas)
    stations = []
    for index, row in enumerate(rows):
        try:
            stations.append(_station(row, assignment, own))
        except InputError as error:
            raise InputError(f"{table.where(index)}: {error}") from None
    notes = _assumptions(rows, stations, assignment)
    if ignored:
        notes.append(f"These columns of {table.source} were not read: {', '.join(ignored)}.")
    return stations, notes


def _words(table: Columns, column: str, meanings: Mapping[Any, tuple[str, ...]]) -> list[Any]:
    lookup = {word: meaning for meaning, spellings in meanings.items() for word in spellings}
    texts = table.texts(column, optional=True)
    words = [re.sub(r"[\s-]+", "_", text.casefold()) for text in texts]
    for row, (text, word) in enumerate(zip(texts, words, strict=True)):
        if word and word not in lookup:
            allowed = ", ".join(spellings[0] for spellings in meanings.values())
            raise InputError(
                f"{table.where(row)}: {column} is {text!r}; it must be one of {allowed}"
            )
    return [lookup.get(word) for word in words]


def _own_patterns(antennas: Any) -> dict[str, antenna.Pattern]:
    if not isinstance(antennas := {} if antennas is None else antennas, Mapping):
        raise InputError("antennas must be a dict from names to patterns of kushare.antenna")
    return {
        str(name).strip(): instance(f"antennas[{name!r}]", pattern, antenna.Pattern)
        for name, pattern in antennas.items()
    }


def _station(
    row: dict[str, Any], assignment: Assignment, own: Mapping[str, antenna.Pattern]
) -> Station:
    frequency_ghz = row["frequency_ghz"] or assignment.frequency_ghz
    if row["kind"] == "earth_station":
        EARTH_STATION_BAND.scalar("the earth station's frequency", frequency_ghz)
    if row["satellite_longitude_deg"] is not None:
        if row["azimuth_deg"] is not None or row["elevation_deg"] is not None:
            raise InputError("give satellite_longitude_deg, or azimuth_deg and elevation_deg")
        if row["kind"] != "earth_station":
            raise InputError("satellite_longitude_deg is given, so kind must be earth_station")
    if row["antenna"] is None:
        pattern: antenna.Pattern = antenna.Omnidirectional()
    elif row["antenna"] in own:
        pattern = own[row["antenna"]]
    else:
        pattern = antenna.from_name(
            row["antenna"],
            diameter_m=row["diameter_m"],
            max_gain_dbi=row["gain_dbi"],
            frequency_ghz=frequency_ghz,
        )
    horizon_deg = row["horizon_deg"] or 0.0
    defaults = {"kind": "fixed", "am_television": False, "shielding_db": 0.0}
    defaults |= {"horizon_deg": horizon_deg, "elevation_deg": horizon_deg}
    given = {key: value for key, value in row.items() if key not in ("diameter_m", "gain_dbi")}
    given |= {key: value for key, value in defaults.items() if row[key] is None}
    given.update(frequency_ghz=frequency_ghz, antenna=pattern)
    return Station(**given)


def _assumptions(
    rows: list[dict[str, Any]], stations: list[Station], assignment: Assignment
) -> list[str]:
    low, high = BANDS_GHZ[assignment.region]
    found: dict[str, list[str]] = {}
    for row, station in zip(rows, stations, strict=True):
        unaimed = station.azimuth_deg is None and station.satellite_longitude_deg is None
        cases = {
            "No frequency, so taken to be on the assignment's carrier": not row["frequency_ghz"],
            "No bandwidth, so taken to overlap the assignment": not row["bandwidth_mhz"],
            "No polarization, so P is 0 dB": not row["polarization"],
            "No antenna, so the whole e.i.r.p. goes in every direction": not row["antenna"],
            "No azimuth, so taken to point at each edge point": (
                unaimed and not isinstance(station.antenna, antenna.Omnidirectional)
            ),
            f"Carrier outside {low}-{high} GHz, the band of Region {assignment.region}": (
                not low <= station.frequency_ghz <= high
            ),
            "Site shielding or a horizon angle, applied in every direction": (
                station.shielding_db or station.horizon_deg
            ),
        }
        for text in filter(cases.get, cases):
            found.setdefault(text, []).append(station.name)
    return [f"{text}: {some_of(names)}." for text, names in found.items()]


def some_of(names: list[str]) -> str:
    """List the first few names, and count the rest."""
    rest = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")
