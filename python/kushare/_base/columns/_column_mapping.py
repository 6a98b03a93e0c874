"""Columns under their own headers, and under the names that a user maps to them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import product

from kushare._base._notations import hemisphere_sign
from kushare._base.advice import map_option, shown
from kushare._base.cells import Cells
from kushare._base.columns._column_names import (
    Name,
    Part,
    Unit,
    column_key,
    is_height,
    parse_name,
    unit_spelt,
)
from kushare.errors import InputError

_SPLIT_ORDER = (Part.DEGREES, Part.MINUTES, Part.SECONDS)
_CELLS_LOOKED_AT = 1000


@dataclass(frozen=True)
class Column:
    """A column under one name. Several ``positions`` add up; with none, all rows are ``constant``.

    ``header`` is the user's own text. A mapping states ``name.unit``, and the header may state
    ``own_unit``. A column that a mapping has taken under another name is ``spare``.
    """

    key: str
    name: Name
    header: str
    positions: tuple[int, ...]
    constant: str = ""
    own_unit: Unit | None = None
    is_mapped: bool = False
    is_spare: bool = False

    @property
    def is_left_unread(self) -> bool:
        return not self.positions and not self.constant


def own_columns(cells: Cells) -> list[Column]:
    return [
        Column(column_key(header), parse_name(header), header, (at,))
        for at, header in enumerate(cells.headers)
    ]


def first_texts(cells: Cells, column: Column) -> list[str]:
    """Return the first cells that are not empty, if the column holds text."""
    text = cells.text(column.positions[0]) if column.positions else None
    first = [] if text is None else text[:_CELLS_LOOKED_AT].to_pylist()
    return [cell.strip() for cell in first if cell.strip()]


def has_hemispheres(cells: Cells, column: Column, axis: str) -> bool:
    texts = set(first_texts(cells, column))
    # An O is a side too, which is refused later since it may be either.
    is_either = axis == "longitude" and "O" in texts
    words = (text for text in texts if text.isalpha() or text == "+")
    return is_either or any(abs(hemisphere_sign(word, axis)) == 1 for word in words)


def _is_constant(text: str) -> bool:
    return bool(re.fullmatch(r"\s*(=.*|[-+]?[\d.]+(e[-+]?\d+)?\s*)", text))


def _sources_of(text: str, own: Collection[Column]) -> tuple[list[Column] | None, Unit | None]:
    """Return the columns that the right side of a mapping names, and any unit given after them."""

    def named(header: str) -> Column | None:
        name, key = parse_name(header), column_key(header)
        ways = (
            [c for c in own if c.header.strip() == header.strip()],
            [c for c in own if c.key == key],
            # A coordinate that is split may be named by what its columns share.
            [c for c in own if name.part is Part.DEGREES and c.name == name],
        )
        return next((found[0] for found in ways if found and key), None)

    if text.lstrip().startswith("="):
        return None, None
    readings: list[tuple[str, Unit | None]] = [(text, None)]
    ending = re.fullmatch(r"(.+?)\s*[(\[:]\s*([^()\[\]:]+?)[)\]]?\s*", text)
    if ending and (unit := unit_spelt(ending[2])):
        readings.append((ending[1], unit))
    for (headers, given), mark in product(readings, (None, "+", ",")):
        pieces = headers.split(mark) if mark else [headers]
        if len(sources := list(filter(None, map(named, pieces)))) == len(pieces):
            return sources, given
    return None, None


def mapped_by(cells: Cells, name: str, text: str) -> list[Column]:
    """Return the columns that one entry of a mapping makes."""
    column = Column(column_key(name), parse_name(name), text, (), is_mapped=True)
    sources, unit = _sources_of(text, own_columns(cells))
    if sources is None:
        if text.strip() and not _is_constant(text):
            listed = ", ".join(shown(c.header) for c in own_columns(cells) if c.key)
            advice = f"For one value in every row, give {map_option(name, '=' + text)}"
            if _sources_of(name, own_columns(cells))[0]:
                advice = f"The header comes second, as in {map_option(text, name)}"
            raise InputError(
                f"{map_option(name, text)}: {cells.source} has no column {shown(text)}; it has "
                f"{listed}. {advice}"
            )
        return [replace(column, constant=text.strip().removeprefix("=").strip())]
    is_angle = column.name.unit is not None and column.name.unit.dimension == "angle"
    if is_angle and not column.name.part and any(is_height(c.header) for c in sources):
        raise InputError(f"{map_option(name, text)}: {shown(text)} is a height, not an angle")
    if column.name.part in (Part.DEGREES, Part.PACKED):
        return _mapped_coordinate(cells, column, sources)
    units = {source.name.unit for source in sources}
    if (first := unit or sources[0].name.unit or column.name.unit) and first.in_db:
        # A gain in dBi may be added to a power.
        gains = {c.name.unit for c in sources[1:]} & {unit_spelt("dB"), unit_spelt("dBi")}
        units -= gains - {sources[0].name.unit}
    if unit is None and len(units - {None}) > 1:
        raise InputError(f"{map_option(name, text)} adds columns that are in different units")
    return [
        replace(
            column,
            name=replace(column.name, unit=unit or column.name.unit),
            positions=tuple(source.positions[0] for source in sources),
            own_unit=None if unit else next(iter(units - {None}), None),
        )
    ]


def _mapped_coordinate(cells: Cells, column: Column, sources: list[Column]) -> list[Column]:
    first, axis = sources[0], column.name.axis
    if len(sources) == 1:
        parts = {column.name.part: first}
        if first.name.part in (Part.DEGREES, Part.PACKED):
            # The minutes and the seconds go with the degrees, or they would be cut off.
            kin = [c for c in own_columns(cells) if c.name.part and c.name.stem == first.name.stem]
            smaller = (Part.MINUTES, Part.SECONDS, Part.HEMISPHERE)
            parts |= {c.name.part: c for c in kin if c.name.part in smaller}
            if column.name == parse_name(column.name.stem):
                column = replace(column, name=replace(first.name, stem=column.name.stem))
    else:
        sides = [source for source in sources if has_hemispheres(cells, source, axis)][:1]
        numbers = [source for source in sources if source not in sides]
        if len(numbers) > len(_SPLIT_ORDER):
            sides = [numbers.pop()]
        parts = dict(zip(_SPLIT_ORDER, numbers, strict=False))
        parts |= dict(zip([Part.HEMISPHERE], sides, strict=False))
    main, *others = parts.items()
    return [replace(column, header=main[1].header, positions=main[1].positions)] + [
        replace(source, name=replace(column.name, part=part), is_mapped=True)
        for part, source in others
    ]


def checked_mapping(columns: object) -> dict[str, str]:
    """Check the argument ``columns``."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(
        isinstance(name, str) and column_key(name) and isinstance(header, str | int | float | None)
        for name, header in columns.items()
    ):
        raise InputError(
            f"columns is {shown(columns)}; it must be a dict from kushare's names to the table's "
            "headers, such as {'eirp_dbm': 'Power'}"
        )
    return {name: "" if header is None else str(header) for name, header in columns.items()}


def shared_out(
    mapping: Mapping[str, str], tables: Mapping[str, Cells]
) -> dict[str, dict[str, str]]:
    """Give each entry to the tables that have its header, or to the one of ``TABLE.NAME``."""
    shares: dict[str, dict[str, str]] = {name: {} for name in tables}
    for name, header in mapping.items():
        owner, _, rest = name.partition(".")
        if owner in tables:
            shares[owner][rest] = header
            continue
        takers = [
            key
            for key, cells in tables.items()
            if not header.strip() or _sources_of(header, own_columns(cells))[0]
        ]
        if not takers:
            fault = "say which table has" if _is_constant(header) else "no table has the column"
            raise InputError(
                f"{map_option(name, header)}: {fault} {shown(header)}; a name may start with its "
                f"table, as in {next(iter(tables))}.{name} (the tables are {', '.join(tables)})"
            )
        for key in takers:
            shares[key][name] = header
    return shares
