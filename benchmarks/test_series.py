from functools import lru_cache

import numpy as np
import pytest

from baselines import numba_series, numpy_series
from kushare import f1494

WORK = "I/N assessment"


@lru_cache(maxsize=1)
def record(count, kind="random"):
    levels = np.random.default_rng(0).normal(-20, 8, count)
    if kind == "sorted":
        levels.sort()
    elif kind == "constant":
        levels.fill(-12.345)
    return levels.astype(np.float32) if kind == "float32" else levels


def ours(levels, **options):
    result = f1494.assess(levels, **options)
    return result.fdp_percent, result.d_lt_percent, result.max_in_db


def contest(measure, work, contender, levels, **options):
    function = {"NumPy": numpy_series, "Numba": numba_series}.get(contender, ours)
    rounds = 11 if function is ours else 3
    got = measure(
        work, contender, lambda: function(levels), items=len(levels), rounds=rounds, **options
    )
    expected = (numba_series if function is ours else ours)(levels)
    assert got[:3] == pytest.approx(expected[:3], rel=1e-6)


@pytest.fixture
def count(size):
    return size(50_000_000, 4_000_000)


def test_assessment(measure, count, contender_on_each_target):
    contest(measure, WORK, contender_on_each_target, record(count), memory=True)


def test_numpy(measure, count):
    contest(measure, WORK, "NumPy", record(count), memory=True)


def test_weighted(measure, count):
    levels, weights = record(count), np.full(count, 0.1)
    got = measure(WORK, "kushare, weighted", lambda: ours(levels, weights=weights), items=count)
    assert got == pytest.approx(ours(levels), rel=1e-9)


def test_in_chunks(measure, count):
    chunks = np.split(record(count), count // 1_000_000)
    got = measure(WORK, "kushare, chunks of 1e6", lambda: ours(iter(chunks)), items=count)
    assert got == pytest.approx(ours(record(count)), rel=1e-9)


@pytest.mark.parametrize(("contender", "threads"), [("kushare", 2), ("one thread", 1)])
def test_two_threads(measure, count, contender, threads):
    levels = record(count)
    got = measure(
        f"two threads, {WORK}",
        contender,
        lambda: ours(levels, threads=threads),
        items=count,
        rounds=11,
    )
    assert got == ours(levels)


def test_ten_times_the_size(measure, count):
    levels = np.tile(record(count), 10)
    got = measure(
        WORK,
        "kushare, 10 times the size",
        lambda: ours(levels),
        items=len(levels),
        rounds=3,
        memory=True,
    )
    assert got == pytest.approx(ours(record(count)), rel=1e-9)


@pytest.mark.parametrize("contender", ["kushare", "Numba", "NumPy"])
@pytest.mark.parametrize("kind", ["constant", "sorted", "float32"])
def test_other_records(measure, count, kind, contender):
    contest(measure, f"{WORK}, {kind}", contender, record(count, kind))
