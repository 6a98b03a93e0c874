import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st

import mask_reference as reference
from kushare.bo1293 import Carrier, interference_db, lobe_power

PAIRS = {
    "equal": (27.5, 0.35, 27.5, 0.35),
    "skirts one ulp apart": (6, 0.35, 21, 0.1),
    "skirts nearly equal": (33, 0.2, 22, 0.3 + 1e-9),
    "no skirts": (27.5, 0, 29.1, 0),
    "wanted has no skirt": (30.1, 0, 22, 0.25),
    "interferer has no skirt": (22, 0.25, 30.1, 0),
    "all skirt": (27.5, 1, 27.5, 1),
    "all skirt and none": (12.3, 1, 40.7, 0),
    "tiny skirts": (27.5, 1e-7, 29, 3e-7),
    "narrow wanted": (0.036, 0.2, 36, 0.35),
    "narrow interferer": (36, 0.35, 0.036, 0.2),
    "narrow in a full skirt": (0.05, 0, 50, 1),
    "a million to one": (500, 0.9, 0.0005, 0.5),
}
EXAMPLE = Carrier(27.5)


def breakpoints(rw, aw, ri, ai):
    halves = np.array([rw, ri, aw * rw, ai * ri]) / 2
    corners = np.array(list(itertools.product((-1, 1), repeat=4))) @ halves
    return np.unique(np.abs([corners + lobe * ri for lobe in range(3)]))


def probes(rw, aw, ri, ai):
    """Offsets on, between and just beside the breakpoints, and where each lobe barely touches."""
    edges = breakpoints(rw, aw, ri, ai)
    reach = (rw * (1 + aw) + ri * (1 + ai)) / 2
    touching = [reach + lobe * ri - 10.0**-n for lobe in (0, 2) for n in (1, 2, 3, 5, 7, 11, 13)]
    some = np.random.default_rng(1).permutation(np.append(edges, (edges[1:] + edges[:-1]) / 2))[:24]
    return np.concatenate([[0], some, touching])


def as_points(function, wanted, interferer, offsets):
    return np.array([function(wanted, interferer, offset) for offset in offsets])


def as_mixed_pairs(function, wanted, interferer, offsets):
    own = Carrier(np.full(len(offsets), wanted.symbol_rate_mbaud), wanted.roll_off)
    return function(own, interferer, offsets)


def as_short_sweep(function, wanted, interferer, offsets):
    return function(wanted, interferer, np.tile(offsets, 2))[: len(offsets)]


def as_long_sweep(function, wanted, interferer, offsets):
    repeats = 64 * (1 + 200 // len(offsets))
    return function(wanted, interferer, np.repeat(offsets, repeats))[::repeats]


def as_shuffled_sweep(function, wanted, interferer, offsets):
    return function(wanted, interferer, np.tile(offsets, 20_000 // len(offsets)))[: len(offsets)]


@pytest.fixture(
    params=[as_points, as_mixed_pairs, as_short_sweep, as_long_sweep, as_shuffled_sweep]
)
def path(request, simd):
    """Each way through the kernel, on each instruction set."""
    return request.param


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
@pytest.mark.parametrize("levels", [(0, -29, -39.5), (0,)], ids=["side lobes", "linear"])
def test_mask_matches_quadrature(path, pair, levels):
    offsets = probes(*pair)
    interferer = Carrier(*pair[2:]) if len(levels) == 3 else Carrier.linear(*pair[2:])
    expected = np.array([reference.interference_db(*pair, x, levels) for x in offsets])
    got = path(interference_db, Carrier(*pair[:2]), interferer, offsets)
    resolved = expected > -200
    np.testing.assert_allclose(got[resolved], expected[resolved], rtol=0, atol=1e-7)
    assert np.all(got[~resolved] < -199.9)


@pytest.mark.parametrize(
    ("case", "power", "tolerance"),
    [
        ((6, 0.35, 21, 0.1, 8), 0.25795755325846637, 1e-12),
        ((33, 0.2, 22, 0.3, 5), 0.972806418666842, 1e-12),
        ((27.5, 0.35, 27.5, 0.35, 37.124), 8.5985e-22, 1e-4),
    ],
)
def test_cases_where_the_printed_forms_fail(path, case, power, tolerance):
    got = path(lobe_power, Carrier(*case[:2]), Carrier(*case[2:4]), np.array(case[4:], float))
    assert got[0] == pytest.approx(power, rel=tolerance, abs=0)


def test_worked_example(path):
    got = path(interference_db, EXAMPLE, EXAMPLE, np.array([38.36, -38.36, 0, 19.18, 92.1, 92.2]))
    expected = [-30.53858040414757, -30.53858040414757, 0.000262130, -4.781790557, -179.8611160]
    np.testing.assert_allclose(got[:5], expected, rtol=0, atol=1e-7)
    assert got[5] == -np.inf


@pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)
def test_power_is_continuous_at_every_breakpoint(path, pair):
    wanted, interferer = Carrier(*pair[:2]), Carrier(*pair[2:])
    edges, step = breakpoints(*pair), 1e-9 * pair[2]
    below, at, above = (path(lobe_power, wanted, interferer, edges + d) for d in (-step, 0, step))
    # The slope of P never exceeds 1/Ri.
    np.testing.assert_allclose([below, above], [at, at], rtol=0, atol=1.3e-9)


def test_long_sweeps_agree_with_direct_evaluation_everywhere(simd):
    rng = np.random.default_rng(2)
    for _ in range(40):
        rates = 10 ** rng.uniform(-1, 2, 2)
        roll_offs = rng.choice([0, 1, 1e-4, *rng.random(4)], 2)
        wanted, interferer = Carrier(rates[0], roll_offs[0]), Carrier(rates[1], roll_offs[1])
        offsets = np.linspace(-1, 1, 30_001) * (rates[0] + 3.1 * rates[1])
        expected = as_mixed_pairs(interference_db, wanted, interferer, offsets)
        for order in (slice(None), rng.permutation(len(offsets))):
            got = interference_db(wanted, interferer, offsets[order])
            np.testing.assert_allclose(got, expected[order], rtol=0, atol=2e-8)


rates = st.floats(0.05, 50)
roll_offs = st.sampled_from([0, 1]) | st.floats(0, 1)
reaches = st.floats(0, 1)


@given(rates, roll_offs, rates, roll_offs, reaches)
def test_random_carriers_match_quadrature(rw, aw, ri, ai, reach):
    offset = reach * (rw + 3 * ri)
    expected = max(reference.interference_db(rw, aw, ri, ai, offset), -200)
    got = max(interference_db(Carrier(rw, aw), Carrier(ri, ai), offset), -200)
    assert got == pytest.approx(expected, abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*(is it in kbaud|wider than the whole band)")
@given(rates, roll_offs, rates, roll_offs, reaches, st.integers(-6, 6))
def test_symmetry_scaling_and_reciprocity(rw, aw, ri, ai, reach, octaves):
    first, second, offset, k = Carrier(rw, aw), Carrier(ri, ai), reach * (rw + ri), 2.0**octaves
    level = interference_db(first, second, offset)
    assert interference_db(first, second, -offset) == level
    scaled = interference_db(Carrier(k * rw, aw), Carrier(k * ri, ai), k * offset)
    assert scaled == pytest.approx(level, abs=1e-9)
    overlap = ri * lobe_power(first, second, offset)
    assert rw * lobe_power(second, first, offset) == pytest.approx(overlap, rel=1e-12, abs=1e-90)


@given(rates, roll_offs, rates, roll_offs)
def test_the_lobe_integrates_to_the_wanted_rate(rw, aw, ri, ai):
    offsets, step = np.linspace(-(rw + ri), rw + ri, 200_001, retstep=True)
    total = lobe_power(Carrier(rw, aw), Carrier(ri, ai), offsets).sum() * step
    assert total == pytest.approx(rw, rel=1e-4)


def test_side_lobe_levels_over_their_whole_range(simd):
    levels = np.array([0, -0.3, -17, -123.456, -2000, -1e300, -np.inf])
    interferer = Carrier(10, 0, levels, -np.inf, 3.0)
    got = interference_db(Carrier(10, 0), interferer, 10.0)
    np.testing.assert_allclose(got, [*(levels[:5] - 3), -np.inf, -np.inf], rtol=1e-13)
