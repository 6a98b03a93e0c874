"""The names in a plan's tables: finding what they stand for, and quoting them in messages."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.columns import Columns, column_key
from kushare.errors import InputError

Texts: TypeAlias = NDArray[np.object_]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.signedinteger[Any]]

_ScalarT = TypeVar("_ScalarT", bound=np.generic)
_NAMED_AT_MOST = 5


def remarks(ids: Texts, cases: Mapping[str, Flags]) -> list[str]:
    """Word each case that marks a row, with the ids of its rows at ``{}``."""
    return [text.replace("{}", listed(ids[rows])) for text, rows in cases.items() if rows.any()]


def listed(ids: Iterable[str]) -> str:
    """Name the first few of many ids."""
    names = list(ids)
    more = len(names) - _NAMED_AT_MOST
    return ", ".join(names[:_NAMED_AT_MOST]) + (f" and {more:,} more" if more > 0 else "")


def spelling_hint(text: str, names: Iterable[str]) -> str:
    """Offer the name that a text may be another spelling of."""

    def loosely(name: str) -> str:
        return column_key(name.removesuffix(".0")).replace("_", "").lstrip("0")

    key = loosely(text)
    alike = next((name for name in names if loosely(name) == key), None)
    return f"; did you mean {alike!r}?" if alike else ""


def unused_columns_note(table: Columns, known: Iterable[str]) -> list[str]:
    """Refuse misspelt columns, and name those that are not read."""
    unused = table.unused(tuple(known))
    return [f"Columns of {table.source} that are not read: {', '.join(unused)}."] if unused else []


def rows_by_name(table: Columns, name: str) -> dict[str, int]:
    """Return the row of each text in a column. One that repeats is refused, and never skipped."""
    texts = table.texts(name)
    rows = dict(zip(texts, range(len(texts)), strict=True))
    if len(rows) < len(texts):
        rows = {}
        row = next(row for row, text in enumerate(texts) if rows.setdefault(text, row) != row)
        raise InputError(
            f"{table.where(row)}: the {name} {texts[row]!r} is already used "
            f"({table.where(rows[texts[row]])})"
        )
    return rows


def looked_up(
    table: Columns, name: str, places: Mapping[str, int], complaint: Callable[[str], str]
) -> NDArray[np.int32]:
    """Return the place, 0 or more, of each cell's text; refuse a text that has none."""
    codes, texts = table.labels(name)
    found = np.array([places.get(text, -1) for text in texts], dtype=np.int32)
    if (found < 0).any():
        reasons: dict[str, str] = {"": "is empty"}

        def reason(row: int) -> str:
            if (text := texts[codes[row]]) not in reasons:
                reasons[text] = complaint(text)
            return f"{name} {reasons[text]}"

        table.reject((found < 0)[codes], reason)
    return found.take(codes)


def coded(
    table: Columns, name: str, meanings: Mapping[str, float], dtype: type[_ScalarT]
) -> NDArray[_ScalarT]:
    """Return what each cell's word stands for, however it is capitalised."""
    codes, words = table.labels(name)
    # A word of punctuation alone has the key of an empty cell.
    keys = [column_key(word) or word for word in words]
    if (unknown := np.array([key not in meanings for key in keys], dtype=bool)).any():
        table.reject(
            unknown[codes],
            lambda row: (
                f"{name} is {repr(words[codes[row]]) if words[codes[row]] else 'empty'}; it must "
                f"be one of {', '.join(filter(None, meanings))}"
            ),
        )
    return np.array([meanings[key] for key in keys], dtype=dtype).take(codes)
