"""Picks the column of levels, settles its unit, and turns it into I/N in dB."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from kushare._base.advice import option, shown
from kushare._base.checks import Spec
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.f1494 import LEVEL
from kushare.io._records._fields import Field, Fields, listed
from kushare.io._records._headers import Role, meaning_of
from kushare.io._records._request import POWER_UNITS, UNIT_NAMES, Remark, Request
from kushare.io._tables.rows import Facts

_SPECS = {
    "db": LEVEL,
    "linear": Spec("", 0.0, 1e30, hint="a power ratio; is the column in dB?"),
    "percent": Spec("%", 0.0, 1e30, hint="a power ratio; is the column in dB?"),
    "dbm": Spec("dBm", high=100.0, minus_inf=True),
    "dbw": Spec("dBW", high=70.0, minus_inf=True),
    "mw": Spec("mW", 0.0, 1e10),
    "w": Spec("W", 0.0, 1e7),
}
_LEVEL_ROLES = (Role.RATIO, Role.POWER, Role.UNKNOWN)
# No receiver meets -20 dBm of interference, and no study is made of I/N that stays under -50 dB.
_STRONGEST_DBM = -20.0
_WEAKEST_PEAK_DB = -50.0
_WEAKEST_MEDIAN_DB = -75.0
# kTB in 1 GHz is -84 dBm.
_HIGHEST_NOISE_DBM = -70.0
# A peak from -10 to +10 dB lies under this if dBW are taken as dBm.
_PEAK_OF_DBW_DB, _DBW_IN_DBM = -20.0, 30.0


def level_candidates(fields: Fields, request: Request) -> list[Field]:
    """Return the columns that may hold the level: the one asked for, or those that fit best."""
    if given := fields.find("column", request.column):
        return [given]
    taken = [
        fields.find("weight_column", request.weight_column),
        None if request.ignores_times else fields.find("time_column", request.time_column),
    ]
    ratios, powers = fields.with_role(Role.RATIO), fields.with_role(Role.POWER)
    groups = [[field for field in ratios if not field.meaning.is_delta_t], ratios]
    is_power = request.noise_dbm is not None or request.unit in POWER_UNITS
    groups.insert(0 if is_power else 2, powers)
    # A wrong quantity is a candidate, so that it is refused by its name.
    groups.append(fields.with_role(Role.LOOKALIKE)[:1] if request.unit is None else [])
    groups.append(fields.with_role(Role.LOOKALIKE, Role.UNKNOWN))
    groups.append([field for field in fields.with_role(Role.OTHER) if field.meaning.unit])
    for group in groups:
        if found := [field for field in group if field not in taken]:
            return found
    first = fields.rows.head[0]
    if len(fields) == 1:
        return list(fields)  # its cells are refused by line
    raise InputError(
        f"{fields.where}: none of the columns ({listed(fields)}) holds numbers that may be I/N, "
        f"in a first row of {shown(' | '.join(first.cells))}; give {option('column')} or check "
        f"{option('separator')}"
    )


class Levels:
    """Converts one column, and watches its values for signs of another unit."""

    def __init__(self, field: Field, where: str, request: Request) -> None:
        self.field, self._noise_dbm = field, request.noise_dbm
        self._subject = f"{where}: {field.label}"
        self._is_told = request.unit is not None
        self._stated = request.unit or field.meaning.unit
        if self._stated == "percent" and field.holds_fractions:
            self._stated = "linear"
        self.unit = self._stated or ("db" if request.noise_dbm is None else "dbm")
        self.spec = _SPECS[self.unit]
        self._lowest, self._highest, self._median = math.inf, -math.inf, math.nan
        if not self._is_told:
            self._check_names()
        if self.unit in POWER_UNITS and self._noise_dbm is None:
            raise InputError(
                f"{self._subject} is a power in {UNIT_NAMES[self.unit]}, not I/N; give the "
                f"receiver's noise level with {option('noise_dbm')}"
            )
        if self.unit not in POWER_UNITS and self._noise_dbm is not None:
            raise InputError(
                f"{self._subject} is a ratio ({UNIT_NAMES[self.unit]}), so a noise level does not "
                f"apply; leave out {option('noise_dbm')}, or give {option('unit', 'dbm')}"
            )

    def _check_names(self) -> None:
        field, meaning = self.field, self.field.meaning
        override = f"if it does hold I/N in dB, give {option('unit', 'db')}"
        if meaning.role not in _LEVEL_ROLES:
            raise InputError(
                f"{self._subject} is not I/N or an interference power; choose another with "
                f"{option('column')} or, {override}"
            )
        if meaning.role is Role.RATIO and self.unit in POWER_UNITS:
            raise InputError(
                f"{self._subject} is named as I/N, to which no noise level or unit of power "
                f"applies; leave out {option('noise_dbm')}, or give {option('unit')}"
            )
        if meaning.per_bandwidth:
            raise InputError(
                f"{self._subject} is a power density; give {option('noise_dbm')} in the same "
                f"bandwidth, and confirm with {option('unit', self.unit)}"
            )
        # A title may say what an unnamed column holds, or be the header above a spoilt row.
        titles = {row.line: " ".join(row.cells) for row in field.rows.layout.preamble}
        said = {line: meaning_of(title) for line, title in titles.items()}
        is_ratio = any(title.role is Role.RATIO for title in said.values())
        for line, title in said.items() if meaning.role is not Role.RATIO else ():
            start = f"{field.rows.where(line)}: {shown(titles[line])}"
            is_other_unit = title.unit in POWER_UNITS and title.unit != self.unit
            if is_other_unit and self.unit == "dbm" and not self._stated:
                raise InputError(f"{start} suggests another unit than dBm; give {option('unit')}")
            if title.role is Role.LOOKALIKE and meaning.role is Role.UNKNOWN and not is_ratio:
                raise InputError(f"{start} suggests that {field.label} is not I/N; {override}")
            is_name = title.role is Role.RATIO and re.fullmatch(r"\S+( \S*dB\S*)?", titles[line])
            if is_name and meaning.role is Role.UNKNOWN and _is_above_lone_header(field, line):
                raise InputError(
                    f"{field.rows.where(line + 1)}: {shown(field.name)} may be a header or a "
                    f"spoilt sample; give {option('header_line')}"
                )

    def to_in_db(self, values: NDArray[np.floating]) -> NDArray[np.floating]:
        """Return I/N in dB for values that ``spec`` admits."""
        if values.size:
            self._highest = max(self._highest, float(values.max()))
        if not self._is_told and values.size:
            self._lowest = min(self._lowest, float(values.min()))
            if math.isnan(self._median) and (finite := values[np.isfinite(values)]).size:
                self._median = float(np.median(finite))
        if self.unit == "db":
            return values
        values = values.astype(np.float64, copy=False)
        if self.unit in ("linear", "percent", "w", "mw"):
            values = to_db(values / 100.0 if self.unit == "percent" else values)
        if self._noise_dbm is None:
            return values
        to_dbm = 30.0 if self.unit in ("dbw", "w") else 0.0
        return np.asarray(values + (to_dbm - self._noise_dbm))

    def check_values(self) -> None:
        """Once every row is read, refuse values that belie the unit that was assumed."""
        if self._is_told or not math.isfinite(self._highest):
            return
        span = f"{self._subject} runs from {self._lowest:g} to {self._highest:g}"
        if not self._stated and self._lowest >= 0:
            raise InputError(
                f"{span}: with no negative value it may not be in dB; give "
                f"{option('unit', 'db')}, {option('unit', 'linear')}, {option('unit', 'percent')} "
                f"or another {option('column')}"
            )
        if self.unit == "dbm" and not self._stated and self._highest > _STRONGEST_DBM:
            raise InputError(
                f"{span}, which is more like I/N in dB than a power in dBm; leave out "
                f"{option('noise_dbm')}, or give {option('unit', 'dbm')}"
            )
        is_faint = self._highest < _WEAKEST_PEAK_DB or (
            self._highest < _STRONGEST_DBM and self._median < _WEAKEST_MEDIAN_DB
        )
        if self.unit == "db" and self.field.role is not Role.RATIO and is_faint:
            raise InputError(
                f"{span}, which is more like a power in dBm than I/N in dB; give the receiver's "
                f"noise level with {option('noise_dbm')}, or {option('unit', 'db')}"
            )

    def facts(self) -> Facts:
        return {
            "column": self.field.name,
            "unit": UNIT_NAMES[self.unit],
            "noise_dbm": self._noise_dbm,
            "decimal": "comma" if self.field.style.decimal == "," else None,
        }

    def remarks(self) -> list[Remark]:
        """Once every row is read, say what was assumed of the unit, and what speaks against it."""
        remarks = [remark] if (remark := self._unit_remark()) else []
        if self._noise_dbm is not None and self._noise_dbm > _HIGHEST_NOISE_DBM:
            remarks.append(
                Remark.hiding(
                    f"A noise of {self._noise_dbm:g} dBm is far above any receiver's, which is "
                    "about -110 dBm in 1 MHz. Is it the receiver's threshold, or the wanted signal?"
                )
            )
        return remarks

    def _unit_remark(self) -> Remark | None:
        source, label, named = self.field.rows.source, self.field.label, self.field.meaning.unit
        if named not in (None, self.unit) or self.field.role not in _LEVEL_ROLES:
            text = f"In {source}, {label} is read as {UNIT_NAMES[self.unit]} against its name."
            is_lower = (named, self.unit) in (("dbw", "dbm"), ("w", "mw"), ("linear", "percent"))
            return Remark.hiding(text, _DBW_IN_DBM) if is_lower else Remark(text)
        if self._stated:
            is_faint = self.unit == "db" and -math.inf < self._highest < _WEAKEST_PEAK_DB
            if is_faint and self.field.role is not Role.RATIO:
                return Remark(
                    f"In {source}, {label} is read as I/N in dB, as asked, but stays under "
                    f"{_WEAKEST_PEAK_DB:g}, as a power in dBm would."
                )
            return None
        assumed = "I/N in dB" if self.unit == "db" else "interference power in dBm"
        text = f"{source} states no unit; {label} is taken as {assumed}."
        if self._noise_dbm is None or self._highest - self._noise_dbm >= _PEAK_OF_DBW_DB:
            return Remark(text)
        advice = f"{option('unit', 'dbm')} or {option('unit', 'dbw')}"
        return Remark.hiding(
            f"{text} It is so weak that it may be in dBW; give {advice}.", _DBW_IN_DBM
        )


def _is_above_lone_header(field: Field, line: int) -> bool:
    layout = field.rows.layout
    return len(layout.headers) == 1 and layout.header_line == line + 1 and layout.header_is_guessed
