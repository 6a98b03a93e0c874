from math import inf, nan

import astropy.units as u
import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from kushare import InputError
from kushare.bo1293 import aggregate_db, combine_db, remove_db

ratios = st.floats(-5000, 5000)


def printed(*terms):
    """The formula of Annex 2, §2, for pairs of a sign and a ratio."""
    with mpmath.workdps(400):
        total = sum(sign * 10 ** (-mpmath.mpf(ratio) / 10) for sign, ratio in terms)
        return float(-10 * mpmath.log10(total))


@given(ratios, ratios)
def test_combine(a, b):
    assert combine_db(a, b) == pytest.approx(printed((1, a), (1, b)), abs=1e-11)
    assert combine_db(a, b) == combine_db(b, a)


@given(ratios, st.floats(1e-11, 5000))
def test_remove(a, gap):
    assert remove_db(a, a + gap) == pytest.approx(printed((1, a), (-1, a + gap)), abs=1e-11)


@given(st.lists(ratios, min_size=1, max_size=6))
def test_aggregate(values):
    assert aggregate_db(values) == pytest.approx(printed(*((1, v) for v in values)), abs=1e-11)


def test_infinities():
    a, b = [inf, 21.3, -inf, -inf, 1e308], [inf, inf, inf, -inf, -1e308]
    assert_array_equal(combine_db(a, b), [inf, 21.3, -inf, -inf, -1e308])
    assert_array_equal(aggregate_db([a, b], axis=0), [inf, 21.3, -inf, -inf, -1e308])
    assert_array_equal(remove_db([inf, 21.3, 5, -inf], [inf, inf, 5, 0]), [inf, 21.3, inf, -inf])
    assert aggregate_db([]) == inf
    assert_array_equal(aggregate_db(np.empty((2, 0))), [inf, inf])


def test_shapes_and_units():
    assert type(combine_db(30 * u.dB, 30)) is float
    assert combine_db([[1], [2]], [1, 2, 3]).shape == (2, 3)
    assert_allclose(aggregate_db(np.full((10, 100), 30.0)), [10.0] * 10)
    assert aggregate_db(np.full((10, 100), 30.0), axis=None) == pytest.approx(0)
    assert aggregate_db(7) == 7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: remove_db(21, [22, 20]), r"b_db\[1\] is 20 and a_db is 21"),
        (lambda: remove_db(-inf, -inf), "above -inf"),
        (lambda: combine_db([1, nan], 2), r"a_db\[1\] is NaN"),
        (lambda: combine_db([1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: aggregate_db([1], axis=1), "axis is 1"),
        (lambda: aggregate_db(np.broadcast_to(1.0, 2**44)), "memory"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
