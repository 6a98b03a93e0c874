import numpy as np
import pytest

from baselines import numba_mask_grid, numba_mask_mixed
from kushare.bo1293 import Carrier, interference_db

GAINS = (10**-2.9, 10**-3.95)
EXAMPLE = (27.5, 0.35, 27.5, 0.35)
UNEQUAL = (27.5, 0.35, 22.0, 0.2)
RIVALS = ["kushare", "Numba"]


def random_pairs(count):
    rng = np.random.default_rng(0)
    return [rng.uniform(*span, count) for span in ((20, 36), (0.1, 0.5)) * 2]


def ours(fields, offsets, threads=None):
    wanted, interferer = Carrier(*fields[:2]), Carrier(*fields[2:])
    return lambda: interference_db(wanted, interferer, offsets, threads=threads)


def agree(got, expected):
    resolved = expected > -80  # the printed forms lose their digits further down
    return np.allclose(np.reshape(got, expected.shape)[resolved], expected[resolved], atol=1e-4)


def sweep(measure, work, contender, pair, offsets, **options):
    columns = [np.array([field]) for field in pair]
    kushare, numba = ours(pair, offsets), lambda: numba_mask_grid(*columns, *GAINS, offsets)
    got = measure(
        work, contender, numba if contender == "Numba" else kushare, items=len(offsets), **options
    )
    assert agree(got, kushare() if contender == "Numba" else numba()[0])


def test_sweep(measure, size, contender_on_each_target):
    offsets = np.linspace(-92, 92, size(1_000_000, 100_000))
    sweep(measure, "mask sweep", contender_on_each_target, EXAMPLE, offsets, rounds=15)


@pytest.mark.parametrize("contender", RIVALS)
@pytest.mark.parametrize("kind", ["unequal carriers", "shuffled"])
def test_other_sweeps(measure, size, contender, kind):
    offsets = np.linspace(-92, 92, size(1_000_000, 100_000))
    if kind == "shuffled":
        np.random.default_rng(0).shuffle(offsets)
    pair = EXAMPLE if kind == "shuffled" else UNEQUAL
    sweep(measure, f"mask sweep, {kind}", contender, pair, offsets, rounds=15)


@pytest.mark.parametrize("contender", RIVALS)
@pytest.mark.parametrize("count", [100, 10_000])
def test_short_sweep(measure, contender, count):
    offsets = np.linspace(-92, 92, count)
    sweep(
        measure, f"mask sweep of {count:,}", contender, EXAMPLE, offsets, rounds=30, iterations=10
    )


def test_short_sweep_without_its_table(measure):
    # Rows of 1,000 offsets are too short to be tabulated.
    offsets = np.linspace(-92, 92, 10_000).reshape(10, -1)
    call = ours([np.full((10, 1), field) for field in EXAMPLE], offsets)
    got = measure(
        "mask sweep of 10,000", "kushare, no table", call, items=10_000, rounds=30, iterations=10
    )
    assert agree(got, ours(EXAMPLE, offsets)())


def test_grid(measure, size, contender_on_each_target):
    pairs, offsets = random_pairs(size(1000, 100)), np.linspace(-92, 92, 1000)
    kushare = ours([field[:, None] for field in pairs], offsets)
    calls = [kushare, lambda: numba_mask_grid(*pairs, *GAINS, offsets)]
    if contender_on_each_target == "Numba":
        calls.reverse()
    got = measure(
        "mask grid", contender_on_each_target, calls[0], items=1000 * len(pairs[0]), rounds=15
    )
    assert agree(got, calls[1]())


def mixed_input(count):
    return random_pairs(count), np.random.default_rng(1).uniform(-92, 92, count)


def test_mixed(measure, size, contender_on_each_target):
    pairs, offsets = mixed_input(size(1_000_000, 100_000))
    calls = [ours(pairs, offsets), lambda: numba_mask_mixed(*pairs, *GAINS, offsets)]
    if contender_on_each_target == "Numba":
        calls.reverse()
    got = measure(
        "mask, mixed carriers", contender_on_each_target, calls[0], items=len(offsets), rounds=15
    )
    assert agree(got, calls[1]())


def test_mixed_with_the_carriers_built_in_the_call(compare, size):
    pairs, offsets = mixed_input(size(1_000_000, 100_000))
    got, expected = compare(
        "mixed carriers, built in the call",
        "Numba",
        lambda: ours(pairs, offsets)(),
        lambda: numba_mask_mixed(*pairs, *GAINS, offsets),
        items=len(offsets),
        must=12,
        aim=20,
    )
    assert agree(got, expected)


def test_two_threads(compare, size, monkeypatch):
    pairs, offsets = mixed_input(size(1_000_000, 500_000))

    def on(threads):
        monkeypatch.setenv("KUSHARE_NUM_THREADS", threads)
        return ours(pairs, offsets)()

    work = "two threads, mixed carriers built in the call"
    calls = (lambda: on("2")), (lambda: on("1"))
    assert np.array_equal(
        *compare(work, "one thread", *calls, items=len(offsets), rounds=21, must=1.7, aim=1.9)
    )


@pytest.mark.parametrize("work", ["mask sweep", "mask grid", "mask, mixed carriers"])
def test_ten_times_the_size(measure, size, work):
    count = size(10_000_000, 1_000_000)
    if work == "mask sweep":
        call = ours(EXAMPLE, np.linspace(-92, 92, count))
    elif work == "mask grid":
        call = ours([f[:, None] for f in random_pairs(count // 1000)], np.linspace(-92, 92, 1000))
    else:
        call = ours(*mixed_input(count))
    assert measure(work, "kushare, 10 times the size", call, items=count, memory=True).size == count


def test_the_floor_of_a_sweep(measure, size):
    offsets = np.linspace(-92, 92, size(1_000_000, 100_000))
    copied = measure("mask sweep", "copying the array", offsets.copy, items=len(offsets), rounds=15)
    assert np.array_equal(copied, offsets)


@pytest.mark.parametrize("contender", ["kushare", "np.add"])
def test_scalar_call(measure, contender):
    carrier = Carrier(27.5)
    calls = {
        "kushare": lambda: interference_db(carrier, carrier, 38.36),
        "np.add": lambda: np.add(1.0, 2.0),
    }
    got = measure(
        "one scalar call", contender, calls[contender], items=1, rounds=30, iterations=2000
    )
    assert got == pytest.approx(-30.5385804 if contender == "kushare" else 3)
