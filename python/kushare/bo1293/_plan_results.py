"""What the assessment of a plan returns."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.columns import SkippedRow, as_columns, skipped_table
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result
from kushare.bo1293._assignments import LINKS, Assignments, DefaultUsed
from kushare.bo1293._entries import Entries
from kushare.bo1293._margins import margin_columns
from kushare.bo1293._methods import Choices
from kushare.bo1293._names import Flags, Indices, Texts, listed
from kushare.bo1293._operators import combine, power_ratio
from kushare.errors import InputError


@dataclass(frozen=True, eq=False)
class RowsResult(Result):
    """A result whose arrays are the columns of one table."""

    def to_columns(self) -> dict[str, Any]:
        """Return the table as a dict of columns, ready for pandas, polars or Arrow."""
        return {
            name: values.tolist() if values.dtype == object else values.copy()
            for name, values in self._public_fields().items()
            if isinstance(values, np.ndarray)
        }


def rows_table(
    result: RowsResult,
    title: str,
    names: str,
    limit: int | None,
    rows: Indices | Flags | slice = slice(None),
) -> Table:
    """Lay out some rows of the columns that ``names`` lists."""
    return column_table(title, {name: getattr(result, name)[rows] for name in names.split()}, limit)


def titled(title: str, skipped: Sequence[SkippedRow]) -> str:
    """Say in a result's first line that rows were skipped, since any of them may interfere."""
    return title + f": not conclusive, with {len(skipped):,} of the rows skipped" * bool(skipped)


@dataclass(frozen=True, eq=False)
class PlanEntries(RowsResult):
    """Entries of a plan, and the part that each plays.

    Attributes
    ----------
    wanted, link, interferer, ci_db
        The entry as it was given.
    offset_mhz
        The interferer's frequency less the wanted one's.
    discrimination_db, method
        D(fo) and where it came from: ``mask``, ``overlap``, ``given`` or ``table:NAME``.
    ci_equivalent_db
        C/I + D; ``inf`` for an entry that was dropped, or that a group leaves out.
    link_share_percent, overall_share_percent
        The entry's part of the wanted assignment's interference, on its link and on both.
    outside_range
        Whether the Annex 1 mask was used beyond the range that NOTE 2 gives it.
    """

    wanted: Texts
    link: Texts
    interferer: Texts
    offset_mhz: FloatArray
    ci_db: FloatArray
    discrimination_db: FloatArray
    method: Texts
    ci_equivalent_db: FloatArray
    link_share_percent: FloatArray
    overall_share_percent: FloatArray
    outside_range: Flags

    _title: ClassVar[str] = "Entries"


@dataclass(frozen=True)
class Study(ABC):
    """What went into a plan's margins, and the aggregate C/I of each channel."""

    assignments: Assignments
    choices: Choices
    aggregate_db: FloatArray
    by_overlap_db: FloatArray
    """The same, had the overlap method taken the place of the Annex 1 mask."""

    @abstractmethod
    def entries_into(self, rows: Indices | None) -> Entries:
        """Return the entries into some assignments, or into all."""

    @abstractmethod
    def is_heard(self, rows: Indices) -> Flags:
        """Tell which of some assignments were examined as interferers."""

    def margins(self, aggregate_db: FloatArray) -> dict[str, Any]:
        """Return the fields of ``Margins`` that follow from a C/I for each channel."""
        return margin_columns(aggregate_db[0::2], aggregate_db[1::2], self.assignments.ratios)

    def describe(self, entries: Entries) -> PlanEntries:
        """Return entries as the user sees them."""
        wanted, interferer, ids = entries.wanted, entries.interferer, self.assignments.ids
        frequency, equivalent_db = self.assignments.channels["frequency_mhz"], entries.equivalent_db
        overall_db = combine(self.aggregate_db[0::2], self.aggregate_db[1::2])
        whole = np.where(equivalent_db < np.inf, 100.0, 0.0)
        return PlanEntries(
            wanted=ids[wanted // 2],
            link=np.array(LINKS, dtype=object)[wanted % 2],
            interferer=ids[interferer // 2],
            offset_mhz=frequency[interferer] - frequency[wanted],
            ci_db=entries.ci_db,
            discrimination_db=entries.discrimination_db,
            method=np.array(self.choices.method_names, dtype=object)[entries.method],
            ci_equivalent_db=equivalent_db,
            link_share_percent=whole * power_ratio(equivalent_db, self.aggregate_db[wanted]),
            overall_share_percent=whole * power_ratio(equivalent_db, overall_db[wanted // 2]),
            outside_range=entries.outside_range,
        )


@dataclass(frozen=True, eq=False)
class PlanAssessment(RowsResult):
    """The margins of a plan. Each array has one value an assignment, in the order given.

    Attributes
    ----------
    compliant
        Whether every assignment is protected.
    id, region
        The assignments.
    protected, oepm_db, epm_up_db, epm_down_db, ci_overall_db, ci_up_db, ci_down_db
        As in `Margins`.
    pr_overall_db, pr_up_db, pr_down_db
        As in `Margins`.
    worst_interferer, worst_link, worst_share_percent
        The strongest entry behind the lowest margin, and its part of the interference that this
        margin counts. None, None and NaN where nothing interferes.
    worst
        The strongest entries on each link of each assignment.
    methods
        How many entries took each method for D(fo).
    outside_range_count
        How many entries lie outside the range that NOTE 2 gives the Annex 1 mask.
    k_db, drop_outside_range
        The options in force.
    defaults
        Each default that was taken: its ``column``, its ``value`` and the ``ids`` that took it.
    fails_by_overlap
        The ids that are protected by the Annex 1 mask, and would not be by the overlap method.
    conclusive, skipped
        The rows that were left out, and whether there were none: any of them may interfere.
    """

    compliant: bool
    id: Texts
    region: NDArray[np.int64]
    protected: Flags
    oepm_db: FloatArray
    epm_up_db: FloatArray
    epm_down_db: FloatArray
    ci_overall_db: FloatArray
    ci_up_db: FloatArray
    ci_down_db: FloatArray
    pr_overall_db: FloatArray
    pr_up_db: FloatArray
    pr_down_db: FloatArray
    worst_interferer: Texts
    worst_link: Texts
    worst_share_percent: FloatArray
    worst: PlanEntries
    methods: dict[str, int]
    outside_range_count: int
    k_db: float
    drop_outside_range: bool
    defaults: tuple[DefaultUsed, ...]
    notes: tuple[str, ...]
    _study: Study = field(repr=False)
    fails_by_overlap: tuple[str, ...] = ()
    conclusive: bool = True
    skipped: tuple[SkippedRow, ...] = ()

    _title: ClassVar[str] = "Plan margins (Rec. ITU-R BO.1293-1, Annex 2)"

    def entries(self, wanted: str | int | None = None) -> PlanEntries:
        """Return all the entries in the order given, or one assignment's, strongest first."""
        study = self._study
        if wanted is None:
            return study.describe(study.entries_into(None))
        (name,) = as_columns("entries()", {"wanted": [wanted]}).texts("wanted")
        if (row := study.assignments.rows.get(name)) is None:
            raise InputError(f"wanted {study.assignments.unknown_id(name)}")
        found = study.entries_into(np.array([row]))
        return study.describe(found.take(np.lexsort((found.interferer, found.equivalent_db))))

    def _tables(self, limit: int | None) -> list[Table]:
        failing = self.id[~self.protected]
        methods = [f"{name} {count:,}" for name, count in self.methods.items()]
        summary = {
            "compliant": self.compliant,
            "assignments": len(self.id),
            "not protected": listed(failing) or "none",
            **({"fail by overlap": listed(self.fails_by_overlap)} if self.fails_by_overlap else {}),
            "entries by method": ", ".join(methods) or "none",
            **({"k_db": self.k_db} if "overlap" in self.methods else {}),
        }
        order = self._order(limit)
        title = "Margins" if isinstance(order, slice) else "Margins, failures first"
        margins = "id region protected oepm_db epm_up_db epm_down_db worst_interferer worst_link"
        ratios = "id ci_overall_db ci_up_db ci_down_db pr_overall_db pr_up_db pr_down_db"
        tables = [
            field_table(titled(self._title, self.skipped), summary),
            rows_table(self, title, margins, limit, order),
            rows_table(self, "Aggregate C/I and protection ratios", ratios, limit, order),
            *self._place_tables(limit),
        ]
        if failing.size:
            chosen = set(failing)
            rows = np.array([name in chosen for name in self.worst.wanted], dtype=bool)
            names = "wanted link interferer offset_mhz ci_db method ci_equivalent_db"
            title = "Worst interferers of the assignments that are not protected"
            tables.append(rows_table(self.worst, title, f"{names} link_share_percent", limit, rows))
        return tables + skipped_table(self.skipped, limit) + defaults_table(self, "Defaults")

    def _order(self, limit: int | None) -> Indices | slice:
        """Where rows are cut, those that fail must not be the ones left out."""
        is_cut = limit is not None and len(self.id) > limit
        return np.argsort(self.protected, kind="stable") if is_cut else slice(None)

    def _place_tables(self, limit: int | None) -> list[Table]:
        """Say where the margins hold, in a plan that knows it."""
        return []


def study_of(plan: PlanAssessment) -> Study:
    """Return what an assessment was made from."""
    return plan._study  # noqa: SLF001


def defaults_table(plan: PlanAssessment, title: str) -> list[Table]:
    """Lay out the defaults that a plan took, if it took any."""
    taken = {
        "column": [default.column for default in plan.defaults],
        "value": [default.value for default in plan.defaults],
        "taken by": [
            "all" if len(default.ids) == len(plan.id) else listed(default.ids)
            for default in plan.defaults
        ],
    }
    return [column_table(title, taken, None)] if plan.defaults else []
