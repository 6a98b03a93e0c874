"""Reads the pfd masks of Rec. ITU-R S.1503 §C4.2, a row at a time."""

import re
from bisect import bisect_right
from typing import TYPE_CHECKING

import numpy as np

from kushare._base.advice import shown
from kushare._base.checks import FloatArray, Numbers, Spec, warn
from kushare._base.files import PathLike
from kushare.io._orbits._filing import Fault, Filing, attribute, number, require_parent
from kushare.io._tables.xml_stream import Element

if TYPE_CHECKING:
    from kushare.ngso import MaskKind, PfdMask, Row

_USUAL_BANDWIDTH_KHZ = "40"
_BANDWIDTH_NAMES = ("refbw_khz", "ref_bw_khz")  # the text uses both
_AXIS_NAMES = ("a_name", "b_name", "c_name")
_HEADER = ("mask_id", "low_freq_mhz", "high_freq_mhz", "type", *_BANDWIDTH_NAMES, *_AXIS_NAMES)
_MOST_IN_A_ROW = 200_000

# Millions of elements would each cost a call from the parser. So before it sees them, a run of
# plain ones becomes one element that holds their numbers, on the same lines.
_RUN = "pfd.run"
_NUMBER = rb" *+[-+.0-9eE]++ *+"
_PLAIN_RUN = re.compile(
    rb"""(?:<pfd ++c *+= *+(?:"%b"|'%b') *+>%b</pfd>\s*+)++""" % (_NUMBER, _NUMBER, _NUMBER)
)
_MARKUP_TO_SPACE = bytes.maketrans(b"<>", b"  "), b"pfdc=/\"'"


def read_pfd_mask(
    path: PathLike, *, mask_id: int | None = None, frequency_ghz: Numbers | None = None
) -> "PfdMask":
    """Read a satellite's pfd mask from the XML of Rec. ITU-R S.1503, for ``Emission(pfd_mask=)``.

    Both types are read, by α and Δlongitude or by azimuth and elevation, with full or sparse
    tables. The file is streamed, and a fault in it is refused by its line.

    Parameters
    ----------
    path : str or path-like
        Up to 1 GiB of XML, packed with gzip, bzip2 or xz or not.
    mask_id, frequency_ghz : optional
        Choose among several masks: by id, or else the one whose band holds the frequency.
    """
    from kushare.ngso import PfdMask

    filing = Filing[_Tables]("pfd_mask", "a pfd mask", "mask_id", mask_id, frequency_ghz)
    with filing.reading(path, _Tables, _fold_runs) as elements:
        for tables, element in elements:
            tables.take(element)
    part, tables = filing.chosen()
    unread = [name for name in part.element.attributes if name not in _HEADER and ":" not in name]
    if unread:
        warn(
            f"{filing.source}, line {part.element.line}: the attribute {shown(unread[0])} is not "
            f"read; the reference bandwidth (refbw_khz) is taken as {tables.bandwidth_khz:g} kHz"
        )
    return PfdMask(
        kind=tables.kind,
        bandwidth_khz=tables.bandwidth_khz,
        system=part.system,
        mask_id=part.id,
        low_frequency_ghz=part.band_ghz[0],
        high_frequency_ghz=part.band_ghz[1],
        _grids=tables.builder.build(),
    )


def _fold_runs(piece: bytes) -> bytes:
    tag = _RUN.encode()
    return _PLAIN_RUN.sub(
        lambda run: b"<%b>%b</%b>" % (tag, run[0].translate(*_MARKUP_TO_SPACE), tag), piece
    )


def _kind(header: Element) -> "MaskKind":
    kinds: dict[str, MaskKind] = {"alpha": "alpha_deltaLongitude", "azimuth": "azimuth_elevation"}
    stated = header.attributes.get("type", "")
    spelt = _letters(stated)
    if spelt == "xdeltalongitude" or _letters(header.attributes.get("b_name", "")) == "x":
        raise Fault(
            header.line,
            "masks of the type X_deltaLongitude, which S.1503-4 has dropped, are not read; ask for "
            "the mask as alpha_deltaLongitude or azimuth_elevation",
        )
    kind = next((kind for kind in kinds.values() if _letters(kind) == spelt), None)
    if kind is None:
        state = shown(stated) if stated else "missing"
        raise Fault(header.line, f"type is {state}; it must be {' or '.join(kinds.values())}")
    for name, due in zip(_AXIS_NAMES, ("latitude", *kind.split("_")), strict=True):
        given = header.attributes.get(name, due)
        if _letters(given)[:2] != due[:2]:
            raise Fault(header.line, f"{name} is {shown(given)}, but for {kind} it must be {due}")
    return kind


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())


class _Tables:
    """The tables of one mask, growing as their elements close."""

    def __init__(self, header: Element) -> None:
        from kushare import ngso

        self.kind = _kind(header)
        stated = [header.attributes[name] for name in _BANDWIDTH_NAMES if name in header.attributes]
        bandwidth = stated[0] if stated else _USUAL_BANDWIDTH_KHZ
        self.bandwidth_khz = number(header.line, "refbw_khz", bandwidth, ngso.MASK_BANDWIDTH)
        self.builder = ngso.GridsBuilder()
        self._latitude, self._angle = ngso.MASK_LATITUDE, ngso.MASK_ANGLE
        self._rows: dict[float, Row] = {}
        self._row = _RowText(ngso.MASK_ANGLE, ngso.MASK_LEVEL)

    def take(self, element: Element) -> None:
        if element.tag in (_RUN, "pfd"):
            if element.parent is None or element.parent.tag != "by_b":
                raise Fault(element.line, "<pfd> must lie directly inside <by_b>")
            self._row.add(element)
        elif element.tag == "by_b":
            require_parent(element, "by_a")
            b_deg = attribute(element, "b", self._angle)
            if b_deg in self._rows:
                raise Fault(element.line, f"b = {b_deg:g} is given twice at one latitude")
            self._rows[b_deg] = self._row.finish(element.line)
        elif element.tag == "by_a":
            require_parent(element, "pfd_mask")
            latitude_deg = attribute(element, "a", self._latitude)
            if latitude_deg in self.builder:
                raise Fault(element.line, f"the latitude a = {latitude_deg:g} is given twice")
            if not self._rows:
                raise Fault(element.line, "<by_a> holds no <by_b>")
            self.builder.add(latitude_deg, self._rows)
            self._rows = {}
        elif element.tag != "pfd_mask":
            raise Fault(element.line, f"a mask holds by_a, by_b and pfd, not {shown(element.tag)}")
        elif not self.builder:
            raise Fault(element.line, "<pfd_mask> holds no <by_a>")


class _RowText:
    """The words of one row, c and pfd in turn, which become numbers all at once."""

    def __init__(self, angle: Spec, level: Spec) -> None:
        self._angle, self._level = angle, level
        self._words: list[str] = []
        self._starts: list[int] = []
        self._elements: list[Element] = []
        # Most rows have the axis of the row before.
        self._axis_words: list[str] = []
        self._axis, self._order = np.empty(0), np.empty(0, np.intp)

    def add(self, element: Element) -> None:
        self._starts.append(len(self._words))
        self._elements.append(element)
        if element.tag == _RUN:
            self._words += element.text.split()
        else:
            self._words += element.attributes.get("c", ""), element.text
        if len(self._words) > 2 * _MOST_IN_A_ROW or len(self._words) % 2:
            raise Fault(element.line, f"a row holds up to {_MOST_IN_A_ROW:,} pairs of c and pfd")

    def finish(self, line: int) -> "Row":
        """Return the row's rising c and its levels, and start the next row."""
        if not self._words:
            raise Fault(line, "<by_b> holds no <pfd>")
        if self._words[0::2] != self._axis_words:
            self._read_axis()
        levels = self._numbers(1, "pfd", self._level)[self._order]
        self._words, self._starts, self._elements = [], [], []
        return self._axis, levels

    def _read_axis(self) -> None:
        angles = self._numbers(0, "c of <pfd>", self._angle)
        self._order = np.argsort(angles, kind="stable")
        self._axis, self._axis_words = angles[self._order], self._words[0::2]
        if (repeats := self._order[1:][self._axis[1:] == self._axis[:-1]]).size:
            first = int(repeats.min())
            raise Fault(self._line(2 * first), f"c = {angles[first]:g} is given twice in one row")

    def _numbers(self, offset: int, label: str, spec: Spec) -> FloatArray:
        words = self._words[offset::2]
        try:
            values = np.fromiter(map(float, words), np.float64, len(words))
            if spec.low <= values.min() and values.max() <= spec.high and "_" not in "".join(words):
                return values
        except ValueError:
            pass
        return np.array(
            [self._number(at, label, spec) for at in range(offset, len(self._words), 2)]
        )

    def _number(self, at: int, label: str, spec: Spec) -> float:
        try:
            return number(0, label, self._words[at], spec)
        except Fault:  # Its line is found only now, since that is slow.
            return number(self._line(at), label, self._words[at], spec)

    def _line(self, at: int) -> int:
        """Return the line on which a word of the row stands."""
        which = bisect_right(self._starts, at) - 1
        element = self._elements[which]
        if element.tag != _RUN:
            return element.line
        word = list(re.finditer(r"\S+", element.text))[at - self._starts[which]]
        return element.line + element.text.count("\n", 0, word.start())
