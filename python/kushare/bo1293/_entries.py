"""Reads a plan's single-entry C/I values, and finds D(fo) for each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._checks import FloatArray, Spec, instance, warn
from kushare._columns import Columns, column_key
from kushare.bo1293._assignments import LINKS, Assignments, coded, on_link, unused_columns_note
from kushare.bo1293._carrier import Carrier
from kushare.bo1293._discrimination import NO_ANALOG_METHOD, is_outside_range, overlap
from kushare.bo1293._mask import interference_db
from kushare.bo1293._tabulated import DISCRIMINATION, TabulatedMask
from kushare.errors import InputError

_SINGLE_ENTRY = Spec("dB", low=-300.0, plus_inf=True)
_OWN_DISCRIMINATION = replace(DISCRIMINATION, plus_inf=True)
_LINK_WORDS = {
    "up": 0,
    "down": 1,
    "uplink": 0,
    "downlink": 1,
    "feeder": 0,
    "feeder_link": 0,
    "dn": 1,
}
# Indexed by 2 * (the interferer is analogue) + (the wanted carrier is).
_PAIRS = (
    "digital_into_digital",
    "digital_into_analog",
    "analog_into_digital",
    "analog_into_analog",
)
_BUILT_IN = ("mask", "overlap", "given")
_MASK, _OVERLAP, _GIVEN, _NONE = 0, 1, 2, -1
_BLOCK = 1 << 16  # entries at a time, so that their carriers' fields stay in cache


@dataclass(frozen=True)
class Choices:
    """The options that decide D(fo)."""

    method: str
    k_db: float
    masks: dict[str, TabulatedMask]
    drop_outside_range: bool

    @property
    def method_names(self) -> tuple[str, ...]:
        """What ``Entries.method`` indexes."""
        return (*_BUILT_IN, *(f"table:{name}" for name in self.masks))


@dataclass(frozen=True)
class Entries:
    """One value an entry. ``wanted`` and ``interferer`` are channels of the ``Assignments``."""

    wanted: NDArray[np.intp]
    interferer: NDArray[np.intp]
    ci_db: FloatArray
    discrimination_db: FloatArray
    equivalent_db: FloatArray
    """C/I + D, or ``+inf`` for an entry that was dropped."""
    method: NDArray[np.int32]
    outside_range: NDArray[np.bool_]
    notes: tuple[str, ...]


def checked_masks(masks: Any) -> dict[str, TabulatedMask]:
    """Return the masks under the keys of their names."""
    if masks is not None and not isinstance(masks, Mapping):
        raise InputError(f"masks must be a dict of names and masks, not {type(masks).__name__}")
    checked: dict[str, TabulatedMask] = {}
    for name, mask in (masks or {}).items():
        if not (key := _mask_key(name)) or key in checked:
            raise InputError(f"masks has the name {name!r}, which is empty or spells another one")
        checked[key] = instance(f"masks[{name!r}]", mask, TabulatedMask)
    return checked


def _mask_key(name: object) -> str:
    return column_key(name).replace("analogue", "analog")


def read_entries(table: Columns, plan: Assignments, choices: Choices, threads: int) -> Entries:
    """Check the table against the assignments, and find each entry's equivalent C/I."""
    # "C/I (dB)" has the key c_i_db.
    ci_name = "c_i_db" if "c_i_db" in table.names and "ci_db" not in table.names else "ci_db"
    required = ("wanted", "interferer", "link", ci_name)
    table._require(*required)
    notes = unused_columns_note(table, [*required, "discrimination_db", "mask"])
    link = coded(table, "link", _LINK_WORDS, np.int8)
    wanted, interferer = (_channels(table, name, link, plan) for name in required[:2])
    ci_db = table._numbers(ci_name, _SINGLE_ENTRY).copy()
    _refuse_repeats(table, plan, wanted, interferer, ci_db)

    discrimination_db = table._numbers(
        "discrimination_db", _OWN_DISCRIMINATION, optional=True
    ).copy()
    method = _methods(table, plan, choices, wanted, interferer, ~np.isnan(discrimination_db))
    if (method == _NONE).any():
        row = int((method == _NONE).argmax())
        pair = _PAIRS[2 + int(plan.channels["modulation"][wanted[row]])]
        raise InputError(
            f"{table._where(row)}: {plan.ids[interferer[row] // 2]} is analogue, and "
            f"{NO_ANALOG_METHOD}; give a mask named {pair}, or this entry's discrimination_db"
        )
    notes += _idle_choices(choices, method)

    ratios = plan.ratios
    link_ratios = np.column_stack([ratios.up_db, ratios.down_db])
    co_channel_db = np.where(np.isnan(link_ratios), ratios.overall_db[:, None], link_ratios).ravel()
    outside = np.zeros(len(table), dtype=bool)
    for start in range(0, len(table), _BLOCK):
        block = method[start : start + _BLOCK]
        for code in np.flatnonzero(np.bincount(block)).tolist():
            if code == _GIVEN:
                continue
            rows = start + np.flatnonzero(block == code)
            pairs = wanted[rows], interferer[rows]
            values = _discrimination(table, rows, pairs, plan, choices, code, threads)
            discrimination_db[rows] = values
            if code == _MASK:
                outside[rows] = is_outside_range(values, co_channel_db[pairs[0]])

    equivalent_db = ci_db + discrimination_db
    if choices.drop_outside_range:
        equivalent_db[outside] = np.inf
    return Entries(
        wanted, interferer, ci_db, discrimination_db, equivalent_db, method, outside, tuple(notes)
    )


def _channels(table: Columns, name: str, link: NDArray[Any], plan: Assignments) -> NDArray[np.intp]:
    codes, ids = table._labels(name)
    rows = np.array([plan.rows.get(text, -1) for text in ids], dtype=np.intp)
    if (rows < 0).any():
        row = int((rows < 0)[codes].argmax())
        if not (text := ids[codes[row]]):
            raise InputError(f"{table._where(row)}: {name} is empty")
        raise InputError(f"{table._where(row)}: {name} {unknown_id(text, plan)}")
    channels: NDArray[np.intp] = (2 * rows)[codes]
    channels += link
    absent = np.isnan(plan.channels["frequency_mhz"])
    if absent.any() and (lacking := absent[channels]).any():
        row = int(lacking.argmax())
        raise InputError(
            f"{table._where(row)}: {name} {ids[codes[row]]!r} has no "
            f"{on_link('frequency_mhz', LINKS[link[row]])} in {plan.source}"
        )
    return channels


def unknown_id(text: str, plan: Assignments) -> str:
    """Word the refusal of an id, with the one that it may be another spelling of."""

    def loosely(name: str) -> str:
        return column_key(name.removesuffix(".0")).replace("_", "").lstrip("0")

    alike = [name for name in plan.rows if loosely(name) == loosely(text)]
    hint = f"; did you mean {alike[0]!r}?" if alike else ""
    return f"{text!r} is not an id in {plan.source}{hint}"


def _refuse_repeats(
    table: Columns, plan: Assignments, wanted: Any, interferer: Any, ci_db: FloatArray
) -> None:
    # The diagonal of a full matrix is harmless if it says that there is no interference.
    if (itself := (wanted == interferer) & (ci_db < np.inf)).any():
        row = int(itself.argmax())
        raise InputError(
            f"{table._where(row)}: {plan.ids[wanted[row] // 2]!r} is its own interferer"
        )

    def keys() -> Any:
        return wanted * (2 * len(plan.ids)) + interferer

    ordered = keys()
    ordered.sort()
    if (repeated := ordered[1:] == ordered[:-1]).any():
        first, second = np.flatnonzero(keys() == ordered[repeated.argmax()])[:2].tolist()
        raise InputError(
            f"{table._where(second)}: the {LINKS[wanted[first] % 2]}link entry of "
            f"{plan.ids[interferer[first] // 2]!r} into {plan.ids[wanted[first] // 2]!r} is "
            f"already given ({table._where(first)}), and would count twice; if these are test "
            "points, give each its own wanted id"
        )


def _methods(
    table: Columns, plan: Assignments, choices: Choices, wanted: Any, interferer: Any, given: Any
) -> NDArray[np.int32]:
    """Choose for each entry: its own D, else its own mask, else what its pair of carriers takes."""
    tables = {name: len(_BUILT_IN) + at for at, name in enumerate(choices.masks)}
    usual = (_BUILT_IN.index(choices.method), _OVERLAP, _NONE, _NONE)
    by_pair = [tables.get(pair, code) for pair, code in zip(_PAIRS, usual, strict=True)]
    analog = plan.channels["modulation"].astype(np.int8)
    method: NDArray[np.int32] = np.array(by_pair, np.int32)[2 * analog[interferer] + analog[wanted]]
    if "mask" in table.names:
        codes, names = table._labels("mask")
        named = np.array([bool(name) for name in names], dtype=bool)[codes]
        own = np.array([tables.get(_mask_key(name), _NONE) for name in names], np.int32)[codes]
        if (unknown := named & (own == _NONE)).any():
            row = int(unknown.argmax())
            raise InputError(
                f"{table._where(row)}: no mask is named {names[codes[row]]!r}; the masks given "
                f"are: {', '.join(tables) or 'none'}"
            )
        if (both := named & given).any():
            raise InputError(
                f"{table._where(int(both.argmax()))}: give a mask or discrimination_db, not both"
            )
        method[named] = own[named]
    method[given] = _GIVEN
    return method


def _idle_choices(choices: Choices, method: NDArray[np.int32]) -> list[str]:
    """Say which options changed nothing, since the user expected that they would."""
    notes = []
    if choices.k_db and not (method == _OVERLAP).any():
        notes.append("K has no effect, since no entry takes the overlap method.")
    for code, name in enumerate(choices.masks, len(_BUILT_IN)):
        if not (method == code).any():
            notes.append(f"No entry takes the mask {name}.")
            if name not in _PAIRS:
                warn(
                    f"no entry takes the mask {name}: name it in the entries' mask column, or "
                    f"call it one of {', '.join(_PAIRS)}"
                )
    return notes


def _discrimination(
    table: Columns,
    rows: NDArray[np.intp],
    pairs: tuple[NDArray[np.intp], NDArray[np.intp]],
    plan: Assignments,
    choices: Choices,
    code: int,
    threads: int,
) -> FloatArray:
    """Return D for some rows of the table that all take the method ``code``."""
    wanted, interferer = pairs
    fields = plan.channels
    offsets = fields["frequency_mhz"][interferer] - fields["frequency_mhz"][wanted]
    if code == _OVERLAP:
        bands = fields["bandwidth_mhz"]
        return overlap(bands[wanted], bands[interferer], offsets, choices.k_db)
    if code == _MASK:
        shaping = ("symbol_rate_mbaud", "roll_off")
        lobes = ("sidelobe1_db", "sidelobe2_db", "filter_db")
        receiver = Carrier(*(fields[name][wanted] for name in shaping))
        source = Carrier(*(fields[name][interferer] for name in shaping + lobes))
        return -np.asarray(interference_db(receiver, source, offsets, threads=threads))
    name, mask = list(choices.masks.items())[code - len(_BUILT_IN)]
    return mask._at(offsets, lambda at: f"{table._where(int(rows[at]))}, mask {name}")
