"""The kernel against a step-by-step simulation, with all that a filing and the air can add."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import filed_system_reference as filed
import orbit_reference as reference
from kushare import InputError, KushareWarning, antenna, io, ngso
from kushare.ngso import Constellation, Emission, OperatingParameters, PfdMask

pytestmark = pytest.mark.filterwarnings("ignore:A step of")

KINDS = ("alpha_deltaLongitude", "azimuth_elevation")
STEP, STEPS = 5.0, 500
RUN = {"duration_s": STEP * STEPS, "step_s": STEP, "keep_series": True}
LIMIT = "ngso-10.7-11.7"
FLEET = Constellation.walker(
    altitude_km=1500, inclination_deg=75, planes=10, satellites_per_plane=9, phasing=3
)


@cache
def positions():
    plane, slot = np.divmod(np.arange(90), 9)
    elements = 7878.145, 0, 75, 36 * plane, 0, 40 * slot + 12 * plane
    return reference.keplerian_positions(np.arange(STEPS) * STEP, *elements)


def rough_grid(kind):
    """A mask with no symmetry, on uneven axes that the angles overrun."""
    b, c = [-50, -31, -12, -4, 0, 3, 9, 22, 45], [-48, -30, -11, 0, 7, 26, 50]
    levels = np.random.default_rng(5).uniform(-160, -135, (6, len(b), len(c)))
    axes = {"latitude_deg": [-75, -40, -5, 20, 52, 75], "b_deg": b, "c_deg": c}
    return {"kind": kind, **axes, "pfd_dbw_m2": levels, "bandwidth_khz": 40}


def assert_agrees(result, expected, tolerance_db=0.01):
    got = np.atleast_2d(10 ** (result.series_db / 10))
    np.testing.assert_allclose(got, expected, rtol=10 ** (tolerance_db / 10) - 1, atol=0)
    assert np.count_nonzero(expected) > expected.size / 2


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("latitude", [-62, -33, 0, 8, 48, 79])
def test_filed_masks_match_brute_force(receiver, kind, latitude):
    victim = receiver(latitude_deg=latitude, longitude_deg=-175, height_m=300)
    emission = Emission(pfd_mask=PfdMask.from_grid(**rough_grid(kind)))
    result = ngso.simulate(FLEET, victim, emission, **RUN)
    assert_agrees(result, filed.ratios(positions(), victim, rough_grid(kind)))


@cache
def everything_at_once(victim, kind, by, others_db, near_beam):
    return filed.ratios(
        positions(),
        victim,
        kind and rough_grid(kind),
        least_deg=lambda _: 8,
        exclusion_deg=12,
        cap=by and 2,
        by=by or "strongest",
        seed=7,
        others_db=-np.inf if others_db is None else others_db,
        near_beam=near_beam,
    )


@pytest.mark.parametrize("by", [None, "strongest", "highest", "random"])
@pytest.mark.parametrize(
    ("kind", "others_db", "near_beam"),
    [(None, None, False), (None, -12, False), (KINDS[0], None, True), (KINDS[1], -20, True)],
)
def test_who_serves_and_who_counts_matches_brute_force(
    simd, receiver, by, kind, others_db, near_beam
):
    victim = receiver(height_m=1200, elevation_deg=-0.5, refraction=True, gaseous_loss=True)
    emission = Emission(
        pfd_mask=PfdMask.from_grid(**rough_grid(kind)) if kind else LIMIT,
        min_elevation_deg=8,
        gso_exclusion_deg=12,
        max_satellites=by and 2,
        selection=by or "strongest",
        seed=7,
        others_db=others_db,
        s1503_rule=True if near_beam and others_db else None,
    )
    result = ngso.simulate(FLEET, victim, emission, **RUN)
    assert_agrees(result, everything_at_once(victim, kind, by, others_db, near_beam))


@pytest.mark.parametrize("latitude", [10, -22.5, 45])
@pytest.mark.parametrize(
    ("frequency", "height", "horizon"), [(11.7, 0, None), (12.2, 2900, None), (12.2, 500, 1.5)]
)
def test_the_atmosphere_matches_its_formulas(receiver, latitude, frequency, height, horizon):
    victim = receiver(
        latitude_deg=latitude,
        frequency_ghz=frequency,
        height_m=height,
        horizon_deg=horizon,
        refraction=True,
        gaseous_loss=True,
    )
    result = ngso.simulate(FLEET, victim, Emission(pfd_mask=LIMIT), **RUN)
    assert_agrees(result, filed.ratios(positions(), victim), 0.001)


def parked_at(elevation_deg):
    """A geostationary satellite due east of a site on the equator at 0°."""
    angle = np.radians(elevation_deg)
    return Constellation.geostationary(
        np.degrees(np.arccos(reference.EARTH_KM / 42164.17 * np.cos(angle)) - angle)
    )


def test_refraction_at_sea_level_has_its_printed_values(receiver, mask):
    def level_db(elevation_deg, tilt_deg):
        place = {"latitude_deg": 0, "longitude_deg": 0, "azimuth_deg": 90}
        victim = receiver(**place, elevation_deg=tilt_deg, refraction=True)
        return ngso.simulate(
            parked_at(elevation_deg), victim, mask, duration_s=1
        ).assessment.max_in_db

    # At -0.743° the divisor is 1.728 - 0.4020 + 0.0206 = 1.3466, so the lift is 0.743°.
    assert level_db(-0.75, 0) == -np.inf < level_db(-0.735, 0)
    assert level_db(0, 0.579 - 0.5) == pytest.approx(level_db(0, 0.579 + 0.5), abs=0.01)


def test_a_horizon_under_the_fit_of_refraction_only_adds_satellites(receiver, mask):
    whole = {"antenna": antenna.Omnidirectional(), "azimuth_deg": 0, "refraction": True}
    runs = (receiver(**whole, horizon_deg=horizon) for horizon in (0, -0.8, -0.85, -0.9, -3, -10))
    fdp = [ngso.simulate(FLEET, one, mask, **RUN).assessment.fdp_percent for one in runs]
    assert np.all(np.diff(fdp) > 0)


def test_a_receiver_on_a_hill_sees_under_the_level(receiver, mask):
    hill = {"latitude_deg": 45, "height_m": 2000, "elevation_deg": -1, "azimuth_deg": 70}
    sky_bridge = Constellation.preset("skybridge")
    fdp = [
        ngso.simulate(
            sky_bridge, receiver(**hill, horizon_deg=horizon), mask, duration_s=3e6
        ).assessment.fdp_percent
        for horizon in (None, 0)
    ]
    assert fdp == pytest.approx([8.8, 2.1], rel=0.03)


FILED_RULES = OperatingParameters(
    exclusion_deg=((0, ((40, 4), (56, 12))),),
    max_satellites=((0, 5), (50, 2)),
    min_elevation_deg=((0, ((0, 40),)), (45, ((0, 5), (90, 25), (300, 3), (360, 5)))),
)


def test_operating_parameters_are_read_at_the_site(receiver):
    result = ngso.simulate(
        FLEET, receiver(), Emission(pfd_mask=LIMIT, operating_parameters=FILED_RULES), **RUN
    )
    expected = filed.ratios(
        positions(),
        receiver(),
        least_deg=lambda azimuth: np.interp(azimuth, [0, 90, 300, 360], [5, 25, 3, 5]),
        exclusion_deg=8,
        cap=2,
        near_beam=True,
    )
    assert_agrees(result, expected)


def test_the_emissions_own_settings_come_before_the_filed_ones(receiver):
    own = {"pfd_mask": LIMIT, "min_elevation_deg": 1, "gso_exclusion_deg": 2, "max_satellites": 4}
    both, alone = (
        ngso.simulate(FLEET, receiver(), Emission(**own, **more), **RUN)
        for more in ({"operating_parameters": FILED_RULES}, {"s1503_rule": True})
    )
    np.testing.assert_array_equal(both.series_db, alone.series_db)
    assert "comes before the filed parameters" in " ".join(both.notes)


def test_side_lobes_that_turn_the_rule_off_say_so(receiver):
    emission = Emission(pfd_mask=LIMIT, operating_parameters=FILED_RULES, others_db=-30)
    assert "set s1503_rule" in " ".join(ngso.simulate(FLEET, receiver(), emission, **RUN).notes)


def test_a_mask_that_is_silent_throughout_proves_nothing(receiver):
    grid = rough_grid(KINDS[1])
    grid["pfd_dbw_m2"][:] = -999
    grid["pfd_dbw_m2"][0, 0, 0] = -140
    result = ngso.simulate(FLEET, receiver(), Emission(pfd_mask=PfdMask.from_grid(**grid)), **RUN)
    assert "No satellite was ever in view and transmitting" in " ".join(result.doubts)


def test_with_a_filed_cap_of_zero_only_the_others_are_left(receiver):
    idle = OperatingParameters(max_satellites=((0, 0),))
    emission = Emission(pfd_mask=LIMIT, operating_parameters=idle, others_db=-10)
    assert_agrees(
        ngso.simulate(FLEET, receiver(), emission, **RUN),
        filed.ratios(positions(), receiver()) / 10,
    )


def test_there_is_no_arc_to_avoid_near_the_pole(receiver, mask):
    victim = receiver(latitude_deg=81.4)
    result = ngso.simulate(FLEET, victim, Emission(pfd_mask=LIMIT, gso_exclusion_deg=30), **RUN)
    assert_agrees(result, filed.ratios(positions(), victim))
    assert "arc cannot be seen" in " ".join(result.notes)


def test_a_silent_part_of_a_mask_adds_nothing(receiver):
    grid = rough_grid(KINDS[0])
    grid["pfd_dbw_m2"][:, 2:5] = -1000
    result = ngso.simulate(FLEET, receiver(), Emission(pfd_mask=PfdMask.from_grid(**grid)), **RUN)
    assert_agrees(result, filed.ratios(positions(), receiver(), grid), 0.05)


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 2), (2, 1), (2, 2)])
def test_a_mask_may_have_axes_of_one_or_two_entries(simd, receiver, rows, columns):
    grid = rough_grid(KINDS[1])
    grid |= {"b_deg": [-30, 40][:rows], "c_deg": [-20, 35][:columns], "latitude_deg": [0]}
    grid["pfd_dbw_m2"] = grid["pfd_dbw_m2"][:1, :rows, :columns]
    result = ngso.simulate(FLEET, receiver(), Emission(pfd_mask=PfdMask.from_grid(**grid)), **RUN)
    assert_agrees(result, filed.ratios(positions(), receiver(), grid))


@pytest.mark.parametrize("kind", KINDS)
def test_a_sparse_file_gives_what_its_completed_table_gives(simd, tmp_path, receiver, kind):
    grid, rng, tables = rough_grid(kind), np.random.default_rng(1), []
    b, c = np.array(grid["b_deg"]), np.array(grid["c_deg"])
    for latitude, table in zip(grid["latitude_deg"], grid["pfd_dbw_m2"], strict=True):
        rows, kept_rows = "", np.sort(rng.choice(len(b), rng.integers(1, len(b)), replace=False))
        for row in kept_rows:
            kept = np.sort(rng.choice(len(c), rng.integers(1, len(c) + 1), replace=False))
            table[row] = np.interp(c, c[kept], table[row, kept])
            cells = "".join(f'<pfd c="{c[k]}">{table[row, k]}</pfd>' for k in kept)
            rows += f'<by_b b="{b[row]}">{cells}</by_b>'
        table.T[:] = [np.interp(b, b[kept_rows], column[kept_rows]) for column in table.T]
        tables.append(f'<by_a a="{latitude}">{rows}</by_a>')
    head = f'<pfd_mask mask_id="1" low_freq_mhz="10700" high_freq_mhz="12750" type="{kind}">'
    file = tmp_path / "mask.xml"
    file.write_text(f"<satellite_system>{head}{''.join(tables)}</pfd_mask></satellite_system>")
    result = ngso.simulate(FLEET, receiver(), Emission(pfd_mask=io.read_pfd_mask(file)), **RUN)
    assert_agrees(result, filed.ratios(positions(), receiver(), grid))


def test_a_mask_for_fewer_latitudes_draws_a_warning(receiver):
    narrow = rough_grid(KINDS[0]) | {"latitude_deg": [-25, -15, -5, 5, 15, 25]}
    with pytest.warns(KushareWarning, match="the orbit reaches ±75°"):
        ngso.simulate(FLEET, receiver(), Emission(pfd_mask=PfdMask.from_grid(**narrow)), **RUN)


def test_a_draw_is_fair_and_follows_its_seed(receiver):
    # Three satellites stand still, so each has a level of its own.
    trio, victim = (
        Constellation.geostationary([-20, 7, 50]),
        receiver(azimuth_deg=170, elevation_deg=9),
    )

    def drawn(seed):
        emission = Emission(pfd_mask=LIMIT, max_satellites=1, selection="random", seed=seed)
        run = ngso.simulate(trio, victim, emission, duration_s=30_000, step_s=1, keep_series=True)
        return np.unique(run.series_db.round(4), return_inverse=True)[1]

    first, again, other = drawn(1), drawn(1), drawn(2)
    np.testing.assert_array_equal(first, again)
    for pairs in (3 * first + other, 3 * first[1:] + first[:-1]):
        assert np.bincount(pairs) / len(pairs) == pytest.approx([1 / 9] * 9, abs=0.008)


@pytest.fixture
def systems(tmp_path, shell):
    (tmp_path / "sets.tle").write_text(reference.tle_shell(5, 7))
    sets = io.read_constellation(tmp_path / "sets.tle")
    few = sets.without(sets.names[9:])
    fleets = {"A": few + shell, "B": FLEET, "C": sets.without(few.names)}
    drawn = {"max_satellites": 1, "selection": "random", "gso_exclusion_deg": 5}
    return fleets, {
        "C": Emission(eirp_dbw=10, max_satellites=1, others_db=-10),
        "A": Emission(pfd_mask=LIMIT, **drawn),
        "B": Emission(pfd_mask=PfdMask.from_grid(**rough_grid(KINDS[0])), **drawn),
    }


def test_several_systems_add_up_and_each_has_its_share(simd, receiver, systems):
    fleets, emissions = systems
    together = ngso.simulate(fleets, receiver(), emissions, **RUN)
    alone = [ngso.simulate(fleets[name], receiver(), emissions[name], **RUN) for name in fleets]
    assert_agrees(together, sum(10 ** (one.series_db / 10) for one in alone), 0.001)
    worst = [20, 160].index(together.worst_azimuth_deg)
    for share, name, one in zip(together.systems, fleets, alone, strict=True):
        assert share.name == name
        assert share.fdp_by_azimuth_percent == pytest.approx(one.azimuths.fdp_percent, rel=1e-4)
        part = one.azimuths.fdp_percent[worst] / together.assessment.fdp_percent
        assert share.share_percent == pytest.approx(100 * part, rel=1e-4)
    assert together.emission is None
    assert "By system" in str(together)


def test_threads_executors_and_pickling_change_no_bit(receiver, systems):
    fleets, emissions = systems
    victim, options = receiver(refraction=True, gaseous_loss=True), RUN | {"duration_s": 40_000}
    one, three = (ngso.simulate(fleets, victim, emissions, **options, threads=n) for n in (1, 3))
    assert one == three == pickle.loads(pickle.dumps(one))
    copies = pickle.loads(pickle.dumps((fleets, victim, emissions)))
    with ThreadPoolExecutor(2) as pool:
        shared = ngso.simulate(*copies, **options, executor=pool)
    for other in (three, shared):
        np.testing.assert_array_equal(other.series_db, one.series_db)
    shares = [[system.fdp_percent for system in run.systems] for run in (one, shared)]
    assert shares[0] == pytest.approx(shares[1], rel=1e-12)


def test_systems_that_do_not_pair_up_are_refused(receiver, mask, shell, systems):
    sets = systems[0]["C"]
    for fleets, emissions, message in (
        ([shell, FLEET], [mask], "each system needs one of each"),
        (shell, [mask, mask], "each system needs one of each"),
        ({"A": shell}, {"B": mask}, "constellations are A and the emissions are B"),
        ({"A": shell}, [mask], "both as lists, or both by name"),
        ([], mask, "constellation is empty"),
        ([shell, 3], mask, "constellation of system 2 must be a Constellation"),
        ([sets, sets], mask, "would count twice"),
        (shell, None, "emission must be"),
    ):
        with pytest.raises(InputError, match=message):
            ngso.simulate(fleets, receiver(), emissions, duration_s=1)
