"""Turns dates and times of day, however spelt, into seconds."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kushare._base.advice import option, shown
from kushare._base.cells import ArrowArray, Codes
from kushare._base.checks import FloatArray
from kushare.io._records._request import DATE_ORDERS
from kushare.io._tables.numbers import as_seconds, iso_type
from kushare.io._tables.spelling import COMPACT_STAMP, is_date

_DAY_S = 86_400.0
_LONGEST_NIGHT_STEP_S = 6 * 3600.0
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_STAMP = (
    r"(?i)^\s*(?P<date>.*?)(?:(?:^|T|,?\s+)(?P<h>\d{1,5}):(?P<m>[0-5]\d)"
    r"(?::(?P<s>(?:[0-5]\d|60)(?:[.,]\d+)?))?\s*(?P<half>[ap]m)?"
    r"\s*(?P<zone>(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?))?\s*$"
)
_MONTHS = ["jan", "feb|f[ée]v", "m[aä]r", "apr|avr", "ma[yi]", "jun|juin", "jul|juil", "aug|ao[uû]"]
_MONTHS += ["sep", "o[ck]t", "nov", "d[ée][cz]"]


class AmbiguousDateError(Exception):
    """The time that has passed by ``row`` depends on the order of day and month."""

    def __init__(self, row: int, date: str, orders: list[str]) -> None:
        options = " or ".join(option("date_order", order) for order in orders)
        super().__init__(f"the date {shown(date)} can be read in more than one way; give {options}")
        self.row = row


class Stamps:
    """Parses the batches of one column in turn, keeping each order of day and month that fits."""

    def __init__(self, date_order: str | None) -> None:
        self.orders = [date_order] if date_order else list(DATE_ORDERS)
        self._first_date: str | None = None
        self._first_day = 0.0
        self._has_no_dates = False
        self._last_shown_s, self._midnights, self._trend = np.nan, 0, 0

    def parse(self, cells: ArrowArray) -> FloatArray:
        """Return seconds since 1970 in UTC, or since midnight; NaN where a cell is no time."""
        if pa.types.is_timestamp(cells.type):
            return as_seconds(cells)
        cells = cells.cast(pa.string())
        if any(COMPACT_STAMP.fullmatch(cell or "") for cell in cells[:8].to_pylist()):
            cells = pc.replace_substring_regex(cells, COMPACT_STAMP.pattern, r"\1-\2-\3 \4:\5:\6")
        if not self._has_no_dates and (iso := iso_type(cells[:1])) is not None:
            with suppress(pa.ArrowInvalid):
                return self.parse(cells.cast(iso))
        parts = pc.extract_regex(cells.fill_null(""), _STAMP)
        hours, minutes, seconds = (_number(parts.field(name)) for name in "hms")
        half = _by_value(
            parts.field("half"), lambda half: {"am": 0, "pm": 12}.get(half.lower(), -1)
        )
        hours = np.where(half < 0, hours, hours % 12 + half)
        clock = 3600 * hours + 60 * minutes + seconds - _by_value(parts.field("zone"), _offset_s)
        dates = parts.field("date").dictionary_encode()
        codes = dates.indices.to_numpy()
        texts = dates.dictionary.to_pylist()
        elapsed = np.array([_elapsed_days(text) for text in texts])
        if self._first_date is None and not np.isnan(elapsed).all():
            has_clock = pc.binary_length(parts.field("h")).to_numpy() > 0
            is_sound = ~np.isnan(elapsed)[codes] & (has_clock | (elapsed[codes] > 0))
            is_dated = np.array([is_date(text) for text in texts])[codes] & ~is_sound
            if is_sound.sum() > is_dated.sum() or self._has_no_dates:
                self._has_no_dates = True
                return self._past_midnight(
                    np.where(is_sound, _DAY_S * elapsed[codes] + clock, np.nan)
                )
        days = self._days(texts, codes)[codes]
        return np.where(hours <= 24, _DAY_S * days + clock, np.nan)

    def _past_midnight(self, seconds: FloatArray) -> FloatArray:
        """Count on where a clock that runs forward goes from the evening to the morning."""
        sound = np.flatnonzero(~np.isnan(seconds))
        shown_s = np.append(self._last_shown_s, seconds[sound])
        steps = np.diff(shown_s)
        self._trend += int(np.nansum(np.sign(steps)))
        turns = (steps < _LONGEST_NIGHT_STEP_S - _DAY_S) & (shown_s[:-1] <= _DAY_S)
        passed = self._midnights + np.cumsum(turns & (self._trend >= 0))
        seconds[sound] += _DAY_S * passed
        if len(sound):
            self._last_shown_s, self._midnights = float(shown_s[-1]), int(passed[-1])
        return seconds

    def complaint(self, cell: object) -> str:
        """Say why a cell gave NaN, as the end of a sentence."""
        given = shown(cell) if cell and str(cell).strip() else "empty"
        order = f" in the order {self.orders[0]}" if len(self.orders) == 1 else ""
        return f"is {given}; it must be a date{order} and time, such as 2024-03-01 12:00:00"

    def _days(self, dates: list[str], codes: Codes) -> FloatArray:
        days = {order: np.array([_day(date, order) for date in dates]) for order in self.orders}
        read = {order: np.isfinite(days[order]).sum() for order in days}
        orders = [order for order in days if read[order] == max(read.values())]
        sound = np.isfinite(days[orders[0]])
        if not sound.any():
            return days[orders[0]]
        if self._first_date is None:
            self._first_date = dates[int(sound.argmax())]
            self._first_day = days[orders[0]][sound][0]
        # Days count from the first date, so an order that is settled late moves nothing.
        passed = {order: days[order] - _day(self._first_date, order) for order in orders}
        differs = sound & np.any([passed[order] != passed[orders[0]] for order in orders], axis=0)
        if differs.any():
            # Many samples a day do not skip from the 2nd of January to the 2nd of February.
            running = [o for o in orders if (np.diff(np.unique([0, *passed[o][sound]])) == 1).all()]
            if len(running) != 1 or len(codes) < 2 * len(dates):
                code = int(differs.argmax())
                raise AmbiguousDateError(int((codes == code).argmax()), dates[code], orders)
            orders = running
        self.orders = orders
        return np.asarray(self._first_day + passed[orders[0]])


def _number(texts: ArrowArray) -> FloatArray:
    padded = pc.binary_join_element_wise("0", pc.replace_substring(texts, ",", "."), "")
    return np.asarray(padded.cast(pa.float64()).to_numpy())


def _by_value(texts: ArrowArray, convert: Callable[[str], float]) -> FloatArray:
    coded = texts.dictionary_encode()
    values = np.array([convert(text) for text in coded.dictionary.to_pylist()], float)
    return np.asarray(values[coded.indices.to_numpy()])


def _elapsed_days(date: str) -> float:
    """Read what stands before a time past 24 hours: ``1 day``, or a spreadsheet's 1900-01-01."""
    found = re.fullmatch(r"(\d{1,5}) days?|1900-0([12])-(\d\d)|1899-12-3[01]|", date)
    if found is None:
        return np.nan
    return 31 * (int(found[2]) - 1) + int(found[3]) if found[2] else int(found[1] or 0)


def _offset_s(zone: str) -> float:
    found = re.search(r"([+-])(\d\d):?(\d\d)?", zone)
    return int(found[1] + "60") * (60 * int(found[2]) + int(found[3] or 0)) if found else 0


def _day(date: str, order: str) -> float:
    """Return days since 1970, or NaN if the date cannot be read in this order."""
    parts = re.findall(r"\d+|[^\W\d]+", date.lower())
    if len(parts) != 3:
        return np.nan
    for at, part in enumerate(parts):
        if not part.isdecimal():
            month = next((n for n, name in enumerate(_MONTHS, 1) if re.match(name, part)), 0)
            parts[at], order = str(month), "mdy" if at == 0 else "dmy"
    if len(parts[0]) == 4:
        order = "ymd"
    elif order == "ymd" and len(parts[2]) == 4:
        return np.nan
    field = dict(zip(order, (int(part[:9]) for part in parts), strict=True))
    try:
        year = field["y"] + 2000 * (field["y"] < 100)
        return datetime.date(year, field["m"], field["d"]).toordinal() - _EPOCH
    except ValueError:
        return np.nan
