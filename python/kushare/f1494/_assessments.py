"""The verdicts of F.1494 on many records, and how they are shown."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kushare._base.checks import FloatArray
from kushare._base.display import Table, column_table
from kushare._base.results import Result
from kushare.f1494._doubts import doubts_first, verdict_words
from kushare.f1494._link import Link
from kushare.f1494._passes.digest import BoolArray

COLUMNS = (
    "compliant",
    "conclusive",
    "short_term_compliant",
    "long_term_compliant",
    "headroom_db",
    "max_in_db",
    "short_term_in_db",
    "fdp_percent",
    "d_lt_percent",
    "delta_fdp_percent",
    "long_term_percent",
    "budget_percent",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessments(Result):
    """The verdicts of Rec. ITU-R F.1494 on many records, in arrays with one value a record.

    The figures mean what they do in `Assessment`. For a single record they are NumPy scalars.

    Attributes
    ----------
    name
        The name of each record, if they came in one row and with names; else None.
    compliant, conclusive, short_term_compliant, long_term_compliant
        The verdicts.
    headroom_db, max_in_db, short_term_in_db
        The room left, the highest I/N, and the level set against +20 dB.
    fdp_percent, d_lt_percent, delta_fdp_percent
        The two long-term measures in their plain forms, and what ATPC adds to FDP.
    long_term_percent, budget_percent
        The deciding figure, ATPC included, and its limit.
    measure, short_term, atpc_weighting, frequency_ghz, link
        The options of `assess_many`.
    doubts, notes
        Why some verdicts are not conclusive; and all that a reader should know, those included.
    """

    name: tuple[str | float, ...] | None
    compliant: BoolArray
    conclusive: BoolArray
    short_term_compliant: BoolArray
    long_term_compliant: BoolArray
    headroom_db: FloatArray
    max_in_db: FloatArray
    short_term_in_db: FloatArray
    fdp_percent: FloatArray
    d_lt_percent: FloatArray
    delta_fdp_percent: FloatArray
    long_term_percent: FloatArray
    budget_percent: FloatArray
    measure: str
    short_term: str
    atpc_weighting: str
    frequency_ghz: float | None
    link: Link | None
    doubts: tuple[str, ...]
    notes: tuple[str, ...]
    _labels: dict[str, list[str | float]] = field(repr=False)

    def to_columns(self) -> dict[str, NDArray[np.generic] | list[Any]]:
        """Return one row a record, as columns for pandas, polars or Arrow.

        The first columns tell which record a row is: by the input's labels, or else, for records
        in several dimensions, by ``index_0``, ``index_1`` and so on.
        """
        shape = np.shape(self.compliant)
        places = np.indices(shape).reshape(len(shape), -1) if shape else np.empty((0, 1), int)
        columns: dict[str, NDArray[np.generic] | list[Any]] = {}
        if self._labels:
            for (name, labels), at in zip(self._labels.items(), places.tolist(), strict=True):
                columns[f"{name}_label" if name in COLUMNS else name] = [labels[k] for k in at]
        elif len(shape) > 1:
            columns = {f"index_{axis}": at for axis, at in enumerate(places)}
        return columns | {name: np.array(getattr(self, name)).reshape(-1) for name in COLUMNS}

    def _notes(self) -> tuple[str, ...]:
        return doubts_first(self.doubts, self.notes)

    def _tables(self, limit: int | None) -> list[Table]:
        figures = ["max_in_db", "fdp_percent", "d_lt_percent"]
        figures += ["short_term_in_db"] * (self.short_term == "soft")
        figures += ["long_term_percent"] * bool(np.any(self.delta_fdp_percent))
        columns: dict[str, Any] = {"record": record_names(self)}
        for name in (*figures, "budget_percent", "headroom_db"):
            heading = _HEADINGS.get(name, name)
            columns[heading] = np.ravel(getattr(self, name))
        verdicts = np.ravel(self.compliant).tolist(), np.ravel(self.conclusive).tolist()
        columns["verdict"] = list(map(verdict_words, *verdicts))
        return [column_table(f"ITU-R F.1494: {tally_words(self)}", columns, limit)]


_HEADINGS = {"short_term_in_db": "I/N for 0.0001 % (dB)", "long_term_percent": "with ATPC (%)"}


def record_names(result: Assessments) -> list[str]:
    """Name each record, in the order of `Assessments.to_columns`."""
    keys = [values for name, values in result.to_columns().items() if name not in COLUMNS]
    rows = zip(*keys or [np.arange(np.size(result.compliant))], strict=True)
    return [", ".join(map(str, row)) for row in rows]


def tally_words(result: Assessments) -> str:
    """Count the verdicts, as in "3 of 5 records compliant; 1 NOT CONCLUSIVE"."""
    count, passed = np.size(result.compliant), np.count_nonzero(result.compliant)
    words = f"{passed:,} of {count:,} record{'s' * (count > 1)} compliant"
    if unsettled := count - np.count_nonzero(result.conclusive):
        words += f"; {unsettled:,} NOT CONCLUSIVE"
    return words
