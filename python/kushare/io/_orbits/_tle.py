"""Two-line element sets. A damaged set is handed on with its fault, and reading goes on."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from kushare._base.advice import shown
from kushare._base.checks import warn
from kushare.io._orbits._entry import Entry

_START = re.compile(r"(?:1 [ \dA-Z]{4}\d[ A-Z]|2 [ \dA-Z]{4}\d) ")
_CHECKSUM_COLUMN = 68
# Where no checksum vouches for a line, its points and gaps must be in their columns.
_LAYOUTS = {
    "1": re.compile(r".{17} .{5}\..{8} .{10} .{8} .{8} ."),
    "2": re.compile(r".{7} .{3}\..{4} .{3}\..{4} .{7} .{3}\..{4} .{3}\..{4} .{2}\..{8}"),
}
_FIRST_COLUMNS = {"EPOCH": slice(18, 32), "BSTAR": slice(53, 61), "EPHEMERIS_TYPE": slice(62, 63)}
_SECOND_COLUMNS = {
    "INCLINATION": slice(8, 16),
    "RA_OF_ASC_NODE": slice(17, 25),
    "ECCENTRICITY": slice(26, 33),
    "ARG_OF_PERICENTER": slice(34, 42),
    "MEAN_ANOMALY": slice(43, 51),
    "MEAN_MOTION": slice(52, 63),
}


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def is_elements(self) -> bool:
        text = self.text
        return bool(_START.match(text)) or (len(text) > 50 and sum(map(str.isdigit, text)) > 30)

    @property
    def stated_checksum(self) -> str:
        return self.text[_CHECKSUM_COLUMN : _CHECKSUM_COLUMN + 1].strip()

    @property
    def due_checksum(self) -> str:
        body = self.text[:_CHECKSUM_COLUMN]
        return str((sum(k * body.count(str(k)) for k in range(1, 10)) + body.count("-")) % 10)


def has_tle_lines(text: str) -> bool:
    return bool(re.search(rf"^ *{_START.pattern}.{{50}}", text, re.MULTILINE))


def tle_entries(text: str, source: str) -> Iterator[Entry]:
    """Yield the sets of a text, each named by the line above it if there is one."""
    numbered = (_Line(k, line.strip()) for k, line in enumerate(text.split("\n"), start=1))
    lines = deque(line for line in numbered if line.text and not line.text.startswith("#"))
    title, began, passed_over = None, False, list[_Line]()
    while lines:
        line = lines.popleft()
        if not line.is_elements:
            passed_over += [title] if title and began else []
            title = line
            continue
        second = lines[0] if lines else _Line(line.number + 1, "")
        if line.text[0] != "2" and second.is_elements and second.text[0] != "1":
            lines.popleft()
        yield _entry(_name(title), line, second)
        title, began = None, True
    if title and began:
        fault = f"line {title.number}: {shown(title.text)} has no elements, as if cut short"
        yield Entry(f"line {title.number}", {"OBJECT_NAME": _name(title)}, fault)
    if passed_over:
        warn(
            f"{source}, line {passed_over[0].number}: {shown(passed_over[0].text)} has no elements "
            f"under it, and was passed over ({len(passed_over):,} in all)"
        )


def entry_of_lines(place: str, name: str, first: str, second: str) -> Entry:
    """Return the set whose two lines are fields of one record."""
    entry = _entry(name.removeprefix("0 "), _Line(1, first.strip()), _Line(2, second.strip()))
    return replace(entry, place=place, fault=entry.fault and f"{place}, TLE {entry.fault}")


def _name(title: _Line | None) -> str:
    return title.text.removeprefix("0 ").strip() if title else ""


def _entry(name: str, first: _Line, second: _Line) -> Entry:
    place = f"line {first.number}"
    fields = {"OBJECT_NAME": name, "NORAD_CAT_ID": first.text[2:7]}
    if fault := _shape_fault(first, "1") or _shape_fault(second, "2"):
        return Entry(place, fields, fault)
    if first.text[2:7] != second.text[2:7]:
        fault = (
            f"line {second.number}: it is of another satellite, {shown(second.text[2:7])}, than "
            f"the line above, {shown(first.text[2:7])}"
        )
        return Entry(place, fields, fault)
    written = {key: first.text[columns] for key, columns in _FIRST_COLUMNS.items()}
    written |= {key: second.text[columns] for key, columns in _SECOND_COLUMNS.items()}
    drag = written["BSTAR"]
    fields |= written | {
        "EPOCH": _epoch(written["EPOCH"]),
        "BSTAR": f"{drag[0]}.{drag[1:6].replace(' ', '0')}e{drag[6:].strip() or 0}",
        "ECCENTRICITY": "." + written["ECCENTRICITY"].replace(" ", "0"),
    }
    checksum: Literal["right", "missing", "wrong"] = "right"
    for line in (first, second):
        if not line.stated_checksum:
            checksum = "missing"
        elif line.stated_checksum != line.due_checksum:
            fault = (
                f"line {line.number}: the checksum is {shown(line.stated_checksum)} and should be "
                f"{line.due_checksum}, so the line was edited or damaged"
            )
            return Entry(place, fields, fault, "wrong", written)
    return Entry(f"lines {first.number}-{second.number}", fields, "", checksum, written)


def _shape_fault(line: _Line, kind: str) -> str:
    text, place = line.text, f"line {line.number}"
    if not text.startswith(kind) or not line.is_elements:
        return f"{place}: expected line {kind} of an element set, and found {shown(text)}"
    vouched = line.stated_checksum == line.due_checksum
    if not (text.isascii() and _START.match(text) and (vouched or _LAYOUTS[kind].match(text))):
        return f"{place}: this element set is cut short, or its columns are astray: {shown(text)}"
    return ""


def _epoch(written: str) -> str:
    with suppress(ValueError):
        year, day = int(written[:2]), float(written[2:])
        if 0 <= day < 368:
            new_year = datetime(year + (2000 if year < 57 else 1900), 1, 1)
            return (new_year + timedelta(days=day - 1)).isoformat()
    return ""
