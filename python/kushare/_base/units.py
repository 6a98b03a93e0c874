"""Units: decibels, and astropy and pint quantities without importing either library."""

import math
from contextlib import suppress
from functools import partial
from typing import Any, Protocol

import numpy as np

from kushare._base._warnings import warn
from kushare.errors import InputError

SPEED_OF_LIGHT_M_S = 299_792_458.0
NEPERS_PER_DB = math.log(10.0) / 10.0

# Our spelling: the linear unit, which both libraries parse, and the factor from it to ours.
_LINEAR = {"Mbaud": ("MHz", 1.0), "%": ("", 100.0)}
# Our spelling of a level in decibels: its reference.
_DECIBELS = {"dB": "", "dBi": "", "dBW": "W", "dBm": "mW", "dB(W/m2)": "W/m**2"}

# The labels that netCDF files and other unit libraries put on plain numbers.
_LABEL_KEYS = ("units", "unit")
_LABELS = {
    **{unit: (unit.lower(),) for unit in ("dBi", "dBW", "dBm", "W", "mW", "kW", "Mbaud", "ms")},
    **{unit: (unit.lower(),) for unit in ("Hz", "kHz", "MHz", "GHz")},
    "dB": ("db", "decibel", "decibels"),
    "deg": ("deg", "degree", "degrees", "°"),
    "rad": ("rad", "radian", "radians"),
    "m": ("m", "meter", "meters", "metre", "metres"),
    "km": ("km", "kilometer", "kilometers", "kilometre", "kilometres"),
    "ft": ("ft", "foot", "feet"),
    "s": ("s", "second", "seconds"),
    "%": ("%", "percent"),
    "Mbit/s": ("mbit/s", "mbps", "mb/s"),
    "": ("1", "linear", "ratio", "fraction"),
}
# Weights are plain numbers, and may be durations.
_ALIKE = ({"dB", "dBi"}, {"Mbaud", "MHz"}, {"", "s"}, {"", "ms"})


class Quantity(Protocol):
    """An astropy or pint quantity, as far as a type checker needs to know."""

    def to(self, unit: Any, /) -> Any: ...


def from_db(level_db: Any) -> Any:
    """Return the power ratio of a level."""
    return np.power(10.0, np.divide(level_db, 10.0))


def to_db(ratio: Any) -> Any:
    """Return the level of a power ratio; no power is -inf."""
    with np.errstate(divide="ignore"):
        return 10.0 * np.log10(ratio)


def in_seconds(value: Any) -> Any:
    """Return durations as plain seconds; anything that is not a duration passes through."""
    if hasattr(value, "total_seconds"):
        return value.total_seconds()
    if isinstance(value, list | tuple) and value and all(map(_is_duration, value)):
        return [in_seconds(item) for item in value]
    if _is_duration(value):
        durations = value if _is_lazy(value) else np.asanyarray(value)
        if durations.dtype.kind == "O":
            durations = durations.astype("m8[us]")
        return durations / np.timedelta64(1, "s")
    if is_quantity(value):
        with suppress(InputError):
            return magnitude("weights", value, "s")
    return value


def _is_duration(value: Any) -> bool:
    """NumPy and pandas name the type ``timedelta``; polars and Arrow, ``duration``."""
    kind = getattr(value, "dtype", getattr(value, "type", ""))
    return hasattr(value, "total_seconds") or str(kind).lower().startswith(
        ("timedelta", "duration")
    )


def is_quantity(value: Any) -> bool:
    """Tell whether a value carries an astropy or pint unit, itself or in what it wraps."""
    if _is_labelled(value):
        value = value.data
    if _is_lazy(value) and not _is_pint(value):
        value = getattr(value, "_meta", None)
    value = _out_of_its_column(value)
    return _is_pint(value) or (hasattr(value, "to_value") and hasattr(value, "unit"))


def magnitude(name: str, value: Any, unit: str) -> Any:
    """Return ``value`` as plain numbers in ``unit``; plain numbers pass through.

    A Dask array stays lazy, and an xarray object keeps its dimensions.
    """
    if type(value) in (float, int, list):
        return value
    if not is_quantity(value):
        _warn_of_label(name, value, unit)
        return value
    if _is_labelled(value):
        plain = value.copy(deep=False, data=magnitude(name, value.data, unit))
        plain.attrs = {key: label for key, label in value.attrs.items() if key not in _LABEL_KEYS}
        return plain
    if _is_lazy(value) and not _is_pint(value):  # each block is a quantity
        magnitude(name, value._meta, unit)  # noqa: SLF001  (refuses a wrong dimension now)
        return value.map_blocks(
            partial(magnitude, name, unit=unit), meta=np.empty((0,) * value.ndim)
        )
    value = _out_of_its_column(value)
    given = str(value.units if _is_pint(value) else value.unit)
    try:
        if unit in _DECIBELS:
            return _decibels(value, _DECIBELS[unit])
        linear_unit, factor = _LINEAR.get(unit, (unit, 1.0))
        return _convert(value, linear_unit) * factor
    except (TypeError, ValueError) as error:
        advice = "; divide a bit rate by the code rate and the bits in a symbol"
        raise InputError(
            f"{name} is in {given or 'no unit'}, which cannot be converted to "
            f"{unit or 'a plain number'}{advice * (unit == 'Mbaud' and _counts_bits(given))}"
        ) from error


def _out_of_its_column(value: Any) -> Any:
    if hasattr(type(value), "quantity") and getattr(value, "unit", None) is not None:
        return value.quantity  # a column of an astropy table
    if hasattr(getattr(value, "dtype", None), "units"):  # pandas, holding pint quantities
        return getattr(getattr(value, "array", value), "quantity", value)
    return value


def _warn_of_label(name: str, value: Any, unit: str) -> None:
    """A label is not converted, since arithmetic can leave it stale."""
    if _is_labelled(value):
        label = next((value.attrs[key] for key in _LABEL_KEYS if key in value.attrs), "")
    else:
        label = getattr(value, "units", "") if isinstance(value, np.ndarray) else ""
    spelling = str(label).strip().lower().removesuffix("_north").removesuffix("_east")
    meant = next((ours for ours, known in _LABELS.items() if spelling in known), None)
    if meant not in (None, unit) and {meant, unit} not in _ALIKE:
        warn(
            f"{name} is labelled {str(label)!r}, but its numbers are taken as "
            f"{unit or 'plain numbers'}; convert them, or give a pint or astropy quantity"
        )


def _is_pint(value: Any) -> bool:
    return hasattr(type(value), "m_as")


def _is_labelled(value: Any) -> bool:
    """Tell an xarray ``DataArray`` or ``Variable``."""
    return hasattr(type(value), "dims") and hasattr(type(value), "data")


def _is_lazy(value: Any) -> bool:
    return hasattr(type(value), "__dask_graph__")


def _counts_bits(unit: str) -> bool:
    return any(word in unit for word in ("bit", "byte"))


def _convert(value: Any, unit: str) -> Any:
    # Both libraries would turn an angle or a level into a bare ratio, and pint the reverse.
    # To pint, a bit is a bare number too.
    if _is_pint(value):
        is_angle = "radian" in str(value.to_root_units().units)
        if is_angle != (unit == "deg") or _is_decibels(value) or _counts_bits(str(value.units)):
            raise ValueError(unit)
        return value.m_as(unit)
    if _is_decibels(value):
        raise ValueError(unit)
    return value.to_value(unit)


def _is_decibels(value: Any) -> bool:
    spelling = str(value.units if _is_pint(value) else value.unit)
    return spelling.startswith(("dB", "decibel"))


def _decibels(value: Any, reference: str) -> Any:
    if _is_decibels(value):
        if _is_pint(value):
            return value.m_as({"": "dB", "W": "dBW", "mW": "dBm"}.get(reference, "meter"))
        return value.to_value(f"dB({reference})") if reference else _astropy_ratio_db(value)
    if not reference:
        raise ValueError("a bare ratio could mean decibels or a factor")
    with np.errstate(divide="ignore", invalid="ignore"):
        return 10.0 * np.log10(_convert(value, reference))


def _astropy_ratio_db(value: Any) -> Any:
    if str(value.unit) not in ("dB", "dB(1)"):
        raise ValueError(value.unit)
    return value.value
