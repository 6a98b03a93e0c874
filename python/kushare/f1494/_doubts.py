"""Reasons why a record may not show the true interference."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    """A sentence for the reader, and how far the truth may lie from the record.

    By default the truth may be worse without bound, and cannot be better: such a doubt unsettles
    every pass, and no failure.

    Attributes
    ----------
    peak_rise_db, mean_rise_db
        How much higher the true maximum, and the true mean power, may be.
    mean_fall_db
        How much lower the true mean power may be. A peak that the record holds did occur.
    """

    text: str
    peak_rise_db: float = math.inf
    mean_rise_db: float = math.inf
    mean_fall_db: float = 0.0

    def __post_init__(self) -> None:
        if not (self.peak_rise_db >= 0 and self.mean_rise_db >= 0 and self.mean_fall_db >= 0):
            raise ValueError(f"a bound is negative or NaN in {self!r}")


def gathered(doubts: Iterable[Doubt | str]) -> tuple[Doubt, ...]:
    """Return the doubts in order, with each sentence once and at its widest bounds."""
    kept: dict[str, Doubt] = {}
    for given in doubts:
        doubt = Doubt(given) if isinstance(given, str) else given
        other = kept.get(doubt.text, doubt)
        kept[doubt.text] = Doubt(
            doubt.text,
            max(doubt.peak_rise_db, other.peak_rise_db),
            max(doubt.mean_rise_db, other.mean_rise_db),
            max(doubt.mean_fall_db, other.mean_fall_db),
        )
    return tuple(kept.values())


def verdict_words(compliant: bool, conclusive: bool) -> str:
    """Word a verdict for a first line or a title."""
    if compliant:
        return "compliant" if conclusive else "compliant, but NOT CONCLUSIVE"
    return "NOT compliant" if conclusive else "NOT compliant, but not conclusive"


def doubts_first(doubts: tuple[str, ...], notes: tuple[str, ...]) -> tuple[str, ...]:
    """Return the notes to show, led by those that unsettle the verdict and marked as such."""
    return (
        *(f"Not conclusive: {doubt}" for doubt in doubts),
        *(note for note in notes if note not in doubts),
    )
