"""CDFs, exceedance curves and histograms, and the samples that resemble them."""

import math
from itertools import pairwise

import numpy as np
import pytest

from kushare import InputError, KushareWarning
from kushare.io._records import _kinds
from kushare.io._tables import text as _text
from records import assert_record, fdp_by_hand, fdp_of, table

LEVELS = [-20, -16, -12, -8, -4, 0]
CDF = [0, 0.5, 0.85, 0.97, 0.995, 1]
CDF_PERCENT = [0, 50, 85, 97, 99.5, 100]
ABOVE = [1, 0.5, 0.15, 0.03, 0.005, 0]
ABOVE_PERCENT = [100, 50, 15, 3, 0.5, 0]
COUNTS = [7, 500, 350, 120, 25, 5]


def spread_fdp(edges, shares):
    """FDP when each share is spread evenly in dB: the mean of 10^(x/10) between two edges."""
    means = [
        (10 ** (b / 10) - 10 ** (a / 10)) / ((b - a) * math.log(10) / 10)
        for a, b in pairwise(edges)
    ]
    return 100 * np.dot(means, shares) / sum(shares)


CURVES = {
    "cdf": ("cdf", table("", LEVELS, CDF)),
    "cdf in percent": ("cdf", table("x,y", LEVELS, CDF_PERCENT)),
    "cdf from the top": ("cdf", table("", LEVELS[::-1], CDF[::-1])),
    "cdf first": ("cdf", table("", CDF, LEVELS)),
    "cdf shuffled": ("cdf", table("x,cdf", LEVELS[1::2] + LEVELS[::2], CDF[1::2] + CDF[::2])),
    "cdf with an index": ("cdf", table("", range(6), LEVELS, CDF)),
    "cdf with pandas' index": ("cdf", table(",x,y", range(6), LEVELS, CDF)),
    "cdf beside counts": ("cdf", table("in_db,count,cdf", LEVELS, COUNTS, CDF)),
    "cdf of a named level": ("cdf", table("I/N (dB),F", LEVELS, CDF)),
    "cdf with decimal commas": ("cdf", table("", LEVELS, CDF, sep=";").replace(".", ",")),
    "cdf with signs": ("cdf", table("", LEVELS, [f"{p}%" for p in CDF_PERCENT])),
    "cdf, linear": ("cdf", table("inr_linear,p", [10 ** (x / 10) for x in LEVELS], CDF)),
    "percentiles": ("cdf", table("percentile,inr", CDF_PERCENT, LEVELS)),
    "exceedance": ("exceedance", table("", LEVELS, ABOVE)),
    "exceedance in percent": ("exceedance", table("", LEVELS, ABOVE_PERCENT)),
    "ccdf": ("exceedance", table("INR,CCDF", LEVELS, ABOVE)),
    "time first": ("exceedance", table("% of time,I/N (dB)", ABOVE_PERCENT[::-1], LEVELS[::-1])),
    "units row": ("exceedance", table("I/N,Time\ndB,%", LEVELS, ABOVE_PERCENT)),
}


@pytest.mark.parametrize("form", CURVES)
def test_every_form_of_a_curve_gives_its_integral(read, form):
    kind, content = CURVES[form]
    distribution = read(content)
    assert (distribution.reading["kind"], distribution.sample_count) == (kind, None)
    assert fdp_of(distribution) == pytest.approx(spread_fdp(LEVELS, np.diff(CDF)), rel=1e-9)


def test_choosing_the_column_does_not_turn_a_cdf_into_samples(read):
    assert read(table("", LEVELS, CDF), column=1).reading["kind"] == "cdf"
    assert read(table("", LEVELS, CDF), weight_column=2).reading["kind"] == "cdf"
    with pytest.warns(KushareWarning, match="read as samples, as asked, .* look like a CDF"):
        assert_record(read(table("in_db,y", LEVELS, CDF), kind="samples", time_column=0), LEVELS)


@pytest.mark.parametrize(
    "content",
    [
        table("", LEVELS, COUNTS, sep="\t"),
        table("I/N (dB),count", LEVELS[::-1], COUNTS[::-1]),
        table("", LEVELS, [count / sum(COUNTS) for count in COUNTS]),
        table("in_db,time_percent", LEVELS, [100 * count / sum(COUNTS) for count in COUNTS]),
        table("in_db,pdf", LEVELS, [count / 4000 for count in COUNTS]),
        table("in_db;count", LEVELS, [f"{1000 * n:,}".replace(",", " ") for n in COUNTS], sep=";"),
    ],
)
def test_a_histogram_weighs_its_levels(read, content):
    distribution = read(content)
    assert distribution.reading["kind"] == "histogram"
    assert fdp_of(distribution) == pytest.approx(fdp_by_hand(LEVELS, COUNTS), rel=1e-9)


def test_a_histogram_may_give_its_edges(read):
    edges = [*LEVELS, 4]
    for content in (
        table("lower_db,upper_db,count", edges[:-1], edges[1:], COUNTS),
        table("bin_start,count", edges[:-1], COUNTS),
        table("I/N upper edge (dB),count", edges[1:], COUNTS),
    ):
        assert fdp_of(read(content)) == pytest.approx(spread_fdp(edges, COUNTS), rel=1e-9)
    uneven = "from_db,to_db,density\n-20,-10,0.05\n-10,-9,0.5\n"
    assert fdp_of(read(uneven)) == pytest.approx(spread_fdp([-20, -10, -9], [1, 1]), rel=1e-9)


@pytest.mark.parametrize("count", [3, 50, 2000])
@pytest.mark.parametrize("order", [1, -1])
def test_sorted_samples_stay_samples(read, count, order):
    levels = np.sort(np.random.default_rng(count).normal(-15, 4, count)).round(4).tolist()[::order]
    assert_record(read(table("", levels)), levels)
    assert_record(read(table("", range(count), levels)), levels)
    assert_record(read(table("time,in_db", np.linspace(0, 1, count), levels)), levels)


SORTED = np.linspace(-30, -5, 101).round(2).tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("", range(101), SORTED), "may be samples or a CDF"),
        (table("", range(5, 100, 5), SORTED[:19]), "may be samples or a CDF"),
        (table("", range(6), CDF), "may be samples or a CDF"),
        (table("", range(6), COUNTS, sep=";"), "may be samples or a histogram"),
        (table("in_db,y", LEVELS[1::2] + LEVELS[::2], CDF[1::2] + CDF[::2]), "a CDF or samples"),
        (table("in_db,time_s", LEVELS, [900, 700, 200, 90, 8, 1]), "curve or a histogram"),
        (table("in_db,cdf", LEVELS, ["#DIV/0!"] * 6), "line 2: column 'cdf' is '#DIV/0!'"),
        (table("in_db,count", LEVELS, [""] * 6), "line 2: column 'count' is empty"),
        (table("A title", LEVELS, COUNTS), "line 2: '-20,7' may be one number or two"),
        (table("time,in_db", [0.001, 0.1, 20], [14, 0, -10]), "samples or an exceedance curve"),
        (table("", [-20, -10, 0], [0.99, 0.009, 0.001]), "an exceedance curve or a histogram"),
        (table("in_db,y", LEVELS, [p / 2 for p in CDF]), "may be a CDF or"),
        (table("in_db,y", LEVELS, [0.1, 3.5, 2.2, 7.1, 0.4, 0.3]), "may be a histogram or samples"),
        (table("in_db,exceedance", [0, 10], [0.5, 0.001]), "a percentage or a fraction"),
        (table("in_db,% exceeded", LEVELS, ABOVE), "reaches 1, which may be a percentage or"),
        (table("in_db,cdf_fraction", LEVELS, CDF_PERCENT), "reaches 100"),
        (table("in_db,cdf", LEVELS, ABOVE), "falls as the level rises.*--kind exceedance"),
        (table("in_db,cdf_a,cdf_b", LEVELS, CDF, CDF), "2 columns may hold the probability"),
        (table("in_db,cdf", LEVELS, [0, 0.5, 0.3, 0.9, 0.95, 1]), "read as kind cdf: .* wrong way"),
        (table("in_db,cdf", LEVELS, [0, 0.5, "", 0.9, 0.95, 1]), "line 4: column 'cdf' is empty"),
        (table("in_db,count", LEVELS, [1, 2, -3, 4, 5, 6]), "line 4: column 'count' is -3"),
        (table("", [x - 90 for x in LEVELS], CDF), "more like a power in dBm"),
        ("low_db,high_db,count\n-20,-10,5\n-8,-6,1\n", "line 3: the bin does not start where"),
    ],
    ids=lambda value: value[:24],
)
def test_a_doubtful_curve_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_a_doubtful_curve(read):
    both = table("", range(101), SORTED)
    assert_record(read(both, kind="samples"), SORTED)
    assert fdp_of(read(both, kind="cdf")) == pytest.approx(spread_fdp([-30, -5], [1]), rel=1e-9)
    stored = read(table("in_db,% exceeded", LEVELS, ABOVE), percent=False)
    assert stored.exceedance_percent(-12) == pytest.approx(15)
    tail = read(table("in_db,exceedance", [0, 10], [0.5, 0]), percent=True)
    assert tail.exceedance_percent(5) == pytest.approx(0.25)
    with pytest.raises(InputError, match="a CDF needs a column of levels and one of probabilities"):
        read(table("", LEVELS), kind="cdf")


def test_a_digitised_curve_is_read_with_its_flaws_named(read):
    flawed = [-0.0003, -0.0001, -0.0002, 0.4, 0.9, 0.997]
    with pytest.warns(KushareWarning, match="starts below 0.*steps back once.*ends below 1"):
        assert read("# From a plot\n" + table("x,y", LEVELS, flawed)).reading["kind"] == "cdf"


def test_a_cdf_far_longer_than_the_head_is_still_a_cdf(read, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 20_000)
    content = table("", np.linspace(-30, -5, 20_001).round(6), np.linspace(0, 1, 20_001).round(6))
    for options in ({}, {"column": 1}):
        assert fdp_of(read(content, **options)) == pytest.approx(spread_fdp([-30, -5], [1]))
    monkeypatch.setattr(_kinds, "MAX_UNNAMED_CURVE_ROWS", 5000)
    with pytest.raises(InputError, match="may be samples or a CDF"):
        read(content)


def test_a_record_whose_head_looks_like_a_cdf_is_still_samples(read, monkeypatch):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 20_000)
    times = np.arange(20_000) / 1000
    levels = (-20 + 10 * np.sin(times / 5)).round(5).tolist()
    assert_record(read(table("", times, levels)), levels)
