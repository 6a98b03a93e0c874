"""What the XML files of Rec. ITU-R S.1503 share: their numbers, and the choice of one part."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from kushare._base.advice import shown
from kushare._base.checks import Numbers, Spec, integer, warn
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._tables.foreign import refuse_foreign
from kushare.io._tables.source import open_source
from kushare.io._tables.xml_stream import Element, xml_elements

_Content = TypeVar("_Content")

_MAX_BYTES = 1 << 30
_MAX_DEPTH = 16
_MOST_PARTS = 1000
_MOST_LISTED = 12
_BEFORE_XML = b"\xef\xbb\xbf\xfe\xff\0 \t\r\n"  # byte-order marks and space
_FREQUENCY = Spec("GHz", 0.1, 400.0, hint="it is in GHz, though the file's are in MHz")
_FILED_FREQUENCY = Spec("MHz", 100.0, 400_000.0)
_ID = Spec("", -1, 1e9)
# The Recommendation prints its examples with dashes for minus signs.
_DASHES = str.maketrans("–−_", "--?")
_OTHER_CONTENT = {
    "pfd_mask": "a pfd mask; read it with read_pfd_mask",
    "non_gso_operating_parameters": "operating parameters; use read_operating_parameters",
    "eirp_mask_es": "an e.i.r.p. mask of earth stations; ask for the satellites' pfd mask",
    "eirp_mask_ss": "an e.i.r.p. mask toward the geostationary arc; ask for the pfd mask",
}


class Fault(Exception):
    """Something wrong at a line of the file that is being read."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


def number(line: int, label: str, text: str | None, spec: Spec, *, whole: bool = False) -> float:
    """Read one number of the file."""
    if text is None or not text.strip():
        raise Fault(line, f"{label} is missing")
    try:
        value = float(text.translate(_DASHES))
    except ValueError:
        hint = "; XML takes a decimal point, and no commas" * ("," in text)
        raise Fault(line, f"{label} is {shown(text.strip())}, not a number{hint}") from None
    if not (spec.low <= value <= spec.high):
        raise Fault(line, spec.refusal(label, value))
    if whole and value % 1:
        raise Fault(line, f"{label} is {shown(text.strip())}; it must be a whole number")
    return value


def attribute(element: Element, name: str, spec: Spec, *, whole: bool = False) -> float:
    """Read a number that an element must have as an attribute."""
    label = f"{name} of <{element.tag}>"
    return number(element.line, label, element.attributes.get(name), spec, whole=whole)


def require_parent(element: Element, tag: str) -> Element:
    """Return an element's parent, which must have this tag."""
    if element.parent is None or element.parent.tag != tag:
        raise Fault(element.line, f"<{element.tag}> must lie directly inside <{tag}>")
    return element.parent


@dataclass
class Part(Generic[_Content]):
    """One mask, or one set of parameters. Only a part that may be chosen gets its content."""

    element: Element
    system: str | None
    id: int | None
    band_ghz: tuple[float, float] | tuple[None, None]
    content: _Content | None = None
    fault: Fault | None = None  # in its header, which matters only if it is chosen

    def covers(self, frequency_ghz: float | None) -> bool:
        low, high = self.band_ghz
        return frequency_ghz is None or low is None or high is None or low <= frequency_ghz <= high

    def __str__(self) -> str:
        band = "" if self.band_ghz[0] is None else " for {:g}-{:g} GHz".format(*self.band_ghz)
        return f"{'one' if self.id is None else self.id}{band} at line {self.element.line}"


class Filing(Generic[_Content]):
    """Streams a file of like parts, and picks the one with an id or that covers a frequency."""

    def __init__(
        self,
        tag: str,
        what: str,
        id_name: str,
        wanted_id: int | None,
        frequency_ghz: Numbers | None,
    ) -> None:
        self._tag, self._what, self._id_name = tag, what, id_name
        self._id = None if wanted_id is None else integer(id_name, wanted_id, low=-1)
        self._frequency_ghz = (
            None if frequency_ghz is None else _FREQUENCY.scalar("frequency_ghz", frequency_ghz)
        )
        self._parts: list[Part[_Content]] = []
        self._other_content = ""
        self.source = ""

    @contextmanager
    def reading(
        self,
        path: PathLike,
        begin: Callable[[Element], _Content],
        rewrite: Callable[[bytes], bytes] | None = None,
    ) -> Iterator[Iterator[tuple[_Content, Element]]]:
        """Yield the elements of the parts that may be chosen, as they close; locate any fault."""
        with open_source(path) as source:
            self.source = source.name
            advice = "give the XML file of Rec. ITU-R S.1503"
            refuse_foreign(source, wanted=self._what, advice=advice, reads=("xml",))
            if not source.start.lstrip(_BEFORE_XML).startswith(b"<"):
                state = (
                    "a zip archive; unpack it" if source.format == "zip" else f"not XML; {advice}"
                )
                raise InputError(f"{source.name} is {state}")
            elements = xml_elements(
                source, max_bytes=_MAX_BYTES, max_depth=_MAX_DEPTH, rewrite=rewrite
            )
            try:
                yield self._wanted(elements, begin)
            except Fault as fault:
                raise InputError(f"{self.source}, {fault}") from None

    def chosen(self) -> tuple[Part[_Content], _Content]:
        """Return the one part that was asked for, once the file has been read."""
        if not self._parts:
            instead = f", but {self._other_content}" if self._other_content else ""
            raise InputError(f"{self.source} holds no <{self._tag}> of Rec. ITU-R S.1503{instead}")
        matches = [part for part in self._parts if self._matches(part)]
        fitting = [part for part in matches if part.covers(self._frequency_ghz)] or matches
        if len(fitting) != 1:
            raise InputError(self._no_choice(fitting))
        (part,) = fitting
        if part.content is None:
            raise InputError(f"{self.source}, {part.fault}")
        if not part.covers(self._frequency_ghz):
            warn(
                f"{self.source}: {self._id_name} {part} does not cover {self._frequency_ghz:g} GHz"
            )
        return part, part.content

    def _matches(self, part: Part[_Content]) -> bool:
        return part.covers(self._frequency_ghz) if self._id is None else part.id == self._id

    def _wanted(
        self, elements: Iterator[Element], begin: Callable[[Element], _Content]
    ) -> Iterator[tuple[_Content, Element]]:
        for element in elements:
            owner: Element | None = element
            while owner is not None and owner.tag != self._tag:
                owner = owner.parent
            if owner is None:
                self._other_content = _OTHER_CONTENT.get(element.tag, self._other_content)
                continue
            if not self._parts or self._parts[-1].element is not owner:
                self._begin(self._part(owner), begin)
            if (content := self._parts[-1].content) is not None:
                yield content, element

    def _begin(self, part: Part[_Content], begin: Callable[[Element], _Content]) -> None:
        is_second_choice = self._id is None and any(map(self._matches, self._parts))
        if len(self._parts) == _MOST_PARTS:
            raise Fault(part.element.line, f"a file holds up to {_MOST_PARTS:,} <{self._tag}>")
        self._parts.append(part)
        if self._matches(part) and not is_second_choice:
            try:
                part.content = begin(part.element)
            except Fault as fault:
                part.fault = fault

    def _part(self, element: Element) -> Part[_Content]:
        given = element.attributes
        system = element.parent.attributes.get("sat_name") if element.parent else None
        part_id = None
        if self._id_name in given:
            part_id = int(attribute(element, self._id_name, _ID, whole=True))
        if "low_freq_mhz" not in given and "high_freq_mhz" not in given:
            return Part(element, system, part_id, (None, None))
        low = attribute(element, "low_freq_mhz", _FILED_FREQUENCY)
        high = attribute(element, "high_freq_mhz", Spec("MHz", low, _FILED_FREQUENCY.high))
        return Part(element, system, part_id, (low / 1000, high / 1000))

    def _no_choice(self, fitting: list[Part[_Content]]) -> str:
        parts = fitting or self._parts
        listed = "; ".join(map(str, parts[:_MOST_LISTED])) + "; …" * (len(parts) > _MOST_LISTED)
        ids = [part.id for part in parts]
        advice = f"choose one with {self._id_name}"
        if None in ids or len(set(ids)) < len(ids):
            advice = f"give each its own {self._id_name} in the file, and choose by that"
        if fitting:
            return f"{self.source} holds {len(fitting)} <{self._tag}> that fit ({listed}); {advice}"
        asked = f"with {self._id_name} {self._id}"
        if self._id is None:
            asked = f"for {self._frequency_ghz:g} GHz"
        return f"{self.source} holds no <{self._tag}> {asked}, only {listed}; {advice}"
