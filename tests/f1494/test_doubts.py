import json
import pickle
import zipfile
from pathlib import Path
from statistics import NormalDist

import dask.array
import numpy as np
import pint
import pytest
import xarray as xr

from kushare import InputError, KushareWarning, plot, report
from kushare.f1494 import (
    Accumulator,
    Distribution,
    Doubt,
    Link,
    aggregate,
    annotated,
    assess,
    exact_degradation_percent,
    headroom_db,
    power_sum_db,
    short_term,
)

DATA = Path(__file__).parents[1] / "data"
A, B = np.full(1000, -12.0), np.full(1000, -12.0)
GRID = np.arange(-400, 251) / 10
BELL = np.array([NormalDist(-22, 3).cdf(level) for level in GRID])


def doubted(levels, *doubts):
    return annotated(Distribution.from_samples(levels), doubts=doubts)


def text_of(result):
    return " ".join(result.notes)


@pytest.mark.parametrize(
    ("levels", "doubt", "compliant", "conclusive"),
    [
        ([-13.0], Doubt("worse"), True, False),
        ([-7.0], Doubt("worse"), False, True),
        ([-13.0], Doubt("a little worse", 0, 2.99), True, True),
        ([-13.0], Doubt("a little worse", 0, 3.01), True, False),
        ([-13.0], Doubt("higher peak", 32.9, 0), True, True),
        ([-13.0], Doubt("higher peak", 33.1, 0), True, False),
        ([-11.0], Doubt("the peak may cost D_st", 31, 0), True, False),
        ([-13.0], Doubt("better", 0, 0, np.inf), True, True),
        ([-7.0], Doubt("either way", mean_fall_db=2.99), False, True),
        ([-7.0], Doubt("either way", mean_fall_db=3.01), False, False),
        ([21.0, -30.0], Doubt("either way", mean_fall_db=np.inf), False, True),
    ],
)
def test_a_doubt_unsettles_only_a_verdict_that_it_could_turn(levels, doubt, compliant, conclusive):
    verdict = assess(doubted(levels, doubt))
    assert (verdict.compliant, verdict.conclusive) == (compliant, conclusive)
    assert verdict.doubts == (() if conclusive else (doubt.text,))
    assert doubt.text in verdict.notes
    assert ("not conclusive" in str(verdict).splitlines()[0].lower()) != conclusive


def test_small_doubts_add_up():
    assert assess(doubted([-13.0], Doubt("one", 0, 2), Doubt("two", 0, 2))).doubts == ("one", "two")
    assert assess(doubted([-13.0], Doubt("one", 0, 2), Doubt("big", 0, 4))).doubts == ("big",)


def test_doubts_outlive_saving_merging_and_aggregating(tmp_path):
    text = "FDP has not converged."
    doubted([-20.0], Doubt(text, 1.5, np.inf, 2)).save(tmp_path / "run.kdist")
    saved, sound = Distribution.load(tmp_path / "run.kdist"), Distribution.from_samples([-20.0])
    resumed = pickle.loads(pickle.dumps(Accumulator().merge(saved)))
    for record in (saved, sound.merge(saved), saved.merge(sound), Accumulator().merge(resumed)):
        assert assess(record).doubts == (text,)
    assert assess(aggregate(sound, saved)).doubts == (f"Interferer 2: {text}",)
    assert assess(aggregate(sound, sound)).conclusive


def test_a_version_2_file_opens_with_the_bounds_of_its_doubts():
    stored = Distribution.load(DATA / "version-2.kdist")
    assert stored.doubts == ("It may be 4 dB worse, or any amount better.",)
    assert assess(stored).fdp_percent == pytest.approx(100 * (0.001 + 0.1) / 2)
    assert not assess(stored).conclusive
    assert assess(stored.merge(Distribution.from_samples([-np.inf]))).conclusive


def test_a_version_1_curve_without_its_tail_is_doubted(tmp_path):
    note = "The CDF was mended: it ends below 1: the true maximum and FDP may be higher."
    with (
        zipfile.ZipFile(DATA / "version-1.kdist") as old,
        zipfile.ZipFile(tmp_path / "a", "w") as new,
    ):
        for name in old.namelist():
            data = old.read(name)
            is_header = name == "header.json"
            new.writestr(
                name, json.dumps(json.loads(data) | {"notes": [note]}) if is_header else data
            )
    assert Distribution.load(tmp_path / "a").doubts == (note,)
    assert Distribution.load(DATA / "version-1.kdist").doubts == ()


def test_the_json_plot_and_report_say_that_a_pass_is_not_conclusive(tmp_path):
    from matplotlib.figure import Figure

    verdict = assess(doubted([-20.0], Doubt("The run was cut short.")))
    assert (verdict.to_dict()["conclusive"], verdict.to_dict()["doubts"]) == (
        False,
        ["The run was cut short."],
    )
    assert "NOT CONCLUSIVE" in plot.exceedance(verdict, ax=Figure().subplots()).get_title()
    report.write_html(verdict, tmp_path / "page.html")
    assert "Compliant, but not conclusive" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_curve_without_its_tail_cannot_pass_conclusively():
    with pytest.warns(KushareWarning, match="ends below 1"):
        passing, failing = (Distribution.from_cdf([x, x + 0.5], [0, 0.999]) for x in (-20, -5))
    assert "lacks its tail" in assess(passing).doubts[0]
    assert (assess(failing).compliant, assess(failing).conclusive) == (False, True)
    with pytest.warns(KushareWarning, match="headroom is not conclusive"):
        headroom_db(passing)


@pytest.mark.parametrize(
    "make",
    [
        lambda cdf: Distribution.from_cdf(GRID, cdf.round(4)),
        lambda cdf: Distribution.from_cdf(GRID, cdf.round(4).astype("f4")),
        lambda cdf: Distribution.from_cdf(GRID, (100 * cdf).round(2), percent=True),
        lambda cdf: Distribution.from_cdf(GRID, [float(f"{share:.3g}") for share in cdf]),
        lambda cdf: Distribution.from_exceedance(GRID, (100 - 100 * cdf).round(1)),
        lambda cdf: Distribution.from_histogram(GRID, np.diff(cdf).round(5)),
    ],
)
def test_rows_that_run_on_above_a_rounded_end_are_doubted(make):
    # The truth fails: I/N is at 25 dB for 0.0004 % of the time.
    cdf = np.append((1 - 4e-6) * BELL[:-1], 1)
    verdict = assess(make(cdf))
    assert (verdict.compliant, verdict.conclusive) == (True, False)
    assert "run on to 25 dB" in verdict.doubts[0]
    assert not assess(Distribution.from_cdf(GRID, cdf)).compliant


def test_sound_curves_are_conclusive():
    levels = np.random.default_rng(5).normal(-22, 3, 12_347)
    counts = np.histogram(levels, GRID)[0]
    cdf = np.append(0, counts.cumsum()) / len(levels)
    for curve in (
        Distribution.from_cdf(GRID, cdf),
        Distribution.from_cdf(GRID, BELL),
        Distribution.from_cdf(GRID[GRID < 10], cdf[GRID < 10].round(4)),
        Distribution.from_exceedance(GRID, 100 * (1 - cdf)),
        Distribution.from_histogram(GRID, counts),
        Distribution.from_histogram(GRID, counts / len(levels)),
        Distribution.from_cdf([-40, -25, -15], [0, 0.9, 1]),
    ):
        assert (assess(curve).compliant, assess(curve).conclusive) == (True, True)


@pytest.mark.parametrize(
    ("curve", "compliant", "cause"),
    [
        (Distribution.from_cdf([-30, -5], [0, 1]), True, "coarse"),
        (Distribution.from_cdf([-30, 0], [0, 1]), False, "coarse"),
        (Distribution.from_exceedance([-9, -8.9], [2, 0]), False, "its first level"),
        (Distribution.from_histogram([-25, -20, -15, -10, -5], [1] * 5), True, "half a bin"),
        (Distribution.from_histogram([-30, -29.9, -29], [5, 5 / 9]), True, "a density"),
        (Distribution.from_histogram(GRID[:9], np.linspace(1, 0, 9)), True, "like a CDF"),
    ],
)
def test_what_a_curve_leaves_open_can_unsettle_its_verdict(curve, compliant, cause):
    verdict = assess(curve)
    assert (verdict.compliant, verdict.conclusive) == (compliant, False)
    assert cause in " ".join(verdict.doubts)


def test_fractions_given_as_percentages_are_named():
    levels, fractions = [-10, -9.5, -9], np.array([1, 0.5, 0])
    with pytest.warns(KushareWarning, match="fractions"):
        slip = assess(Distribution.from_exceedance([-30, *levels], [1, *fractions]))
    assert (slip.compliant, slip.conclusive) == (True, False)
    assert not assess(Distribution.from_exceedance(levels, 100 * fractions)).compliant


@pytest.mark.parametrize(
    "make",
    [
        lambda: [A, B],
        lambda: (A, B[:900]),
        lambda: [A.tolist(), B.tolist()],
        lambda: np.stack([A, B]),
        lambda: list(np.stack([A, B])),
        lambda: np.column_stack([A, B]),
        lambda: iter([np.stack([A, B])] * 2),
        lambda: dask.array.stack([A, B]),
        lambda: xr.DataArray([A, B], dims=("system", "time")),
        lambda: Distribution.from_samples([A, B]),
        lambda: Accumulator().add(np.stack([A, B])),
    ],
)
def test_pooled_series_are_named(make):
    with pytest.warns(KushareWarning, match="2 series were pooled.*power_sum_db"):
        verdict = assess(make())
    assert verdict.fdp_percent == pytest.approx(100 * 10**-1.2)
    assert (verdict.compliant, verdict.conclusive) == (True, False)


def test_series_that_are_added_fail_and_one_series_in_parts_is_sound():
    assert assess(power_sum_db(A, B)).fdp_percent == pytest.approx(200 * 10**-1.2)
    for together in ([A, B], np.stack([A, B]), [-12, -12]):
        with pytest.warns(KushareWarning, match="added nothing"):
            power_sum_db(together)
    for source in (power_sum_db(A), A[:, None], A[None], np.split(A, 4), iter([A, B]), [A]):
        assert "pooled" not in text_of(assess(source))
    faint = assess([A - 10, B - 10])
    assert (faint.conclusive, "pooled" in text_of(faint)) == (True, True)


def test_a_function_that_returns_a_bare_number_warns_of_slips():
    link = Link(fade_margin_db=37, q_t=2.2)
    for source, cause in (([A - 10, B - 10], "pooled"), (10 ** (A / 10), "power ratios")):
        with pytest.warns(KushareWarning, match=cause):
            headroom_db(source)
        with pytest.warns(KushareWarning, match=cause):
            exact_degradation_percent(source, link)


def test_a_bare_array_with_no_negative_value_is_named():
    ratios = np.array([0, 0.01, 0.05])
    for source in (ratios, iter([ratios]), Distribution.from_samples(ratios)):
        assert "power ratios" in text_of(assess(source))
    for source in (pint.Quantity(ratios, "dB"), ratios - 0.001):
        assert "power ratios" not in text_of(assess(source))


def test_times_or_a_curve_given_as_weights_are_doubted():
    levels = np.where(np.arange(100) < 5, 5.0, -20.0)
    assert not assess(levels).compliant
    for weights, cause in ((np.arange(100) * 7.0, "times"), (np.linspace(0.01, 1, 100), "a CDF")):
        verdict = assess(levels, weights=weights)
        assert (verdict.compliant, cause in verdict.doubts[0]) == (True, True)
    for weights in (np.ones(100), np.tile([1.0, 2.0], 50), np.repeat([0.05, 1.0], 50)):
        assert assess(levels, weights=weights).distribution.doubts == ()


def test_the_lenient_atpc_default_is_named_and_stays():
    link = Link(fade_margin_db=26, q_t=4.2, atpc_range_db=13)
    verdict = assess([10, -np.inf], weights=[1, 999], link=link)
    assert verdict.compliant
    assert verdict.long_term_percent == pytest.approx(1 + (10**0.3 - 1) * 1.1)
    by_range = 1 + (10**1.3 - 1) * 1.1
    exact = 0.1 * (link.fade_percent(13 - 10 * np.log10(11)) / link.fade_percent(26) - 1)
    assert f"the figure is {by_range:.4g} %" in verdict.notes[-1]
    assert f"exact degradation is {exact:.4g} %" in verdict.notes[-1]
    rarer = assess([10, -np.inf], weights=[1, 9999], link=link, atpc_weighting="range")
    assert "measure is lenient" in rarer.notes[-1]
    assert "lenient" not in text_of(assess([-20.0], link=link))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"atpc_weighting": "range"}, "ATPC does not count"),
        ({"link": Link(fade_margin_db=30, q_t=2, atpc_threshold_db=13)}, "ATPC does not count"),
        ({"link": Link.preset("national-37", epo_ses_percent=0.6, epo_es_percent=0.0075)}, "swap"),
        ({"short_term": "soft"}, "not recommends 1.1 as it is written"),
    ],
)
def test_slips_in_the_options_are_named(options, cause):
    assert cause in text_of(assess([21, -20], weights=[1e-7, 1], **options))


def test_unlikely_figures_of_a_link_draw_a_warning():
    with pytest.warns(KushareWarning, match="system gain"):
        Link(fade_margin_db=105, q_t=2)
    with pytest.warns(KushareWarning, match="time in error"):
        Link.preset("national-37", epo_es_percent=99.4)
    with pytest.warns(KushareWarning, match="a millionth of the time is 1e-4"):
        short_term(Link.preset("national-37"), time_percent=1e-6)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda x, unit: pint.Quantity(dask.array.from_array(x, 1), unit),
        lambda x, unit: xr.DataArray(pint.Quantity(x, unit)),
        lambda x, unit: xr.DataArray(pint.Quantity(dask.array.from_array(x, 1), unit)),
    ],
)
def test_wrapped_quantities_keep_their_units(wrap):
    levels = np.array([-10.0, -20.0])
    verdict = assess(wrap(levels, "dB"), weights=wrap(np.array([1.0, 3.0]), "min"))
    assert (verdict.fdp_percent, verdict.distribution.total_weight) == pytest.approx((3.25, 240))
    for take in (
        assess,
        Accumulator().add,
        Distribution.from_samples,
        lambda powers: assess(iter([powers])),
        lambda powers: power_sum_db(powers, 0),
        lambda powers: Distribution.from_cdf(powers, [1, 0]),
        lambda powers: Distribution.from_histogram(powers, [1, 1]),
    ):
        with pytest.raises(InputError, match="cannot be converted to dB"):
            take(wrap(levels, "dBm"))
