"""Reads the column that answers to a name as numbers, in the unit of that name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from kushare._base import _notations
from kushare._base.advice import is_offered, map_option, shown
from kushare._base.cells import Cells, Codes, Mask
from kushare._base.checks import FloatArray
from kushare._base.columns._column_index import Found
from kushare._base.columns._column_mapping import Column
from kushare._base.columns._column_names import (
    DEGREE,
    MEGAHERTZ,
    Name,
    Part,
    Unit,
    parse_name,
    unit_spelt,
)
from kushare._base.columns._containers import MemoryCells
from kushare.errors import InputError

_SIDES = {"S": ("north", "south"), "W": ("east", "west")}
_UNIT_AFTER_NUMBER = re.compile(r"[^a-zA-Z]*\d\s*([a-zA-Z/]+)")


@dataclass
class Values:
    """A number for every row; ``faults`` marks rows, and words their fault after the name."""

    numbers: FloatArray
    faults: list[tuple[Mask, Callable[[int], str]]] = field(default_factory=list)
    how: str = ""
    """What was done to the cells, if they were not taken as they are."""
    is_marked: Mask | np.bool_ = np.False_
    """Whether a cell was written in degrees, minutes and seconds."""
    is_sided: Mask | np.bool_ = np.False_
    """Whether it names its own hemisphere."""


def cells_of(cells: Cells, column: Column) -> tuple[Cells, tuple[int, ...]]:
    """Return where a column's cells are; a constant has a table of its own."""
    if column.positions:
        return cells, column.positions
    return MemoryCells(cells.source, {column.key: column.constant}, len(cells)), (0,)


def read_values(cells: Cells, found: Found, name: str, plain_unit: str) -> Values:
    """Read a column. ``plain_unit`` is the unit of a name that does not end in one."""
    asked, column = parse_name(name), found.column
    unit = _unit_of(column, name, asked)
    symbol = plain_unit if unit is None or unit == asked.unit else unit.symbol
    cells_here, positions = cells_of(cells, column)
    values, *terms = (_read(cells_here, at, asked, unit, symbol) for at in positions)
    for term in terms:
        values = Values(values.numbers + term.numbers, values.faults + term.faults, "added up")
    if unit is not None and asked.unit is not None and unit != asked.unit:
        values.numbers = unit.convert(values.numbers, asked.unit)
        values.how = values.how or f"converted from {unit.symbol}{' e.r.p.' * _is_erp(column)}"
    return _coordinate(cells, found, values) if asked.part else values


def _is_erp(column: Column) -> bool:
    return bool(re.search("(?<![a-z])e_?r_?p", column.key))


def _unit_of(column: Column, name: str, asked: Name) -> Unit | None:
    stated, own = column.name.unit, column.own_unit
    if asked.unit is None or own is None or own == stated:
        return (stated or asked.unit) if asked.unit else None
    # Our own name, as in eirp_dbw="EIRP (dBm)", leaves the unit to the header.
    if own.converts_to(asked.unit) and (stated is None or column.key == name):
        return own
    symbol = (stated or asked.unit).symbol
    overrule = map_option(name, f"{column.header}[{symbol}]")
    raise InputError(
        f"{map_option(column.key, column.header)}: the header says {own.symbol}, not {symbol}. "
        f"If the header is wrong, give {overrule}"
    )


def _read(cells: Cells, at: int, asked: Name, unit: Unit | None, symbol: str) -> Values:
    """Read one column of cells in its own unit."""
    text = cells.text(at) if unit == DEGREE else None
    if text is not None and (angles := _notations.sexagesimal(text, asked.axis)):
        written, is_sided = angles
        is_written = ~np.isnan(written)
        numbers, unread = cells.floats(at, symbol, is_written)
        values = Values(np.where(is_written, written, numbers), [], "", is_written, is_sided)
        if unread is not None:
            values.faults.append(
                (unread & ~is_written, lambda row: _angle_complaint(cells, at, row, asked.axis))
            )
        return values

    numbers, unread = cells.floats(at, symbol)
    values = Values(numbers)
    if unread is not None and unit is not None:
        unread = _read_other_notations(cells, at, asked, unit, values, unread)
    if unread is not None:
        values.faults.append((unread, lambda row: cells.complaint(at, row, symbol)))
    return values


def _read_other_notations(
    cells: Cells, at: int, asked: Name, unit: Unit, values: Values, unread: Mask
) -> Mask:
    """Fill in designators and numbers with a unit of their own; return the cells still unread."""
    codes, texts = cells.labels(at)
    odd = np.unique(codes[unread]).tolist()
    values.numbers = values.numbers.copy()
    if "bandwidth" in asked.stem and MEGAHERTZ.converts_to(unit):
        designated = np.full(len(texts), np.nan)
        designated[odd] = [_notations.designated_mhz(texts[code]) for code in odd]
        if (taken := ~np.isnan(designated)[codes]).any():
            values.numbers[taken] = MEGAHERTZ.convert(designated, unit)[codes[taken]]
            values.how, unread = "read from emission designators", unread & ~taken
    by_unit: dict[str, list[int]] = {}
    for code in odd:
        if found := _UNIT_AFTER_NUMBER.fullmatch(texts[code]):
            by_unit.setdefault(found[1], []).append(code)
    for spelling, group in by_unit.items():
        if (own := unit_spelt(spelling)) and own.converts_to(unit):
            wanted = unread & np.isin(codes, group)
            numbers = cells.floats(at, spelling, ~wanted)[0]
            taken = wanted & ~np.isnan(numbers)
            values.numbers[taken] = own.convert(numbers[taken], unit)
            unread = unread & ~taken
    return unread


def _angle_complaint(cells: Cells, at: int, row: int, axis: str) -> str:
    complaint = cells.complaint(at, row, "deg")
    if not re.search("must (be a number|hold real numbers)", complaint):
        return complaint
    sides = _notations.HEMISPHERES.get(axis)
    example = f"12°30'15\"{sides[0]}, with {sides[0]} or {sides[1]}" if sides else "12°30'15\""
    return (
        f"{complaint.rpartition('; it must')[0]}; it must be a number of degrees, or as in "
        f"{example}, and minutes and seconds under 60"
    )


def _coordinate(cells: Cells, found: Found, values: Values) -> Values:
    """Join the degrees that have been read to their minutes, seconds and hemisphere."""
    name = found.column.name
    if name.part is Part.PACKED:
        _unpack(values, has_point=bool(re.search(r"(?i)d[.,]mmss", found.column.header)))
    if Part.MINUTES in found.parts:
        _add_smaller_parts(cells, found, values)
    side = found.parts.get(Part.HEMISPHERE)
    if side is not None:
        cells_here, (at, *_) = cells_of(cells, side)
        _take_hemisphere(values, *cells_here.labels(at), name.axis, side.header)
    elif name.toward in ("S", "W"):
        _refuse_a_double_negative(cells.source, found.column, values)
        values.numbers = np.where(values.is_sided, values.numbers, -values.numbers)
        values.how = f"counted positive toward {name.toward}"
    return values


def _refuse_a_double_negative(source: str, column: Column, values: Values) -> None:
    """Under "Longitude (W)", a column of negative numbers most often lies in the west."""
    signed = np.where(values.is_sided, np.nan, values.numbers)
    axis, (plus, minus) = column.name.stem, _SIDES[column.name.toward]
    is_insisted = column.is_mapped and column.key.endswith(minus)
    if (signed < 0).any() and not (signed > 0).any() and not is_insisted:
        ways = [map_option(f"{axis}_{side}", column.header) for side in (plus, minus)]
        advice = f"If they lie in the {minus}, give {ways[0]}; if in the {plus}, {ways[1]}"
        raise InputError(
            f"{source}: {shown(column.header)} counts toward the {minus}, but its numbers are "
            "negative. "
            + (advice if is_offered("columns") else f"Name it {axis}, and make {plus} positive")
        )


def _unpack(values: Values, *, has_point: bool) -> None:
    """Read DDMMSS, or with ``has_point`` DD.MMSS."""
    given = values.numbers
    if has_point:
        given = (given * 1e4).round(6)
    # A small number such as 47.3 could be degrees, or 47°30'.
    is_packed = (np.abs(given) >= 1000.0) | has_point
    doubtful = ~is_packed & (given != 0) & ~np.isnan(given) & ~values.is_marked
    values.numbers = np.where(is_packed, _notations.unpacked(given), given)
    values.faults.append(
        (
            doubtful | (is_packed & np.isnan(values.numbers)),
            lambda row: f"is {given[row]:.12g}; under its header it must be DDMMSS, as 473015",
        )
    )
    values.how = "read as degrees, minutes and seconds"


def _add_smaller_parts(cells: Cells, found: Found, values: Values) -> None:
    degrees, smaller = values.numbers, []
    for part in (Part.MINUTES, Part.SECONDS):
        numbers = np.full(len(cells), np.nan)
        if column := found.parts.get(part):
            cells_here, (at, *_) = cells_of(cells, column)
            numbers, unread = cells_here.floats(at, part.value)
            if unread is not None:
                values.faults.append((unread, _part_complaint(cells_here, at, part)))
        smaller.append(numbers)
    minutes, seconds = smaller
    with np.errstate(invalid="ignore"):
        whole = _notations.joined(np.floor(np.abs(degrees)), np.abs(minutes), np.abs(seconds))
        # Some tables give decimal degrees and their minutes too.
        is_decimal = degrees % 1 > 0
        repeats = (np.abs(whole - np.abs(degrees)) <= 1 / 60) | (whole % 1 == 0)
    # A zero has no sign in most tables, so that of -0°30' may stand on the minutes.
    has_minus = (minutes < 0) | (seconds < 0)
    is_negative = np.signbit(degrees) | ((degrees == 0) & has_minus)
    unsound = np.isnan(whole) | (is_decimal & ~repeats) | (has_minus & ~is_negative)
    if not np.isnan(minutes).all():
        lost = np.isnan(minutes) & ~is_decimal & ~np.isnan(degrees)
        values.faults.append((lost, lambda row: "has no minutes; write 0 if there are none"))
    values.faults.append(
        (
            unsound & ~np.isnan(degrees),
            lambda row: (
                f"is {degrees[row]:g}° {np.nan_to_num(minutes[row]):g}' "
                f'{np.nan_to_num(seconds[row]):g}"; the degrees must be whole, and the minutes and '
                "seconds from 0 to 60"
            ),
        )
    )
    values.numbers = np.where(is_decimal, degrees, np.where(is_negative, -whole, whole))
    values.how = "read as degrees, minutes and seconds"


def _part_complaint(cells: Cells, at: int, part: Part) -> Callable[[int], str]:
    header = shown(cells.headers[at])
    return lambda row: f"cannot be read, as {header} {cells.complaint(at, row, part.value)}"


def _take_hemisphere(
    values: Values, codes: Codes, words: list[str], axis: str, header: str
) -> None:
    if not any(words):
        return
    signs = np.array([_notations.hemisphere_sign(word, axis) for word in words])[codes]
    given = values.numbers
    is_known = (given < 0) | values.is_sided
    clashes = is_known & (signs * given < 0)
    unknown = np.isnan(signs) | ((signs == 0) & ~is_known & (given != 0))
    letters = " or ".join(_notations.HEMISPHERES[axis])
    values.faults.append(
        (
            (clashes | unknown) & ~np.isnan(given),
            lambda row: (
                f"is {given[row]:g} with {shown(words[codes[row]])} in {shown(header)}; that must "
                f"be {letters}, and agree with any sign"
            ),
        )
    )
    values.numbers = np.where(signs < 0, -np.abs(given), given)
    values.how = values.how or "read with its hemisphere"
