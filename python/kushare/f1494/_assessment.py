"""The verdict of F.1494, and how it is shown."""

from dataclasses import dataclass
from typing import Any

from kushare._base.display import Table, column_table, field_table, format_cell
from kushare._base.results import Result, fields_of
from kushare.f1494 import _limits as limits
from kushare.f1494._criteria import MEASURE_NAMES
from kushare.f1494._distribution import Distribution
from kushare.f1494._doubts import doubts_first, verdict_words
from kushare.f1494._link import Link


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(Result):
    """The verdict of Rec. ITU-R F.1494, recommends 1.1 and 1.2, with all behind it.

    Attributes
    ----------
    compliant, short_term_compliant, long_term_compliant
        Whether both criteria hold, and each of them.
    conclusive, doubts
        Whether the evidence carries the verdict, and if not, one sentence for each cause. A doubt
        that could only make matters worse does not unsettle a failure.
    reasons
        One sentence for each criterion that fails.
    headroom_db
        How far all the interference may rise, or if negative must fall, to just comply.
    max_in_db
        The highest I/N.
    short_term_in_db, short_term_margin_db
        The level set against +20 dB, and how far it is under. In the soft form it is the level
        exceeded for 0.0001 % of the time.
    above_20_db_percent
        The percentage of the time for which I/N exceeds +20 dB.
    fdp_percent, d_lt_percent
        The two long-term measures in their plain forms.
    delta_fdp_percent
        What ATPC adds to FDP (Annex 1, §4); 0 without ATPC.
    atpc_fdp_percent, atpc_d_lt_percent
        The ATPC forms of the measures, or None.
    above_15_db_percent, atpc_advice_met
        The time above 15 dB, and for a link with ATPC whether it is within the 0.001 % that §4
        advises. It does not change the verdict.
    long_term_percent, budget_percent, long_term_margin_percent
        The deciding figure, its limit, and the limit less the figure.
    d_st_percent
        What was taken from the budget of 10 % because the maximum reaches +20 dB; else 0.
    exact_degradation_percent
        See `exact_degradation_percent`; None without a link.
    measure, short_term, atpc_weighting, frequency_ghz, link
        The options of `assess`.
    sample_count, reading, distribution
        The record, and how its file was read.
    notes
        All that a reader of the verdict should know, `doubts` included.
    """

    compliant: bool
    conclusive: bool
    doubts: tuple[str, ...]
    short_term_compliant: bool
    long_term_compliant: bool
    reasons: tuple[str, ...]
    headroom_db: float
    max_in_db: float
    short_term_in_db: float
    short_term_margin_db: float
    above_20_db_percent: float
    fdp_percent: float
    d_lt_percent: float
    delta_fdp_percent: float
    atpc_fdp_percent: float | None
    atpc_d_lt_percent: float | None
    above_15_db_percent: float
    atpc_advice_met: bool | None
    long_term_percent: float
    budget_percent: float
    long_term_margin_percent: float
    d_st_percent: float
    exact_degradation_percent: float | None
    measure: str
    short_term: str
    atpc_weighting: str
    frequency_ghz: float | None
    link: Link[float] | None
    sample_count: int | None
    reading: dict[str, Any] | None
    distribution: Distribution
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        """Spare a short record the search for arrays to freeze: there are none."""

    def _notes(self) -> tuple[str, ...]:
        return doubts_first(self.doubts, self.notes)

    def _tables(self, limit: int | None) -> list[Table]:
        tables = [self._criteria_table(), field_table("Figures", self._figures())]
        if self.link is not None:
            given = {k: v for k, v in fields_of(self.link).items() if v is not None}
            tables.append(field_table("Link", given))
        if self.reading:
            read = {name: value for name, value in self.reading.items() if value is not None}
            tables.append(field_table("How the input was read", read))
        return tables

    def _criteria_table(self) -> Table:
        level = (
            "maximum I/N" if self.short_term == "strict" else "I/N exceeded 0.0001 % of the time"
        )
        passed = (self.short_term_compliant, self.long_term_compliant)
        columns = {
            "criterion": [f"short term: {level}", f"long term: {measure_name(self)}"],
            "value": [_decibels(self.short_term_in_db), _percent(self.long_term_percent)],
            "limit": [_decibels(limits.SHORT_TERM_LIMIT_DB), _percent(self.budget_percent)],
            "margin": [
                _decibels(self.short_term_margin_db),
                _percent(self.long_term_margin_percent),
            ],
            "result": ["met" if met else "EXCEEDED" for met in passed],
        }
        verdict = verdict_words(self.compliant, self.conclusive)
        return column_table(f"ITU-R F.1494: {verdict}", columns, None)

    def _figures(self) -> dict[str, str]:
        percentages = {"FDP": self.fdp_percent, "D_lt": self.d_lt_percent}
        if self.atpc_d_lt_percent is not None:
            percentages[f"ATPC adds to FDP ({self.atpc_weighting} weighting)"] = (
                self.delta_fdp_percent
            )
            percentages["D_lt with ATPC"] = self.atpc_d_lt_percent
            percentages["time above 15 dB"] = self.above_15_db_percent
        if self.above_20_db_percent:
            percentages["time above 20 dB"] = self.above_20_db_percent
        if self.exact_degradation_percent is not None:
            percentages["exact degradation"] = self.exact_degradation_percent
        figures = {name: _percent(value) for name, value in percentages.items()}
        figures["maximum I/N"] = _decibels(self.max_in_db)
        figures["headroom"] = _decibels(self.headroom_db)
        if self.sample_count is not None:
            figures["samples"] = f"{self.sample_count:,}"
        return figures


def measure_name(assessment: Assessment) -> str:
    """Name the long-term measure that decided, as in "FDP with ATPC"."""
    has_atpc = assessment.atpc_fdp_percent is not None
    return MEASURE_NAMES[assessment.measure] + " with ATPC" * has_atpc


def _decibels(value: float) -> str:
    return f"{format_cell('db', value)} dB"


def _percent(value: float) -> str:
    return f"{value:.4f} %" if 0.01 <= abs(value) < 1e9 else f"{value:.3g} %"
