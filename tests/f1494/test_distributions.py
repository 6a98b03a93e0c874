import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

from kushare import InputError, KushareWarning
from kushare.f1494 import Accumulator, Distribution, Link, aggregate, assess, power_sum_db
from series_reference import atpc_forms, fdp_and_d_lt

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1.kdist"


def mean_between(low_db, high_db):
    return (10 ** (high_db / 10) - 10 ** (low_db / 10)) / ((high_db - low_db) * np.log(10) / 10)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Distribution.from_cdf([-30, -10.005, 0, 9], [0, 0.9, 1, 1]),
        lambda: Distribution.from_cdf([0, -10.005, -30], [100, 90, 0], percent=True),
        lambda: Distribution.from_exceedance([-30, -10.005, 0], [100, 10, 0]),
        lambda: Distribution.from_histogram([-30, -10.005, 0, 9], [900, 100, 0]),
        lambda: Distribution.from_histogram([0, -10.005, -30], [0.1, 0.9]),
    ],
)
def test_curves_and_histograms_spread_time_evenly_between_their_levels(make):
    distribution = make()
    result = assess(distribution)
    assert result.fdp_percent == pytest.approx(
        90 * mean_between(-30, -10.005) + 10 * mean_between(-10.005, 0)
    )
    assert (result.max_in_db, result.sample_count) == (0, None)
    assert distribution.exceedance_percent(-10.005) == pytest.approx(10)
    assert distribution.level_db(5) == pytest.approx(-5.0025, abs=0.01)
    assert "coarse" in " ".join(result.notes)
    with pytest.raises(InputError, match="no duration"):
        Accumulator().merge(distribution)


def test_levels_with_weights_and_steps_in_a_curve_stay_where_they_are():
    at_levels = Distribution.from_histogram([-20, -10, -np.inf], [2, 1, 1])
    in_steps = Distribution.from_cdf([-np.inf, -20, -20, -10, -10], [0.25, 0.25, 0.75, 0.75, 1])
    assert [assess(one).fdp_percent for one in (at_levels, in_steps)] == pytest.approx([3, 3])


def test_a_deep_tail_keeps_its_digits():
    curve = Distribution.from_exceedance([-20, 0, 20, 25], [100, 1e-2, 1e-4, 0])
    assert assess(curve, short_term="soft").short_term_compliant
    assert not assess(curve).short_term_compliant


def test_a_digitised_curve_is_mended_and_its_flaws_named():
    with pytest.warns(
        KushareWarning, match="starts below 0.*steps back once.*ends below 1"
    ) as seen:
        curve = Distribution.from_cdf([-20, -19, -18, -17], [-0.001, 0.5, 0.4998, 0.997])
    assert seen[0].filename == __file__
    assert curve.exceedance_percent([-19, -18, -17]) == pytest.approx([50.02, 50.02, 0])
    assert "mended" in assess(curve).notes[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Distribution.from_cdf([0, 1], [0, 100]), "percent=True"),
        (lambda: Distribution.from_cdf([0, 1], [0, 1], percent=True), "fractions or percent"),
        (lambda: Distribution.from_cdf([0, 1, 2], [1, 0.5, 0]), "wrong way"),
        (lambda: Distribution.from_exceedance([0, 1], [0, 100]), "wrong way"),
        (lambda: Distribution.from_cdf([0, np.nan], [0, 1]), r"in_db\[1\] is NaN"),
        (lambda: Distribution.from_cdf([], []), "not empty"),
        (lambda: Distribution.from_histogram([0, 1, 2, 3], [1, 1]), "n . 1 edges"),
        (lambda: Distribution.from_histogram([0, 2, 1], [1, 1]), "must all rise"),
        (lambda: Distribution.from_histogram([0, 1], [0, 0]), "empty"),
        (lambda: Distribution.from_samples([]), "empty"),
        (lambda: Distribution([1.0]), "from_samples"),
        (lambda: Accumulator().distribution(), "empty"),
        (lambda: Distribution.from_samples([0]).level_db(101), "percent is 101"),
        (lambda: aggregate([0.0], [1.0]), "must be a Distribution"),
        (lambda: power_sum_db([0, 1], [0, 1, 2]), "do not broadcast"),
    ],
)
def test_bad_distributions_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_simultaneous_series_add_in_power():
    got = power_sum_db([0, -np.inf, -np.inf], [0, -3, -np.inf], -np.inf)
    assert got == pytest.approx([10 * np.log10(2), -3, -np.inf])


@pytest.mark.parametrize("size", [60, 30_000])
def test_independent_interferers_match_every_pairing(size):
    rng = np.random.default_rng(4)
    first, second = rng.normal(-18, 3, size), np.append(rng.normal(-20, 6, 49), -np.inf)
    both = aggregate(Distribution.from_samples(first), Distribution.from_samples(second))
    pairs = 10 * np.log10(10 ** (first[:, None] / 10) + 10 ** (second / 10)).ravel()
    assert assess(both).fdp_percent == pytest.approx(fdp_and_d_lt(pairs)[0], rel=1e-10)
    assert both.max_in_db == pytest.approx(pairs.max())
    percents = np.array([0.01, 1.01, 20.01, 90.01])
    expected = np.quantile(pairs, 1 - percents / 100, method="inverted_cdf")
    assert both.level_db(percents) == pytest.approx(expected, abs=0.01)
    assert "Interferer 2: The record has 50 samples" in " ".join(assess(both).notes)


def test_a_version_1_file_opens_whole(tmp_path):
    levels = np.round(-30 + 50 * ((np.arange(100_000) * 7919 % 100_003) / 100_003) ** 6, 1)
    levels[::1000] = -np.inf
    link = Link(fade_margin_db=25.005, q_t=2.2, atpc_range_db=13)
    stored = Distribution.load(VERSION_1)
    result = assess(stored, link=link)
    assert (result.fdp_percent, result.d_lt_percent) == pytest.approx(
        fdp_and_d_lt(levels), rel=1e-10
    )
    assert (result.delta_fdp_percent, result.atpc_d_lt_percent) == pytest.approx(
        atpc_forms(levels, 2.005, 10**0.2005), rel=1e-10
    )
    assert (stored.sample_count, stored.max_in_db, stored.min_in_db) == (100_000, 20, -np.inf)
    assert (stored.reading, stored.notes) == (
        {"file": "run.csv", "rows": 100_000},
        ("A note that was saved.",),
    )
    more = assess(stored.merge(Distribution.from_samples([31.0])))
    assert more.d_lt_percent == pytest.approx(fdp_and_d_lt(np.append(levels, 31))[1], rel=1e-10)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Distribution.from_samples([-np.inf]),
        lambda: Distribution.from_samples(
            [-400, 300], link=Link(fade_margin_db=23, q_t=1, atpc_range_db=13)
        ),
        lambda: Distribution.from_samples(np.linspace(-40, 9, 300_000), np.linspace(0, 1, 300_000)),
        lambda: Distribution.from_cdf([-30, 0], [0, 1]),
        lambda: aggregate(Distribution.from_samples([1, 2]), Distribution.from_samples([3, 4.5])),
    ],
)
def test_saving_loses_nothing(tmp_path, make):
    distribution = make()
    distribution.save(tmp_path / "run.kdist")
    assert Distribution.load(tmp_path / "run.kdist") == distribution
    assert [file.name for file in tmp_path.iterdir()] == ["run.kdist"]


def rewritten(tmp_path, member, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(tmp_path / "new.kdist", "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return tmp_path / "new.kdist"


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        (
            "header.json",
            lambda data: json.dumps(json.loads(data) | {"version": 3}),
            "upgrade kushare",
        ),
        (
            "header.json",
            lambda data: data.replace(b"distribution", b"checkpoint"),
            "not a kushare-dis",
        ),
        ("header.json", lambda data: b"[]", "not a kushare-dis"),
        ("summary.json", lambda data: b"{}", "damaged"),
        ("weights", lambda data: data[8:], "differ in length"),
        ("powers", lambda data: data[8:] + np.float64("nan").tobytes(), "out of range"),
        ("tail_db", lambda data: data[-8:] + data[8:], "out of order"),
        ("tail_weights", lambda data: bytes(len(data)), "does not match"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused(tmp_path, member, change, message):
    with pytest.raises(InputError, match=message):
        Distribution.load(rewritten(tmp_path, member, change))


@given(st.floats(0, 1, exclude_max=True) | st.floats(0.9, 1, exclude_max=True), st.integers(1, 255))
def test_a_flipped_byte_is_refused_or_harmless(tmp_path, where, flip):
    data = bytearray(VERSION_1.read_bytes())
    data[int(where * len(data))] ^= flip
    (tmp_path / "bad.kdist").write_bytes(data)
    try:
        loaded = Distribution.load(tmp_path / "bad.kdist")
    except InputError:
        loaded = None
    assert loaded in (None, Distribution.load(VERSION_1))
