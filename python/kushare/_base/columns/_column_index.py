"""Which of a table's columns a name stands for, given the user's mapping and the link's end."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from kushare._base._notations import designated_mhz, hemisphere_sign
from kushare._base.advice import is_offered, map_option, option
from kushare._base.cells import Cells
from kushare._base.columns._column_mapping import (
    Column,
    first_texts,
    has_hemispheres,
    mapped_by,
    own_columns,
)
from kushare._base.columns._column_names import (
    AXES,
    Name,
    Part,
    column_key,
    is_site_height,
    parse_name,
    part_after,
)
from kushare.errors import InputError

_DESIGNATORS = re.compile(r"(.*_)?(emi|emissions?|designator|designation)(_.*)?|bandwidth")
_HEMISPHERE = re.compile(
    r"(.*_)?(hem|hemi|hemisphere|quadrant|n_?s|e_?[wo]|w_e"
    r"|(n|north|e|east|w|west)_(or_)?(s|south|e|east|w|west))(_\d+)?"
)
_PARTS_AFTER = 3
_OTHER_END = {"tx": "rx", "rx": "tx"}
_END_SPELLINGS = {"tx": "tx|transmit(?:ter)?", "rx": "rx|receiver?", "far": "far(?:_end)?|remote"}


@dataclass(frozen=True)
class Found:
    """The column that answers to a name, and for a coordinate its other ``parts``."""

    column: Column
    parts: dict[Part, Column] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[Column, ...]:
        return (self.column, *self.parts.values())


class ColumnIndex:
    """The columns of a table: first those that are mapped, then each under its own header."""

    def __init__(self, cells: Cells, mapping: Mapping[str, str], end: str | None) -> None:
        self._cells = cells
        self._found: dict[str, Found | None] = {}
        self._own = own_columns(cells)
        mapped = [column for entry in mapping.items() for column in mapped_by(cells, *entry)]
        end = self._end_in_use(end, mapped)
        mapped += self._far_twins(mapped, end)
        taken = {at for column in mapped for at in column.positions}
        is_own_too = self._has_own_place(end)
        own = [
            replace(_at_end(column, end, is_own_too), is_spare=at in taken)
            for at, column in enumerate(self._own)
            if column.key or column.name.stem
        ]
        self.columns = mapped + own

    def find(self, name: str) -> Found | None:
        """Return what a name of ours stands for; refuse a name that two columns answer to."""
        if name not in self._found:
            found = self._search(name)
            self._found[name] = None if found is None or found.column.is_left_unread else found
        return self._found[name]

    def is_decided(self, name: str) -> bool:
        """Tell whether a column answers to a name, or the user has said that none does."""
        return self._search(name) is not None

    def _search(self, name: str) -> Found | None:
        asked = parse_name(name)
        if asked.part is Part.DEGREES:
            return self._coordinate(name, asked)
        exact = [column for column in self.columns if column.key == name]
        alike = [column for column in self.columns if _answers(column, asked)]
        mapped = [column for column in alike + exact if column.is_mapped]
        plain = [column for column in exact if column_key(column.header) == name]
        candidates = list(dict.fromkeys(mapped)) or plain or exact or alike
        if not candidates and asked.stem == "bandwidth":
            candidates = [column for column in self.columns if self._has_designators(column)]
        return Found(self._only(name, candidates)) if candidates else None

    def _only(self, name: str, candidates: list[Column]) -> Column:
        first, *others = candidates
        if not others:
            return first
        if first.is_mapped:
            raise InputError(f"{option('columns')} gives both {first.key} and {others[0].key}")
        if first.key == others[0].key:
            raise InputError(
                self._cells.repeated(first.key, first.positions[0], others[0].positions[0])
            )
        choose = f", or choose with {map_option(name, first.header)}" * is_offered("columns")
        raise InputError(
            f"{self._cells.source} has both {first.key} and {others[0].key}; keep one{choose}"
        )

    def _has_designators(self, column: Column) -> bool:
        if not _DESIGNATORS.fullmatch(column.key) or column.key.startswith("far_"):
            return False
        texts = first_texts(self._cells, column)[:100]
        return 2 * sum(designated_mhz(text) > 0 for text in texts) >= max(len(texts), 1)

    def _coordinate(self, name: str, asked: Name) -> Found | None:
        family = [c for c in self.columns if c.name.part and c.name.stem == asked.stem]
        whole = [c for c in family if c.name.part in (Part.DEGREES, Part.PACKED)]
        if any(column.is_mapped for column in whole):
            family = [column for column in family if column.is_mapped]
            whole = [column for column in whole if column.is_mapped]
        parts: dict[Part, Column] = {}
        for column in family:
            if column not in whole and column.name.part and not self._is_no_part(column):
                parts.setdefault(column.name.part, column)
        if Part.MINUTES not in parts and Part.SECONDS in parts and not whole:
            # With no minutes, the S of "Latitude (S)" is south.
            south = parts.pop(Part.SECONDS)
            if south.key.endswith("_s") and asked.axis == "latitude":
                whole = [replace(south, name=replace(asked, toward="S"))]
        if not whole:
            return None
        ranks = [_rank(column, is_split=Part.MINUTES in parts) for column in whole]
        main = self._only(name, [c for c, n in zip(whole, ranks, strict=True) if n == min(ranks)])
        if main.positions:
            parts = dict(self._neighbours(main, asked)) | parts
        return Found(main, parts)

    def _is_no_part(self, column: Column) -> bool:
        """Tell a name that only looks like a part's: a minimum, or the ``ref`` of a datum."""
        if re.search("_(ref|sign)$", column.key) and not column.is_mapped:
            texts = first_texts(self._cells, column)
            signs = [hemisphere_sign(text, column.name.axis) for text in texts]
            return bool(signs) and all(map(math.isnan, signs)) and "O" not in texts
        twin = re.sub("(?<![a-z])min(?![a-z])", "max", column.key)
        return twin != column.key and any(other.key == twin for other in self.columns)

    def _neighbours(self, main: Column, asked: Name) -> Iterator[tuple[Part, Column]]:
        """Yield the parts that are known by their place, such as ``min``, ``sec`` and ``N/S``."""
        start = main.positions[0]
        kin = f"{self._own[start].name.stem}_"
        sides = [
            column
            for column in self._own
            if (_HEMISPHERE.fullmatch(column.key) or column.name.stem.startswith(kin))
            and not column.name.part
            and (
                asked.stem in AXES
                or column.name.stem.startswith(kin)
                or abs(column.positions[0] - start) <= _PARTS_AFTER
            )
            and has_hemispheres(self._cells, column, asked.axis)
        ]
        if sides:
            yield Part.HEMISPHERE, min(sides, key=lambda c: abs(c.positions[0] - start - 1))
        expected = [Part.MINUTES, Part.SECONDS]
        for column in self._own[start + 1 : start + 1 + _PARTS_AFTER]:
            part = part_after(column.header, main.header)
            is_unnamed = not column.name.stem or column.key.startswith("unnamed")
            # Next to whole degrees, a "direction" is as likely to be the antenna's.
            may_be_side = is_unnamed or (part is Part.HEMISPHERE and len(expected) < 2)
            if may_be_side and has_hemispheres(self._cells, column, asked.axis):
                yield Part.HEMISPHERE, column
            elif expected and part is expected[0] and not self._is_no_part(column):
                smaller = expected.pop(0)
                if not self._is_decimal(main):  # or an "m" beside it would be taken as minutes
                    yield smaller, column
            elif not is_unnamed:
                return

    def _is_decimal(self, column: Column) -> bool:
        texts = first_texts(self._cells, column)
        return bool(texts) and all(re.search(r"[.,]0*[1-9]", text) for text in texts)

    def _has_own_place(self, end: str | None) -> bool:
        stems = {column.name.stem for column in self._own if column.name.part}
        return f"{end}_latitude" in stems and "latitude" not in stems

    def _end_in_use(self, end: str | None, mapped: list[Column]) -> str | None:
        """Follow a mapping that takes the place from the other end, or from neither."""
        for column in mapped:
            if end and column.name.stem == "latitude" and column.positions:
                stem = self._own[column.positions[0]].name.stem
                return next((one for one in _OTHER_END if one in stem.split("_")), None)
        return end

    def _far_twins(self, mapped: list[Column], end: str | None) -> Iterator[Column]:
        """Map the far end's heights as the user has mapped this end's."""
        stems = {column.name.stem for column in mapped}
        by_key = {column.key: column for column in self._own}
        for column in list(mapped):
            stem = f"far_{column.name.stem}"
            if end and is_site_height(column.key) and stem not in stems:
                keys = [self._own[at].key for at in column.positions]
                twins = [re.sub(f"(?<![a-z]){end}(?![a-z])", _OTHER_END[end], k) for k in keys]
                if keys and all(t != k and t in by_key for t, k in zip(twins, keys, strict=True)):
                    yield replace(
                        column,
                        key=f"far_{column.key}",
                        name=replace(column.name, stem=stem),
                        header="+".join(by_key[twin].header for twin in twins),
                        positions=tuple(by_key[twin].positions[0] for twin in twins),
                    )


def _answers(column: Column, asked: Name) -> bool:
    """Tell whether a column holds the quantity, in a unit that can be converted."""
    unit = column.name.unit or column.own_unit
    if column.name.stem != asked.stem or column.name.part:
        return False
    if unit is None or asked.unit is None:
        return unit is asked.unit or (column.is_mapped and column.is_left_unread)
    return unit.converts_to(asked.unit)


def _rank(column: Column, *, is_split: bool) -> int:
    """Prefer the plainest spelling of a coordinate; beside minutes, the one that says degrees."""
    if is_split:
        return int(not re.search("(deg|degs|degrees?|[_tng]d)$", column.key))
    is_plain = re.search("(?<![a-z])(lat|latitude|long?|lng|longitude)(_deg)?$", column.key)
    return int(not is_plain or bool(column.name.toward))


def _at_end(column: Column, end: str | None, is_own_too: bool) -> Column:
    """Name the other end's ``rx_gain`` as ``far_gain``, and this end's ``tx_gain`` as ``gain``."""
    words = column.name.stem.split("_")
    prefixes = {"far": ["far"]} | ({_OTHER_END[end]: ["far"]} if end else {})
    prefixes |= {end: []} if end and is_own_too else {}
    for word, prefix in prefixes.items():
        if word in words and len(words) > 1:
            stem = "_".join(prefix + [other for other in words if other != word])
            rest = re.sub(f"(?<![a-z])(?:{_END_SPELLINGS[word]})", "", column.key, count=1)
            key = column_key("_".join([*prefix, rest]))
            return replace(column, key=key, name=replace(column.name, stem=stem))
    return column
