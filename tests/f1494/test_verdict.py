import dataclasses
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st

from kushare import InputError
from kushare.f1494 import Link, assess, headroom_db


def burst(peak_db, share=1e-7, background_db=-20.0, **options):
    return assess([peak_db, background_db], weights=[share, 1 - share], **options)


def test_twenty_decibels_pass_and_no_more(simd):
    assert burst(20.0).compliant
    over = burst(np.nextafter(20.0, 21))
    assert (over.compliant, over.short_term_compliant, over.long_term_compliant) == (
        False,
        False,
        True,
    )
    assert len(over.reasons) == 1
    assert "recommends 1.1" in over.reasons[0]
    assert over.headroom_db < 0
    assert burst(17.5).short_term_margin_db == 2.5


@pytest.mark.parametrize("size", [1, 3, 100_000])
def test_ten_percent_passes_and_no_more(simd, size):
    assert assess(np.full(size, -10.0)).compliant
    over = assess(np.full(size, -10 + 1e-8))
    assert not over.compliant
    assert "recommends 1.2" in over.reasons[0]
    assert over.long_term_margin_percent < 0


def test_the_budget_loses_d_st_where_the_maximum_reaches_the_limit():
    assert [burst(peak).budget_percent for peak in (19.994, 19.995, 20)] == [10, 7.3, 7.3]
    assert [burst(peak, background_db=-11).compliant for peak in (19.99, 20)] == [True, False]
    assert burst(20, link=Link.preset("national-37")).budget_percent == pytest.approx(
        9.91, abs=0.005
    )
    assert burst(20, link=Link(fade_margin_db=37, q_t=2.2)).d_st_percent == 2.7
    errored_seconds_worse = Link.preset("international-37", epo_es_percent=1e-3)
    assert burst(20, link=errored_seconds_worse).d_st_percent == pytest.approx(6.32, abs=0.005)


def test_the_soft_form_allows_a_millionth_of_the_time():
    for count, compliant in ((3, True), (4, False)):
        levels = np.full(3_000_000, -20.0)
        levels[:count] = 23
        result = assess(levels, short_term="soft")
        assert result.compliant == compliant
        assert result.above_20_db_percent == pytest.approx(count / 30_000)
        assert result.budget_percent == 7.3
        assert not assess(result.distribution).compliant


def test_either_measure_may_decide_and_disagreement_is_noted():
    level = 10 * np.log10(0.105)
    by_fdp, by_d_lt = assess([level]), assess([level], measure="d_lt")
    assert (by_fdp.compliant, by_d_lt.compliant) == (False, True)
    assert by_d_lt.long_term_percent == pytest.approx(0.89 * 10.5 * (1 - 1e-6))
    assert all("disagree" in " ".join(result.notes) for result in (by_fdp, by_d_lt))
    assert "disagree" not in " ".join(assess([-20]).notes)


def test_the_atpc_example_of_section_4():
    link = Link(fade_margin_db=38, q_t=4.2, atpc_range_db=13)
    result = burst(15, 1e-5, link=link)
    assert result.delta_fdp_percent == pytest.approx(0.999, abs=5e-4)
    assert result.long_term_percent == result.fdp_percent + result.delta_fdp_percent
    # D_lt weights only what is strictly above A_w.
    assert result.atpc_d_lt_percent == result.d_lt_percent
    assert result.atpc_advice_met
    assert burst(15, 1e-5).delta_fdp_percent == 0
    assert burst(15, 1e-5).atpc_fdp_percent is None


def test_atpc_can_turn_the_verdict_but_its_advice_cannot():
    link = Link(fade_margin_db=38, q_t=4.2, atpc_range_db=13)
    assert burst(16, 1e-4).compliant
    assert not burst(16, 1e-4, link=link).compliant
    advised_against = burst(16, 2e-5, link=link)
    assert (advised_against.compliant, advised_against.atpc_advice_met) == (True, False)
    assert "advises" in " ".join(advised_against.notes)


def test_notes_on_the_band_and_the_record():
    long_record = np.full(1_000_000, -20.0)
    assert assess(long_record, frequency_ghz=12.75).notes == ()
    assert "outside the band" in assess(long_record, frequency_ghz=13).notes[0]
    assert "too short" in assess(long_record[1:]).notes[0]
    assert "subtract the noise" in assess(long_record - 90).notes[0]
    long_peak = assess(np.append(long_record, 0), weights=np.append(np.ones(1_000_000), 50))
    assert "strongest sample lasts" in long_peak.notes[0]
    silent = assess([-np.inf])
    assert (silent.compliant, silent.fdp_percent, silent.headroom_db) == (True, 0, np.inf)


@given(
    seed=st.integers(0, 999),
    peak=st.floats(-10, 40),
    rarity=st.floats(1, 9),
    link=st.sampled_from([None, "international-37", "international-47"]),
    measure=st.sampled_from(["fdp", "d_lt"]),
    form=st.sampled_from(["strict", "soft"]),
)
def test_the_headroom_is_the_edge_of_compliance(seed, peak, rarity, link, measure, form):
    levels = np.append(np.random.default_rng(seed).normal(-18, 3, 50), [peak, peak - 4])
    options = {
        "weights": np.append(np.ones(50), [10**-rarity, 10 ** (1 - rarity)]),
        "link": link and Link.preset(link),
        "measure": measure,
        "short_term": form,
    }
    room = headroom_db(levels, **options)
    assert assess(levels + room, **options).compliant
    assert not assess(levels + room + 1e-6, **options).compliant
    assert (room >= 0) == assess(levels, **options).compliant


def test_the_result_is_frozen_picklable_and_strict_json():
    result = assess([-np.inf], link=Link.preset("national-37"))
    assert pickle.loads(pickle.dumps(result)) == result
    fields = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (fields["max_in_db"], fields["link"]["q_t"]) == ("-Infinity", 2.2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.compliant = False


@pytest.mark.parametrize(
    "option",
    [
        {"measure": "FDP"},
        {"short_term": True},
        {"atpc_weighting": ""},
        {"link": "national-37"},
        {"frequency_ghz": 11200},
        {"threads": 0},
    ],
)
def test_bad_options_are_refused_before_the_record_is_read(option):
    chunks = iter([[1.0]])
    with pytest.raises(InputError, match=next(iter(option))):
        assess(chunks, **option)
    assert next(chunks) == [1.0]
