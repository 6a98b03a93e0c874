"""Reads a file of any kind into one table of gain against the angle from the axis."""

import re

import numpy as np

from kushare._base.advice import without_options
from kushare._base.checks import Numbers, warn
from kushare._base.files import PathLike, as_path
from kushare.antenna import GAIN, Tabulated, doubts_about, quiet_table
from kushare.errors import InputError
from kushare.io._antennas._cut_tables import cuts_in_table
from kushare.io._antennas._cuts import Cut, Cuts, Side, check_coverage, sides_of, upper_envelope
from kushare.io._antennas._makers_formats import cuts_in_msi, cuts_in_nsma, is_msi, is_nsma
from kushare.io._tables.foreign import refuse_foreign
from kushare.io._tables.reader import read_table
from kushare.io._tables.source import open_source
from kushare.io._tables.text import read_text

_LARGEST_BYTES = 1 << 24
_MOST_NAMED = 6
_AGREEMENT_DB = 1.0
_AT_THE_PEAK_DB = 3.0
_EXPORT = (
    "export it as NSMA .adf, as .msi, or as CSV with off_axis_deg and either gain_dbi or, for dB "
    "below the peak, relative_gain_db"
)


def read_antenna(
    path: PathLike,
    *,
    max_gain_dbi: Numbers | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Tabulated:
    """Read an antenna pattern from a table, an NSMA .adf file or a Planet .msi file.

    Several cuts, or both sides of one, become their upper envelope, and the pattern's ``notes``
    say so. Cross-polar cuts are left out.

    Parameters
    ----------
    path : str or path-like
        At most 16 MiB; the content tells the format. A table has ``off_axis_deg``, over 0 to 180,
        -180 to 180 or 0 to 360, and ``gain_dbi``, ``relative_gain_db`` or ``attenuation_db``.
    max_gain_dbi : float, optional
        The antenna's gain. It is needed if the values count from the peak and the file does not
        state that, and it takes the place of a gain that the file states.
    sheet, encoding, separator, decimal
        As in `read_table`.
    """
    peak = None if max_gain_dbi is None else GAIN.scalar("max_gain_dbi", max_gain_dbi)
    with without_options("sheet", "encoding", "separator", "decimal"):
        found = _cuts_in(path, sheet, encoding, separator, decimal)
    return _pattern(str(path), found, peak, shape_only=False)


def read_antenna_shape(path: PathLike) -> Tabulated:
    """As `read_antenna`, for a station: its e.i.r.p. is given, so the peak gain has no effect."""
    with without_options():
        found = _cuts_in(path, None, None, None, None)
    return _pattern(str(path), found, None, shape_only=True)


def _cuts_in(
    path: PathLike,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
) -> Cuts:
    # A pipe cannot be looked at first, so it can only be a table.
    if as_path("path", path).is_file():
        with open_source(path) as source:
            data = source.read(_LARGEST_BYTES + 1)
            if len(data) > _LARGEST_BYTES:
                raise InputError(
                    f"{path} holds more than the limit of {_LARGEST_BYTES >> 20} MiB for a pattern"
                )
            # The marks are ASCII, whatever the encoding.
            marks = data.translate(None, b"\0\xef\xbb\xbf\xfe\xff").decode("latin-1")
            marks = marks.replace("\r", "\n") if source.format == "text" else ""
            if is_nsma(marks) or is_msi(marks):
                parse = cuts_in_nsma if is_nsma(marks) else cuts_in_msi
                return parse(str(path), _text_of(path, encoding))
            if re.search(r"(?m)^ *(HH|VV) +\d+ *$", marks):
                raise InputError(
                    f"{path} is in the old NSMA format (.dat), which is not read; {_EXPORT}"
                )
            refuse_foreign(source, wanted="gain against angle", advice=_EXPORT)
    table = read_table(path, sheet=sheet, encoding=encoding, separator=separator, decimal=decimal)
    return cuts_in_table(table)


def _text_of(path: PathLike, encoding: str | None) -> str:
    # Only keys and numbers are used, so the code page of a comment does not matter.
    with open_source(path) as source:
        is_wide = b"\0" in source.start
    return read_text(path, encoding=encoding or (None if is_wide else "latin-1"))


def _pattern(source: str, found: Cuts, given_dbi: float | None, *, shape_only: bool) -> Tabulated:
    if found.is_relative:
        found.cuts = [_below_the_peak(source, cut) for cut in found.cuts]
    angles, levels = _envelope(source, found)
    stated_dbi = found.peak_dbi if found.is_relative else float(levels.max())
    peak_dbi = found.peak_dbi if given_dbi is None else given_dbi
    if peak_dbi is not None and stated_dbi and abs(peak_dbi - stated_dbi) > _AGREEMENT_DB:
        found.doubts.append(
            f"{source} has a gain of {stated_dbi:g} dBi, but max_gain_dbi is {peak_dbi:g}; the "
            "whole pattern was moved to that."
        )
    if found.is_relative and abs(levels.max()) > _AT_THE_PEAK_DB:
        raise InputError(
            f"the values of {source} should count from the peak, but none is nearer to 0 than "
            f"{abs(levels.max()):g} dB; if they are gains in dBi, they need a table with gain_dbi"
        )
    if peak_dbi is not None:
        levels = levels + (peak_dbi - (0.0 if found.is_relative else levels.max()))
    elif found.is_relative and not shape_only:
        raise InputError(
            " ".join([*found.doubts, f"{source} gives levels below the peak, but not the peak: "])
            + "state the antenna's gain as max_gain_dbi, which may be a column of a table"
        )
    try:
        gains = np.maximum(levels, GAIN.low) + 0.0  # no negative zero
        pattern = quiet_table(angles, gains, found.notes + found.doubts)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    for doubt in found.doubts:
        warn(doubt)
    for doubt in doubts_about(pattern, shape_only=shape_only):
        warn(f"{source}: {doubt}")
    return pattern


def _below_the_peak(source: str, cut: Cut) -> Cut:
    """Files write such levels with either sign, whatever their format says."""
    above, below = cut.levels_db.max(initial=0.0), -cut.levels_db.min(initial=0.0)
    on_axis = cut.levels_db[cut.angles_deg % 360.0 == 0.0]
    is_ratio = not below and (0.9 <= above <= 1.0 or 90.0 <= above <= 100.0)
    if is_ratio and not cut.is_cross_polar and on_axis.max(initial=0.0) >= 0.9 * above:
        ratio = "x" if above <= 1.0 else "x/100"
        raise InputError(
            f"{source}: {cut.name} falls from {above:g} on the axis toward 0, so it holds ratios, "
            f"not dB below the peak; convert each x to 20 log10({ratio}) if it is a field "
            f"strength, or to 10 log10({ratio}) if it is a power"
        )
    if min(above, below) > _AT_THE_PEAK_DB:
        raise InputError(
            f"{source}: {cut.name} should count from the peak, but runs from {-below:g} to "
            f"{above:g} dB; if these are gains in dBi, they need a table with gain_dbi"
        )
    return cut._replace(levels_db=-cut.levels_db) if above > below else cut


def _envelope(source: str, found: Cuts) -> Side:
    """Return the envelope of the co-polar cuts, and note what went into it."""
    cuts = [cut for cut in found.cuts if not cut.is_cross_polar]
    if not cuts:
        raise InputError(f"{source} holds no co-polar gains")
    sides = [side for cut in cuts for side in sides_of(source, cut)]
    envelope = upper_envelope(sides)
    check_coverage(source, envelope)
    if len(sides) > 1:
        parts = f"its {len(cuts)} cuts ({_named(cuts)})" if len(cuts) > 1 else "its cut"
        both = "both sides of " * (len(sides) > len(cuts))
        found.notes.insert(0, f"The pattern of {source} is the upper envelope of {both}{parts}.")
    if crossed := [cut for cut in found.cuts if cut.is_cross_polar]:
        found.notes.append(f"The cross-polar cuts of {source} ({_named(crossed)}) were left out.")
    return envelope


def _named(cuts: list[Cut]) -> str:
    return ", ".join(cut.name for cut in cuts[:_MOST_NAMED]) + ", ..." * (len(cuts) > _MOST_NAMED)
