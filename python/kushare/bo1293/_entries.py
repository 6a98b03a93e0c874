"""Reads a plan's single-entry C/I values, and turns each into an equivalent C/I."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Spec
from kushare._base.columns import Columns, column_key
from kushare.bo1293._assignments import LINKS, Assignments, coded, on_link, unused_columns_note
from kushare.bo1293._discrimination import is_outside_range
from kushare.bo1293._groups import blocks, run_all
from kushare.bo1293._methods import GIVEN, MASK, Choices, choose_methods, evaluate, idle_choices
from kushare.bo1293._tabulated import DISCRIMINATION
from kushare.errors import InputError

_SINGLE_ENTRY = Spec("dB", low=-300.0, plus_inf=True)
_OWN_DISCRIMINATION = replace(DISCRIMINATION, plus_inf=True)
_LOWEST_LIKELY_DB = -3.0  # -I(0) can be a little under 0
_LINK_WORDS = {
    "up": 0,
    "down": 1,
    "uplink": 0,
    "downlink": 1,
    "feeder": 0,
    "feeder_link": 0,
    "dn": 1,
}


@dataclass(frozen=True)
class Entries:
    """One value an entry. ``wanted`` and ``interferer`` are channels of the ``Assignments``."""

    wanted: NDArray[np.int32]
    interferer: NDArray[np.int32]
    ci_db: FloatArray
    discrimination_db: FloatArray
    equivalent_db: FloatArray
    """C/I + D, or ``+inf`` for an entry that was dropped."""
    method: NDArray[np.int32]
    outside_range: NDArray[np.bool_]
    method_counts: dict[str, int]
    notes: tuple[str, ...]


def read_entries(table: Columns, plan: Assignments, choices: Choices, threads: int) -> Entries:
    """Check the table against the assignments, and find each entry's equivalent C/I."""
    # "C/I (dB)" has the key c_i_db.
    ci_name = "c_i_db" if "c_i_db" in table.names and "ci_db" not in table.names else "ci_db"
    required = ("wanted", "interferer", "link", ci_name)
    table.require(*required)
    notes = unused_columns_note(table, [*required, "discrimination_db", "mask"])
    parts = blocks(len(table))
    threads = threads if len(parts) > 1 else 1

    wanted, interferer = _pairs(table, plan, threads)
    ci_db = table.numbers(ci_name, _SINGLE_ENTRY).copy()
    _refuse_repeats(table, plan, wanted, interferer, ci_db)
    discrimination_db = table.numbers(
        "discrimination_db", _OWN_DISCRIMINATION, optional=True
    ).copy()
    if (negative := discrimination_db < _LOWEST_LIKELY_DB).any():
        notes.append(
            f"{table.where(int(negative.argmax()))}: discrimination_db is negative. It is added "
            "to the C/I, so it is -I(fo), not I(fo): check its sign."
        )
    method = choose_methods(table, plan, choices, wanted, interferer, ~np.isnan(discrimination_db))

    ratios = plan.ratios
    link_ratios = np.column_stack([ratios.up_db, ratios.down_db])
    co_channel_db = np.where(np.isnan(link_ratios), ratios.overall_db[:, None], link_ratios).ravel()
    outside = np.zeros(len(table), dtype=bool)

    def discriminate(block: slice) -> Any:
        counts = np.bincount(method[block], minlength=len(choices.method_names))
        for code in sorted(set(np.flatnonzero(counts).tolist()) - {GIVEN}):
            rows = block.start + np.flatnonzero(method[block] == code)
            pairs = wanted[rows].astype(np.intp), interferer[rows].astype(np.intp)
            values = evaluate(code, *pairs, plan, choices, partial(_where, table, rows))
            discrimination_db[rows] = values
            if code == MASK:
                outside[rows] = is_outside_range(values, co_channel_db[pairs[0]])
        return counts

    totals = np.sum(run_all([partial(discriminate, block) for block in parts], threads), axis=0)
    counts = {choices.method_names[code]: int(totals[code]) for code in np.flatnonzero(totals)}
    equivalent_db = ci_db + discrimination_db
    if choices.drop_outside_range:
        equivalent_db[outside] = np.inf
    return Entries(
        wanted=wanted,
        interferer=interferer,
        ci_db=ci_db,
        discrimination_db=discrimination_db,
        equivalent_db=equivalent_db,
        method=method,
        outside_range=outside,
        method_counts=counts,
        notes=(*notes, *idle_choices(choices, counts)),
    )


def _where(table: Columns, rows: NDArray[np.intp], at: int) -> str:
    return table.where(int(rows[at]))


def _pairs(table: Columns, plan: Assignments, threads: int) -> list[NDArray[np.int32]]:
    roles = ("wanted", "interferer")
    jobs: list[Any] = [partial(table.labels, role) for role in roles]
    *labels, link = run_all([*jobs, partial(coded, table, "link", _LINK_WORDS, np.int8)], threads)
    return [_channels(table, *column, link, plan) for column in zip(roles, labels, strict=True)]


def _channels(
    table: Columns, name: str, labels: Any, link: NDArray[Any], plan: Assignments
) -> NDArray[np.int32]:
    codes, ids = labels
    rows = np.array([plan.rows.get(text, -1) for text in ids], dtype=np.int32)
    if (rows < 0).any():
        row = int((rows < 0)[codes].argmax())
        if not (text := ids[codes[row]]):
            raise InputError(f"{table.where(row)}: {name} is empty")
        raise InputError(f"{table.where(row)}: {name} {unknown_id(text, plan)}")
    channels: NDArray[np.int32] = (2 * rows)[codes]
    channels += link
    absent = np.isnan(plan.channels["frequency_mhz"])
    if absent.any() and (lacking := absent[channels]).any():
        row = int(lacking.argmax())
        raise InputError(
            f"{table.where(row)}: {name} {ids[codes[row]]!r} has no "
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
            f"{table.where(row)}: {plan.ids[wanted[row] // 2]!r} is its own interferer"
        )

    def keys() -> Any:
        pairs = np.multiply(wanted, 2 * len(plan.ids), dtype=np.int64)
        pairs += interferer
        return pairs

    ordered = keys()
    ordered.sort()
    if (repeated := ordered[1:] == ordered[:-1]).any():
        first, second = np.flatnonzero(keys() == ordered[repeated.argmax()])[:2].tolist()
        raise InputError(
            f"{table.where(second)}: the {LINKS[wanted[first] % 2]}link entry of "
            f"{plan.ids[interferer[first] // 2]!r} into {plan.ids[wanted[first] // 2]!r} is "
            f"already given ({table.where(first)}), and would count twice; if these are test "
            "points, give each its own wanted id"
        )
