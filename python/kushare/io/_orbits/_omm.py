"""The orbit mean-elements message of CCSDS 502.0, as JSON, XML, KVN or a table."""

import json
from collections.abc import Iterator
from io import BytesIO

from kushare._base.advice import shown
from kushare._base.columns import Columns
from kushare.errors import InputError
from kushare.io._orbits._entry import ASSUMED, NUMBERS, Entry
from kushare.io._tables.text import MAX_TEXT_BYTES
from kushare.io._tables.xml_stream import xml_elements_of

_TEXTS = ("EPOCH", "OBJECT_NAME", "NORAD_CAT_ID", "OBJECT_ID", *ASSUMED)


def json_entries(text: str, source: str) -> Iterator[Entry]:
    try:
        records = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from error
    for number, record in enumerate(records if isinstance(records, list) else [records], start=1):
        place = f"record {number}"
        if isinstance(record, dict):
            yield Entry(place, {key.upper(): value for key, value in record.items()})
        else:
            yield Entry(place, {}, f"{place} is {shown(record)}, not an object of OMM keywords")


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
    columns = {key: table.texts(key.lower(), optional=True) for key in _TEXTS}
    columns |= {key: _with_unit(table, key.lower()) for key in NUMBERS}
    for row in range(len(table)):
        place = table.where(row).removeprefix(table.source).lstrip(", ")
        yield Entry(place, {key: values[row] for key, values in columns.items()})


def _with_unit(table: Columns, key: str) -> list[str]:
    """Return a column's cells, each with the unit that its header may give."""
    longer = [name for name in table.names if name.startswith(f"{key}_") and "dot" not in name]
    if key in table.names or not longer:
        table.require(key)
        return table.texts(key, optional=True)
    unit = longer[0].removeprefix(f"{key}_")
    return [f"{cell} [{unit}]" for cell in table.texts(longer[0], optional=True)]
