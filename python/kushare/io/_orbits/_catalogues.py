"""Reads mean element sets: two-line elements, and OMM as JSON, XML, KVN or CSV."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kushare._base.checks import Spec
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._tables.options import shown
from kushare.io._tables.reader import read_table
from kushare.io._tables.text import read_text

if TYPE_CHECKING:
    from kushare.ngso import Constellation

_NUMBERS = (
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "BSTAR",
)
_TEXTS = ("EPOCH", "OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID", "EPHEMERIS_TYPE")
# What an OMM must say, where it says anything, for SGP4 to be the right propagator.
_ASSUMED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}
_TLE_LINE = re.compile(r"[12] [ \dA-Z]{4}\d[ A-Z] ")
_TLE_LENGTH = 69


class _Entry(NamedTuple):
    where: str
    fields: Mapping[str, Any]  # by the keywords of an OMM


def read_constellation(path: PathLike, *, encoding: str | None = None) -> "Constellation":
    """Read satellites from TLE (with or without name lines) or OMM (JSON, XML, KVN or CSV).

    A bad checksum, a satellite listed twice and elements of another theory than SGP4 are refused
    with their line. Simulating them needs the extra ``orbits``.
    """
    from kushare.ngso import ELEMENT_SET, Constellation
    from kushare.ngso._satellites import Satellites

    entries = list(_entries(path, encoding))
    if not entries:
        raise InputError(f"{path} holds no element set: it is neither TLE nor OMM")
    sets = np.array([_numbers(entry) for entry in entries], ELEMENT_SET)
    part = f"{len(sets):,} element sets from {Path(path).name}"
    return Constellation(Satellites(element_sets=sets, names=tuple(_names(entries)), parts=(part,)))


def _entries(path: PathLike, encoding: str | None) -> Iterator[_Entry]:
    text = read_text(path, encoding=encoding).replace("\xa0", " ")
    if re.match(r"\s*(\{|\[\s*[{\]])", text):
        return _from_json(text, path)
    if text.lstrip().startswith("<"):
        return _from_xml(text, path)
    if re.search(r"^\s*MEAN_MOTION\s*=", text, re.MULTILINE):
        return _from_kvn(text, path)
    if re.search(r"mean[_ ]motion", text, re.IGNORECASE):
        return _from_table(path, encoding)
    return _from_tle(text, path)


def _from_json(text: str, path: PathLike) -> Iterator[_Entry]:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from error
    for number, record in enumerate(records if isinstance(records, list) else [records], start=1):
        if not isinstance(record, dict):
            raise InputError(f"{path}, record {number} is not an object of OMM keywords")
        yield _Entry(f"{path}, record {number}", {key.upper(): record[key] for key in record})


def _from_xml(text: str, path: PathLike) -> Iterator[_Entry]:
    from xml.etree import ElementTree

    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which an OMM has no need of")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not valid XML: {error}") from error
    for number, segment in enumerate(root.iterfind(".//{*}segment"), start=1):
        fields = {node.tag.rpartition("}")[2]: node.text for node in segment.iter()}
        yield _Entry(f"{path}, record {number}", fields)


def _from_kvn(text: str, path: PathLike) -> Iterator[_Entry]:
    fields: dict[str, str] = {}
    first_line = 1
    for number, line in enumerate(text.split("\n"), start=1):
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals or key.startswith(("COMMENT", "#")):
            continue
        if key in fields:
            yield _Entry(f"{path}, record at line {first_line}", fields)
            fields, first_line = {}, number
        fields[key] = value.partition("[")[0] if key in _NUMBERS else value
    yield _Entry(f"{path}, record at line {first_line}", fields)


def _from_table(path: PathLike, encoding: str | None) -> Iterator[_Entry]:
    table = read_table(path, encoding=encoding)
    columns: dict[str, Any] = {key: table.numbers(key.lower(), Spec()) for key in _NUMBERS}
    columns |= {key: table.texts(key.lower(), optional=True) for key in (*_TEXTS, *_ASSUMED)}
    for row in range(len(table)):
        yield _Entry(table.where(row), {key: values[row] for key, values in columns.items()})


def _from_tle(text: str, path: PathLike) -> Iterator[_Entry]:
    lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), start=1))
    lines = ((number, line) for number, line in lines if line and not line.startswith("#"))
    name, name_line = "", 0
    for number, line in lines:
        if not _TLE_LINE.match(line):
            if len(line) > 50 and sum(map(str.isdigit, line)) > 30:
                raise InputError(
                    f"{path}, line {number}: the columns of this element set are astray"
                )
            name, name_line = line.removeprefix("0 ").strip(), number
            continue
        second_number, second = next(lines, (number + 1, ""))
        _check_tle_line(line, "1", f"{path}, line {number}")
        _check_tle_line(second, "2", f"{path}, line {second_number}")
        if line[2:7] != second[2:7]:
            raise InputError(
                f"{path}, line {second_number}: it is of another satellite than line 1"
            )
        where = f"{path}, line {number}"
        yield _Entry(where, {"OBJECT_NAME": name, **_tle_fields(line, second, where)})
        name, name_line = "", -1
    if name and name_line > 0 and any(map(_TLE_LINE.match, text.split("\n"))):
        raise InputError(
            f"{path}, line {name_line}: {shown(name)} has no elements; is it cut short?"
        )


def _check_tle_line(line: str, kind: str, where: str) -> None:
    if not line.startswith(kind + " ") or len(line) < _TLE_LENGTH or not line.isascii():
        raise InputError(
            f"{where}: expected line {kind} of an element set, {_TLE_LENGTH} characters long, "
            f"and found {shown(line)}"
        )
    body = line[: _TLE_LENGTH - 1]
    checksum = (sum(int(c) for c in body if c.isdigit()) + body.count("-")) % 10
    if line[_TLE_LENGTH - 1] != str(checksum):
        raise InputError(f"{where}: the checksum should be {checksum}, so the line is damaged")


def _tle_fields(first: str, second: str, where: str) -> dict[str, Any]:
    try:
        year = int(first[18:20])
        new_year = datetime(year + (2000 if year < 57 else 1900), 1, 1)
        epoch = new_year + timedelta(days=float(first[20:32]) - 1)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{where}: the epoch {shown(first[18:32])} is not a year and day"
        ) from error
    return {
        "NORAD_CAT_ID": first[2:7],
        "EPOCH": epoch.isoformat(),
        "BSTAR": f"{first[53]}.{first[54:59].replace(' ', '0')}e{first[59:61].strip()}",
        "EPHEMERIS_TYPE": first[62],
        "INCLINATION": second[8:16],
        "RA_OF_ASC_NODE": second[17:25],
        "ECCENTRICITY": "." + second[26:33].replace(" ", "0"),
        "ARG_OF_PERICENTER": second[34:42],
        "MEAN_ANOMALY": second[43:51],
        "MEAN_MOTION": second[52:63],
    }


def _text(entry: _Entry, key: str) -> str:
    value = entry.fields.get(key)
    return "" if value is None else str(value).strip()


def _numbers(entry: _Entry) -> tuple[float, ...]:
    from kushare.ngso import ANGLE, ECCENTRICITY, INCLINATION

    for key, allowed in _ASSUMED.items():
        if (stated := _text(entry, key)) and stated.upper() not in allowed:
            raise InputError(f"{entry.where}: {key} is {shown(stated)}; SGP4 needs {allowed[0]}")
    specs = (Spec("revolutions a day", 0.1, 18.0), ECCENTRICITY, INCLINATION, ANGLE, ANGLE, ANGLE)
    numbers = [_epoch_days(entry)]
    for key, spec in zip(_NUMBERS, (*specs, Spec("", -100.0, 100.0)), strict=True):
        text = _text(entry, key)
        try:
            value = float(text.replace("−", "-"))
        except ValueError:
            state = f"{shown(text)}, not a number" if text else "missing"
            raise InputError(f"{entry.where}: {key} is {state}") from None
        if not spec.low <= value <= spec.high:
            raise InputError(spec.refusal(f"{entry.where}: {key}", value))
        numbers.append(value)
    return tuple(numbers)


def _epoch_days(entry: _Entry) -> float:
    from kushare.ngso import YEARS, days_of

    text = _text(entry, "EPOCH")
    with suppress(ValueError, OverflowError):
        spelt = text
        if by_day := re.fullmatch(r"(\d{4}-\d{3})(T.*)", text):
            spelt = f"{datetime.strptime(by_day[1], '%Y-%j').date()}{by_day[2]}"
        # A date alone has lost the time of day, and with it the place in the orbit.
        if ":" in spelt and (moment := datetime.fromisoformat(spelt.upper())).year in YEARS:
            return days_of(moment)
    raise InputError(
        f"{entry.where}: EPOCH is {shown(text)}; it must be a time such as 2026-05-30T14:55:30.6"
    )


def _names(entries: list[_Entry]) -> list[str]:
    """Return a distinct name for each satellite: debris often shares one."""
    seen: dict[str, str] = {}
    for entry in entries:
        number = _text(entry, "NORAD_CAT_ID").lstrip("0")
        identity = number or _text(entry, "OBJECT_NAME") or _text(entry, "OBJECT_ID") or entry.where
        if identity in seen:
            raise InputError(
                f"{entry.where}: satellite {identity} is listed twice (also at {seen[identity]}), "
                "and would count twice; keep one element set for each"
            )
        seen[identity] = entry.where
    names = [_text(e, "OBJECT_NAME") or identity for e, identity in zip(entries, seen, strict=True)]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name} #{k}" for name, k in zip(names, seen, strict=True)
    ]
