"""Small records of interference, and their figures by plain arithmetic."""

import math

import pytest

from kushare import f1494

LEVELS = [-20.5, -15.25, -18.0, 2.5, -11.75, -9.0, -30.0, -12.5]


def table(header, *columns, sep=","):
    """Lay columns out as text; an empty header is left out."""
    rows = (sep.join(map(str, row)) for row in zip(*columns, strict=True))
    return "".join(f"{line}\n" for line in ([header] if header else []) + list(rows))


def fdp_of(distribution):
    return f1494.assess(distribution).fdp_percent


def fdp_by_hand(levels, weights=None):
    weights = weights or [1] * len(levels)
    powers = (weight * 10 ** (level / 10) for level, weight in zip(levels, weights, strict=True))
    return 100 * math.fsum(powers) / math.fsum(weights)


def assert_record(distribution, levels, weights=None):
    found = (distribution.sample_count, distribution.max_in_db, fdp_of(distribution))
    expected = (len(levels), max(levels), fdp_by_hand(levels, weights))
    assert found == pytest.approx(expected, rel=1e-9), (found, expected, distribution.reading)
