"""The distribution of I/N over time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self, overload

import numpy as np

from kushare._base.checks import Floats, Numbers, Spec, flag, instance, scalar_or_array
from kushare._base.display import Table, column_table, field_table
from kushare._base.files import PathLike
from kushare._base.results import Result
from kushare._base.runtime import thread_count
from kushare._base.units import to_db
from kushare.errors import InputError
from kushare.f1494 import _curves, _store
from kushare.f1494._doubts import Doubt, gathered
from kushare.f1494._link import Link, atpc_cuts_db
from kushare.f1494._passes.intake import Chunks, take_samples
from kushare.f1494._passes.record import Record
from kushare.f1494._passes.samples import ShortRecord
from kushare.f1494._passes.summary import Summary

_ANY_LEVEL = Spec("dB", minus_inf=True, plus_inf=True)
_PERCENT = Spec("%", 0.0, 100.0)
_LISTED_PERCENTS = (50.0, 20.0, 10.0, 1.0, 0.1, 0.01, 0.001, 0.0001)


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Result):
    """How I/N is spread over time, in a size that does not grow with the record.

    It holds the time and the power in bins of 0.01 dB, and the strongest samples exactly. Make one
    with a ``from_`` method, an `Accumulator`, `load` or ``kushare.io.read_interference``.

    Attributes
    ----------
    reading
        How the file was read, if it came from one.
    notes
        What a reader should know of the input, `doubts` included. An assessment repeats them.

    Examples
    --------
    >>> distribution = Distribution.from_samples([-20.0, -15.0, -10.0, 5.0])
    >>> distribution.exceedance_percent(-12.0), distribution.level_db(25.0)
    (50.0, -10.0)
    """

    _summary: Summary | ShortRecord
    _sampled: bool = True  # false for a curve, which has shares of the time but no duration
    reading: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    _doubts: tuple[Doubt, ...] = ()

    _title: ClassVar[str] = "Distribution of I/N"

    def __post_init__(self) -> None:
        if isinstance(self._summary, ShortRecord):
            return
        if not isinstance(self._summary, Summary):
            raise InputError("make a Distribution with from_samples, from_cdf or from_histogram")
        if not self._summary.count:
            raise InputError("in_db is empty: the record has no sample with a weight above 0")
        if self._summary.weighted_count and self._summary.weights.max() < 1e-200:
            raise InputError("weights are all under 1e-200; scale them up")
        if self._summary.weighted_count:  # a tail of equal weights can wait to be sorted
            vars(self)["_summary"] = self._summary.in_order()

    @classmethod
    def from_samples(
        cls,
        in_db: Numbers,
        weights: Numbers | None = None,
        *,
        link: Link | None = None,
        threads: int | None = None,
    ) -> "Distribution":
        """Summarise samples of I/N in one pass.

        Parameters
        ----------
        in_db
            One record of levels up to 300 dB; ``-inf`` is no power. An array of several series is
            pooled, with a doubt that says so.
        weights
            The duration of each sample, in any one unit; equal by default.
        link
            If it has ATPC, the sums above its thresholds are kept exactly.
        threads
            How many threads to use; the result does not depend on it.
        """
        thread_count(threads)
        return taken("in_db", in_db, weights, atpc_cuts_db(link), threads)

    @classmethod
    def from_cdf(
        cls, in_db: Numbers, cumulative: Numbers, *, percent: bool = False
    ) -> "Distribution":
        """Take the fraction (or percentage) of the time for which each level is not exceeded.

        The points may come in any order, and are joined by straight lines. Small flaws of a
        digitised curve are mended toward more interference, with a warning that names them.
        """
        return from_shares(*_curves.from_cdf(in_db, cumulative, flag("percent", percent)))

    @classmethod
    def from_exceedance(cls, in_db: Numbers, exceedance_percent: Numbers) -> "Distribution":
        """Take the percentage of the time for which each level is exceeded, as `from_cdf` does.

        Values that never pass 1 look like fractions, and draw a warning and a doubt.
        """
        return from_shares(*_curves.from_exceedance(in_db, exceedance_percent, settled=False))

    @classmethod
    def from_histogram(cls, in_db: Numbers, weights: Numbers) -> "Distribution":
        """Take n counts or shares, either at n levels or spread evenly between n + 1 edges."""
        return from_shares(*_curves.from_histogram(in_db, weights))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Open a file that `save` wrote, in this release or an earlier one."""
        summary, described = _store.load(path)
        return cls(
            summary, *(described[name] for name in ("sampled", "reading", "notes", "doubts"))
        )

    def save(self, path: PathLike) -> None:
        """Write the distribution, whole, to a versioned file; the usual suffix is ``.kdist``."""
        described = {"sampled": self._sampled, "reading": self.reading, "notes": self.notes}
        _store.save(path, self._record.summary, described, self._doubts)

    def merge(self, other: "Distribution") -> "Distribution":
        """Return the distribution of this record followed by another.

        For interferers that act at the same time, see `aggregate` and `power_sum_db`.
        """
        summary = joinable(self).merged(joinable(instance("other", other, Distribution)))
        doubts = self._doubts + doubts_of(other)
        return annotated(Distribution(summary), notes=self.notes + other.notes, doubts=doubts)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the record may not show the true interference; they can unsettle a verdict."""
        return tuple(doubt.text for doubt in self._doubts)

    @property
    def sample_count(self) -> int | None:
        """The number of samples with a weight above 0; None for a curve or a histogram."""
        return self._summary.count if self._sampled else None

    @property
    def total_weight(self) -> float | None:
        """The sum of the weights, or the count without them; None for a curve or a histogram."""
        return self._record.total_weight if self._sampled else None

    @property
    def min_in_db(self) -> float:
        """The lowest level."""
        return self._summary.min_db

    @property
    def max_in_db(self) -> float:
        """The highest level."""
        return self._summary.max_db

    @property
    def mean_in_db(self) -> float:
        """The level of the mean power."""
        return float(to_db(self._record.mean))

    @overload
    def exceedance_percent(self, level_db: float) -> float: ...
    @overload
    def exceedance_percent(self, level_db: Numbers) -> Floats: ...
    def exceedance_percent(self, level_db: Numbers) -> Floats:
        """Return the percentage of the time for which I/N is strictly above each level.

        It is exact at multiples of 0.01 dB and among the strongest samples, and interpolated
        between.
        """
        levels = _ANY_LEVEL.array("level_db", level_db)
        percent: Floats = scalar_or_array(100.0 * self._record.cells.share_above(levels))
        return percent

    @overload
    def level_db(self, percent: float) -> float: ...
    @overload
    def level_db(self, percent: Numbers) -> Floats: ...
    def level_db(self, percent: Numbers) -> Floats:
        """Return the lowest level exceeded for no more than each percentage of the time.

        It is within 0.01 dB, and exact among the strongest samples.
        """
        shares = _PERCENT.array("percent", percent) / 100.0
        levels = np.maximum(self._record.cells.level_exceeded(shares), self.min_in_db)
        level: Floats = scalar_or_array(np.where(shares == 0, self.max_in_db, levels))
        return level

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Distribution) or not super().__eq__(other):
            return False
        return _store.pack(self._record.summary) == _store.pack(record_of(other).summary)

    def __hash__(self) -> int:
        return hash((self._summary.count, self.min_in_db, self.max_in_db))

    def __repr__(self) -> str:
        return (
            f"Distribution(sample_count={self.sample_count}, max_in_db={self.max_in_db:.6g}, "
            f"mean_in_db={self.mean_in_db:.6g})"
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_record"}

    @cached_property
    def _record(self) -> Record:
        return Record(self._summary)

    def _public_fields(self) -> dict[str, Any]:
        names = ("sample_count", "total_weight", "min_in_db", "max_in_db", "mean_in_db")
        return {
            **{name: getattr(self, name) for name in names},
            "exceedance": {
                "percent": _LISTED_PERCENTS,
                "level_db": self.level_db(_LISTED_PERCENTS),
            },
            "reading": self.reading,
            "notes": self.notes,
            "doubts": self.doubts,
        }

    def _tables(self, limit: int | None) -> list[Table]:
        fields = self._public_fields()
        columns = dict(zip(("time (%)", "I/N (dB)"), fields["exceedance"].values(), strict=True))
        curve = column_table("Level exceeded for a percentage of the time", columns, None)
        apart = ("exceedance", "reading", "notes", "doubts")
        figures = {name: value for name, value in fields.items() if name not in apart}
        return [field_table(self._title, figures), curve]


def record_of(distribution: Distribution) -> Record:
    """Return the sums and cells behind a distribution."""
    return distribution._record  # noqa: SLF001


def doubts_of(distribution: Distribution) -> tuple[Doubt, ...]:
    """Return a distribution's doubts with their bounds."""
    return distribution._doubts  # noqa: SLF001


def annotated(
    distribution: Distribution,
    *,
    reading: Mapping[str, Any] | None = None,
    notes: Iterable[str] = (),
    doubts: Iterable[Doubt | str] = (),
) -> Distribution:
    """Return the distribution with this reading, and with more notes and doubts.

    Each doubt becomes a note too. A bare sentence says that the truth can only be worse.
    """
    all_doubts = gathered([*doubts_of(distribution), *doubts])
    sentences = [*distribution.notes, *notes, *(doubt.text for doubt in all_doubts)]
    return replace(
        distribution,
        reading=distribution.reading if reading is None else dict(reading),
        notes=tuple(dict.fromkeys(sentences)),
        _doubts=all_doubts,
    )


def joinable(distribution: Distribution) -> Summary:
    """Return the summary of a distribution that has a duration."""
    if distribution.sample_count is None:
        raise InputError(
            "a distribution made from a curve, a histogram or an aggregate has no duration, so "
            "it cannot be joined to another record; use aggregate for independent interferers"
        )
    return record_of(distribution).summary


def taken(
    name: str,
    source: Numbers | Chunks,
    weights: Numbers | Chunks | None,
    cuts_db: tuple[float, ...],
    threads: int | None,
) -> Distribution:
    """Return the distribution of a user's samples, with what is said of their likely slips."""
    kept, notes, doubts = take_samples(name, source, weights, cuts_db, threads)
    distribution = Distribution(kept)
    return annotated(distribution, notes=notes, doubts=doubts) if notes or doubts else distribution


def from_shares(
    summary: Summary, notes: Iterable[str] = (), doubts: Iterable[Doubt] = ()
) -> Distribution:
    """Return a distribution that has shares of the time but no duration."""
    return annotated(Distribution(summary, _sampled=False), notes=notes, doubts=doubts)


def from_settled_exceedance(in_db: Numbers, exceedance_percent: Numbers) -> Distribution:
    """Do as `Distribution.from_exceedance`, for values that are known to be percentages."""
    return from_shares(*_curves.from_exceedance(in_db, exceedance_percent, settled=True))
