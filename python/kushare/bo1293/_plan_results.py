"""What the assessment of a plan returns."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.columns import as_columns
from kushare._base.display import Table, column_table, field_table
from kushare._base.results import Result
from kushare.bo1293._assignments import LINKS, Assignments, DefaultUsed, listed
from kushare.bo1293._entries import Entries, unknown_id
from kushare.bo1293._methods import Choices
from kushare.bo1293._operators import combine, power_ratio
from kushare.errors import InputError

Texts: TypeAlias = NDArray[np.object_]
Flags: TypeAlias = NDArray[np.bool_]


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

    def _table(self, title: str, names: str, limit: int | None, rows: Any = slice(None)) -> Table:
        columns = {name: getattr(self, name)[rows] for name in names.split()}
        return column_table(title, columns, limit)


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
        C/I + D; ``inf`` for an entry that was dropped.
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
class Study:
    """Everything that went into a plan's margins, and the aggregate C/I of each channel."""

    assignments: Assignments
    entries: Entries
    choices: Choices
    aggregate_db: FloatArray

    def describe(self, rows: Any) -> PlanEntries:
        """Return the given rows of the entries."""
        entries, ids = self.entries, self.assignments.ids
        wanted, interferer = entries.wanted[rows], entries.interferer[rows]
        frequency = self.assignments.channels["frequency_mhz"]
        equivalent_db = entries.equivalent_db[rows]
        overall_db = combine(self.aggregate_db[0::2], self.aggregate_db[1::2])
        whole = np.where(equivalent_db < np.inf, 100.0, 0.0)
        return PlanEntries(
            wanted=ids[wanted // 2],
            link=np.array(LINKS, dtype=object)[wanted % 2],
            interferer=ids[interferer // 2],
            offset_mhz=frequency[interferer] - frequency[wanted],
            ci_db=entries.ci_db[rows],
            discrimination_db=entries.discrimination_db[rows],
            method=np.array(self.choices.method_names, dtype=object)[entries.method[rows]],
            ci_equivalent_db=equivalent_db,
            link_share_percent=whole * power_ratio(equivalent_db, self.aggregate_db[wanted]),
            overall_share_percent=whole * power_ratio(equivalent_db, overall_db[wanted // 2]),
            outside_range=entries.outside_range[rows],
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

    _title: ClassVar[str] = "Plan margins (Rec. ITU-R BO.1293-1, Annex 2)"

    def entries(self, wanted: str | int | None = None) -> PlanEntries:
        """Return all the entries in the order given, or one assignment's, strongest first."""
        study = self._study
        if wanted is None:
            return study.describe(slice(None))
        names = as_columns("entries()", {"wanted": [wanted]}).texts("wanted")
        if (row := study.assignments.rows.get(names[0])) is None:
            raise InputError(f"wanted {unknown_id(names[0], study.assignments)}")
        rows = np.flatnonzero(study.entries.wanted // 2 == row)
        keys = study.entries.interferer[rows], study.entries.equivalent_db[rows]
        return study.describe(rows[np.lexsort(keys)])

    def _tables(self, limit: int | None) -> list[Table]:
        failing = self.id[~self.protected]
        methods = [f"{name} {count:,}" for name, count in self.methods.items()]
        summary = {
            "compliant": self.compliant,
            "assignments": len(self.id),
            "not protected": listed(failing) or "none",
            "entries by method": ", ".join(methods) or "none",
        }
        if "overlap" in self.methods:
            summary["k_db"] = self.k_db
        # Where rows are cut, those that fail must not be the ones left out.
        is_cut = limit is not None and len(self.id) > limit
        order = np.argsort(self.protected, kind="stable") if is_cut else slice(None)
        margins = "id region protected oepm_db epm_up_db epm_down_db worst_interferer worst_link"
        ratios = "id ci_overall_db ci_up_db ci_down_db pr_overall_db pr_up_db pr_down_db"
        tables = [
            field_table(self._title, summary),
            self._table("Margins" + ", failures first" * is_cut, margins, limit, order),
            self._table("Aggregate C/I and protection ratios", ratios, limit, order),
        ]
        if failing.size:
            chosen = set(failing)
            rows = np.array([name in chosen for name in self.worst.wanted], dtype=bool)
            names = "wanted link interferer offset_mhz ci_db method ci_equivalent_db"
            title = "Worst interferers of the assignments that are not protected"
            tables.append(self.worst._table(title, f"{names} link_share_percent", limit, rows))
        return tables + self._defaults_table("Defaults")

    def _defaults_table(self, title: str) -> list[Table]:
        taken = {
            "column": [default.column for default in self.defaults],
            "value": [default.value for default in self.defaults],
            "taken by": [
                "all" if len(default.ids) == len(self.id) else listed(default.ids)
                for default in self.defaults
            ],
        }
        return [column_table(title, taken, None)] if self.defaults else []
