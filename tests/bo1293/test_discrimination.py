import pickle
from math import inf, log10

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

from kushare import InputError, KushareWarning
from kushare.bo1293 import (
    AnalogCarrier,
    Carrier,
    TabulatedMask,
    discrimination,
    overlap_discrimination_db,
    protection_mask,
)

DIGITAL, ANALOG = Carrier(27.5), AnalogCarrier(27)
LOPSIDED = TabulatedMask([20, -10, 0], [10, 30, 0])


def from_table(mask, offsets):
    return discrimination(DIGITAL, ANALOG, offsets, mask=mask).discrimination_db


@pytest.mark.parametrize(
    ("wanted_mhz", "interferer_mhz", "offset_mhz", "shared_mhz"),
    [(27, 36, 0, 27), (27, 36, 4.5, 27), (27, 36, -20, 11.5), (36, 9, 13.5, 9), (36, 9, 18, 4.5)],
)
def test_overlap(wanted_mhz, interferer_mhz, offset_mhz, shared_mhz):
    pair = AnalogCarrier(wanted_mhz), Carrier(5, bandwidth_mhz=interferer_mhz)
    found = overlap_discrimination_db(*pair, offset_mhz + np.array([-1e-9, 0, 1e-9]), k_db=1.5)
    assert_allclose(found, 10 * log10(interferer_mhz / shared_mhz) + 1.5, atol=1e-8)


def test_overlap_takes_the_occupied_band_and_broadcasts():
    found = overlap_discrimination_db(Carrier([[8], [16]], 0.25), Carrier(20, 1), [0, 25, 30])
    assert_allclose(10 ** (found / 10), [[4, inf, inf], [2, 8, inf]])
    assert overlap_discrimination_db(ANALOG, Carrier(filter_db=[0, 12]), 0).shape == (2,)


def test_the_pair_chooses_the_method():
    found = discrimination(DIGITAL, DIGITAL, 38.36)
    assert (found.method, round(found.discrimination_db, 1)) == ("mask", 30.5)  # Annex 1, §2
    found = discrimination(ANALOG, DIGITAL, 0.0)
    assert found.method == "overlap"
    assert found.discrimination_db == pytest.approx(10 * log10(37.125 / 27))
    found = discrimination(DIGITAL, DIGITAL, 0.0, method="overlap", k_db=2)
    assert (found.method, found.discrimination_db) == ("overlap", 2)
    found = discrimination(DIGITAL, DIGITAL, 0.01 * u.GHz, mask=LOPSIDED)
    assert (found.method, found.discrimination_db) == ("table", 5)


def test_an_analogue_interferer_needs_a_mask():
    for function in (discrimination, overlap_discrimination_db):
        with pytest.raises(InputError, match="no method for an analogue interferer"):
            function(DIGITAL, ANALOG, 0)


def test_a_table_keeps_its_sides():
    assert_allclose(from_table(LOPSIDED, [-10, -5, 0, 5, 20]), [30, 15, 0, 2.5, 10])
    assert pickle.loads(pickle.dumps(LOPSIDED)) == LOPSIDED


def test_offsets_beyond_a_table():
    with pytest.raises(InputError, match=r"offset_mhz\[1\]: the offset of -11 MHz .* -10 to 20"):
        from_table(LOPSIDED, [0, -11])
    table = LOPSIDED.offset_mhz, LOPSIDED.discrimination_db
    assert from_table(TabulatedMask(*table, outside="hold"), [-11, 21]).tolist() == [30, 10]
    assert from_table(TabulatedMask(*table, outside="ignore"), [-11, 21]).tolist() == [inf, inf]


def test_rounding_does_not_push_an_offset_off_the_table():
    mask = TabulatedMask([0, 38.36], [0, 30], symmetric=True, outside="ignore")
    offset = 11765.84 - 11727.48
    assert offset > 38.36
    assert from_table(mask, [offset, -offset]).tolist() == [30, 30]


def test_a_table_of_protection_ratios():
    mask = TabulatedMask.from_table({"offset_mhz": [0, 10], "PR (dB)": [24, 4]}, symmetric=True)
    assert from_table(mask, [-5, 10]).tolist() == [10, 20]


@pytest.mark.parametrize(
    ("offsets", "values", "message"),
    [([0, 30], [0, -40], "check its sign"), ([0, 0.03], [0, 40], "in GHz")],
)
def test_doubtful_tables(offsets, values, message):
    with pytest.warns(KushareWarning, match=message):
        TabulatedMask(offsets, values, symmetric=True)


def test_protection_mask_and_the_range_of_note_2():
    # I is -30.54 dB at 38.36 MHz: above -10 - 21, but not above -10 - 20.
    found = protection_mask(DIGITAL, DIGITAL, [[38.36], [200]], co_channel_pr_db=[21, 20])
    assert_allclose(found.pr_db, [[-9.54, -10.54], [-inf, -inf]], atol=0.005)
    assert found.outside_range.tolist() == [[False, True], [True, True]]
    found = protection_mask(ANALOG, DIGITAL, 200, co_channel_pr_db=21)
    assert (found.method, found.pr_db, found.outside_range) == ("overlap", -inf, False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TabulatedMask([0, 9], [0, 9], outside="hold"), "both sides of 0"),
        (lambda: TabulatedMask([5, 9], [0, 9], symmetric=True), "must start at 0"),
        (lambda: TabulatedMask([1, -1, 1], [0, 9, 9]), r"offset_mhz\[2\]: .* comes twice"),
        (lambda: TabulatedMask([-1, 1], [0]), "as many values"),
        (lambda: TabulatedMask([-1, 1], [0, inf]), r"discrimination_db\[1\] is inf"),
        (lambda: TabulatedMask([-1, 1], [0, 0], outside="clip"), "outside is 'clip'"),
        (lambda: TabulatedMask.from_table({"offset_mhz": [0]}), "discrimination_db and pr_db"),
        (lambda: discrimination(DIGITAL, DIGITAL, 0, k_db=1), "k_db belongs to the overlap"),
        (lambda: discrimination(ANALOG, DIGITAL, 0, k_db=-1), "K is positive"),
        (lambda: discrimination(DIGITAL, DIGITAL, 0, mask=[1]), "must be a TabulatedMask"),
        (lambda: discrimination(27, DIGITAL, 0), "wanted must be a Carrier or"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
