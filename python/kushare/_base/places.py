"""The columns of a table that say where its rows are, how high, and where they point."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from kushare._base._notations import hemisphere_sign
from kushare._base.advice import is_offered, map_option, shown
from kushare._base.cells import Cells, Mask
from kushare._base.checks import FloatArray, Spec
from kushare._base.columns import Columns
from kushare._base.earth import (
    AZIMUTH,
    ECCENTRICITY_SQUARED,
    ELEVATION,
    EQUATOR_RADIUS_KM,
    LATITUDE,
    LONGITUDE,
    MEAN_RADIUS_KM,
    verticals,
    wrapped,
)
from kushare.errors import InputError

_GROUND_NAMES = (
    "ground_height_m",
    "ground_elevation_m",
    "site_height_m",
    "site_elevation_m",
    "site_altitude_m",
    "elevation_m",
    "altitude_m",
)
_HEIGHT_NAMES = ("height_m", "antenna_height_m", *_GROUND_NAMES)
POINTING_COLUMNS = (
    "azimuth_deg",
    "elevation_deg",
    *_HEIGHT_NAMES,
    *(f"far_{name}" for name in ("latitude_deg", "longitude_deg", *_HEIGHT_NAMES)),
)

_HEIGHT = Spec("m", -500.0, 10_000.0, hint="above sea level; is it in feet?")
_MAST = Spec("m", 0.0, 1000.0, hint="above the ground")
_EARTH_FACTOR = 4.0 / 3.0  # a dish is aligned on a ray that the median atmosphere bends
_HOP_KM = (0.01, 300.0)
# A stated azimuth agrees with the far end within this angle, plus what a misplaced site explains.
_AGREEMENT_DEG, _MISPLACED_KM = 3.0, 0.1
_ROUNDING_DEG = 0.05


def places(table: Columns) -> tuple[FloatArray, FloatArray]:
    """Return checked latitudes, and longitudes from -180 to 180."""
    latitude = table.numbers("latitude_deg", LATITUDE)
    longitude = table.numbers("longitude_deg", LONGITUDE)
    if len(table) and not (latitude % 1).any() and not (longitude % 1).any():
        _doubt_whole_degrees(table)
    _doubt_unread_sides(table, {"latitude": latitude, "longitude": longitude})
    return latitude, wrapped(longitude)


def _doubt_unread_sides(table: Columns, degrees: Mapping[str, FloatArray]) -> None:
    """Warn of a column of an unknown name that says south or west, beside its coordinate."""
    cells = table.cells
    parts = {axis: table.places_of(f"{axis}_deg") for axis in degrees}
    sides = {axis: _sides_near(cells, own, axis) for axis, own in parts.items() if own}
    for axis, at in sides.items():
        if at is None or (degrees[axis] < 0).any():
            continue
        # A status or a class may be S too, so a lone column must follow its coordinate.
        is_placed = None not in sides.values() or at - 1 in parts[axis]
        if is_placed and any(hemisphere_sign(word, axis) < 0 for word in cells.labels(at)[1]):
            advice = f"name it {axis}_hemisphere"
            if is_offered("columns") and cells.headers[at]:
                joined = "+".join(cells.headers[one] for one in (*parts[axis], at))
                advice = f"give {map_option(axis, joined)}"
            table.note(
                f"In {table.source}, {shown(cells.headers[at])} was not read, and every {axis} is "
                f"positive. If it holds their hemisphere, {advice}.",
                topic=f"sides of {axis}",
                is_doubt=True,
            )


def _sides_near(cells: Cells, parts: tuple[int, ...], axis: str) -> int | None:
    """Return an unread column near a coordinate that holds nothing but its hemispheres."""
    for at in range(max(min(parts) - 1, 0), min(max(parts) + 3, len(cells.headers))):
        text = None if at in parts else cells.text(at)
        if text is not None and len(text) and _is_side(text[0].as_py().strip(), axis):
            words = cells.labels(at)[1]
            if any(words) and all(_is_side(word, axis) for word in words):
                return at
    return None


def _is_side(word: str, axis: str) -> bool:
    return not word or (word.isalpha() and abs(hemisphere_sign(word, axis)) == 1)


def _doubt_whole_degrees(table: Columns) -> None:
    """Warn if each coordinate has a column beside it, of an unknown name, that may be minutes."""
    cells, parts = (
        table.cells,
        [table.places_of(f"{axis}_deg") for axis in ("latitude", "longitude")],
    )
    if not all(0 < len(part) <= 2 for part in parts):  # the degrees, and at most a hemisphere
        return
    free = [at for at in range(len(cells.headers)) if at not in parts[0] + parts[1]]
    following = []
    for first, *_ in parts:
        word = re.split(r"[\W_]", cells.headers[first])[0]
        kin = [at for at in free if word and cells.headers[at].startswith(word) and at > first]
        following += kin[:1] or [first + 1] * (first + 1 in free)
    if len(set(following)) < 2:
        return
    try:
        columns = [cells.floats(at, "")[0] for at in following]
    except InputError:  # quantities, which are no minutes
        return
    if all(((values >= 0) & (values < 60)).all() for values in columns):
        degrees, minutes = cells.headers[parts[0][0]], cells.headers[following[0]]
        advice = "name them latitude_min, longitude_min, latitude_sec and longitude_sec"
        if is_offered("columns") and minutes:
            advice = (
                f"join the parts of each, as in {map_option('latitude', f'{degrees}+{minutes}')}"
            )
        table.note(
            f"The places in {table.source} are whole degrees, and the columns after them, such as "
            f"{shown(minutes)}, could be minutes. They were not read; if they are, {advice}.",
            topic="whole degrees",
            is_doubt=True,
        )


def heights(table: Columns) -> FloatArray:
    """Return the height of each antenna above sea level, or of its ground; NaN if not given."""
    height, ground = _heights(table, "")
    if table.has("height_m"):
        return np.where(np.isnan(height), ground, height)
    has_ground = any(map(table.has, _GROUND_NAMES))
    table.refuse_lookalikes(
        ["antenna_height_m"] if has_ground else _HEIGHT_NAMES,
        apart_from=[at for name in POINTING_COLUMNS for at in table.places_of(name)],
    )
    if table.has("antenna_height_m") and not has_ground:
        table.note(
            f"{table.source} gives antenna heights but not the ground's, which was taken to be "
            "at sea level.",
            topic="ground",
            is_doubt=True,
        )
        return table.numbers("antenna_height_m", _MAST, optional=True)
    return np.where(np.isnan(height), ground, height)


def _heights(table: Columns, end: str) -> tuple[FloatArray, FloatArray]:
    """Return the heights of the antennas and of the ground, above sea level."""
    name = next((name for name in _GROUND_NAMES if table.has(end + name)), _GROUND_NAMES[0])
    ground = table.numbers(end + name, _HEIGHT, optional=True)
    height = table.numbers(f"{end}height_m", _HEIGHT, optional=True)
    table.reject(
        height < ground - 1.0,
        lambda row: (
            f"{end}height_m is {height[row]:g} above sea level, under the ground at "
            f"{ground[row]:g} m; a height above the ground is named {end}antenna_height_m"
        ),
    )
    mast = table.numbers(f"{end}antenna_height_m", _MAST, optional=True)
    return np.where(np.isnan(height), ground + mast, height), ground


def pointing(
    table: Columns, latitude_deg: FloatArray, longitude_deg: FloatArray, words: Collection[str] = ()
) -> tuple[FloatArray, FloatArray]:
    """Return each row's azimuth and elevation: as given, else toward its far end, else NaN.

    An azimuth that is one of ``words`` stays NaN.
    """
    azimuth, is_word = _azimuths(table, words)
    elevation = table.numbers("elevation_deg", ELEVATION, optional=True)
    for at in table.places_of("elevation_m"):
        header = shown(table.cells.headers[at])
        table.note(f"In {table.source}, {header} is a height, not an angle.", topic="height")
    if not (table.has("far_latitude_deg") or table.has("far_longitude_deg")):
        return azimuth, elevation
    table.require("far_latitude_deg", "far_longitude_deg")
    far = [
        table.numbers(f"far_{name}", spec, optional=True)
        for name, spec in (("latitude_deg", LATITUDE), ("longitude_deg", LONGITUDE))
    ]
    toward, tilt, length_km = _toward(
        (latitude_deg, longitude_deg, _heights(table, "")[0]),
        (far[0], far[1], _heights(table, "far_")[0]),
    )
    is_lost = (length_km > _HOP_KM[1]) & np.isnan(azimuth) & ~is_word
    # Stations with no antenna radiate all round, and need no azimuth.
    table.reject(
        is_lost & (table.has("antenna") or bool(words)),
        lambda row: f"the far end is {length_km[row]:,.0f} km away; check its signs and its order",
    )
    is_hop = (length_km >= _HOP_KM[0]) & (length_km <= _HOP_KM[1])
    allowed_deg = _AGREEMENT_DEG + np.degrees(np.arctan2(_MISPLACED_KM, length_km))
    apart_deg = np.where(is_hop, np.abs(wrapped(azimuth - toward)), 0.0)
    # Registers write 0 for an azimuth, and for its tilt, that was never filed.
    is_filler = (azimuth == 0) & (apart_deg > _ROUNDING_DEG)
    aimed = is_hop & ((np.isnan(azimuth) & ~is_word) | is_filler)
    differs = (apart_deg > allowed_deg) & ~is_filler
    untilted = np.isnan(elevation) | (is_filler & (elevation == 0))
    tilted = is_hop & ~differs & untilted & ~np.isnan(tilt)
    for topic, rows in {
        "The azimuth is that of the far end": aimed,
        "An azimuth of 0 that does not point at the far end was taken as not given": is_filler,
        "The elevation, over an Earth of 4/3 radius, is that of the far end": tilted,
        "The azimuth does not point at the far end, and was kept": differs,
        f"The far end is over {_HOP_KM[1]:g} km away, so one end may be misplaced,": is_lost,
    }.items():
        if rows.any():
            place = (
                f"{rows.sum():,} of {len(table):,} rows (first: {table.where(int(rows.argmax()))})"
            )
            table.note(
                f"{topic} in {place}.", topic=topic, is_doubt=rows is differs or rows is is_lost
            )
    elevation = np.where(tilted | (is_filler & untilted), tilt, elevation)
    return np.where(aimed, toward, azimuth), elevation


def _azimuths(table: Columns, words: Collection[str]) -> tuple[FloatArray, Mask]:
    is_word = np.zeros(len(table), bool)
    if words and table.has("azimuth_deg"):
        codes, texts = table.labels("azimuth_deg")
        is_word = np.array([text.casefold() in words for text in texts], bool)[codes]
    return table.numbers("azimuth_deg", AZIMUTH, optional=True, passed=is_word), is_word


def _toward(
    here: tuple[FloatArray, FloatArray, FloatArray],
    there: tuple[FloatArray, FloatArray, FloatArray],
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the azimuth, apparent elevation and distance between two (latitude, longitude, m)."""

    def position_km(
        latitude: FloatArray, longitude: FloatArray, height_m: FloatArray
    ) -> FloatArray:
        up = verticals(latitude, longitude)
        normal_km = EQUATOR_RADIUS_KM / np.sqrt(1.0 - ECCENTRICITY_SQUARED * up[2] ** 2)
        position: FloatArray = up * (normal_km + np.nan_to_num(height_m) / 1e3)
        position[2] -= ECCENTRICITY_SQUARED * normal_km * up[2]
        return position

    path = position_km(*there) - position_km(*here)
    latitude, longitude = here[:2]
    axes = [(0.0 * latitude, longitude + 90.0), (latitude + 90.0, longitude), (latitude, longitude)]
    east, north, up = ((path * verticals(*axis)).sum(axis=0) for axis in axes)
    level_km = np.hypot(east, north)
    lift = level_km / (2.0 * MEAN_RADIUS_KM) * (1.0 - 1.0 / _EARTH_FACTOR)
    elevation = np.degrees(np.arctan2(up, level_km) + lift)
    elevation[np.isnan(here[2] + there[2])] = np.nan
    return np.degrees(np.arctan2(east, north)) % 360.0, elevation, np.hypot(level_km, up)
