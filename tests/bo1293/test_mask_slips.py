import gc
import pickle

import numpy as np
import pytest

from kushare import InputError, KushareWarning, bo1293
from kushare.bo1293 import Carrier

CARRIER = Carrier(27.5)
FUNCTIONS = [
    bo1293.interference_db,
    bo1293.lobe_power,
    bo1293.explain,
    bo1293.discrimination,
    bo1293.overlap_discrimination_db,
]


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("offsets", [38360, 11765.84, [0, 19180, -38360]])
def test_offsets_in_khz_or_frequencies_draw_one_warning(function, offsets):
    with pytest.warns(KushareWarning, match="wider than the whole band") as caught:
        function(CARRIER, CARRIER, offsets)
    assert len(caught) == 1


def test_a_wide_sweep_draws_none():
    assert bo1293.interference_db(CARRIER, CARRIER, [9000, 0, 19.18])[0] == -np.inf


@pytest.mark.parametrize("size", [(), 3, 100_000])
def test_a_rate_in_kbaud(size):
    with pytest.warns(KushareWarning, match="reaches 6111 Mbaud.*kbaud"):
        Carrier(np.full(size, 6111.0))


def test_a_bandwidth_that_the_mask_does_not_use():
    wide = Carrier(bandwidth_mhz=72)
    with pytest.warns(KushareWarning, match="72, which does not fit its 29 Mbaud"):
        bo1293.interference_db(CARRIER, wide, 45)
    assert bo1293.overlap_discrimination_db(wide, wide, 36) == pytest.approx(10 * np.log10(2))
    fitting = Carrier(27.5, bandwidth_mhz=33)
    assert bo1293.interference_db(fitting, fitting, 38.36) == pytest.approx(-30.538580404)


def test_power_ratios_for_decibels():
    ratios = {"pr_overall_db": 21, "x_db": 0.5}
    assert "power ratios" in bo1293.margins(ci_up_db=1000, ci_down_db=100, **ratios).notes[0]
    assert not bo1293.margins(ci_up_db=np.inf, ci_down_db=[25, 100], **ratios).notes


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(("value", "shown"), [(np.nan, "NaN"), (-1, "-1"), (np.inf, "inf")])
@pytest.mark.parametrize("at", [0, 40_000, 70_002])
def test_a_large_field_is_checked_everywhere(simd, dtype, value, shown, at):
    rates = np.full(70_003, 27.5, dtype)
    rates[at] = value
    with pytest.raises(InputError, match=rf"symbol_rate_mbaud\[{at}\] is {shown};"):
        Carrier(rates)


def test_a_large_field_keeps_its_values_while_any_view_of_it_lives():
    rates = np.linspace(1, 50, 140_000).reshape(2, -1).T
    expected = rates.copy()
    carrier = Carrier(rates)
    stored, view = pickle.dumps(carrier), carrier.symbol_rate_mbaud[1:]
    rates[:] = 7
    del carrier
    gc.collect()
    later = [Carrier(rates) for _ in range(10)]
    assert np.array_equal(view, expected[1:])
    assert np.array_equal(pickle.loads(stored).symbol_rate_mbaud, expected)
    assert all((one.symbol_rate_mbaud == 7).all() for one in later)
    assert not view.flags.writeable
