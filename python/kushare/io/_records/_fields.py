"""The columns of an interference file, as far as their names and first cells tell."""

from dataclasses import dataclass, replace
from functools import cached_property

from kushare._base.advice import is_command, option, remedy, shown
from kushare._base.checks import FloatArray
from kushare._base.columns import column_key
from kushare.errors import InputError
from kushare.io._records._headers import Meaning, Role, meaning_of
from kushare.io._records._trends import tamed
from kushare.io._tables.layout import HEAD_ROWS
from kushare.io._tables.numbers import CLOCK, NumberStyle, text_array
from kushare.io._tables.rows import Rows
from kushare.io._tables.spelling import COMPACT_STAMP, is_clock, is_date, split_number

_CELLS_LOOKED_AT = 24
_NAMES_LISTED = 8
_WEIGHING = (Role.CDF, Role.EXCEEDANCE, Role.COUNT, Role.DENSITY, Role.DURATION, Role.WEIGHT)
_COUNTED_IN_THOUSANDS = (Role.TIME, Role.INDEX, Role.DURATION, Role.WEIGHT, Role.COUNT)


@dataclass(eq=False)
class Field:
    """A column. ``content`` is "number", "date", "clock" or "text"."""

    rows: Rows
    position: int
    content: str
    meaning: Meaning
    typed_unit: str

    @property
    def role(self) -> Role:
        return self.meaning.role

    @property
    def holds_fractions(self) -> bool:
        """Whether a sheet shows these cells as percentages, and so stores them as fractions."""
        return self.rows.stored_units.get(self.position) == "fraction"

    @property
    def label(self) -> str:
        return self.rows.label(self.position)

    @property
    def name(self) -> str | int:
        """The header, or the number that stands for it."""
        return self.rows.layout.headers[self.position] or self.position + 1

    @cached_property
    def style(self) -> NumberStyle:
        thousands = self.role in _COUNTED_IN_THOUSANDS or (
            self.role is Role.UNKNOWN and self.position == 0 and len(self.rows.layout.headers) > 1
        )
        return self.rows.number_style(self.position, self.typed_unit, thousands=thousands)

    @cached_property
    def head(self) -> FloatArray:
        """The first values; NaN where a cell is not a number."""
        cells = text_array(self.rows.head_cells(self.position))
        return tamed(self.style.parse(cells))


class Fields(list[Field]):
    """Every column of a table, in order."""

    def __init__(self, rows: Rows) -> None:
        if not rows.head:
            raise InputError(f"{rows.source} holds no rows of data")
        super().__init__(_field(rows, position) for position in range(len(rows.layout.headers)))
        self.rows = rows
        self.where = rows.where(rows.layout.header_line or rows.head[0].line)

    @property
    def may_run_along_rows(self) -> bool:
        """Whether there are no names, and more columns than rows."""
        rows = len(self.rows.head)
        return rows < min(len(self), HEAD_ROWS) and not any(self.rows.layout.headers)

    def with_role(self, *roles: Role) -> list[Field]:
        """Return the columns of numbers that have one of these roles."""
        return [field for field in self if field.role in roles and field.content == "number"]

    def find(self, argument: str, wanted: str | int | None) -> Field | None:
        """Return the column with this name, or else this number counted from 1."""
        if wanted is None:
            return None
        if isinstance(wanted, str):
            found = [field for field in self if field.name == wanted.strip()] or [
                field
                for field in self
                if isinstance(field.name, str) and column_key(field.name) == column_key(wanted)
            ]
            if len(found) > 1:
                raise InputError(
                    f"{self.where}: several columns are named {shown(wanted)}; give "
                    f"{option(argument)} a number, counted from 1"
                )
            if found:
                return found[0]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(self):
            return self[int(wanted) - 1]
        raise InputError(
            f"{self.where}: there is no column {wanted!r} for {option(argument)}; the columns, "
            f"counted from 1, are {listed(self)}"
        )

    def only(self, found: list[Field], what: str, argument: str) -> Field:
        """Return the one column that may hold ``what``."""
        if len(found) > 1:
            advice = f"choose with {option(argument)}"
            if argument == "column":
                advice += remedy(", or judge each with {}", "each", True) * is_command()
            if self.may_run_along_rows:
                advice = f"if each row is a record, turn it into a column first; if not, {advice}"
            raise InputError(
                f"{self.where}: {len(found):,} columns may hold {what} ({listed(found)}); {advice}"
            )
        return found[0]


def listed(fields: list[Field]) -> str:
    names = [shown(f.name) if isinstance(f.name, str) else str(f.name) for f in fields]
    return ", ".join(names[:_NAMES_LISTED]) + ", ..." * (len(names) > _NAMES_LISTED)


def _field(rows: Rows, position: int) -> Field:
    spread = rows.head[:: max(1, len(rows.head) // _CELLS_LOOKED_AT)]
    cells = [cell for row in spread if (cell := row.cell(position))]
    numbers = [parts for parts in map(split_number, cells) if parts]
    counts = {
        "text": len(cells) / 2 - 0.25 if cells else 1,
        "number": len(numbers),
        "date": sum(map(is_date, cells)),
        "clock": sum(map(is_clock, cells)),
    }
    content = max(counts, key=counts.__getitem__)
    typed_unit = next((unit for _, unit in numbers if unit), "")
    header = rows.layout.headers[position]
    meaning = meaning_of(header)
    if typed_unit and not (meaning.unit or meaning.percent or meaning.seconds):
        meaning = meaning_of(f"{header} ({typed_unit})")
    elif typed_unit and meaning.unit != meaning_of(f"x ({typed_unit})").unit:
        is_percent = typed_unit == "%" and meaning.unit == "percent"
        typed_unit = "%" if is_percent else ""  # so that dBm under a header in dB is refused
    elif typed_unit and meaning.seconds:
        meaning = replace(meaning, seconds=meaning_of(f"t ({typed_unit})").seconds)
    if content == "clock" and meaning.role is Role.DURATION:
        typed_unit = CLOCK
    if typed_unit == CLOCK or rows.stored_units.get(position) == "s":
        meaning = replace(meaning, seconds=1.0)
    elif position in rows.stored_units and meaning.role is Role.RATIO and meaning.unit != "db":
        meaning = replace(meaning, unit="linear")
    if len(rows.layout.headers) == 1 and meaning.unit is None:
        # Above a lone column there may be a remark, whose words name nothing.
        is_named = meaning.role in (Role.RATIO, Role.POWER, Role.LOOKALIKE)
        meaning = meaning if is_named else replace(meaning, role=Role.UNKNOWN)
    is_level = meaning.role is Role.RATIO or (meaning.role is Role.POWER and meaning.unit)
    is_flag = bool(cells) and all(cell.isalpha() for cell in cells)
    if is_level or (meaning.role in _WEIGHING and not is_flag):
        content = "number"  # its cells are refused by line if they are not
    elif content == "number" and all(map(COMPACT_STAMP.fullmatch, cells)):
        content = "date"
    return Field(rows, position, content, meaning, typed_unit)
