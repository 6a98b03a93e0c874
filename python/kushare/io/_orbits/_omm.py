"""The orbit mean-elements message of CCSDS 502.0, as JSON, XML, KVN or a table."""

import json
import re
from collections.abc import Iterator, Mapping
from io import BytesIO

from kushare._base.advice import shown
from kushare._base.columns import Columns
from kushare.errors import InputError
from kushare.io._orbits._entry import ASSUMED, NUMBERS, Entry
from kushare.io._orbits._tle import entry_of_lines
from kushare.io._tables.text import MAX_TEXT_BYTES
from kushare.io._tables.xml_stream import xml_elements_of

_TEXTS = ("EPOCH", "OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID", *ASSUMED)
TLE_FIELD = r"(?i:(?:tle_?(?:line)?|line)[_ ]?)"
"""The name of a field that holds a line of a TLE, but for its number."""


def json_entries(text: str, source: str) -> Iterator[Entry]:
    for number, record in enumerate(_json_records(text, source), start=1):
        place = f"record {number}"
        if isinstance(record, dict):
            fields = {key.upper(): value for key, value in record.items()}
            yield Entry(place, fields) if "MEAN_MOTION" in fields else _of_lines(place, fields)
        else:
            yield Entry(place, {}, f"{place} is {shown(record)}, not an object of OMM keywords")


def _json_records(text: str, source: str) -> Iterator[object]:
    """Yield the records of a list, of a list in a service's wrapper, or of a record a line."""
    decoder, gap = json.JSONDecoder(), re.compile(r"\s*")
    at = len(text) - len(text.lstrip())
    while at < len(text):
        try:
            document, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source} is not valid JSON: {error}") from error
        at = found.end() if (found := gap.match(text, at)) else at
        if isinstance(document, dict) and "MEAN_MOTION" not in map(str.upper, document):
            lists = [one for one in document.values() if isinstance(one, list)]
            document = lists[0] if len(lists) == 1 else document
        yield from document if isinstance(document, list) else [document]


def _of_lines(place: str, fields: Mapping[str, object]) -> Entry:
    """Take a record with no mean elements by the lines of its TLE, if it has them."""
    lines = {key[-1]: str(fields[key]) for key in fields if re.fullmatch(f"{TLE_FIELD}[012]", key)}
    if "1" not in lines or "2" not in lines:
        return Entry(place, fields)
    name = fields.get("OBJECT_NAME") or fields.get("NAME") or lines.get("0", "")
    return entry_of_lines(place, str(name), lines["1"], lines["2"])


def xml_entries(text: str, source: str) -> Iterator[Entry]:
    fields: dict[str, str] = {}
    number = 0
    stream = BytesIO(text.lstrip().encode())
    for element in xml_elements_of(source, stream, max_bytes=MAX_TEXT_BYTES, encoding="utf-8"):
        if element.tag == "segment":
            number += 1
            yield Entry(f"record {number}", fields)
            fields = {}
        elif element.tag in NUMBERS and (unit := element.attributes.get("units")):
            fields[element.tag] = f"{element.text.strip()} [{unit}]"
        else:
            fields[element.tag] = element.text


def kvn_entries(text: str) -> Iterator[Entry]:
    fields: dict[str, str] = {}
    first_line = 1
    for number, line in enumerate(text.split("\n"), start=1):
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals or key.startswith(("COMMENT", "#")):
            continue
        if key in fields:
            yield Entry(f"record at line {first_line}", fields)
            fields, first_line = {}, number
        fields[key] = value
    yield Entry(f"record at line {first_line}", fields)


def table_entries(table: Columns) -> Iterator[Entry]:
    """Yield a set for each row, and a fault for each line that gave no row."""

    def place(where: str) -> str:
        return where.removeprefix(table.source).lstrip(", ")

    lines = [name for name in table.names if re.fullmatch(f"{TLE_FIELD}[012]", name)]
    has_elements = not lines or any(name.startswith("mean_motion") for name in table.names)
    keys = _TEXTS if has_elements else ("OBJECT_NAME", "NAME", *map(str.upper, lines))
    columns = {key: table.texts(key.lower(), optional=True) for key in keys}
    first = 0
    if has_elements:
        numbers = {key: _with_unit(table, key.lower()) for key in NUMBERS}
        if first := int(_starts_with_units(numbers["MEAN_MOTION"], columns["EPOCH"])):
            numbers = {key: _under_unit(cells) for key, cells in numbers.items()}
        columns |= numbers
    for row in range(first, len(table)):
        fields = {key: values[row] for key, values in columns.items()}
        yield (Entry if has_elements else _of_lines)(place(table.where(row)), fields)
    for line in table.skipped:
        yield Entry(place(line.where), {}, f"{place(line.where)}: {line.reason}")


def _starts_with_units(motions: list[str], epochs: list[str]) -> bool:
    """Tell a row of units from a damaged set, which could be dropped with its units unchecked."""
    return len(motions) > 1 and bool(motions[0]) and not re.search(r"\d", motions[0] + epochs[0])


def _under_unit(cells: list[str]) -> list[str]:
    unit = cells[0].strip("[]()- ")
    return [f"{cell} [{unit}]" if unit and cell else cell for cell in cells]


def _with_unit(table: Columns, key: str) -> list[str]:
    """Return a column's cells, each with the unit that its header may give."""
    longer = [name for name in table.names if name.startswith(f"{key}_") and "dot" not in name]
    if key in table.names or not longer:
        table.require(key)
        return table.texts(key, optional=True)
    unit = longer[0].removeprefix(f"{key}_")
    return [f"{cell} [{unit}]" for cell in table.texts(longer[0], optional=True)]
