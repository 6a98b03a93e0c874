"""Reads the table of a plan's assignments, and fills in the defaults."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Floats, Spec
from kushare._base.columns import Columns
from kushare._base.results import Result
from kushare.bo1293._carrier import FIELD_SPECS, AnalogCarrier, Carrier
from kushare.bo1293._channel_numbers import CHANNEL_COLUMNS, channel_bands, channel_numbers
from kushare.bo1293._margins import (
    PROTECTION_RATIO,
    RATIO_SPECS,
    REGION,
    Ratios,
    ratio_faults,
    resolve_ratios,
)
from kushare.bo1293._names import (
    Flags,
    Indices,
    Texts,
    coded,
    listed,
    rows_by_name,
    spelling_hint,
    unused_columns_note,
)
from kushare.errors import InputError

LINKS = ("up", "down")
LINK_WORDS = {
    "up": 0,
    "down": 1,
    "uplink": 0,
    "downlink": 1,
    "feeder": 0,
    "feeder_link": 0,
    "dn": 1,
}

_FREQUENCY = Spec("MHz", 100.0, 100_000.0, hint="12.1 GHz is 12100")
_DEFAULT_CARRIERS = {"up": Carrier.feeder_link(), "down": Carrier()}
_IS_ANALOG = {"digital": 0.0, "analog": 1.0, "analogue": 1.0, "": np.nan}
# The signal is the same on both links; the amplifiers and the filters are not.
_SHARED_FIELDS = ("modulation", "symbol_rate_mbaud", "roll_off", "bandwidth_mhz")
_AMPLIFIER_FIELDS = ("sidelobe1_db", "sidelobe2_db", "filter_db")
_FIELDS = ("frequency_mhz", *_SHARED_FIELDS, *_AMPLIFIER_FIELDS)
# Matched against letters and digits alone, so that dashes, "n/a" and "<NA>" are among them.
_NO_GROUP = re.compile(r"0*|no|none|na|nan|nil|null|false|nogroup|ungrouped|unknown|tbd")
_SAME_FREQUENCY_MHZ = 0.5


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
    ids: Texts
    rows: dict[str, int]
    region: NDArray[np.int64]
    ratios: Ratios
    group: NDArray[np.int32]
    """A code for each assignment's group, or -1."""
    channels: dict[str, FloatArray]
    """``frequency_mhz`` (NaN for none), ``modulation`` (1 for analogue) and the carrier fields."""
    defaults: tuple[DefaultUsed, ...]
    notes: tuple[str, ...]

    def take(self, rows: Indices, shift_mhz: Floats = 0.0) -> "Assignments":
        """Return these rows, moved in frequency. They may repeat, so none is found by its id."""
        channels = {name: both.reshape(-1, 2)[rows].ravel() for name, both in self.channels.items()}
        channels["frequency_mhz"] += np.broadcast_to(shift_mhz, len(rows)).repeat(2)
        ratios = self.ratios
        return replace(
            self,
            ids=self.ids[rows],
            rows={},
            region=self.region[rows],
            ratios=Ratios(
                ratios.overall_db[rows],
                ratios.up_db[rows],
                ratios.down_db[rows],
                ratios.has_epm[rows],
                ratios.notes,
            ),
            group=self.group[rows],
            channels=channels,
        )

    def unknown_id(self, text: str) -> str:
        """Word the refusal of an id."""
        return f"{text!r} is not an id in {self.source}{spelling_hint(text, self.rows)}"


def on_link(field: str, link: str) -> str:
    """Name a field's column for one link; the unit stays last, as in ``filter_up_db``."""
    stem, _, unit = field.rpartition("_")
    return f"{stem}_{link}_{unit}" if unit in ("db", "mhz", "mbaud") else f"{field}_{link}"


def read_assignments(
    table: Columns, *, also_read: Collection[str] = (), links: Mapping[str, Flags] | None = None
) -> Assignments:
    """Check the table, and complete each assignment's carriers and protection ratios.

    ``links`` says which assignments have each link, where the caller knows it from other columns.
    Without it the frequencies say so, and a channel number only fills in a missing one.
    """
    table.require("id", "region")
    for field in ("frequency_mhz", *_AMPLIFIER_FIELDS):
        if field in table.names:
            raise InputError(
                f"{table.source} has a column {field}, which differs between the links; name it "
                f"{on_link(field, 'down')} or {on_link(field, 'up')}"
            )
    known = ["id", "region", *RATIO_SPECS, *_SHARED_FIELDS, *also_read]
    known += [on_link(field, link) for field in _FIELDS for link in LINKS]
    # A table that was read before these columns had a meaning is not refused for a lookalike.
    known += [name for name in ("group", *CHANNEL_COLUMNS) if links or table.has(name)]
    notes = unused_columns_note(table, known)
    if not len(table):
        raise InputError(f"{table.source} has no rows")

    rows = rows_by_name(table, "id")
    ids = np.array(list(rows), dtype=object)
    region = table.numbers("region", REGION)
    bands = [_band(table, link, region, links[link] if links else None) for link in LINKS]
    ratios = _ratios(table, region, ~np.isnan([frequency for frequency, _ in bands]), ids, notes)
    group = _groups(table, notes)
    defaults: list[DefaultUsed] = []
    up, down = (_carriers(table, *one, ids, defaults) for one in zip(LINKS, bands, strict=True))
    return Assignments(
        source=table.source,
        ids=ids,
        rows=rows,
        region=region.astype(np.int64),
        ratios=ratios,
        group=group,
        channels={field: np.column_stack([up[field], down[field]]).ravel() for field in _FIELDS},
        defaults=tuple(defaults),
        notes=(*notes, *ratios.notes),
    )


def _ratios(
    table: Columns, region: FloatArray, has_link: Flags, ids: Texts, notes: list[str]
) -> Ratios:
    """Read the ratios. An assignment with one link may give that link's alone."""
    overall, x, *own = (
        table.numbers(name, spec, optional=True) for name, spec in RATIO_SPECS.items()
    )
    is_given = ~np.isnan(own)
    is_needless = ~has_link & ~is_given & (has_link & is_given)[::-1]
    given = [overall, x, *np.where(is_needless, np.inf, own)]
    for fault, wrong in ratio_faults(region, given).items():
        table.reject(wrong, fault)
    if (swapped := ids[own[0] < own[1]]).size:
        notes.append(
            f"pr_up_db is under pr_down_db for {listed(swapped)}. A feeder link usually has the "
            "higher ratio: are they swapped?"
        )
    ratios = resolve_ratios(region, given, table.where)
    up_db, down_db = np.where(is_needless, np.nan, [ratios.up_db, ratios.down_db])
    return ratios._replace(up_db=up_db, down_db=down_db)


def _groups(table: Columns, notes: list[str]) -> NDArray[np.int32]:
    if not table.has("group"):
        return np.full(len(table), -1, dtype=np.int32)
    codes, names = table.labels("group")
    # A placeholder, taken as a name, would silence everyone who has it.
    is_none = np.array([_is_placeholder(name) for name in names], dtype=bool)
    notes += [
        f"A group of {name} was taken to mean no group."
        for name, holds in zip(names, is_none, strict=True)
        if holds and any(map(str.isdigit, name))
    ]
    return np.where(is_none[codes], -1, codes).astype(np.int32)


def _is_placeholder(name: str) -> bool:
    is_filler = re.fullmatch(r"-(1|9{2,})(\.0*)?", name)
    return bool(is_filler or _NO_GROUP.fullmatch(re.sub(r"[\W_]", "", name.casefold())))


def _band(
    table: Columns, link: str, region: FloatArray, has_link: Flags | None
) -> tuple[FloatArray, FloatArray]:
    """Return each centre frequency, and the width of its channel if it was given by number."""
    name = on_link("frequency_mhz", link)
    frequency = table.numbers(name, _FREQUENCY, optional=True)
    names_other_link = any(table.has(on_link("frequency_mhz", one)) for one in LINKS)
    shares = has_link is not None or table.has(name) or not names_other_link
    number = channel_numbers(table, [f"channel_{link}", *["channel"] * shares])
    is_given = ~np.isnan(frequency)
    centre, width = channel_bands(number, region, link)
    if link == "up":  # a feeder link need not be on its downlink's channel, nor in that band
        centre[is_given & np.isnan(channel_numbers(table, ["channel_up"]))] = np.nan
    if has_link is None:
        if not table.has(f"channel_{link}"):
            centre[_has_only_other_ratio(table, link)] = np.nan
        return np.where(is_given, frequency, centre), np.where(is_given, np.nan, width)
    lacking = has_link & ~is_given & np.isnan(centre)
    faults = {
        f"it has a beam_{link}, so give {name} or a channel": lacking & np.isnan(number),
        f"Region 2 has no feeder-link channels here; give {name}": (
            lacking & (region == 2) & (link == "up")
        ),
        "a channel is a whole number from 1 to 40, or to 32 in Region 2": lacking,
        f"{name} is given, but beam_{link} is not": is_given & ~has_link,
        f"{name} is not the frequency of its channel; give only one of them": (
            np.abs(frequency - centre) > _SAME_FREQUENCY_MHZ
        ),
    }
    for fault, wrong in faults.items():
        table.reject(wrong, fault)
    return np.where(is_given | ~has_link, frequency, centre), width


def _has_only_other_ratio(table: Columns, link: str) -> Flags:
    """Such a row has no such link, though its ``channel`` could stand for one."""
    lacks = {
        one: np.isnan(table.numbers(f"pr_{one}_db", PROTECTION_RATIO, optional=True))
        for one in LINKS
    }
    return np.asarray(lacks[link] & (lacks["up"] != lacks["down"]))


def _carriers(
    table: Columns,
    link: str,
    band: tuple[FloatArray, FloatArray],
    ids: Texts,
    defaults: list[DefaultUsed],
) -> dict[str, FloatArray]:
    frequency, channel_mhz = band
    found = {field: _given(table, field, link) for field in _SHARED_FIELDS + _AMPLIFIER_FIELDS}
    exists = ~np.isnan(frequency)
    analog = found["modulation"] == 1

    def fill(field: str, value: float, rows: Flags, shown: float | str | None = None) -> None:
        takers = np.isnan(found[field]) & rows
        found[field] = np.where(takers, value, found[field])
        if (names := ids[takers & exists]).size:
            defaults.append(DefaultUsed(on_link(field, link), shown or value, tuple(names)))

    for width in np.unique(channel_mhz[~np.isnan(channel_mhz)]).tolist():
        fill("bandwidth_mhz", width, (channel_mhz == width) & np.isnan(found["symbol_rate_mbaud"]))
    fill("modulation", 0.0, ~analog, "digital")
    for field in ("symbol_rate_mbaud", "roll_off", *_AMPLIFIER_FIELDS):
        value = getattr(_DEFAULT_CARRIERS[link], field)
        fill(field, value, ~analog)
        found[field] = np.where(np.isnan(found[field]), value, found[field])
    fill("bandwidth_mhz", AnalogCarrier().bandwidth_mhz, analog)
    occupied = found["symbol_rate_mbaud"] * (1.0 + found["roll_off"])
    bandwidth = np.where(np.isnan(found["bandwidth_mhz"]), occupied, found["bandwidth_mhz"])
    return {**found, "frequency_mhz": frequency, "bandwidth_mhz": bandwidth}


def _given(table: Columns, field: str, link: str) -> FloatArray:
    """Return the link's own cell, else the cell for both links, else NaN."""
    own = _column(table, field, on_link(field, link))
    if field not in _SHARED_FIELDS:
        return own
    return np.where(np.isnan(own), _column(table, field, field), own)


def _column(table: Columns, field: str, name: str) -> FloatArray:
    if not table.has(name):
        return np.full(len(table), np.nan)
    if field == "modulation":
        return coded(table, name, _IS_ANALOG, np.float64)
    return table.numbers(name, FIELD_SPECS[field], optional=True)
