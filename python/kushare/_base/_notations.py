"""Numbers that registers write in other ways: degrees, minutes and seconds; designators."""

import re
from functools import partial

import numpy as np

from kushare._base.cells import ArrowArray, Mask, from_arrow
from kushare._base.checks import FloatArray

HEMISPHERES = {"latitude": "NS", "longitude": "EW"}

_NUMBER = r"\d{1,7}(?:[.,]\d+)?"
_SEXAGESIMAL = (
    rf"^(?P<sign>[-+]?)\s*(?P<before>[NSEW]?)\s*(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*°?\s*(?P<middle>[NSEW])\s*|\s*[°:]\s*|\s+|-)(?P<minutes>{_NUMBER})"
    rf"""(?:(?:\s*[':]\s*|\s+|-)(?P<seconds>{_NUMBER})(?:\s*")?|\s*')?|\s*°)?"""
    r"\s*(?:-?\s*(?P<after>[NSEW]))?$"
)
# 21E00 is a longitude, but 1e01, 1E1 and 1.5E01 are numbers.
_DECIMAL = r"^\s*[-+]?(?:[\d.,]*(?:[eE][-+]\d+|e\d+|E\d)?|\d*[.,]\d*E\d+)\s*$"
_LETTERED = r"(\d)\s*d\s*(\d+)\s*m\s*([\d.,]+)\s*s"
_REWRITES = (
    (r"(N)OR(?:TH|D)|(S)(?:OUTH|UD)|(W)EST|\b(E)A?ST", r"\1\2\3\4"),
    ("OUEST", "W"),
    (r"\(([NSEW])\)$", r"\1"),
    (r"^(\d+)[_/](\d+)[_/]([\d.,]+)[_/ ]?([NSEW])$", r"\1 \2 \3\4"),
    (r"^([^*]+)\*(\s*[\d.,]+\s*')", r"\1°\2"),
    (r"\s*(?:DEG(?:REES)?|[º˚D度])", "°"),
    (r"SEC|[″”“秒]|['\x{2032}\x{2019}\x{b4}]{2}", '"'),
    (r"MIN|[分M\x{2032}\x{2019}\x{b4}`]", "'"),
    (r'"([.,]\d+)', r'\1"'),  # surveyors put the mark on the point
    (r"[\x{2212}\x{2013}]", "-"),
    (r"[\x{a0}\x{202f}]", " "),
    (r"(\d)\.(\d\d)\.(\d\d)", r"\1 \2 \3"),
    (r"(\d[NSEW]\d\d)(\d\d)", r"\1 \2"),  # the Bureau's 002E2030
)
_DESIGNATOR = re.compile(
    r"(?=[\dHKMG]{4})(\d{0,3})([HKMG])(\d{0,3})(?:[ -]?[A-Z][\dX][A-Z][A-Z-]{0,2})?"
)
_LETTER_HZ = {"H": 0, "K": 3, "M": 6, "G": 9}


def sexagesimal(text: ArrowArray, axis: str) -> tuple[FloatArray, Mask] | None:
    """Read the angles that are not plain numbers, and tell which name their hemisphere.

    Every other cell gives NaN, and None means that all are plain.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    flags = partial(from_arrow, dtype=np.bool_)
    marked = ~flags(pc.match_substring_regex(text, _DECIMAL))
    if not marked.any():
        return None
    text = pc.utf8_trim_whitespace(text.filter(marked))
    text = pc.utf8_upper(pc.replace_substring_regex(text, _LETTERED, "\\1°\\2'\\3\""))
    fields = pc.extract_regex(text, _SEXAGESIMAL)
    if fields.null_count or flags(pc.match_substring_regex(text, _REWRITES[-1][0])).any():
        for pattern, replacement in _REWRITES:
            text = pc.replace_substring_regex(text, pattern, replacement)
        fields = pc.extract_regex(text, _SEXAGESIMAL)

    def field(name: str) -> ArrowArray:
        return pc.struct_field(fields, name).fill_null("")

    def number(name: str) -> FloatArray:
        digits = pc.replace_substring(field(name), ",", ".")
        given = pc.if_else(pc.equal(digits, ""), None, digits)
        return np.array(given.cast(pa.float64()).to_numpy(zero_copy_only=False))

    degrees, minutes, seconds = map(number, ("degrees", "minutes", "seconds"))
    letters = pc.binary_join_element_wise(*map(field, ("before", "middle", "after")), "")
    positive, negative = (flags(pc.equal(letters, one)) for one in HEMISPHERES.get(axis, "??"))
    minus = flags(pc.equal(field("sign"), "-"))
    sound = (positive & ~minus) | negative | flags(pc.equal(letters, ""))
    sound &= np.isnan(minutes) | (degrees % 1 == 0)
    sound &= np.isnan(seconds) | (minutes % 1 == 0)

    angles = joined(degrees, minutes, seconds)
    digits = pc.binary_length(pc.replace_substring_regex(field("degrees"), "[.,].*", ""))
    digits = from_arrow(digits, np.int32)
    if (packed := (digits > 3) & np.isnan(minutes) & (positive | negative)).any():
        # Zeros in front may have been lost, so the longest cell shows whether seconds are given.
        has_seconds = int(digits[packed].max()) > (4 if axis == "latitude" else 5)
        angles[packed] = unpacked(degrees[packed] * (1 if has_seconds else 100), has_seconds)
    values, is_sided = np.full(len(marked), np.nan), np.zeros(len(marked), bool)
    values[marked] = np.where(sound, np.where(minus | negative, -angles, angles), np.nan)
    is_sided[marked] = positive | negative
    return values, is_sided


def joined(degrees: FloatArray, minutes: FloatArray, seconds: FloatArray) -> FloatArray:
    """Add up unsigned parts, of which the smaller may be NaN; one out of range gives NaN."""
    seconds = np.nan_to_num(seconds)
    minutes = np.nan_to_num(minutes) + seconds / 60.0
    # Rounding leaves 60 seconds in real registers.
    return np.where((seconds <= 60.0) & (minutes <= 60.0), degrees + minutes / 60.0, np.nan)


def unpacked(digits: FloatArray, has_seconds: bool = True) -> FloatArray:
    """Read DDMMSS.s, or a hundred times DDMM.m."""
    degrees, rest = np.divmod(np.abs(digits), 10_000.0)
    minutes, seconds = np.divmod(rest, 100.0) if has_seconds else (rest / 100.0, 0.0 * rest)
    return np.copysign(joined(degrees, minutes, seconds), digits)


def hemisphere_sign(word: str, axis: str) -> float:
    """Return 1 or -1, 0 for an empty cell, and NaN for a word that is no side of this axis."""
    sides = ("north", "south") if axis == "latitude" else ("east", "west")
    if re.fullmatch("(?i)[ns][ew]", word):  # a quadrant
        word = word[axis == "longitude"]
    signs = {"": 0.0, "+": 1.0, "-": -1.0, "1": 1.0, "+1": 1.0, "-1": -1.0}
    for side, sign in zip(sides, (1.0, -1.0), strict=True):
        signs |= {side: sign, side[0]: sign}
    return signs.get(word.casefold().removesuffix(".0"), np.nan)


def designated_mhz(cell: str) -> float:
    """Return the necessary bandwidth in a designator such as 30M0D7W (RR Appendix 1), or NaN."""
    found = _DESIGNATOR.fullmatch(cell.strip().upper())
    if found is None or len(found[1] + found[3]) not in (3, 4):  # some registers write a fourth
        return np.nan
    return float(f"{found[1]}.{found[3]}e{_LETTER_HZ[found[2]] - 6}")
