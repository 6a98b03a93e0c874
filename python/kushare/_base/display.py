"""Tables for people to read, as plain text or as HTML."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kushare._base.headings import heading


@dataclass(frozen=True)
class Table:
    """Cells that are already text. ``omitted`` counts the rows that were left out."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    right_aligned: tuple[bool, ...]
    omitted: int = 0

    @property
    def footnote(self) -> str:
        return f"and {self.omitted:,} more rows" if self.omitted else ""


def format_cell(name: str, value: object) -> str:
    """Show one value; decibels get two decimals, and what does not apply is a dash."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if "db" in name.lower():
            # A margin just under zero must not read as zero.
            return f"{value + 0.0:.2f}" if value == 0 or abs(value) >= 0.005 else f"{value:.2g}"
        return f"{value:.6g}"
    if isinstance(value, tuple | list):
        return ", ".join(format_cell(name, item) for item in value) or "-"
    # Control characters in a user's text could drive the terminal.
    return "".join(c if c.isprintable() else " " for c in str(value))


def field_table(title: str, fields: Mapping[str, Any]) -> Table:
    """Make a table with one field a row. The names are ours: a user's text goes in a cell."""
    rows = tuple((heading(name), format_cell(name, value)) for name, value in fields.items())
    return Table(title, (), rows, (False, False))


def column_table(title: str, columns: Mapping[str, Any], limit: int | None) -> Table:
    """Make a table from columns of one length, showing at most ``limit`` rows."""
    length = len(next(iter(columns.values()), ()))
    shown = {name: list(values[:limit]) for name, values in columns.items()}
    cells = [[format_cell(name, value) for value in values] for name, values in shown.items()]
    numeric = tuple(
        not any(isinstance(value, str | tuple) for value in values) for values in shown.values()
    )
    rows = tuple(zip(*cells, strict=True))
    return Table(title, tuple(map(heading, columns)), rows, numeric, length - len(rows))


def as_text(tables: Iterable[Table], notes: Sequence[str] = ()) -> str:
    """Lay tables and notes out for a terminal."""
    import textwrap

    blocks = [_text_table(table) for table in tables]
    if notes:
        wrapped = (
            textwrap.fill(format_cell("", note), 100, initial_indent="- ", subsequent_indent="  ")
            for note in notes
        )
        blocks.append("\n".join(["Notes", *wrapped]))
    return "\n\n".join(blocks)


def _text_table(table: Table) -> str:
    rows = [table.header, *table.rows] if table.header else list(table.rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if table.header:
        rows.insert(1, tuple("-" * width for width in widths))
    lines = [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, table.right_aligned, strict=True)
        ).rstrip()
        for row in rows
    ]
    return "\n".join(filter(None, [format_cell("", table.title), *lines, table.footnote]))


def as_html(tables: Iterable[Table], notes: Sequence[str] = ()) -> str:
    """Lay tables and notes out as an HTML fragment, with all text escaped."""
    from html import escape

    def row(cells: tuple[str, ...], table: Table, tag: str) -> str:
        sides = ("right" if right else "left" for right in table.right_aligned)
        inner = "".join(
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{inner}</tr>"

    parts = []
    for table in tables:
        head = f"<thead>{row(table.header, table, 'th')}</thead>" if table.header else ""
        body = "".join(row(cells, table, "td") for cells in table.rows)
        caption = f"<caption>{escape(table.title)}</caption>" if table.title else ""
        parts.append(f"<table>{caption}{head}<tbody>{body}</tbody></table>")
        if table.omitted:
            parts.append(f"<p>{table.footnote}</p>")
    if notes:
        parts.append(f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>")
    return "\n".join(parts)
