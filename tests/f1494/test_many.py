import json
import pickle
import tracemalloc

import dask.array
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given, strategies as st

from kushare import InputError, KushareWarning
from kushare.f1494 import Distribution, Link, assess, assess_many, judge_sums
from series_reference import atpc_forms, fdp_and_d_lt

FIELDS = ("compliant", "conclusive", "short_term_compliant", "long_term_compliant", "max_in_db")
FIELDS += ("short_term_in_db", "fdp_percent", "d_lt_percent", "delta_fdp_percent")
FIELDS += ("long_term_percent", "budget_percent")
NATIONAL = Link.preset("national-37")


def records(*shape, seed=0):
    return np.random.default_rng(seed).normal(-20, 8, shape)


def assert_like_assess(many, index, one):
    for name in FIELDS:
        expected = pytest.approx(getattr(one, name), rel=1e-10, abs=1e-12)
        assert np.asarray(getattr(many, name))[index].item() == expected, name
    assert np.asarray(many.headroom_db)[index] == pytest.approx(one.headroom_db, abs=1e-8)


def assert_like_sorting(many, rows, weights=None):
    expected = np.array([fdp_and_d_lt(row, weights) for row in rows]).T
    np.testing.assert_allclose([many.fdp_percent, many.d_lt_percent], expected, rtol=1e-10)


@pytest.mark.parametrize("length", [1, 7, 31, 32, 33, 127, 129, 1023, 1024, 1025, 5000])
def test_every_remainder_and_layout_matches_sorting(simd, length):
    levels = records(18, length)
    levels[3], levels[4, ::2] = -np.inf, -np.inf
    weights = np.random.default_rng(1).uniform(0.1, 5, length)
    for durations in (None, weights):
        by_rows = assess_many(levels, weights=durations)
        assert_like_sorting(by_rows, levels, durations)
        np.testing.assert_array_equal(by_rows.max_in_db, levels.max(axis=1))
        by_columns = assess_many(levels.T.copy(), axis=0, weights=durations)
        np.testing.assert_array_equal(by_columns.fdp_percent, by_rows.fdp_percent)
    assert_like_sorting(assess_many(levels.astype("f4")), levels.astype("f4"))


@pytest.fixture(scope="module")
def long_records():
    levels = records(3, 2_100_000)
    levels[1, [5, -9]] = 250, 200  # what is left after these is lost in a difference
    levels[2] = np.sort(np.minimum(levels[2], 12.0))
    return levels


def test_long_records_match_sorting_whatever_the_threads(long_records):
    one, three = (assess_many(long_records, short_term="soft", threads=t) for t in (1, 3))
    assert one == three
    assert_like_sorting(one, long_records)
    np.testing.assert_array_equal(one.short_term_in_db, np.sort(long_records)[:, -3])


def test_one_long_record_gives_scalars_with_a_link_or_with_brief_peaks(long_records):
    levels, link = long_records[0], Link.preset("international-37")
    many = assess_many(levels, link=link, measure="d_lt")
    assert isinstance(many.fdp_percent, float)
    assert_like_assess(many, (), assess(levels, link=link, measure="d_lt"))
    assert (many.delta_fdp_percent, many.long_term_percent) == pytest.approx(
        atpc_forms(levels, 14, 10**1.4), rel=1e-10
    )
    weights = np.where(levels > 5, 1e-4, 1.0)
    assert_like_assess(assess_many(levels, weights=weights), (), assess(levels, weights=weights))


@given(
    seed=st.integers(0, 999),
    measure=st.sampled_from(["fdp", "d_lt"]),
    form=st.sampled_from(["strict", "soft"]),
    weighting=st.sampled_from(["printed", "range"]),
    weighted=st.booleans(),
)
def test_an_array_of_links_gives_the_figures_of_assess(seed, measure, form, weighting, weighted):
    rng = np.random.default_rng(seed)
    levels = records(2, 1, 400, seed=seed) + rng.uniform(-10, 12, (2, 1, 1))
    levels = levels.round(rng.choice([0, 9]))
    weights = 10 ** rng.uniform(-7, 0, levels.shape) * (levels != 3) if weighted else None
    fields = {
        "fade_margin_db": rng.choice([23, 24, 26, 37], 2),
        "atpc_range_db": [13, 13 * (seed % 2)],
    }
    options = {"measure": measure, "short_term": form, "atpc_weighting": weighting}
    link = Link.preset("national-37", **fields)
    many = assess_many(levels, weights=weights, link=link, **options)
    for row, column in np.ndindex(2, 2):
        own = Link.preset("national-37", **{k: v[column] for k, v in fields.items()})
        durations = weights[row, 0] if weighted else None
        one = assess(levels[row, 0], weights=durations, link=own, **options)
        assert_like_assess(many, (row, column), one)


@pytest.mark.parametrize("chunks", [(2, 3000), (5, 700), (2, 1100)])
def test_dask_and_xarray_are_read_by_blocks(chunks):
    levels, weights = records(5, 3000), np.random.default_rng(2).uniform(1, 2, 3000)
    weights[levels[0] > -5] = 1e-9  # the first record must be read again
    link = Link.preset("national-37", fade_margin_db=[26, 30, 37, 37, 47])
    expected = assess_many(levels, weights=weights, link=link).to_columns()
    lazy = dask.array.from_array(levels, chunks)
    labelled = xr.DataArray(lazy.T, dims=("time", "site"), coords={"site": list("abcde")})
    durations = xr.DataArray(dask.array.from_array(weights, 900), dims="time")
    named = assess_many(labelled, axis="time", weights=durations, link=link)
    for result in (assess_many(lazy, weights=weights, link=link), named):
        for name, values in expected.items():
            np.testing.assert_allclose(result.to_columns()[name], values, rtol=1e-10)
    assert named.name == tuple("abcde")
    assert named.to_columns()["site"] == list("abcde")


@pytest.mark.parametrize(("dtype", "shape"), [("f4", (40, 250_000)), ("i2", (1, 10_000_000))])
def test_a_memory_mapped_array_is_not_loaded(tmp_path, dtype, shape):
    mapped = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", dtype, shape)
    mapped[:], mapped[:, ::100] = -20, 0
    tracemalloc.start()
    result = assess_many(mapped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(result.fdp_percent, 0.99 + 1, rtol=1e-10)
    assert peak < 15e6


def test_the_result_is_a_data_frame_strict_json_and_picklable():
    frame = pd.DataFrame({"north": [-20.0, -10.0], "south": [-10.0, 0.0], "idle": -np.inf})
    result = assess_many(frame, axis=0)
    table = pd.DataFrame(result.to_columns()).set_index("name")
    assert table.fdp_percent.to_dict() == pytest.approx({"north": 5.5, "south": 55, "idle": 0})
    assert str(result).startswith("ITU-R F.1494: 2 of 3 records compliant\n")
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["headroom_db"][2] == "Infinity"
    assert pickle.loads(pickle.dumps(result)) == result
    cube = assess_many(records(2, 200, 3), axis=1).to_columns()
    assert (cube["index_0"].tolist(), cube["index_1"].tolist()) == (
        [0] * 3 + [1] * 3,
        [0, 1, 2] * 2,
    )
    assert cube["max_in_db"][4] == records(2, 200, 3)[1, :, 1].max()


def test_separate_records_keep_their_names_and_doubts():
    with pytest.warns(KushareWarning):
        cut_short = Distribution.from_cdf([-30, -29.9], [0, 0.99])
    result = assess_many({"long": [-20.0] * 9, "short": [-10.0, 0.0], "curve": cut_short})
    assert (result.name, result.conclusive.tolist()) == (("long", "short", "curve"), [1, 1, 0])
    assert result.doubts[0].startswith("curve: The CDF lacks its tail")
    assert "1 NOT CONCLUSIVE" in str(result).splitlines()[0]
    ragged = assess_many([[-10.0], [-20.0, -10.0]], weights=[[1], [9, 1]])
    assert ragged.fdp_percent == pytest.approx([10, 1.9])


def test_likely_slips_are_named():
    levels = records(5, 200)
    assert "axis 1, which has only 5 steps" in assess_many(levels.T).notes[0]
    assert "In 5 of 5 records: No level is under" in assess_many(10 ** (levels / 10)).notes[-1]
    assert "subtract the noise" in assess_many(levels - 90).notes[-1]
    by_times = assess_many(levels - 10, weights=np.arange(200.0))
    assert not by_times.conclusive.any()
    assert "like times" in by_times.doubts[0]
    with pytest.warns(KushareWarning, match="give axis='time'"):
        assess_many(xr.DataArray(levels.T, dims=("time", "site")))
    link = Link(fade_margin_db=26, q_t=4.2, atpc_range_db=13)
    lenient = assess_many([[10, -20], [-20, -20]], weights=[1, 999], link=link)
    assert "In 1 of 2 records: The printed weighting" in lenient.notes[-1]
    assert len(assess_many(levels).notes) == 1


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([[1, 2], [np.nan, 4], [5, 6]], {"axis": 0}, r"in_db\[1, 0\] is NaN"),
        ([[1, 301]], {}, r"in_db\[0, 1\] is 301"),
        ([[1, 2]], {"weights": [1, -1]}, r"weights\[0, 1\] is -1"),
        ([[1, 2]], {"weights": [1, np.nan]}, "is NaN"),
        ([[1, 2], [3, 4]], {"weights": [[1, 1], [0, 0]]}, r"in_db\[1\] has no sample"),
        ([[1, 2, 3]], {"weights": [1, 2]}, "each of the 3 steps"),
        (np.ma.array([[1, 99]], mask=[[0, 1]]), {}, "is masked"),
        ([[1, 2]], {"axis": 2}, "axis is 2"),
        ([[1, 2]], {"axis": "time"}, "axis is 'time'"),
        (np.empty((0, 5)), {}, "one sample or more"),
        (-10.0, {}, "one sample or more"),
        ({}, {}, "no record"),
        ({"a": [1], "b": [np.nan]}, {}, r"in_db\['b'\]"),
        ({"a": [1]}, {"weights": [1]}, "one entry for each"),
        ([[1], [2]], {"link": Link(fade_margin_db=[30, 31, 32], q_t=2)}, "link has shape"),
        ([[1], [2]], {"link": [NATIONAL, Link(fade_margin_db=30, q_t=2)]}, "others have not"),
        ([[1], [2]], {"link": [NATIONAL, None]}, "must be a Link"),
        ([[1], [2]], {"link": "national-37"}, "must be a Link"),
        ([[1], [2]], {"link": []}, "link is empty"),
        (iter([[1]]), {}, "one record to assess"),
        ("run.csv", {}, "read_interference"),
        (pint.Quantity(dask.array.zeros((2, 2)), "dBm"), {}, "cannot be converted"),
    ],
)
def test_bad_input_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        assess_many(source, **options)


def test_a_verdict_from_sums_is_exact_without_atpc_and_cautious_with_it():
    plain = judge_sums(np.array([5.0, 20.0, 21.0]), np.array([5.0, 8.0, 1.0]))
    assert plain.compliant.tolist() == [True, False, False]
    assert plain.headroom_db == pytest.approx([10 * np.log10(2), -0.005, -1], abs=1e-8)
    link = Link(fade_margin_db=30, q_t=2.2, atpc_range_db=12)
    for levels in records(20, 2000) - 2:
        one = assess(levels, link=link)
        bound = judge_sums(one.max_in_db, one.fdp_percent, link=link)
        assert bound.exact == (one.delta_fdp_percent == 0)
        assert bound.long_term_percent >= one.long_term_percent * (1 - 1e-12)
        assert bound.headroom_db <= one.headroom_db + 1e-8


@pytest.mark.parametrize("held", [list, tuple, np.array, pd.Series])
def test_a_list_of_links_gives_each_record_its_own(held):
    links = [NATIONAL, Link.preset("national-37", fade_margin_db=26, q_t=4.2)]
    levels, weights = [[10, -np.inf]] * 2, [0.1, 99.9]
    many = assess_many(levels, weights=weights, link=held(links))
    # A loss of 10.4 dB is under the first link's A_w of 14 dB, and over the second's of 3 dB.
    assert many.long_term_percent == pytest.approx([1, 1 + 0.1 * (10**0.3 - 1) * 11])
    for k, link in enumerate(links):
        assert_like_assess(many, k, assess(levels[k], weights=weights, link=link))
