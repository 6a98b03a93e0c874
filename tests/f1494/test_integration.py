import pickle
from functools import cache

import astropy.units as u
import dask.array
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from kushare import InputError
from kushare.f1494 import Accumulator, Distribution, Link, assess
from series_reference import atpc_forms, fdp_and_d_lt

SIZE = 2_345_678


@cache
def record(kind):
    rng = np.random.default_rng(7)
    levels = rng.normal(-20, 8, SIZE)
    if kind == "two spikes that dwarf the rest":
        levels[[5, -9]] = 250, 200
    elif kind == "mostly silent":
        levels[rng.random(SIZE) < 0.9] = -np.inf
    return {
        "rising": np.sort,
        "falling": lambda x: np.sort(x)[::-1],
        "constant": lambda x: np.full(SIZE, -13.337),
        "clipped": lambda x: np.minimum(x, -12.3456),
        "within one bin": lambda x: 3.001 + 0.008 * rng.random(SIZE),
        "rounded": lambda x: x.round(2),
        "float32": lambda x: x.astype(np.float32),
        "strided float32": lambda x: x.astype(np.float32)[::-2],
        "columns": lambda x: x.reshape(2, -1).T,
    }.get(kind, lambda x: x)(levels)


@cache
def weights_for(kind, style):
    levels = record(kind)
    if style == "none":
        return None
    if style == "brief peaks":  # as a simulator with an adaptive step writes them
        return np.where(levels > np.quantile(levels, 0.95, method="lower"), 1e-5, 1.0)
    return np.random.default_rng(8).choice([0, 0.1, 1, 7.3], levels.shape)


@cache
def expected(kind, style):
    return fdp_and_d_lt(record(kind), weights_for(kind, style))


KINDS = ["random", "rising", "falling", "constant", "clipped", "within one bin", "rounded"]
KINDS += [
    "float32",
    "strided float32",
    "columns",
    "two spikes that dwarf the rest",
    "mostly silent",
]


@pytest.mark.parametrize(
    ("kind", "style"),
    [(kind, "none") for kind in KINDS]
    + [
        (kind, "uneven")
        for kind in ("random", "rising", "constant", "float32", "columns", "mostly silent")
    ]
    + [("random", "brief peaks")],
)
def test_one_pass_matches_sorting(simd, kind, style):
    levels, weights = record(kind), weights_for(kind, style)
    result = assess(levels, weights=weights)
    assert (result.fdp_percent, result.d_lt_percent) == pytest.approx(
        expected(kind, style), rel=1e-10, abs=0
    )
    assert result.max_in_db == (levels if weights is None else levels[weights > 0]).max()
    assert not any("good to" in note for note in result.notes)


@pytest.mark.parametrize("size", [1, 2, 7, 8, 9, 255, 256, 257, 16383, 16384, 16385, 65537, 10**6])
def test_every_remainder_and_boundary(simd, size):
    levels = record("random")[:size]
    for weights in (None, np.arange(1.0, size + 1)):
        result = assess(levels, weights=weights)
        figures = (result.fdp_percent, result.d_lt_percent)
        assert figures == pytest.approx(fdp_and_d_lt(levels, weights), rel=1e-10)


def test_ten_billion_samples_in_chunks():
    block = record("random")[:1_000_000]
    peaks = np.random.default_rng(9).uniform(25, 60, 20_000)
    part = Distribution.from_samples(block)
    accumulator = Accumulator().add(peaks)
    hundred = Accumulator()
    for _ in range(100):
        hundred.merge(part)
    for _ in range(100):
        accumulator.merge(hundred)
    result = assess(accumulator)
    weights = np.repeat([1e4, 1], [len(block), len(peaks)])
    assert result.sample_count == 10**10 + 20_000
    assert (result.fdp_percent, result.d_lt_percent) == pytest.approx(
        fdp_and_d_lt(np.append(block, peaks), weights), rel=1e-10
    )
    assert len(pickle.dumps(accumulator)) < 1_000_000


def test_a_tail_too_long_to_keep_states_its_error():
    levels = np.append(np.linspace(10, 10.5, 600_000), -40)
    weights = np.append(np.full(600_000, 2e-12), 1)
    result = assess(levels, weights=weights)
    (note,) = (note for note in result.notes if "good to" in note)
    bound = float(note.split("±")[1].split()[0])
    assert abs(result.d_lt_percent - fdp_and_d_lt(levels, weights)[1]) < bound < 1e-6


@pytest.mark.parametrize("style", ["none", "uneven"])
@pytest.mark.parametrize("kind", ["random", "rounded", "clipped"])
def test_threads_do_not_change_a_bit(kind, style):
    link = Link(fade_margin_db=25.005, q_t=2, atpc_range_db=13)
    runs = [
        Distribution.from_samples(
            record(kind), weights_for(kind, style), link=link, threads=threads
        )
        for threads in (1, 2, 5)
    ]
    assert runs[0] == runs[1] == runs[2]


@given(
    st.lists(st.integers(0, 120_000), max_size=6), st.randoms(use_true_random=False), st.booleans()
)
def test_chunks_merge_in_any_order(cuts, random, weighted):
    levels = record("rounded")[:120_000]
    weights = weights_for("rounded", "uneven")[:120_000] if weighted else np.ones(120_000)
    parts = [
        Accumulator().add(chunk, chunk_weights if weighted else None)
        for chunk, chunk_weights in zip(
            *(np.split(a, sorted(cuts)) for a in (levels, weights)), strict=True
        )
    ]
    while len(parts) > 1:
        random.shuffle(parts)
        parts.append(parts.pop().merge(pickle.loads(pickle.dumps(parts.pop()))))
    result = assess(parts[0])
    assert (result.fdp_percent, result.d_lt_percent) == pytest.approx(
        fdp_and_d_lt(levels, weights), rel=1e-10
    )
    above = 100 * weights[levels > -20.07].sum() / weights.sum()
    assert result.distribution.exceedance_percent(-20.07) == pytest.approx(above, rel=1e-12)


@pytest.mark.parametrize("kind", ["random", "rising"])
def test_iterators_lists_and_dask_arrays(kind):
    levels, weights = record(kind), weights_for(kind, "uneven")
    cuts = [3, 50, 10_000, 1_000_000]
    for source, given_weights, style in [
        (iter(np.split(levels, cuts)), None, "none"),
        (np.split(levels, cuts), None, "none"),
        (iter(np.split(levels, cuts)), iter(np.split(weights, cuts)), "uneven"),
        (dask.array.from_array(levels, chunks=200_000), None, "none"),
        (dask.array.from_array(levels, chunks=900_000), weights, "uneven"),
    ]:
        result = assess(source, weights=given_weights)
        assert (result.fdp_percent, result.d_lt_percent) == pytest.approx(
            expected(kind, style), rel=1e-10
        )


@pytest.mark.parametrize(
    "durations",
    [[1, 3] * u.min, np.array([1, 3], "m8[m]"), pd.Series(pd.to_timedelta([60, 180], "s"))],
)
def test_weights_may_be_durations(durations):
    result = assess([-10, -20] * u.dB, weights=durations)
    assert (result.fdp_percent, result.distribution.total_weight) == pytest.approx((3.25, 240))


def test_small_chunks_are_copied_and_batched():
    levels, accumulator, buffer = record("random")[:9000], Accumulator(), np.empty(3)
    for chunk in levels.reshape(-1, 3):
        buffer[:] = chunk
        accumulator.add(buffer)
    assert assess(accumulator).fdp_percent == pytest.approx(fdp_and_d_lt(levels)[0], rel=1e-12)


@pytest.mark.parametrize("kind", ["random", "rounded", "mostly silent", "constant"])
def test_the_exceedance_distribution(simd, kind):
    levels = np.sort(record(kind))
    distribution = Distribution.from_samples(record(kind))
    grid = np.arange(-6000, 2500) / 100
    counted = 100 * (SIZE - np.searchsorted(levels, grid, side="right")) / SIZE
    # A sample within 1e-9 dB above an edge counts on it.
    np.testing.assert_allclose(
        distribution.exceedance_percent(grid), counted, rtol=0, atol=101 / SIZE
    )
    percents = np.array([0, 1e-4, 0.01, 0.5, 3, 9.9, 50, 99.9, 100])
    ranks = np.minimum((percents / 100 * SIZE).astype(int), SIZE - 1)
    np.testing.assert_allclose(distribution.level_db(percents), levels[::-1][ranks], atol=0.01)
    np.testing.assert_array_equal(distribution.level_db(percents[:4]), levels[::-1][ranks[:4]])
    assert distribution.exceedance_percent([-np.inf, np.inf]) == pytest.approx(
        [100 * np.mean(levels > -np.inf), 0]
    )


@pytest.mark.parametrize("style", ["none", "uneven"])
@pytest.mark.parametrize("a_w", [0.3, 2.005, 14.0, 20.0])
def test_atpc_sums_are_exact_with_the_link_and_close_without(simd, style, a_w):
    levels, weights = record("random") + 6, weights_for("random", style)
    link = Link(fade_margin_db=23 + a_w, q_t=2.2, atpc_range_db=13)
    a_w = link.full_power_range_db
    for weighting, factor in (("printed", 10 ** (a_w / 10)), ("range", 10**1.3)):
        result = assess(levels, weights=weights, link=link, atpc_weighting=weighting)
        figures = (result.delta_fdp_percent, result.atpc_d_lt_percent)
        assert figures == pytest.approx(atpc_case(style, a_w, factor), rel=1e-10)
        assert not any("0.01 dB" in note for note in result.notes)
    stored = assess(Distribution.from_samples(levels, weights), link=link, atpc_weighting="range")
    assert stored.delta_fdp_percent == pytest.approx(result.delta_fdp_percent, rel=3e-4)
    assert any("0.01 dB" in note for note in stored.notes) == (
        a_w < 1 or (a_w < 3 and style == "none")
    )


@cache
def atpc_case(style, a_w, factor):
    return atpc_forms(record("random") + 6, a_w, factor, weights_for("random", style))


@pytest.mark.parametrize("size", [5, 100_000])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_bad_value_is_named_and_changes_nothing(simd, size, dtype):
    accumulator = Accumulator().add([-10.0, -20.0])
    before = accumulator.distribution()
    for at in (0, size // 2, size - 1):
        for level, weight, message in [
            (np.nan, 1, rf"in_db\[{at}\] is NaN"),
            (np.inf, 1, rf"in_db\[{at}\] is inf"),
            (301, 0, rf"in_db\[{at}\] is 301"),
            (0, -1, rf"weights\[{at}\] is -1"),
            (0, np.nan, rf"weights\[{at}\] is NaN"),
            (0, np.inf, rf"weights\[{at}\] is inf"),
        ]:
            levels, weights = np.zeros(size, dtype), np.ones(size, dtype)
            levels[at], weights[at] = level, weight
            with pytest.raises(InputError, match=message):
                accumulator.add(levels, weights)
            if level != 0:
                with pytest.raises(InputError, match=message):
                    accumulator.add(levels)
    assert accumulator.distribution() == before


@pytest.mark.parametrize(
    ("source", "weights", "message"),
    [
        ([], None, "source is empty"),
        (iter([]), None, "source is empty"),
        ([1, 2], [0, 0], "weights are all 0"),
        ([1, 2, 3], [1, 2], r"source has shape \(3,\), weights has shape \(2,\)"),
        ([1, 2], [[1], [2]], "each sample takes one weight"),
        ([[1, 2], [3, np.nan]], None, r"source\[1, 1\] is NaN"),
        (np.ma.array([1, 99], mask=[0, 1]), None, r"source\[1\] is masked"),
        (iter([[1], [2, np.nan]]), None, r"chunk 1: source\[1\] is NaN"),
        (iter([[1], [2]]), iter([[1]]), "different numbers of chunks"),
        (iter([[1], [2]]), [1, 1], "iterator of matching chunks"),
        (iter([(np.ones(2), np.ones(2))]), None, "pass the chunks of weights"),
        (
            dask.array.from_array(np.array([1, 2, np.nan]), chunks=2),
            None,
            r"block \[1\]: source\[0\]",
        ),
        (pd.DataFrame({"time_s": [0, 1], "in_db": [-20, -21]}), None, "only the column of I/N"),
        ("run.csv", None, "read_interference"),
        (Distribution.from_samples([1]), [1], "has its own"),
    ],
)
def test_bad_sources_are_refused(source, weights, message):
    with pytest.raises(InputError, match=message):
        assess(source, weights=weights)


@pytest.mark.parametrize("size", [1, 33, 16_383, 16_384, 40_000])
def test_the_figures_do_not_depend_on_how_a_record_came(simd, tmp_path, size):
    levels = record("random")[:size].copy()
    levels[5::7] = -np.inf
    whole = assess(levels)
    whole.distribution.save(tmp_path / "run.kdist")
    for source in (levels[::-1], Distribution.load(tmp_path / "run.kdist")):
        assert assess(source) == whole
    assert assess(iter(np.array_split(levels, 3))).fdp_percent == whole.fdp_percent
    levels[:] = 0
    assert whole.distribution.level_db(50) < 0


def test_a_wrong_guess_of_the_tails_floor_costs_no_sample():
    # The floor is guessed from one sample in each 512, at golden-ratio places; these are strong.
    levels = record("random")[: 512 * 400].copy()
    places = (np.arange(1, 401) * 0.6180339887498949 % 1 * 511).astype(int)
    levels[512 * np.arange(399, -1, -1) + places] += 60
    percents = 100 * np.array([399.5, 5000.5, 16_000.5]) / len(levels)
    strongest = np.sort(levels)[::-1][[399, 5000, 16_000]]
    np.testing.assert_array_equal(Distribution.from_samples(levels).level_db(percents), strongest)


@pytest.mark.parametrize("kind", ["rising", "constant", "clipped"])
def test_atpc_sums_of_hard_records_whole_in_chunks_and_merged_to_1e10(simd, kind):
    levels = record(kind)[::25] + 15
    link = Link(fade_margin_db=24.505, q_t=2.2, atpc_range_db=13)
    a_w = link.full_power_range_db
    expected = (*fdp_and_d_lt(levels), *atpc_forms(levels, a_w, 10 ** (a_w / 10)))
    # Repeating a record changes none of its shares of the time.
    repeated = Distribution.from_samples(levels, link=link)
    while repeated.sample_count < 10**10:
        repeated = repeated.merge(repeated)
    for source in (levels, iter(np.array_split(levels, 7)), repeated):
        result = assess(source, link=link)
        figures = (result.fdp_percent, result.d_lt_percent)
        figures += (result.delta_fdp_percent, result.atpc_d_lt_percent)
        assert figures == pytest.approx(expected, rel=1e-10)
