"""Reads the table of a plan's assignments, and fills in the defaults."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Spec
from kushare._base.columns import Columns, column_key
from kushare._base.results import Result
from kushare.bo1293._carrier import FIELD_SPECS, AnalogCarrier, Carrier
from kushare.bo1293._margins import RATIO_SPECS, REGION, Ratios, resolve_ratios
from kushare.errors import InputError

LINKS = ("up", "down")

_FREQUENCY = Spec("MHz", 100.0, 100_000.0, hint="12.1 GHz is 12100")
_USUAL_BANDS_MHZ = {"up": (10_700, 18_400), "down": (10_700, 12_750)}
_DEFAULT_CARRIERS = {"up": Carrier.feeder_link(), "down": Carrier()}
_IS_ANALOG = {"digital": 0.0, "analog": 1.0, "analogue": 1.0, "": np.nan}
# The signal is the same on both links; the amplifiers and the filters are not.
_SHARED_FIELDS = ("modulation", "symbol_rate_mbaud", "roll_off", "bandwidth_mhz")
_AMPLIFIER_FIELDS = ("sidelobe1_db", "sidelobe2_db", "filter_db")
_NAMED_AT_MOST = 5


@dataclass(frozen=True, eq=False)
class DefaultUsed(Result):
    """The ``value`` that stood in for a ``column``, and the ``ids`` of those that took it."""

    column: str
    value: float | str
    ids: tuple[str, ...]


@dataclass(frozen=True)
class Assignments:
    """A checked table. A *channel* is one link of one assignment: ``2 * row + link``."""

    source: str
    ids: NDArray[np.object_]
    rows: dict[str, int]
    region: NDArray[np.int64]
    ratios: Ratios
    channels: dict[str, FloatArray]
    """``frequency_mhz`` (NaN for none), ``modulation`` (1 for analogue) and the carrier fields."""
    defaults: tuple[DefaultUsed, ...]
    notes: tuple[str, ...]


def on_link(field: str, link: str) -> str:
    """Name a field's column for one link; the unit stays last, as in ``filter_up_db``."""
    stem, _, unit = field.rpartition("_")
    return f"{stem}_{link}_{unit}" if unit in ("db", "mhz", "mbaud") else f"{field}_{link}"


def listed(ids: Iterable[str]) -> str:
    """Name the first few of many ids."""
    names = list(ids)
    more = len(names) - _NAMED_AT_MOST
    return ", ".join(names[:_NAMED_AT_MOST]) + (f" and {more:,} more" if more > 0 else "")


def unused_columns_note(table: Columns, known: Iterable[str]) -> list[str]:
    """Refuse misspelt columns, and name those that are not read."""
    unused = table.unused(tuple(known))
    return [f"Columns of {table.source} that are not read: {', '.join(unused)}."] if unused else []


def coded(table: Columns, name: str, meanings: Mapping[str, Any], dtype: Any) -> NDArray[Any]:
    """Return what each cell's word stands for, however it is capitalised."""
    codes, words = table.labels(name)
    # A word of punctuation alone has the key of an empty cell.
    keys = [column_key(word) or word for word in words]
    unknown = np.array([key not in meanings for key in keys], dtype=bool)
    if unknown.any():
        row = int(unknown[codes].argmax())
        word = words[codes[row]]
        raise InputError(
            f"{table.where(row)}: {name} is {repr(word) if word else 'empty'}; it must be one "
            f"of {', '.join(filter(None, meanings))}"
        )
    return np.array([meanings[key] for key in keys], dtype=dtype).take(codes)


def read_assignments(table: Columns) -> Assignments:
    """Check the table, and complete each assignment's carriers and protection ratios."""
    table.require("id", "region")
    for field in ("frequency_mhz", *_AMPLIFIER_FIELDS):
        if field in table.names:
            raise InputError(
                f"{table.source} has a column {field}, which differs between the links; name it "
                f"{on_link(field, 'down')} or {on_link(field, 'up')}"
            )
    fields = ("frequency_mhz", *_SHARED_FIELDS, *_AMPLIFIER_FIELDS)
    by_link = [on_link(field, link) for field in fields for link in LINKS]
    notes = unused_columns_note(table, ["id", "region", *RATIO_SPECS, *_SHARED_FIELDS, *by_link])
    if not len(table):
        raise InputError(f"{table.source} has no rows")

    rows = _rows_by_id(table)
    ids = np.array(list(rows), dtype=object)
    region = table.numbers("region", REGION)
    given = [table.numbers(name, spec, optional=True) for name, spec in RATIO_SPECS.items()]
    ratios = resolve_ratios(region, given, table.where)

    defaults: list[DefaultUsed] = []
    up, down = (_read_link(table, link, ids, defaults, notes) for link in LINKS)
    return Assignments(
        source=table.source,
        ids=ids,
        rows=rows,
        region=region.astype(np.int64),
        ratios=ratios,
        channels={field: np.column_stack([up[field], down[field]]).ravel() for field in fields},
        defaults=tuple(defaults),
        notes=(*notes, *ratios.notes),
    )


def _rows_by_id(table: Columns) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts("id")):
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"{table.where(row)}: the id {name!r} is already used ({table.where(rows[name])})"
            )
    return rows


def _read_link(
    table: Columns, link: str, ids: NDArray[Any], defaults: list[DefaultUsed], notes: list[str]
) -> dict[str, FloatArray]:
    frequency = table.numbers(on_link("frequency_mhz", link), _FREQUENCY, optional=True)
    found = {field: _given(table, field, link) for field in _SHARED_FIELDS + _AMPLIFIER_FIELDS}
    exists = ~np.isnan(frequency)
    analog = found["modulation"] == 1

    def fill(field: str, value: Any, used_by: Any, shown: float | str) -> None:
        missing = np.isnan(found[field])
        found[field] = np.where(missing, value, found[field])
        if (takers := ids[missing & exists & used_by]).size:
            defaults.append(DefaultUsed(on_link(field, link), shown, tuple(takers)))

    fill("modulation", 0.0, True, "digital")
    for field in ("symbol_rate_mbaud", "roll_off", *_AMPLIFIER_FIELDS):
        value = getattr(_DEFAULT_CARRIERS[link], field)
        fill(field, value, ~analog, value)
    occupied = Carrier(found["symbol_rate_mbaud"], found["roll_off"]).necessary_bandwidth_mhz
    analog_mhz = AnalogCarrier().bandwidth_mhz
    fill("bandwidth_mhz", np.where(analog, analog_mhz, occupied), analog, analog_mhz)

    low, high = _USUAL_BANDS_MHZ[link]
    if (odd := ids[(frequency < low) | (frequency > high)]).size:
        notes.append(f"The {link}link frequency is outside {low} to {high} MHz for {listed(odd)}.")
    if (odd := ids[exists & ~analog & (found["bandwidth_mhz"] < found["symbol_rate_mbaud"])]).size:
        notes.append(
            f"The {link}link bandwidth is under the symbol rate for {listed(odd)}. The Annex 1 "
            "mask follows the symbol rate, not the bandwidth."
        )
    return {"frequency_mhz": frequency, **found}


def _given(table: Columns, field: str, link: str) -> FloatArray:
    """Return the link's own cell, else the cell for both links, else NaN."""
    own, shared = (_column(table, field, name) for name in (on_link(field, link), field))
    return np.where(np.isnan(own), shared, own)


def _column(table: Columns, field: str, name: str) -> FloatArray:
    if name not in table.names:
        return np.full(len(table), np.nan)
    if field == "modulation":
        return coded(table, name, _IS_ANALOG, np.float64)
    return table.numbers(name, FIELD_SPECS[field], optional=True)
