import numpy as np
import pytest

from kushare import InputError
from kushare.f1494 import Link, exact_degradation_percent, short_term


@pytest.mark.parametrize(
    ("name", "kind", "net", "fade", "printed_fade", "d_st"),
    [
        ("international-37", "ses", 3, 3.24, 3.3, 2.7),
        ("international-47", "ses", 26, 0.0128, 0.012, 0.01),
        ("national-37", "ses", 3, 6.74, 6.7, 0.09),
        ("international-37", "es", 0, 63.2, 63, 0.65),
        ("international-47", "es", 9, 0.562, 0.52, 0.005),
        ("national-37", "es", 0, 63.2, 63, 0.01),
    ],
)
def test_tables_1_and_2(name, kind, net, fade, printed_fade, d_st):
    case = getattr(short_term(Link.preset(name)), kind)
    assert case.net_margin_db == net
    assert float(f"{case.fade_percent:.3g}") == fade
    assert case.occurrence_percent == pytest.approx(printed_fade * 1e-6, rel=0.085)
    last_digit = 10.0 ** -len(str(d_st).split(".")[1])
    assert abs(case.d_st_percent - d_st) < last_digit


def test_a_12_db_range_gives_1_2_percent():
    assert (
        round(short_term(Link.preset("international-37", atpc_range_db=12)).d_st_percent, 1) == 1.2
    )


def test_the_range_comes_back_only_beyond_the_threshold():
    link = Link.preset("international-47", fade_margin_db=[43.9, 44, 44.1, 20 + 13])
    assert short_term(link).ses.net_margin_db == pytest.approx([9.9, 10, 23.1, 0])


def test_fade_law_matches_outside_values():
    link = Link(fade_margin_db=30, p0_percent=10.096979258685385)
    expected = [3.20766472, 0.71006543, 0.24034584, 0.08678639, 0.03105490, 0.01009698]
    assert link.fade_percent([5, 10, 15, 20, 25, 30]) == pytest.approx(expected, abs=6e-9)
    assert link.fade_percent([-1e-9, 0]) == pytest.approx([100, 100 * (1 - np.exp(-1))])


@pytest.mark.parametrize("p0", [1e-9, 0.01, 10, 875.5, 2000])
def test_fade_law_is_continuous_at_its_transition(p0):
    link, transition = Link(fade_margin_db=30, p0_percent=p0), 25 + 1.2 * np.log10(p0)
    below, above = link.fade_percent(transition + np.array([-1e-9, 1e-9]))
    assert below == pytest.approx(above, rel=1e-7)


@pytest.mark.parametrize(
    "fading", [{"p0_percent": 1e-3}, {"p0_percent": 2000}, {"q_t": -3}, {"q_t": 4.2}, {"q_t": 12}]
)
def test_deeper_fades_are_rarer_over_the_allowed_range(fading):
    percents = Link(fade_margin_db=30, **fading).fade_percent(np.linspace(0, 150, 3001))
    assert np.all(np.diff(percents) < 0)


@pytest.mark.parametrize(
    ("margin", "percent"), [(15, 4.2308), (20, 6.5599), (25, 8.4526), (30, 9.9291)]
)
def test_exact_degradation_matches_seamcat(margin, percent):
    link = Link(fade_margin_db=margin, p0_percent=875.5065)
    assert exact_degradation_percent([-10.0309], link) == pytest.approx(percent, abs=2e-4)


@pytest.mark.parametrize("atpc_range", [0, 13])
def test_exact_degradation_against_the_deep_fade_law(atpc_range):
    # Beyond the transition p is proportional to 1 + i/n, and to the range once ATPC is defeated.
    levels = np.random.default_rng(3).uniform(-30, 14, 200_000)
    link = Link(fade_margin_db=70, p0_percent=5, atpc_range_db=atpc_range, atpc_threshold_db=45)
    rise = 1 + 10 ** (levels / 10)
    rise[10 * np.log10(rise) >= 12] *= 10 ** (atpc_range / 10)
    assert exact_degradation_percent(levels, link) == pytest.approx(
        100 * (rise.mean() - 1), rel=1e-8
    )


def test_interference_beyond_the_margin_is_a_certain_outage():
    link = Link(fade_margin_db=30, p0_percent=10)
    got = exact_degradation_percent([40, -np.inf], link, weights=[1, 999])
    assert got == pytest.approx(100 * (0.001 * 100 / 0.01 + 0.999 - 1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Link(fade_margin_db=37), "exactly one of q_t and p0_percent"),
        (lambda: Link(fade_margin_db=37, q_t=2, p0_percent=1), "exactly one"),
        (lambda: Link(fade_margin_db=-37, q_t=2), "fade_margin_db is -37"),
        (lambda: Link(fade_margin_db=None, q_t=2), "fade_margin_db is None"),
        (lambda: Link(fade_margin_db=37, q_t=2, epo_es_percent=1), "both epo"),
        (lambda: Link(fade_margin_db=[37, 20], q_t=2, atpc_range_db=13), r"fade_margin_db\[1\]"),
        (lambda: Link.preset("national"), "must be one of"),
        (lambda: Link.preset("national-37", range_db=3), "range_db"),
        (lambda: short_term(Link(fade_margin_db=37, q_t=2)), "epo_ses_percent"),
        (lambda: exact_degradation_percent([0], Link(fade_margin_db=[30, 37], q_t=2)), "one link"),
    ],
)
def test_bad_links_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
