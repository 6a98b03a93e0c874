"""Builds a distribution from a record that comes in chunks."""

from copy import copy
from typing import Self, TypeAlias

from kushare._base.checks import Numbers
from kushare._base.runtime import thread_count
from kushare.errors import InputError
from kushare.f1494._distribution import Distribution, annotated, doubts_of, joinable, taken
from kushare.f1494._link import Link, atpc_cuts_db
from kushare.f1494._passes.intake import Chunks
from kushare.f1494._passes.tally import Tally


class Accumulator:
    """Takes an I/N record chunk by chunk, in memory that does not grow with it.

    Accumulators pickle and merge, so a record may be split over threads, processes or machines. A
    chunk that is refused leaves the accumulator as it was.

    Parameters
    ----------
    link
        If it has ATPC, the sums above its thresholds are kept exactly.
    threads
        How many threads each `add` uses; the result does not depend on it.

    Examples
    --------
    >>> accumulator = Accumulator()
    >>> for chunk in ([-20.0, -15.0], [-10.0, 5.0]):
    ...     _ = accumulator.add(chunk)
    >>> accumulator.distribution().max_in_db
    5.0
    """

    def __init__(self, *, link: Link | None = None, threads: int | None = None) -> None:
        thread_count(threads)
        self._tally = Tally(atpc_cuts_db(link), threads)

    def add(self, in_db: Numbers, weights: Numbers | None = None) -> Self:
        """Add samples, as for `Distribution.from_samples`, and return this accumulator.

        Samples without weights weigh 1 each.
        """
        self._tally.add("in_db", in_db, weights)
        return self

    def merge(self, other: "Accumulator | Distribution") -> Self:
        """Add the record of ``other``, which is left as it is, and return this accumulator."""
        if isinstance(other, Accumulator):
            tally = other._tally  # noqa: SLF001
            self._tally.join(tally.settled(), tally.notes, tally.doubts)
        elif isinstance(other, Distribution):
            self._tally.join(joinable(other), other.notes, doubts_of(other))
        else:
            raise InputError(
                f"other must be an Accumulator or a Distribution, not {type(other).__name__}"
            )
        return self

    def distribution(self) -> Distribution:
        """Return the distribution of all that was added so far."""
        tally = self._tally
        return annotated(Distribution(tally.settled()), notes=tally.notes, doubts=tally.doubts)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(_tally=copy(self._tally))
        return twin


Source: TypeAlias = Numbers | Chunks | Distribution | Accumulator


def as_distribution(
    source: Source,
    weights: Numbers | Chunks | None,
    cuts_db: tuple[float, ...],
    threads: int | None,
) -> Distribution:
    """Make the one pass over ``source``, unless it has been made already."""
    if not isinstance(source, Distribution | Accumulator):
        return taken("source", source, weights, cuts_db, threads)
    if weights is not None:
        raise InputError(f"weights go with samples; a {type(source).__name__} has its own")
    return source if isinstance(source, Distribution) else source.distribution()
