import dataclasses
import json
import pickle

import astropy.units as u
import dask.array
import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given, strategies as st

import mask_reference as reference
from kushare import InputError
from kushare.bo1293 import AnalogCarrier, Carrier, explain, interference_db, lobe_power

EXAMPLE = Carrier(27.5)
LEVEL = -30.53858040414757
UNITS = pint.UnitRegistry()


def test_defaults_of_the_appendix():
    def fields(carrier):
        return dataclasses.astuple(carrier)[:5]

    assert fields(Carrier()) == (29, 0.35, -17, -27.5, 12)
    assert fields(Carrier.feeder_link()) == (29, 0.35, -29, -39.5, 0)
    assert fields(Carrier.linear(10, 0.2)) == (10, 0.2, -np.inf, -np.inf, 0)
    assert Carrier(bandwidth_mhz=33).necessary_bandwidth_mhz == 33


@pytest.mark.parametrize("count", [3, 40, 5000])
def test_every_field_broadcasts(simd, count):
    rates, roll_offs, filters = np.array([22.0, 30]), np.array([0.2, 0.5, 1]), np.array([0.0, 12])
    wanted = Carrier(rates[:, None, None, None], sidelobe1_db=np.full((1, 1, 1, 1, 1), -3))
    interferer = Carrier(27.5, roll_offs[:, None, None], filter_db=filters[:, None])
    offsets = np.linspace(-40, 60, count)
    got = interference_db(wanted, interferer, offsets)
    assert got.shape == (1, 2, 3, 2, count)
    for i, j, k in np.ndindex(2, 3, 2):
        levels = (0, -17 - filters[k], -27.5 - filters[k])
        expected = [
            reference.interference_db(rates[i], 0.35, 27.5, roll_offs[j], x, levels)
            for x in (-40, 60)
        ]
        assert got[0, i, j, k, [0, -1]] == pytest.approx(expected, abs=1e-9)


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "offsets",
    [
        [38.36, 38.36],
        pd.Series([38.36, 38.36], index=[5, 9]),
        np.float32([38.36, 38.36]),
        np.array([38.36, 0, 38.36])[::-2],
        np.array([38.36, 38.36], ">f8"),
        np.frombuffer(b"\0" + np.array([38.36, 38.36]).tobytes(), offset=1),
        read_only(np.broadcast_to(38.36, 2)),
        np.ma.array([38.36, 38.36]),
        [0.03836, 0.03836] * u.GHz,
        [38.36 * u.MHz, 38360 * u.kHz],
        np.array([38360, 38360]) * UNITS.kHz,
    ],
    ids=lambda value: type(value).__name__,
)
def test_offsets_in_any_container(offsets):
    assert interference_db(EXAMPLE, EXAMPLE, offsets) == pytest.approx([LEVEL, LEVEL], abs=1e-6)


def test_memory_maps_and_dask_blocks(tmp_path):
    np.save(tmp_path / "offsets.npy", np.full(9, 38.36))
    mapped = np.load(tmp_path / "offsets.npy", mmap_mode="r")
    assert interference_db(EXAMPLE, EXAMPLE, mapped) == pytest.approx([LEVEL] * 9)
    blocks = dask.array.from_array(np.full(9, 38.36), chunks=4)
    mask = dask.array.map_blocks(interference_db, EXAMPLE, EXAMPLE, blocks)
    assert mask.compute() == pytest.approx([LEVEL] * 9)
    power = dask.array.map_blocks(lobe_power, EXAMPLE, EXAMPLE, blocks * 0)
    assert power.compute() == pytest.approx([0.9125] * 9)


@pytest.mark.parametrize(
    "offset", [38, 38.0, np.float32(38), np.array(38.0), np.int8(38), 38 * u.MHz]
)
def test_a_scalar_gives_a_float(offset):
    got = interference_db(EXAMPLE, EXAMPLE, offset)
    assert type(got) is float
    assert got == pytest.approx(reference.interference_db(27.5, 0.35, 27.5, 0.35, 38))


def test_empty_and_distant_offsets():
    assert interference_db(EXAMPLE, EXAMPLE, np.empty((0, 3))).shape == (0, 3)
    for count in (1, 5000):
        assert np.all(
            interference_db(EXAMPLE, EXAMPLE, np.tile([1e308, -1e308, 200], count)) == -np.inf
        )


def test_quantities_in_a_carrier():
    assert Carrier(27500 * u.kHz, 50 * u.percent, -17 * u.dB) == Carrier(27.5, 0.5)
    converted = Carrier(27.5e6 * UNITS.baud, 35 * UNITS.percent, UNITS.Quantity(-17, "dB"))
    assert interference_db(converted, converted, 38.36) == pytest.approx(LEVEL)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Carrier(roll_off=35), r"roll_off is 35; it must be from 0 to 1 \(a fraction"),
        (lambda: Carrier(sidelobe1_db=17), "sidelobe1_db is 17; it must be at most 0 dB"),
        (lambda: Carrier(sidelobe2_db=[-np.inf, 3]), r"sidelobe2_db\[1\] is 3"),
        (lambda: Carrier(filter_db=-12), "filter_db is -12"),
        (lambda: Carrier([[27.5, 0]]), r"symbol_rate_mbaud\[0, 1\] is 0"),
        (lambda: Carrier(27.5e6), "symbol_rate_mbaud is 27500000"),
        (lambda: Carrier(np.nan), "symbol_rate_mbaud is NaN"),
        (lambda: Carrier("29"), "symbol_rate_mbaud is '29'"),
        (lambda: Carrier(None), "symbol_rate_mbaud is None"),
        (
            lambda: Carrier([1, 2], [0.1, 0.2, 0.3]),
            r"symbol_rate_mbaud has shape \(2,\), roll_off has",
        ),
        (lambda: Carrier(3 * u.m), "symbol_rate_mbaud is in m"),
        (lambda: Carrier(roll_off=0.3 * UNITS.radian), "roll_off is in radian"),
        (lambda: Carrier(filter_db=12 * u.dB(u.mW)), "filter_db is in"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, np.nan), "offset_mhz is NaN"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, np.inf), "offset_mhz is inf"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, 10**400), "offset_mhz must hold real"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [1j]), "real numbers"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [[1], [1, 2]]), "regular array"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, 3 * UNITS.meter), "offset_mhz is in meter"),
        (
            lambda: interference_db(EXAMPLE, EXAMPLE, np.ma.array([1, 2], mask=[0, 1])),
            r"\[1\] is masked",
        ),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [1, np.ma.masked]), r"\[1\] is masked"),
        (
            lambda: interference_db(Carrier([1, 2]), EXAMPLE, [1, 2, 3]),
            "wanted.symbol_rate_mbaud has",
        ),
        (lambda: interference_db(EXAMPLE, AnalogCarrier(), 0), "interferer is analogue"),
        (lambda: interference_db(27.5, EXAMPLE, 0), "wanted must be a Carrier"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, 0, threads=0), "threads is 0"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [0], out=np.empty(2)), "shape"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [0], out=np.empty(1, "f4")), "float64"),
        (lambda: interference_db(EXAMPLE, EXAMPLE, [0], out=read_only(np.empty(1))), "read-only"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("count", [1, 33, 70_001])
def test_a_nan_anywhere_is_found_and_leaves_out_untouched(simd, count):
    for at in {0, count // 2, count - 1}:
        offsets, out = np.zeros(count), np.ones(count)
        offsets[at] = np.nan
        for target in (None, out):
            with pytest.raises(InputError, match=rf"offset_mhz\[{at}\] is NaN"):
                interference_db(EXAMPLE, EXAMPLE, offsets, out=target)
        assert np.all(out == 1)


@pytest.mark.parametrize(
    "view", [np.s_[:-1], np.s_[1:], np.s_[:0:-1]], ids=["same", "shifted", "reversed"]
)
def test_out_may_overlap_the_offsets(view):
    memory = np.linspace(-90, 90, 70_001)
    expected, out = interference_db(EXAMPLE, EXAMPLE, memory[:-1].copy()), memory[view]
    assert interference_db(EXAMPLE, EXAMPLE, memory[:-1], out=out) is out
    np.testing.assert_array_equal(out, expected)


def test_threads_do_not_change_a_bit(simd):
    rng = np.random.default_rng(0)
    offsets = np.linspace(-90, 90, 50_001)
    for shape in ((), (3, 1), (3, 50_001)):
        carrier = Carrier(rng.uniform(20, 30, shape))
        one, many = (interference_db(carrier, EXAMPLE, offsets, threads=n) for n in (1, 5))
        np.testing.assert_array_equal(one, many)


def test_a_carrier_keeps_its_own_values():
    rates = np.array([27.5, 22.0])
    carrier = Carrier(rates)
    rates[0] = np.nan
    for one in (carrier, pickle.loads(pickle.dumps(carrier))):
        assert interference_db(one, EXAMPLE, 38.36)[0] == pytest.approx(LEVEL)
        with pytest.raises(ValueError, match="read-only"):
            one.symbol_rate_mbaud[0] = 1
    assert hash(Carrier(27.5)) == hash(EXAMPLE)


@pytest.mark.parametrize(
    ("step", "lower", "upper", "components", "power"),
    [
        (
            "wanted",
            [-8.937] + [8.937] * 8,
            [8.937] * 5 + [18.563, 18.563, -8.937, -8.937],
            [0.825, 0, 0, 0.088, 0],
            0.913,
        ),
        (
            "main_lobe",
            [29.422, 8.937, 29.422, 29.422, 8.937, 47.297, 8.937, -18.563, 47.297],
            [8.937, -29.422, 18.563, 18.563, -29.422, 18.563, -19.797, -19.797, -8.937],
            [0] * 5,
            0,
        ),
        (
            "sidelobe1",
            [1.923, 8.937, 8.937, 8.937, 8.937, 19.797, 8.937, -1.923, 19.797],
            [8.937, -1.923, 18.563, 18.563, -1.923, 18.563, 7.703, -8.937, -8.937],
            [0.605, 0, 0, 0, 0],
            7.618e-4,
        ),
        (
            "sidelobe2",
            [-8.937, 8.937, 8.937, 8.937, 8.937, 8.937, 25.578, 25.578, -7.703],
            [-7.703, 18.563, -7.703, -7.703, 18.563, 1.922, 18.563, -8.937, -8.937],
            [0.395, 0, 0, 0, 0],
            4.431e-5,
        ),
    ],
)
def test_explain_gives_the_worked_example(step, lower, upper, components, power):
    working = explain(EXAMPLE, EXAMPLE, 38.36)
    got = getattr(working, step)
    assert got.lower_mhz == pytest.approx(lower, abs=5.1e-4)
    assert got.upper_mhz == pytest.approx(upper, abs=5.1e-4)
    assert got.components == pytest.approx(components, abs=5.1e-4)
    assert got.power == pytest.approx(power, rel=6e-4)
    assert json.loads(json.dumps(working.to_dict()))["interference_db"] == pytest.approx(LEVEL)


@pytest.mark.parametrize("shift", [-11.0, 3.0, 17.0, 24.0])
def test_components_are_those_of_the_printed_forms(shift):
    rw, aw, ri, ai, pi = 27.5, 0.8, 18.0, 0.6, np.pi
    step = explain(Carrier(rw, aw), Carrier(ri, ai), shift).main_lobe
    low, up = (None, *step.lower_mhz), (None, *step.upper_mhz)
    sw, si = aw * rw, ai * ri
    scale = ai * sw / (4 * pi * (si**2 - sw**2))

    def f(n, x, y):
        u, v = pi / 2 * (2 * x + (rw if n == 5 else -rw)) / sw, pi / 2 * (2 * y - 2 * x + ri) / si
        return {
            2: ai / (2 * pi) * np.cos(pi / 2 * (2 * x - ri) / si),
            3: sw / (2 * pi * ri) * np.cos(u),
            4: scale * (si * np.cos(u) * np.sin(v) + sw * np.sin(u) * np.cos(v)),
            5: scale * (si * np.cos(u) * np.sin(-v) - sw * np.sin(u) * np.cos(v)),
        }[n]

    def p(n, a, b, y=0):
        return f(n, a, y) - f(n, b, y) if a > b else 0

    moved = {6: -shift, 7: shift, 8: shift, 9: -shift}
    c2 = (
        sum(p(2, up[k], low[k]) for k in (2, 3))
        + sum(p(2, up[k] + d, low[k] + d) for k, d in moved.items()) / 2
    )
    c3 = sum(p(3, up[k], low[k]) * (1 if k < 6 else 0.5) for k in (4, 5, 6, 7))
    c3 += sum(p(3, -low[k], -up[k]) for k in (8, 9)) / 2
    c4 = p(4, up[6], low[6], shift) + p(4, up[7], low[7], -shift)
    c5 = p(5, up[8], low[8], -shift) + p(5, up[9], low[9], shift)
    assert step.components[1:] == pytest.approx([c2, c3, c4, c5], abs=1e-14)


@given(st.floats(0.05, 50), st.floats(0, 1), st.floats(0.05, 50), st.floats(0, 1))
def test_explain_agrees_with_the_kernel(rw, aw, ri, ai):
    working = explain(Carrier(rw, aw), Carrier(ri, ai), np.linspace(-1, 1, 41) * (rw + 3 * ri))
    steps = (working.wanted, working.main_lobe, working.sidelobe1, working.sidelobe2)
    for step in steps:
        np.testing.assert_allclose(
            sum(step.components), step.power / 10 ** (step.level_db / 10), atol=1e-11
        )
    ratio = sum(step.power for step in steps[1:]) / working.wanted.power
    np.testing.assert_allclose(ratio, 10 ** (working.interference_db / 10), rtol=1e-9, atol=1e-12)
