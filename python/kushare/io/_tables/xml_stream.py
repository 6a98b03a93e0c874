"""Streams XML within limits of size and depth. No entity is expanded, and no link followed."""

from collections.abc import Callable, Iterator
from typing import Protocol
from xml.parsers import expat

from kushare.errors import InputError
from kushare.io._tables.source import Source

MAX_DEPTH = 32
MAX_TEXT_CHARACTERS = 1 << 26

_PIECE_BYTES = 1 << 16
# Older versions of expat scan an unfinished tag again with each piece.
_MAX_TAG_BYTES = 1 << 22


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Element:
    """An element that starts on ``line``. Its tag has no prefix, and only a leaf has text."""

    __slots__ = ("attributes", "depth", "line", "parent", "tag", "text")

    def __init__(
        self, tag: str, attributes: dict[str, str], line: int, parent: "Element | None"
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 1
        self.text = ""


def xml_elements(
    source: Source,
    *,
    max_bytes: int,
    max_depth: int = MAX_DEPTH,
    encoding: str | None = None,
    rewrite: Callable[[bytes], bytes] | None = None,
) -> Iterator[Element]:
    """Yield each element of a file as it closes; see `xml_elements_of`."""
    if not source.compression and source.size > max_bytes:
        raise _too_large(source.name, max_bytes)
    return xml_elements_of(
        source.name,
        source,
        max_bytes=max_bytes,
        max_depth=max_depth,
        encoding=encoding,
        rewrite=rewrite,
    )


def xml_elements_of(
    name: str,
    stream: Readable,
    *,
    max_bytes: int,
    max_depth: int = MAX_DEPTH,
    encoding: str | None = None,
    rewrite: Callable[[bytes], bytes] | None = None,
) -> Iterator[Element]:
    """Yield each element as it closes. Children are not kept, so memory stays flat.

    ``encoding`` overrules the declaration, and ``rewrite`` may simplify each piece of the bytes.
    """
    parser = _Parser(name, encoding, max_depth)
    size = 0
    while True:
        piece = stream.read(_PIECE_BYTES)
        if (size := size + len(piece)) > max_bytes:
            raise _too_large(name, max_bytes)
        yield from parser.feed(rewrite(piece) if rewrite and piece else piece, is_last=not piece)
        if not piece:
            return


def check_xml(name: str, stream: Readable, *, max_bytes: int, max_depth: int = MAX_DEPTH) -> None:
    """Refuse what `xml_elements_of` would, before another library is given the bytes."""
    for _ in xml_elements_of(name, stream, max_bytes=max_bytes, max_depth=max_depth):
        pass


def _too_large(name: str, max_bytes: int) -> InputError:
    return InputError(f"{name} holds more than the limit of {max_bytes / (1 << 20):,g} MiB")


class _Parser:
    def __init__(self, name: str, encoding: str | None, max_depth: int) -> None:
        self._name, self._max_depth = name, max_depth
        self._open: Element | None = None
        self._latest: Element | None = None
        self._closed: list[Element] = []
        self._texts: list[str] = []
        self._fed = 0
        self._expat = parser = expat.ParserCreate(encoding)
        parser.buffer_text, parser.buffer_size = True, _PIECE_BYTES
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._texts.append
        parser.StartDoctypeDeclHandler = self._doctype

    def feed(self, piece: bytes, *, is_last: bool) -> list[Element]:
        """Return the elements that close in the next piece."""
        try:
            self._expat.Parse(piece, is_last)
        except InputError:
            raise
        except expat.ExpatError as error:
            fault = "is cut short" if is_last else "is not well formed"
            reason = expat.ErrorString(error.code)
            raise self._refusal(f"this is not valid XML: it {fault} ({reason})") from error
        except (LookupError, ValueError) as error:
            raise self._refusal(f"its encoding is not read ({error}); save it as UTF-8") from error
        self._fed += len(piece)
        if self._fed - self._expat.CurrentByteIndex > _MAX_TAG_BYTES:
            raise self._refusal(f"a tag or comment is over the limit of {_MAX_TAG_BYTES >> 20} MiB")
        if sum(map(len, self._texts)) > MAX_TEXT_CHARACTERS:
            raise self._refusal(f"a text is over the limit of {MAX_TEXT_CHARACTERS:,} characters")
        closed, self._closed = self._closed, []
        return closed

    def _refusal(self, fault: str) -> InputError:
        return InputError(f"{self._name}, line {self._expat.CurrentLineNumber}: {fault}")

    def _doctype(self, name: str, system: str | None, public: str | None, internal: bool) -> None:
        if system or public or internal:
            raise self._refusal(
                "the DOCTYPE declares entities or names another file, and neither is followed; "
                "remove it"
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        element = Element(tag, attributes, self._expat.CurrentLineNumber, self._open)
        if element.depth > self._max_depth:
            raise self._refusal(f"elements are nested deeper than the limit of {self._max_depth}")
        self._open = self._latest = element
        self._texts.clear()

    def _end(self, tag: str) -> None:
        if element := self._open:
            if element is self._latest:
                element.text = "".join(self._texts)
            self._texts.clear()
            self._closed.append(element)
            self._open = element.parent
