"""F.1494 at the sizes that users sweep."""

import numpy as np
import pytest

from baselines import numpy_series
from kushare import f1494
from series_baselines import numpy_records

MANY = "2,000 I/N records of 1e4"


@pytest.fixture(scope="module")
def levels():
    return np.random.default_rng(0).normal(-20, 8, 20_000_000)


def test_many_records(compare, extra_memory, levels):
    rows = levels.reshape(2000, -1)

    def ours():
        return f1494.assess_many(rows, threads=1)

    got, expected = compare(
        MANY, "NumPy", ours, lambda: numpy_records(rows), items=rows.size, must=3
    )
    np.testing.assert_allclose([got.fdp_percent, got.max_in_db], expected, rtol=1e-10)
    compare(MANY, "reading the array", ours, rows.max, items=rows.size, aim=1 / 1.5)
    extra_memory(MANY, ours, items=rows.size)


@pytest.mark.parametrize("case", ["by columns", "weighted", "with ATPC", "two threads"])
def test_other_stacks(compare, levels, case):
    rows = levels.reshape(2000, -1)
    source = rows.T.copy() if case == "by columns" else rows
    options = {
        "by columns": {"axis": 0},
        "weighted": {"weights": np.full(10_000, 0.1)},
        "with ATPC": {"link": f1494.Link.preset("international-37")},
        "two threads": {"threads": 2},
    }[case]
    got, plain = compare(
        f"{MANY}, {case}",
        "plain rows, one thread",
        lambda: f1494.assess_many(source, **{"threads": 1, **options}),
        lambda: f1494.assess_many(rows, threads=1),
        items=rows.size,
        rounds=5,
    )
    np.testing.assert_allclose(got.fdp_percent, plain.fdp_percent, rtol=1e-10)


def test_one_long_record_with_no_histogram(compare, levels):
    many, one = compare(
        "assess_many, one record of 2e7",
        "assess",
        lambda: f1494.assess_many(levels, threads=1),
        lambda: f1494.assess(levels, threads=1),
        items=levels.size,
        must=1,
    )
    assert many.d_lt_percent == pytest.approx(one.d_lt_percent, rel=1e-10)


@pytest.mark.parametrize(("length", "must", "aim"), [(10_000, 12, 4), (1_000_000, 1.5, 1.1)])
def test_the_cost_of_a_sample_in_shorter_records(compare, levels, length, must, aim):
    rows = levels.reshape(-1, length)[:400]
    parts, _ = compare(
        f"assess, records of {length:,}",
        "assess, 2e7 samples",
        lambda: [f1494.assess(row, threads=1).fdp_percent for row in rows],
        lambda: f1494.assess(levels, threads=1),
        items=rows.size,
        their_items=levels.size,
        must=1 / must,
        aim=1 / aim,
    )
    np.testing.assert_allclose(parts, numpy_records(rows)[0], rtol=1e-10)


def test_one_long_record(compare, size):
    record = np.random.default_rng(1).normal(-20, 8, size(50_000_000, 4_000_000))
    work, items = f"assess, {len(record):.0e} samples", len(record)

    def ours():
        return f1494.assess(record, threads=1)

    got, expected = compare(
        work, "NumPy", ours, lambda: numpy_series(record), items=items, rounds=5, must=20
    )
    assert (got.fdp_percent, got.d_lt_percent) == pytest.approx(expected[:2], rel=1e-9)
    compare(work, "reading the array", ours, record.max, items=items, aim=1 / 2)
