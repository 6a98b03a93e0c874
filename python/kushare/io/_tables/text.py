"""Turns text in any encoding into blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator

from kushare._base.advice import remedy
from kushare._base.checks import warn
from kushare._base.files import PathLike
from kushare.errors import InputError
from kushare.io._tables.foreign import TEXT_FORMATS, refuse_foreign
from kushare.io._tables.options import checked_encoding
from kushare.io._tables.source import Source, open_source

BLOCK_BYTES = 1 << 20
MAX_LINE_BYTES = 1 << 20
MAX_TEXT_BYTES = 1 << 28

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ALPHABETS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"]
_DOUBLE_BYTE = ["cp932", "gbk", "cp949", "cp950"]
_CONTROL_BYTES = bytes([*range(9), *range(14, 26)])
_WESTERN = "cp1252"
_MIXED = "utf-8 with stray cp1252"
_SAVE_AS_UTF8 = "save it as UTF-8"
_SAMPLE_BYTES = 1 << 16


class TextError(Exception):
    """A fault that lies ``lines_ahead`` lines past the last block that was handed out."""

    def __init__(self, message: str, lines_ahead: int = 0) -> None:
        super().__init__(message)
        self.lines_ahead = lines_ahead

    def located(self, source: str, next_line: int) -> InputError:
        return InputError(f"{source}, line {next_line + self.lines_ahead}: {self}")


class Text:
    """A text source. ``guessed`` tells that nothing in it or from the user gave the encoding."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self._source = source
        self._start = source.read(_SAMPLE_BYTES)
        self._declared = _marked_encoding(self._start) or encoding or _wide_encoding(self._start)
        self.encoding = self._declared or "utf-8"
        self.guessed = False
        controls = len(self._start) - len(self._start.translate(None, _CONTROL_BYTES))
        if not self._declared and controls > max(2, len(self._start) // 50):
            raise InputError(
                f"{source.name} is neither text nor a format that is read here; if it is text, "
                + remedy("give its encoding with {}", "encoding", otherwise=_SAVE_AS_UTF8)
            )

    def blocks(self, max_line_bytes: int = MAX_LINE_BYTES) -> Iterator[bytes]:
        """Yield whole lines, about a megabyte at a time."""
        rest = b""
        for piece in self._pieces():
            data = rest + piece
            # A final CR may be the first half of a CRLF.
            end = data.rfind(b"\n") + 1
            end = max(end, data.rfind(b"\r", end, -1) + 1)
            if len(data) > max_line_bytes and not re.search(b"[\r\n]", data[: max_line_bytes + 1]):
                raise TextError(
                    f"the line is longer than the limit of {max_line_bytes:,} bytes; a table has "
                    "one row a line"
                )
            block, rest = data[:end], data[end:]
            if block:
                yield self._as_utf8(block)
        if rest:
            yield self._as_utf8(rest)

    def warn_if_guessed(self) -> None:
        """Say that names in the file may be misspelt."""
        if self.guessed:
            warn(
                f"{self._source.name} is not UTF-8 and was read as {self.encoding}; if names look "
                f"wrong, {remedy('give {}', 'encoding', otherwise=_SAVE_AS_UTF8)}"
            )

    def _pieces(self) -> Iterator[bytes]:
        decoder = self._declared and codecs.getincrementaldecoder(self._declared)()
        piece = self._start.removeprefix(codecs.BOM_UTF8) + self._source.read(BLOCK_BYTES // 2)
        while True:
            try:
                yield decoder.decode(piece, final=not piece).encode() if decoder else piece
            except UnicodeError as error:
                sound = piece[: getattr(error, "start", 0)].decode(self.encoding, "ignore")
                raise TextError(
                    f"the text is cut short or is not {self.encoding}"
                    + remedy("; check {}", "encoding"),
                    sound.count("\n"),
                ) from error
            if not piece:
                return
            piece = self._source.read(BLOCK_BYTES)

    def _as_utf8(self, block: bytes) -> bytes:
        if self._declared or block.isascii():
            return block
        if not self.guessed:
            if _is_utf8(block):
                return block
            self.encoding, self.guessed = _legacy_encoding(block), True
        if self.encoding != _MIXED:
            return block.decode(self.encoding, "backslashreplace").encode()
        text = block.decode(errors="surrogateescape")
        return re.sub(
            "[\udc80-\udcff]", lambda m: bytes([ord(m[0]) & 255]).decode(_WESTERN, "replace"), text
        ).encode()


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)


def _wide_encoding(start: bytes) -> str | None:
    """Know UTF-16 without a mark by the zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _legacy_encoding(block: bytes) -> str:
    lines = [line for line in block.splitlines() if not line.isascii()][:500]
    sample = b"\n".join(lines)
    foreign = [c for c in sample.decode(errors="replace") if not c.isascii()]
    if 2 * foreign.count("\ufffd") <= len(foreign):
        return _MIXED
    # Western text has its accents one or two at a time; detectors go astray on so little.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return _WESTERN
    from charset_normalizer import from_bytes

    # Alphabets keep their small letters at the top of the page.
    high = [byte for byte in sample if byte > 127]
    is_alphabet = 2 * sum(byte >= 0xE0 for byte in high) > len(high)
    best = from_bytes(sample, cp_isolation=_ALPHABETS + _DOUBLE_BYTE * (not is_alphabet)).best()
    return best.encoding if best else _WESTERN


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """Return a small text file, in any encoding and packed or not, with LF line ends."""
    encoding = checked_encoding(encoding)
    with open_source(path) as source:
        refuse_foreign(source, wanted="text", advice="", reads=TEXT_FORMATS)
        if source.format != "text":
            raise InputError(f"{source.name} is a {source.format} file; text is needed here")
        text = Text(source, encoding)
        data = bytearray()
        try:
            for block in text.blocks(MAX_TEXT_BYTES):
                data += block
                if len(data) > MAX_TEXT_BYTES:
                    raise InputError(
                        f"{source.name} holds more than the limit of {MAX_TEXT_BYTES >> 20} MiB"
                    )
        except TextError as error:
            raise error.located(source.name, data.count(b"\n") + 1) from error
    text.warn_if_guessed()
    # DOS programs end a file with Ctrl-Z.
    return data.decode().rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
