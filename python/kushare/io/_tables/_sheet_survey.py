"""What a workbook's XML says that its reader drops: errors, formulas, formats and merged cells."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from kushare.io._tables.spelling import UNCOMPUTED
from kushare.io._tables.xml_stream import Element, xml_elements_of

Place = tuple[int, int]
"""A row and a column, from 1."""

_MAX_PART_BYTES = 1 << 26
_MAX_SPILLED_CELLS = 1 << 20
_PERCENT_FORMATS = ("9", "10")
_PREFIX = rb"(?:[\w.-]+:)?"
_TOKEN = re.compile(
    rb"<%b(?:row\b([^>]*)>|c(\s[^>]*?)?(?:/>|>(.*?)</%bc>))" % (_PREFIX, _PREFIX), re.S
)
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# A cell with no place or with a prefix, a formula, an error. Apart, each is searched for quickly.
_NOTABLE = (rb'<c(?! r=")[\s>]', rb":c[\s>]", rb"<f[\s>/]", rb'"e"', rb"'e'")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_REFERENCE = re.compile(rb"\$?([A-Z]{1,7})\$?(\d{1,12})")
_VALUE = re.compile(rb"<%bv(?:\s[^>]*)?(?<!/)>([^<]*)" % _PREFIX)
_FORMULA = re.compile(rb"<%bf([\s/][^>]*)?>" % _PREFIX)
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([^"']*)""")


@dataclass
class Book:
    """``parts`` gives the member of the archive for each worksheet's title."""

    parts: dict[str, str] = field(default_factory=dict)
    visible: list[str] = field(default_factory=list)
    percent_styles: set[bytes] = field(default_factory=set)
    awaits_calculation: bool = False


def _elements(archive: zipfile.ZipFile, name: str, part: str) -> Iterator[Element]:
    with archive.open(part) as stream:
        yield from xml_elements_of(f"{name}, part {part}", stream, max_bytes=_MAX_PART_BYTES)


def survey_book(archive: zipfile.ZipFile, name: str) -> Book:
    """Read the parts that all sheets share."""
    book, targets = Book(), {}
    for link in _elements(archive, name, "xl/_rels/workbook.xml.rels"):
        target = posixpath.normpath(posixpath.join("/xl", link.attributes.get("Target", "")))[1:]
        if (kind := link.attributes.get("Type", "")).endswith("/worksheet"):
            targets[link.attributes.get("Id")] = target
        elif kind.endswith("/styles") and target in archive.namelist():
            book.percent_styles = _percent_styles(_elements(archive, name, target))
    for element in _elements(archive, name, "xl/workbook.xml"):
        given = element.attributes
        identifier = next((value for key, value in given.items() if key.endswith(":id")), None)
        if element.tag == "sheet" and identifier in targets:
            book.parts[given.get("name", "")] = targets[identifier]
            if given.get("state", "visible") == "visible":
                book.visible.append(given.get("name", ""))
        elif element.tag == "calcPr":
            book.awaits_calculation = given.get("fullCalcOnLoad") in ("1", "true") or any(
                given.get(key) in ("0", "false") for key in ("calcOnSave", "calcCompleted")
            )
    return book


def _percent_styles(elements: Iterator[Element]) -> set[bytes]:
    formats, used = set(_PERCENT_FORMATS), []
    for element in elements:
        parent, given = element.parent and element.parent.tag, element.attributes
        if (parent, element.tag) == ("numFmts", "numFmt"):
            # A sign in quotes or after a backslash is only shown, and scales nothing.
            if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", given.get("formatCode", "")):
                formats.add(given.get("numFmtId", ""))
        elif (parent, element.tag) == ("cellXfs", "xf"):
            used.append(given.get("numFmtId"))
    return {b"%d" % style for style, number in enumerate(used) if number in formats}


class _Cell(NamedTuple):
    place: Place
    attributes: dict[bytes, bytes]
    content: bytes

    @property
    def value(self) -> bytes | None:
        return found[1].strip() if (found := _VALUE.search(self.content)) else None


class Sheet:
    """``failed`` has a text for each error or uncomputed formula, which reads as empty or 0."""

    def __init__(self, xml: bytes, book: Book) -> None:
        self._xml = xml
        self.failed: dict[Place, str] = {}
        self.percentages: list[Place] = []
        self.doubtful_zeros: list[Place] = []
        """The formulas that give 0, where it is not sure that they were computed."""
        self.merged = [span for text in _MERGED.findall(xml) if (span := _span(text))]
        has_percent = any(b's="%b"' % style in xml for style in book.percent_styles)
        if has_percent or any(re.search(pattern, xml) for pattern in _NOTABLE):
            self.cell_count = self._inspect(book)
        else:
            filled = _FILLED.findall(xml)
            columns = map(_column_number, {letters for letters, _ in filled})
            rows = (int(digits[:12]) for digits in {digits for _, digits in filled})
            self.cell_count = max(rows, default=0) * max(columns, default=0)

    def _cells(self) -> Iterator[_Cell]:
        """Yield the cells that hold something; one with no ``r`` follows the one before."""
        row = column = 0
        for token in _TOKEN.finditer(self._xml):
            attributes = dict(_ATTRIBUTE.findall(token[1] or token[2] or b""))
            given = attributes.get(b"r", b"")
            if token[1] is not None:
                row, column = int(given[:12]) if given.isdigit() else row + 1, 0
                continue
            place = _place(given) or (row, column + 1)
            column = place[1]
            if token[3]:
                yield _Cell(place, attributes, token[3])

    def _inspect(self, book: Book) -> int:
        rows = columns = 0
        blank: list[tuple[_Cell, bytes]] = []
        computed: set[int] = set()
        for cell in self._cells():
            rows, columns = max(rows, cell.place[0]), max(columns, cell.place[1])
            kind = cell.attributes.get(b"t", b"n")
            if kind == b"n" and cell.attributes.get(b"s", b"0") in book.percent_styles:
                self.percentages.append(cell.place)
            if kind == b"e":
                self.failed[cell.place] = (cell.value or b"#N/A").decode(errors="replace")
            elif kind != b"inlineStr" and (formula := _FORMULA.search(cell.content)):
                if (value := cell.value) is None or (not value and kind != b"str"):
                    self._fail_formula(cell, formula[0])
                elif value.strip(b"0."):
                    computed.add(cell.place[1])
                else:
                    blank.append((cell, formula[0]))
        # Libraries that cannot calculate store 0, and ask the spreadsheet to do it on loading.
        for cell, tag in blank if book.awaits_calculation else ():
            if cell.place[1] not in computed:
                self._fail_formula(cell, tag)
        zeros = [cell.place for cell, _ in blank if cell.value and cell.place not in self.failed]
        if book.awaits_calculation or (not computed and len(zeros) > 1):
            self.doubtful_zeros = zeros
        return rows * columns

    def _fail_formula(self, cell: _Cell, tag: bytes) -> None:
        self.failed[cell.place] = UNCOMPUTED
        attributes = dict(_ATTRIBUTE.findall(tag))
        if attributes.get(b"t") == b"array" and (span := _span(attributes.get(b"ref", b""))):
            rows, columns = span
            if len(self.failed) + len(rows) * len(columns) <= _MAX_SPILLED_CELLS:
                self.failed |= dict.fromkeys(product(rows, columns), UNCOMPUTED)

    def stored_numbers(self, places: set[Place]) -> Iterator[tuple[Place, float]]:
        """Yield what these cells store, whatever they show."""
        for cell in self._cells():
            is_number = cell.attributes.get(b"t", b"n") == b"n"
            if cell.place in places and is_number and (value := cell.value):
                yield cell.place, float(value)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))


def _place(reference: bytes) -> Place | None:
    found = _REFERENCE.fullmatch(reference.upper())
    return (int(found[2]), _column_number(found[1])) if found else None


def _span(reference: bytes) -> tuple[range, range] | None:
    """Return the rows and the columns of a range such as ``B2:C9``."""
    first, _, last = map(_place, reference.partition(b":"))
    if first is None or last is None:
        return None
    return range(first[0], last[0] + 1), range(first[1], last[1] + 1)
