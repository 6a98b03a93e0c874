"""A plan's single-entry C/I values, each turned into an equivalent C/I."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray, Spec, warn
from kushare._base.columns import Columns
from kushare.bo1293._assignments import LINK_WORDS, LINKS, Assignments, on_link
from kushare.bo1293._by_key import blocks, run_all
from kushare.bo1293._discrimination import is_outside_range
from kushare.bo1293._methods import (
    GIVEN,
    MASK,
    NO_METHOD,
    Choices,
    choose_methods,
    evaluate,
    lacks_method,
    methods_by_pair,
)
from kushare.bo1293._names import Flags, Indices, coded, looked_up, unused_columns_note
from kushare.bo1293._tabulated import DISCRIMINATION
from kushare.errors import InputError

_SINGLE_ENTRY = Spec("dB", low=-300.0, plus_inf=True)
_OWN_DISCRIMINATION = replace(DISCRIMINATION, plus_inf=True)
# What a result adds to the entries that it gives out.
_DERIVED = (
    *("offset_mhz", "method", "ci_equivalent_db"),
    *("link_share_percent", "overall_share_percent", "outside_range"),
)
_SAME_OFFSET_MHZ = 0.01


@dataclass(frozen=True)
class Entries:
    """One value an entry. ``wanted`` and ``interferer`` are channels of the ``Assignments``."""

    wanted: Indices
    interferer: Indices
    ci_db: FloatArray
    discrimination_db: FloatArray
    equivalent_db: FloatArray
    """C/I + D, or ``+inf`` for an entry that does not count."""
    method: NDArray[np.int32]
    outside_range: Flags

    @staticmethod
    def joined(parts: "list[Entries]") -> "Entries":
        return Entries(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def take(self, rows: Indices) -> "Entries":
        return Entries(*(values[rows] for values in vars(self).values()))


def read_entries(
    table: Columns, plan: Assignments, choices: Choices, threads: int
) -> tuple[Entries, list[str]]:
    """Check the table against the assignments; return its entries, and a note of unread columns."""
    required = ("wanted", "interferer", "link", "ci_db")
    table.require(*required)
    derived = _DERIVED * all(map(table.has, _DERIVED))
    notes = unused_columns_note(table, [*required, "discrimination_db", "mask", *derived])
    threads = threads if len(blocks(len(table))) > 1 else 1

    wanted, interferer = _pairs(table, plan, threads)
    ci_db = table.numbers("ci_db", _SINGLE_ENTRY).copy()
    _refuse_repeats(table, plan, wanted, interferer, ci_db)
    own_db = table.numbers("discrimination_db", _OWN_DISCRIMINATION, optional=True).copy()
    method = choose_methods(table, plan, choices, wanted, interferer, ~np.isnan(own_db))
    pairs = wanted, interferer
    if derived:
        notes += _stale_note(table, plan, pairs, method == GIVEN)
    return _discriminated(plan, choices, pairs, ci_db, own_db, method, table.where, threads), notes


def _stale_note(
    table: Columns, plan: Assignments, pairs: tuple[Indices, Indices], is_given: Flags
) -> list[str]:
    """Warn if the entries of an earlier result keep a D that was found for another offset."""
    frequency = plan.channels["frequency_mhz"]
    now = frequency[pairs[1]] - frequency[pairs[0]]
    then = table.numbers("offset_mhz", Spec("MHz"), optional=True)
    if not (stale := np.flatnonzero(is_given & (np.abs(now - then) > _SAME_OFFSET_MHZ))).size:
        return []
    row = int(stale[0])
    note = (
        f"{table.where(row)}: discrimination_db is that of an offset of {then[row]:g} MHz, but the "
        f"assignments are now {now[row]:g} MHz apart. Entries like it: {stale.size:,}. Make the "
        "entries again, or remove that column."
    )
    warn(note)
    return [note]


def entries_between(
    plan: Assignments, choices: Choices, wanted: Indices, interferer: Indices, ci_db: FloatArray
) -> Entries:
    """Make entries that have no D and no mask of their own. Groups are not yet applied."""
    method = methods_by_pair(plan, choices, wanted, interferer)
    if (lacking := np.flatnonzero(method == NO_METHOD)).size:
        raise InputError(lacks_method(plan, wanted[lacking[0]], interferer[lacking[0]]))

    def where(row: int) -> str:
        return f"{plan.ids[interferer[row] // 2]!r} into {plan.ids[wanted[row] // 2]!r}"

    pairs = wanted, interferer
    return _discriminated(plan, choices, pairs, ci_db, np.empty(len(ci_db)), method, where, 1)


def _discriminated(
    plan: Assignments,
    choices: Choices,
    pairs: tuple[Indices, Indices],
    ci_db: FloatArray,
    discrimination_db: FloatArray,
    method: NDArray[np.int32],
    where: Callable[[int], str],
    threads: int,
) -> Entries:
    """Fill in the D of each entry that was given none."""
    ratios = plan.ratios
    link_ratios = np.column_stack([ratios.up_db, ratios.down_db])
    co_channel_db = np.where(np.isnan(link_ratios), ratios.overall_db[:, None], link_ratios).ravel()
    outside = np.zeros(len(ci_db), dtype=bool)

    def discriminate(code: int, rows: Indices) -> None:
        wanted, interferer = (channels[rows].astype(np.intp) for channels in pairs)
        values = evaluate(code, wanted, interferer, plan, choices, lambda at: where(int(rows[at])))
        discrimination_db[rows] = values
        if code == MASK:
            outside[rows] = is_outside_range(values, co_channel_db[wanted])

    def fill(block: slice) -> None:
        for code in sorted(set(np.flatnonzero(np.bincount(method[block])).tolist()) - {GIVEN}):
            discriminate(code, block.start + np.flatnonzero(method[block] == code))

    run_all([partial(fill, block) for block in blocks(len(ci_db))], threads)
    equivalent_db = ci_db + discrimination_db
    if choices.drop_outside_range:
        equivalent_db[outside] = np.inf
    return Entries(*pairs, ci_db, discrimination_db, equivalent_db, method, outside)


def with_groups(plan: Assignments, entries: Entries, equivalent_db: FloatArray) -> FloatArray:
    """Return equivalent C/I values with ``+inf`` where a group leaves the entry out.

    Members of a group do not interfere with each other, and toward others only the worst of them
    counts (Rules of Procedure, Appendix 30, §4.1.1 a) and b), paragraph 3).
    """
    if plan.group.max() < 0:
        return equivalent_db
    rows = np.flatnonzero(plan.group[entries.interferer // 2] >= 0)
    wanted, interferer = entries.wanted[rows], entries.interferer[rows]
    group = plan.group[interferer // 2]
    key = wanted.astype(np.int64) * (int(plan.group.max()) + 1) + group
    order = np.lexsort((interferer, equivalent_db[rows], key))
    silent = group == plan.group[wanted // 2]
    silent[order[1:]] |= np.diff(key[order]) == 0
    counted = equivalent_db.copy()
    counted[rows[silent]] = np.inf
    return counted


def _pairs(table: Columns, plan: Assignments, threads: int) -> list[NDArray[np.int32]]:
    roles = ("wanted", "interferer")
    jobs = [partial(looked_up, table, role, plan.rows, plan.unknown_id) for role in roles]
    # A table keeps only its last refusal, by which it then skips rows.
    *both, link = run_all(
        [*jobs, partial(coded, table, "link", LINK_WORDS, np.int32)],
        1 if table.skips_bad_rows else threads,
    )
    for role, channels in zip(roles, both, strict=True):
        channels *= 2
        channels += link
        _require_link(table, plan, role, channels)
    return both


def _require_link(table: Columns, plan: Assignments, role: str, channels: Indices) -> None:
    if (absent := np.isnan(plan.channels["frequency_mhz"])).any():
        table.reject(
            absent[channels],
            lambda row: (
                f"{role} {plan.ids[channels[row] // 2]!r} has no "
                f"{on_link('frequency_mhz', LINKS[channels[row] % 2])} in {plan.source}"
            ),
        )


def _refuse_repeats(
    table: Columns, plan: Assignments, wanted: Indices, interferer: Indices, ci_db: FloatArray
) -> None:
    # The diagonal of a full matrix is harmless if it says that there is no interference.
    table.reject(
        (wanted == interferer) & (ci_db < np.inf),
        lambda row: f"{plan.ids[wanted[row] // 2]!r} is its own interferer",
    )

    def keys() -> NDArray[np.int64]:
        pairs: NDArray[np.int64] = np.multiply(wanted, 2 * len(plan.ids), dtype=np.int64)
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
