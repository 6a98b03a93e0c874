"""Units: decibels, and astropy and pint quantities without importing either library."""

import math
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from kushare.errors import InputError

SPEED_OF_LIGHT_M_S = 299_792_458.0
NEPERS_PER_DB = math.log(10.0) / 10.0

# Our spelling: the linear unit, which both libraries parse, and the factor from it to ours.
_LINEAR = {"Mbaud": ("MHz", 1.0), "%": ("", 100.0)}
# Our spelling of a level in decibels: its reference.
_DECIBELS = {"dB": "", "dBi": "", "dBW": "W", "dBm": "mW", "dB(W/m2)": "W/m**2"}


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
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":
        return np.asanyarray(value) / np.timedelta64(1, "s")
    with suppress(InputError):
        return magnitude("weights", value, "s")
    return value


def is_quantity(value: Any) -> bool:
    """Tell whether a value carries an astropy or pint unit."""
    return _is_pint(value) or (hasattr(value, "to_value") and hasattr(value, "unit"))


def magnitude(name: str, value: Any, unit: str) -> Any:
    """Return ``value`` as plain numbers in ``unit``; plain numbers pass through."""
    if getattr(value, "unit", None) is not None and hasattr(type(value), "quantity"):
        value = value.quantity  # a column of an astropy table
    elif hasattr(getattr(value, "dtype", None), "units") and hasattr(value, "pint"):
        value = value.pint.quantity  # a pandas series of pint quantities
    if not is_quantity(value):
        return value
    given = value.units if _is_pint(value) else value.unit
    try:
        if unit in _DECIBELS:
            return _decibels(value, _DECIBELS[unit])
        linear_unit, factor = _LINEAR.get(unit, (unit, 1.0))
        return _convert(value, linear_unit) * factor
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} is in {str(given) or 'no unit'}, which cannot be converted to "
            f"{unit or 'a plain number'}"
        ) from error


def _is_pint(value: Any) -> bool:
    return hasattr(value, "m_as")


def _convert(value: Any, unit: str) -> Any:
    # Both libraries would turn an angle or a level into a bare ratio, and pint the reverse.
    if _is_pint(value):
        is_angle = "radian" in str(value.to_root_units().units)
        if is_angle != (unit == "deg") or _is_decibels(value):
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
