"""The columns of a table that say where its rows are."""

from kushare._base.checks import FloatArray
from kushare._base.columns import Columns
from kushare._base.earth import LATITUDE, LONGITUDE, wrapped
from kushare.errors import InputError


def column_among(table: Columns, *spellings: str) -> str:
    """Return the spelling that the table uses, else the first; refuse two at once."""
    found = [name for name in spellings if name in table.names]
    if len(found) > 1:
        raise InputError(f"{table.source} has both {found[0]} and {found[1]}; keep one")
    return found[0] if found else spellings[0]


def place_columns(table: Columns) -> tuple[str, str]:
    """Name the columns of latitude and longitude."""
    return (
        column_among(table, "latitude_deg", "latitude", "lat_deg", "lat"),
        column_among(table, "longitude_deg", "longitude", "lon_deg", "lon", "long", "lng"),
    )


def places(table: Columns) -> tuple[FloatArray, FloatArray]:
    """Return checked latitudes, and longitudes from -180 to 180."""
    latitude, longitude = place_columns(table)
    return table.numbers(latitude, LATITUDE), wrapped(table.numbers(longitude, LONGITUDE))
