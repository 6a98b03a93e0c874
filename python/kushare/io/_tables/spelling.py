"""What one cell of text looks like: a number, a time, a unit or a missing value."""

import re
import unicodedata

MINUS_SIGNS = "\u2212\u2013\u2014\u2012\u2010\u2011"
UNCOMPUTED = "#UNCOMPUTED!"
"""Stands in a sheet for a formula with no result."""
# As a number, 20240301115959 is 4041 short of the next second.
COMPACT_STAMP = re.compile(r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[T_]?([0-2]\d)([0-5]\d)([0-5]\d)Z?$")

_UNIT = (
    r"db[a-z]?(?:/[a-z0-9]+|\([a-z0-9/ ]+\))?|[mk]?w|[kmg]?hz|[mk]?(?:baud|bd|sym/s)"
    r"|%|°|deg(?:rees)?|[ckm]?m|ft|[mun]?s|sec(?:onds)?|min|h|d|k"
)
_WITH_UNIT = re.compile(rf"(.*?[\d.])\s*({_UNIT})", re.IGNORECASE)
_UNIT_ALONE = re.compile(
    rf"""[(\[]?({_UNIT}|utc|linear|percent|fraction|minutes|feet|n/s|e/w|'|"|-)[)\]]?""",
    re.IGNORECASE,
)
_SEXAGESIMAL = re.compile(
    r"""[NSEW]? ?-?\d+ ?[°NSEW][\d.,'" ]*[NSEW]?|\d+(?:[ -][\d.,]+){1,2} ?[NSEW]"""
)
_NUMBER = re.compile(
    r"[+-]?(?:(?:\d+(?:[.,]\d*(?<!,))?|[.,]\d+)(?:[ed][+-]?\d+)?|inf(?:inity)?|∞"
    r"|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?)",
    re.IGNORECASE | re.ASCII,
)
_DATE = (
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{4}[-/.]\d{1,2}[-/.]\d|\d{1,2}[- ][^\W\d]{3,9}\.?[- ]\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
)
_CLOCK = re.compile(
    r"(?:\d+ days?,? )?\d{1,5}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?z?", re.IGNORECASE
)
_ZONE = r"(?: ?(?:z|utc|gmt))?(?: ?[+-]\d\d:?\d\d|[+-]\d\d)?"
_DATE_AND_CLOCK = re.compile(rf"(?:{_DATE})(?:(?:T|,? +){_CLOCK.pattern}{_ZONE})?", re.IGNORECASE)
_SPREADSHEET_ERROR = r"#(?:N/?A|N/?V|DIV/0!|[A-Z]{3,10}[!?]|#{3,})"
_MISSING = re.compile(
    rf"[+-]?nan|n/?a|null|none|missing|error|\?+|-+|{_SPREADSHEET_ERROR}", re.IGNORECASE
)
_SPOILT_NUMBER = re.compile(
    r"[(<>~≈='\"]?\s*[+-]*[.,]?\d\S*|[a-z.]{1,7} [+-]?\d+[.,]\d+|[a-z.]{1,7} ?-\d+[.,]\d+",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\s*(?:#|%|//|```)")
_ERROR_FIRST = re.compile(rf"\s*{_SPREADSHEET_ERROR}\s*(?:[,;|\t ]\s*[-+\d#]|[,;|\t]|$)")
_TO_ASCII = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | {"\u2019": "'", "\ufeff": "", "\0": ""})


def tidy(cell: str) -> str:
    """Fold typographic minus signs, spaces and full-width forms into plain ones."""
    if cell.isascii():
        return cell.replace("\0", "").strip()
    return unicodedata.normalize("NFKC", cell).translate(_TO_ASCII).strip()


def split_number(cell: str) -> tuple[str, str] | None:
    """Return the digits and the unit typed after them, or None if this is no number."""
    text = tidy(cell)
    if _NUMBER.fullmatch(text):
        return text, ""
    parts = _WITH_UNIT.fullmatch(text) if len(text) < 80 else None
    return (parts[1], parts[2]) if parts and _NUMBER.fullmatch(parts[1]) else None


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()))


def is_date(cell: str) -> bool:
    """Tell a date, with or without a time of day."""
    return bool(_DATE_AND_CLOCK.fullmatch(cell.strip()) or COMPACT_STAMP.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tell a number, a date or a time of day from a name."""
    return split_number(cell) is not None or is_date(cell) or is_clock(cell)


def is_angle(cell: str) -> bool:
    """Tell degrees, minutes and seconds, whose spaces separate nothing."""
    return bool(_SEXAGESIMAL.fullmatch(cell.strip()))


def is_failed_value(cell: str) -> bool:
    """Tell what stands for a number without being one, such as ``n/a`` or ``-12.3x``."""
    text = tidy(cell)
    return bool(_MISSING.fullmatch(text) or _SPOILT_NUMBER.fullmatch(text))


def as_unit(cell: str) -> str | None:
    """Return the unit if the cell holds nothing else."""
    found = _UNIT_ALONE.fullmatch(tidy(cell))
    return found[1] if found else None


def is_comment(line: str) -> bool:
    """Tell a comment from data; ``#N/A`` is a cell that went wrong."""
    return bool(_COMMENT.match(line)) and not _ERROR_FIRST.match(line)
