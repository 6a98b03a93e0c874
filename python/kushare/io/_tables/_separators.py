"""Reads the start of a text table, finds what separates its cells, and splits its lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from kushare._base.advice import is_offered, option, shown
from kushare.errors import InputError
from kushare.io._tables.layout import HEAD_ROWS, Row
from kushare.io._tables.options import SEPARATOR_NAMES, WHITESPACE, TableOptions
from kushare.io._tables.source import Source
from kushare.io._tables.spelling import as_unit, is_angle, is_comment, is_date, is_value, tidy
from kushare.io._tables.text import MAX_LINE_BYTES, Text, TextError

ONE_COLUMN = "\x1f"  # ASCII's unit separator, which no table holds
COMMENT_LINE = re.compile(rb"(?:^|[\r\n])\s*(?:#|%|//|```)")

_MAX_HEAD_BYTES = 1 << 22
_MAX_ROW_VECTOR_BYTES = 1 << 24
_LINE = re.compile(rb"(?!\Z)([^\r\n]*)(?:\r\n?|\n|\Z)")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# "% of time" is a column's name, and "#" alone is an index's.
_COMMENT_MARK = re.compile(r"^\s*(?:#+|%+(?!\s*(?:of|time|du|exc))|//)(?![#%]*[,;|\t]) *", re.I)
_WORD = re.compile(r'"([^"]*)"|([^ \t]+(?: [(\[][^)\]]*[)\]])?)')
_COMMA_NUMBER = re.compile(r"([+-]?\d+)(?:,(\d+(?:[eE][+-]?\d+)?))?|-inf", re.IGNORECASE)
_POINT_AND_COMMA = re.compile(r"-?\d+,-?\d+\.\d+(?:[eE][+-]?\d+)?\s*")
_BYTES_SAMPLED = 20_000
_LONGEST_LINE = 500_000  # longer than a row of the most columns that are read


class OpenQuoteError(Exception):
    """The lines from ``position`` on end inside a quoted cell."""

    def __init__(self, position: int) -> None:
        self.position = position


class TextStart:
    """The first blocks of a text, their first lines, and where those end."""

    def __init__(self, source: Source, options: TableOptions) -> None:
        self.text = Text(source, options.encoding)
        self.blocks = self.text.blocks(
            _MAX_ROW_VECTOR_BYTES if options.may_turn else MAX_LINE_BYTES
        )
        self.data, self.ends = b"", [0]
        self.lines: list[str] = []
        try:
            self.is_whole = self._read(source.name, HEAD_ROWS + (options.header_line or 0))
        except TextError as error:
            raise error.located(source.name, len(self.lines) + 1) from error
        self.separator = _find_separator(self.lines, options, source.name)
        self.rows: list[Row] = []
        with suppress(OpenQuoteError):  # it may close further on; if not, batches says so
            self.rows.extend(row for row in split_rows(self.lines, 1, self.separator) if row.cells)
        self.facts = {
            "format": "text",
            "encoding": self.text.encoding,
            "separator": SEPARATOR_NAMES.get(self.separator, options.separator),
        }

    def _read(self, name: str, count: int) -> bool:
        """Tell whether the text ended first."""
        wanted = count
        for block in self.blocks:
            self.data += block
            for line in _LINE.finditer(block):
                self.lines.append(line[1].decode())
                self.ends.append(len(self.data) - len(block) + line.end())
                wanted -= bool(line[1].strip()) and not COMMENT_LINE.match(line[1])
                if not wanted:
                    return False
            if len(self.data) > _MAX_HEAD_BYTES and wanted < count - 2:
                return False
            if len(self.data) > 4 * _MAX_HEAD_BYTES and wanted == count:
                raise InputError(f"{name} holds no data in its first 16 MiB")
            if len(self.data) > 3 * _MAX_ROW_VECTOR_BYTES:
                return False
        return True


def _find_separator(lines: Sequence[str], options: TableOptions, source: str) -> str:
    """Return the separator that gives the most numbers in rows of one width."""
    if options.separator:
        return options.separator
    if lines and (hint := _EXCEL_HINT.fullmatch(lines[0])) and hint[1] in SEPARATOR_NAMES:
        return hint[1]
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        lines = [line[:_BYTES_SAMPLED] for line in lines]
    filled = [line for line in lines if line.strip(" \t,;|") and not is_comment(line)]
    later = filled[len(filled) // 2 :]
    later = [line for line in later if re.search(r"\d", line)] or later
    sample = later[-max(2, _BYTES_SAMPLED // len(later[-1])) :][-40:] if later else []
    if _has_decimal_commas(lines, filled, sample, options, source):
        return ONE_COLUMN
    scores = {mark: _score(sample, mark) for mark in SEPARATOR_NAMES}
    best = max(scores, key=scores.__getitem__)
    is_single = sum(is_value(line) and "," not in line for line in sample) * 2 > len(sample)
    # A tab after a lone number is an empty second cell.
    if scores[best] < 0 or (is_single and best == WHITESPACE):
        return ONE_COLUMN
    return best


def _score(lines: Sequence[str], mark: str) -> int:
    rows = [split_line(line, mark) for line in lines]
    width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    if width < 2 or 2 * count < len(rows):
        return -1
    cells = [cell for row in rows if len(row) == width for cell in row]
    values = sum(map(is_value, cells))
    if mark != WHITESPACE:
        # 47 30 15 N and 1 Mar 2026 00:00 are worth as many numbers as they would fall into.
        spaced = (cell for cell in cells if cell.strip().count(" ") > 1)
        values += sum(3 * is_angle(cell) or 2 * is_date(cell) for cell in spaced)
    # Spaces inside the cells of a CSV file separate nothing.
    if mark == WHITESPACE and sum(bool(re.search("[,;|]", c)) and not is_value(c) for c in cells):
        return -1
    return values


def _has_decimal_commas(
    lines: Sequence[str],
    filled: Sequence[str],
    sample: Sequence[str],
    options: TableOptions,
    source: str,
) -> bool:
    """Tell whether ``-20,5`` is one number or two."""
    in_sample = sum(bool(_COMMA_NUMBER.fullmatch(_bare(line))) for line in sample)
    if 2 * in_sample <= len(sample):
        return False
    numbers = [found for line in filled if (found := _COMMA_NUMBER.fullmatch(_bare(line)))]
    pairs = [found for found in numbers if found[2]]
    if not pairs or any(map(_POINT_AND_COMMA.fullmatch, filled)):
        return False
    if options.decimal:
        return options.decimal == ","
    above = filled[: next(at for at, x in enumerate(filled) if _COMMA_NUMBER.fullmatch(_bare(x)))]
    names = split_line(above[-1], ",") if above else []
    # "I/N, dB" is one name.
    if len(names) == 2 and (as_unit(names[0]) or not as_unit(names[1])):
        return False
    if any(pair[1] == "-0" or re.match(r"0\d", pair[2]) for pair in pairs):
        return True
    # Whole parts in order may be an index, or the levels of a histogram; a title settles nothing.
    steps = {b - a for a, b in pairwise(int(pair[1][:18]) for pair in pairs)}
    is_in_order = not steps or min(steps) >= 0 or max(steps) <= 0
    is_grid = len(steps) == 1 and len(pairs) > 3 and 0 not in steps
    if not is_in_order or (names and not is_grid):
        return True
    line = next(line for line in filled if "," in line and _COMMA_NUMBER.fullmatch(_bare(line)))
    advice = "add a row of names"
    if is_offered("decimal"):
        advice = f"give {option('decimal', 'comma')} or {option('separator', 'comma')}"
    raise InputError(
        f"{source}, line {lines.index(line) + 1}: {shown(line)} may be one number or two; {advice}"
    )


def _bare(line: str) -> str:
    return re.sub(r" ?dB\w?$", "", tidy(line))


def split_line(line: str, separator: str) -> list[str]:
    """Split one line that holds a whole row."""
    if separator == WHITESPACE:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def split_header(line: str, separator: str) -> list[str]:
    """Split a line of names; between aligned columns, one space does not end a name."""
    if separator != WHITESPACE:
        return split_line(line, separator)
    return re.split(r"[ \t]{2,}|\t", line.strip())


def split_rows(lines: Sequence[str], first_line: int, separator: str) -> Iterator[Row]:
    """Yield each row with all its cells, and each comment without its mark; blank rows are empty.

    A quoted cell may run over several lines.
    """
    remaining = enumerate(lines)
    for position, line in remaining:
        number = first_line + position
        if is_comment(line) or (number == 1 and _EXCEL_HINT.fullmatch(line)):
            yield Row(number, split_line(_COMMENT_MARK.sub("", line), separator) or [""], True)
            continue
        if '"' in line and separator != WHITESPACE:
            latest = line
            while _ends_in_quotes(latest, separator):
                following = next(remaining, None)
                if following is None or len(line) > csv.field_size_limit() // 2:
                    raise OpenQuoteError(position)
                line, latest = f"{line}\n{following[1]}", f'"{following[1]}'
        cells = split_line(line, separator)
        # pandas writes a missing value in a lone column as "".
        is_blank = not "".join(cells).strip(" \t\xa0\0\x1a") and (len(cells) > 1 or '"' not in line)
        yield Row(number, [] if is_blank else cells)


def _ends_in_quotes(line: str, separator: str) -> bool:
    start = f'(?:^|(?<={re.escape(separator)})) *"'
    quoted = re.finditer(start + r'(?:[^"]|"")*+("?)', line)
    return any(not cell[1] for cell in quoted)


def squeeze(block: bytes) -> bytes:
    """Leave one space between the cells of aligned columns, and none at the ends of lines."""
    data = np.frombuffer((block + b"\n").replace(b"\t", b" "), np.uint8)
    # Of each run, keep the last space, if a cell follows.
    data = data[:-1][(data[:-1] != ord(" ")) | (data[1:] > ord(" "))]
    keep = data != ord(" ")
    keep[1:] |= data[:-1] > ord(" ")
    return bytes(data[keep].tobytes())
