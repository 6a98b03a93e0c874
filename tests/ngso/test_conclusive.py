"""A pass says what it rests on, and a sound study is left in peace."""

import re
from dataclasses import replace

import numpy as np
import pytest

import orbit_reference as reference
from kushare import InputError, KushareWarning, antenna, f1494, io, ngso
from kushare.ngso import Constellation, Emission

DAY = 86_400
LIMIT = "ngso-10.7-11.7"
SKY_BRIDGE = Constellation.preset("skybridge")


def dish(diameter_m):
    return antenna.F1245(diameter_m=diameter_m, frequency_ghz=11.2)


def doubts(result):
    return " ".join(result.doubts)


def said(result):
    return " ".join(result.notes)


@pytest.fixture
def northward(receiver):
    """At 45°N no satellite of SkyBridge comes near this beam."""
    return lambda **changes: receiver(**{"latitude_deg": 45, "azimuth_deg": 0} | changes)


def test_a_sound_study_is_conclusive(northward, mask):
    result = ngso.simulate(SKY_BRIDGE, northward(), mask, duration_s=2 * DAY)
    assert (result.compliant, result.conclusive, result.doubts) == (True, True, ())
    assert str(result).splitlines()[0] == "Simulation: compliant"


def test_a_short_run_says_so_everywhere(northward, mask, tmp_path):
    result = ngso.simulate(SKY_BRIDGE, northward(), mask, duration_s=3600)
    assert (result.compliant, result.conclusive) == (True, False)
    assert "NOT CONCLUSIVE" in str(result).splitlines()[0]
    assert "not converged" in result.to_dict()["doubts"][0]
    result.distribution.save(tmp_path / "run.kdist")
    again = f1494.assess(f1494.Distribution.load(tmp_path / "run.kdist"))
    assert (again.conclusive, again.doubts) == (False, result.doubts)


def test_a_figure_far_under_the_budget_need_not_converge(receiver):
    def run(eirp_dbw, days, eccentricity=0):
        orbits = {"semi_major_axis_km": 8000, "inclination_deg": 53, "eccentricity": eccentricity}
        pair = Constellation.from_elements(**orbits, mean_anomaly_deg=[0, 180])
        result = ngso.simulate(
            pair, receiver(azimuth_deg=100), Emission(eirp_dbw=eirp_dbw), duration_s=days * DAY
        )
        assert (result.compliant, result.convergence.converged) == (True, False)
        assert "not converged" in said(result)
        return result.conclusive

    assert [run(10, 0.9), run(10, 1), run(24, 1)] == [False, True, False]
    assert [run(10, 1, 0.05), run(10, 8, 0.05)] == [False, True]


def test_a_peak_that_was_not_met_is_foretold(northward, mask):
    # On the axis: -126 dB(W/m²) + 48.69 dBi - 42.44 dB(m²) + 139.98 dBW = 20.23 dB.
    victim = northward(antenna=dish(3), azimuth_deg=180)
    hour, month = (ngso.simulate(SKY_BRIDGE, victim, mask, duration_s=t) for t in (3600, 30 * DAY))
    assert hour.compliant
    assert "peak of 20.23 dB, over the limit" in doubts(hour)
    assert (month.compliant, month.conclusive) == (False, True)
    assert 20 < month.assessment.max_in_db < 20.24


def test_no_peak_is_foretold_where_the_orbits_never_go(northward, mask):
    assert ngso.simulate(
        SKY_BRIDGE, northward(antenna=dish(3)), mask, duration_s=2 * DAY
    ).conclusive
    parked = Constellation.geostationary(7)
    assert ngso.simulate(
        parked, northward(antenna=dish(3), azimuth_deg=90), mask, duration_s=60
    ).conclusive


def test_a_peak_that_only_atpc_would_feel_is_foretold_too(northward, mask):
    victim, link = (
        northward(antenna=dish(1.8), azimuth_deg=180),
        f1494.Link(fade_margin_db=37, q_t=2.2, atpc_range_db=13),
    )
    plain, with_atpc = (
        doubts(ngso.simulate(SKY_BRIDGE, victim, mask, duration_s=60, link=one))
        for one in (None, link)
    )
    assert "peak" not in plain
    assert "peak of 15.79 dB, where it adds to FDP" in with_atpc


@pytest.mark.parametrize(
    ("azimuths", "coarse"),
    [
        (range(0, 360, 30), True),
        (range(0, 360, 50), True),
        (range(-180, 181, 90), True),
        ([0, 120, 240], True),
        (range(90, 181, 30), True),
        ([0, 20, 45, 100, 170, 200, 260, 300], True),
        ([0, 90, 180], False),
        ([12, 95, 200, 214], False),
        (np.arange(10, 15, 1.0), False),
    ],
)
def test_a_sweep_coarser_than_the_beam_is_not_conclusive(receiver, azimuths, coarse):
    quiet = Emission(eirp_dbw=0)
    result = ngso.simulate(SKY_BRIDGE, receiver(azimuth_deg=azimuths), quiet, duration_s=60)
    assert ("may lie between them" in doubts(result)) == coarse


@pytest.mark.parametrize(
    "silencer", [{"min_elevation_deg": 10}, {"max_satellites": 1, "selection": "highest"}]
)
def test_side_lobes_at_the_stated_limit_just_comply(receiver, silencer):
    victim, emission = (
        receiver(latitude_deg=50, azimuth_deg=63),
        Emission(pfd_mask=LIMIT, **silencer),
    )

    def run(others_db):
        return ngso.simulate(
            SKY_BRIDGE, victim, replace(emission, others_db=others_db), duration_s=16 * DAY
        )

    silent = run(None)
    limit_db = silent.others_limit_db
    assert (silent.compliant, silent.conclusive) == (True, False)
    assert f"at least {-limit_db:.1f} dB under the mask" in doubts(silent)
    assert [run(limit_db + more).compliant for more in (0, 0.5)] == [True, False]
    assert run(limit_db - 3).conclusive


def test_the_silent_part_of_a_large_system_is_most_of_its_harm(receiver):
    victim = receiver(latitude_deg=38.7, longitude_deg=-9, azimuth_deg=158)
    served = Emission(pfd_mask=LIMIT, min_elevation_deg=25, max_satellites=8)
    result = ngso.simulate(Constellation.preset("starlink-gen1"), victim, served, duration_s=DAY)
    assert result.assessment.fdp_percent == pytest.approx(1.24, abs=0.01)
    assert (result.convergence.converged, result.conclusive) == (True, False)
    # At 10 dB under the mask the low ones add 9.4 %, where 8.76 % is left.
    assert result.others_limit_db == pytest.approx(-10 + 10 * np.log10(8.76 / 9.4), abs=0.3)


def test_without_the_integral_the_limit_on_side_lobes_is_simulated(receiver):
    victim, low = receiver(azimuth_deg=180, antenna=dish(0.3)), Constellation.geostationary([0, 60])
    emission = Emission(eirp_dbw=60, max_satellites=1, selection="highest")
    emission = replace(
        emission,
        eirp_dbw=60
        + ngso.simulate(low, victim, emission, duration_s=60).assessment.headroom_db
        - 0.2,
    )
    limit_db = ngso.simulate(low, victim, emission, duration_s=60).others_limit_db
    runs = (
        ngso.simulate(low, victim, replace(emission, others_db=limit_db + more), duration_s=60)
        for more in (0, 0.3)
    )
    assert [run.compliant for run in runs] == [True, False]


def test_the_limit_on_side_lobes_holds_their_peak_too(northward):
    # With 4.6 m the axis gives 23.94 dB, so they must stay 3.95 dB down for the peak alone.
    victim = northward(antenna=dish(4.6), azimuth_deg=180)
    result = ngso.simulate(
        SKY_BRIDGE, victim, Emission(pfd_mask=LIMIT, min_elevation_deg=10), duration_s=DAY
    )
    assert result.others_limit_db == pytest.approx(-4.1)


def test_silence_that_cannot_matter_leaves_a_pass_conclusive(northward):
    emission = Emission(pfd_mask=LIMIT, min_elevation_deg=10, max_satellites=3)
    result = ngso.simulate(SKY_BRIDGE, northward(), emission, duration_s=2 * DAY)
    assert (result.conclusive, result.others_limit_db) == (True, None)


def test_a_pfd_given_as_others_db_is_taken_for_silence(receiver):
    emission = Emission(pfd_mask=LIMIT, min_elevation_deg=10, others_db=-136)
    result = ngso.simulate(
        SKY_BRIDGE, receiver(latitude_deg=50, azimuth_deg=63), emission, duration_s=DAY
    )
    assert "not itself a pfd" in doubts(result)


def test_nothing_in_view_is_neither_converged_nor_conclusive(receiver, mask):
    hidden = Constellation.geostationary(-170)
    result = ngso.simulate(hidden, receiver(), mask, duration_s=2 * DAY)
    assert (result.assessment.fdp_percent, result.convergence.converged) == (0, False)
    assert "No satellite was ever in view" in doubts(result)
    both = {"seen": Constellation.geostationary(7), "hidden": hidden}
    assert "No satellite of hidden" in doubts(ngso.simulate(both, receiver(), mask, duration_s=60))


@pytest.mark.parametrize("share", [0.998, 1.002])
def test_a_figure_that_spans_the_budget_settles_nothing(receiver, share):
    def run(level):
        flat = Emission(arrival_angle_deg=[0, 90], pfd_dbw_m2=[level, level])
        return ngso.simulate(
            SKY_BRIDGE, receiver(antenna=dish(0.3), azimuth_deg=180), flat, duration_s=8 * DAY
        )

    result = run(-120 + 10 * np.log10(10 * share / run(-120).assessment.fdp_percent))
    assert (result.compliant, result.conclusive) == (share < 1, False)
    assert "spans the budget" in doubts(result)


def test_a_failure_by_far_needs_no_convergence(receiver, mask):
    result = ngso.simulate(
        Constellation.preset("starlink-gen1"), receiver(azimuth_deg=160), mask, duration_s=7200
    )
    assert (result.compliant, result.conclusive, result.convergence.converged) == (
        False,
        True,
        False,
    )


def test_a_pattern_relative_to_its_peak_is_not_conclusive(northward, mask):
    with pytest.warns(KushareWarning, match="cannot peak at 0 dBi"):
        relative = antenna.Tabulated([0, 1, 2, 10, 180], [0, -4, -17, -33, -60])
    result = ngso.simulate(SKY_BRIDGE, northward(antenna=relative), mask, duration_s=2 * DAY)
    assert "cannot peak at 0 dBi" in doubts(result)


def test_with_no_duration_a_run_doubles_until_it_is_conclusive(northward, mask):
    victim, seen = northward(antenna=dish(0.6), azimuth_deg=180), set()
    result = ngso.simulate(
        SKY_BRIDGE, victim, mask, keep_series=True, progress=lambda _, total: seen.add(total)
    )
    assert result.conclusive
    assert len(seen) > 1
    assert sorted(seen) == [min(seen) << k for k in range(len(seen))]
    whole, half = (
        ngso.simulate(SKY_BRIDGE, victim, mask, duration_s=result.duration_s / n, keep_series=True)
        for n in (1, 2)
    )
    np.testing.assert_array_equal(result.series_db, whole.series_db)
    assert result.convergence.fdp_percent == pytest.approx(whole.convergence.fdp_percent, rel=1e-12)
    assert not half.conclusive


def test_with_no_duration_a_run_stops_at_its_limit(receiver, mask):
    result = ngso.simulate(Constellation.geostationary(-170), receiver(azimuth_deg=0), mask)
    assert not result.conclusive
    assert 64 <= result.duration_s / 86_164 < 66.2
    assert "the limit for one that is given no duration" in said(result)


def test_an_open_run_meets_a_set_that_decays(tmp_path, receiver):
    loud = Emission(arrival_angle_deg=[0, 90], pfd_dbw_m2=[-113, -113])
    doomed = reference.tle(7, 16.1, 53, 0, 0, bstar=2e-3, name="DOOMED")
    (tmp_path / "sets.tle").write_text(reference.tle_shell(1, 2) + doomed)
    sets, victim = (
        io.read_constellation(tmp_path / "sets.tle"),
        receiver(antenna=dish(0.3), azimuth_deg=90),
    )
    stopped = ngso.simulate(sets, victim, loud)
    assert not stopped.conclusive
    assert "could go no further" in said(stopped)
    with pytest.warns(KushareWarning, match="DOOMED"):
        result = ngso.simulate(sets, victim, loud, drop_failed=True)
    expected = ngso.simulate(sets.without("DOOMED"), victim, loud, duration_s=result.duration_s)
    assert result.duration_s > stopped.duration_s
    assert result.assessment.fdp_percent == pytest.approx(expected.assessment.fdp_percent, rel=1e-9)


def test_a_run_that_the_integral_contradicts_says_so(receiver):
    # In two days this satellite never crosses the beam, as it will in the long run.
    lone = Constellation.from_elements(
        semi_major_axis_km=7215, inclination_deg=53, node_longitude_deg=17
    )
    loud, victim = Emission(eirp_dbw=41), receiver(azimuth_deg=100)
    result = ngso.simulate(lone, victim, loud, duration_s=2 * DAY)
    expected = ngso.long_run_fdp_percent(lone, victim, loud)
    assert result.assessment.fdp_percent < 10 < expected
    assert f"the long-run integral gives {expected:.3g} %" in doubts(result)


@pytest.mark.parametrize("cap", [None, 1])
def test_a_run_that_the_integral_bears_out_has_no_such_note(receiver, cap):
    emission = Emission(pfd_mask=LIMIT, max_satellites=cap, selection="highest", others_db=-10)
    result = ngso.simulate(SKY_BRIDGE, receiver(), emission, duration_s=4 * DAY)
    assert "integral" not in said(result)


def test_the_search_looks_where_silent_satellites_would_harm(receiver):
    victim = receiver(latitude_deg=50, azimuth_deg="worst")
    result = ngso.simulate(
        SKY_BRIDGE, victim, Emission(pfd_mask=LIMIT, min_elevation_deg=25), duration_s=DAY
    )
    # All at the mask give 21.8 %, and those above 25° about 0.3 %.
    assert result.others_limit_db == pytest.approx(10 * np.log10(9.7 / 21.5) - 0.15, abs=0.15)


def test_the_search_finds_the_ridge_that_a_coarse_circle_misses(receiver, mask):
    result = ngso.simulate(SKY_BRIDGE, receiver(latitude_deg=50, azimuth_deg="worst"), mask)
    assert (result.compliant, result.conclusive) == (False, True)
    assert result.assessment.fdp_percent == pytest.approx(22, rel=0.07)
    assert abs(180 - result.worst_azimuth_deg) == pytest.approx(180 - 63, abs=1)


def test_the_search_by_simulation_finds_a_geostationary_satellite(receiver, mask):
    seen = reference.look(np.array([42164.17 * np.array([np.cos(1.3), np.sin(1.3), 0])]), 48, 7)
    azimuth, elevation = np.degrees(np.arctan2(*seen[0][0, :2])), seen[1][0]
    victim = receiver(azimuth_deg="worst", elevation_deg=elevation)
    result = ngso.simulate(
        Constellation.geostationary([0, np.degrees(1.3)]), victim, mask, duration_s=600
    )
    assert result.worst_azimuth_deg == pytest.approx(azimuth, abs=victim.antenna.beamwidth_deg / 25)
    assert (result.compliant, result.conclusive) == (False, True)


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [
        ({"elevation_deg": 35}, "steep tilt"),
        ({"elevation_deg": -90, "height_m": 50}, "steep tilt"),
        ({"elevation_deg": -1}, "into the ground"),
        ({"horizon_deg": 1.4, "height_m": 2000}, "hides the satellites in the beam"),
        ({"height_m": 1.2}, "not in kilometres"),
        ({"azimuth_deg": np.radians(np.arange(0, 360, 45))}, "not radians"),
        ({"feeder_loss_db": 35}, "high for a feeder"),
        ({"polarization_loss_db": 25}, "3 dB at most"),
        ({"atmospheric_elevation_deg": [0, 90], "atmospheric_loss_db": [0.1, 3]}, "reverse order"),
        ({"atmospheric_elevation_deg": [0, 90], "atmospheric_loss_db": [25, 4]}, "leave out rain"),
        ({"height_m": 4500, "refraction": True}, "hold up to 3000 m"),
    ],
)
def test_a_slip_in_the_receiver_is_named(receiver, mask, changes, phrase):
    assert phrase in said(ngso.simulate(SKY_BRIDGE, receiver(**changes), mask, duration_s=1))


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"arrival_angle_deg": [0, 90], "pfd_dbw_m2": [-140, -130]}, "give bandwidth_mhz=0.004 or"),
        ({"eirp_dbw": -13}, "give bandwidth_mhz=0.004 or"),
        ({"eirp_dbw": -13, "bandwidth_mhz": 4}, "only -13 in 4 MHz"),
        ({"pfd_mask": "ngso-high-apogee"}, "apogee above 18,000 km"),
    ],
)
def test_a_slip_in_the_emission_is_named(receiver, settings, phrase):
    assert phrase in said(ngso.simulate(SKY_BRIDGE, receiver(), Emission(**settings), duration_s=1))


def test_the_gravest_slips_warn_at_once(receiver):
    with pytest.warns(KushareWarning, match="noise figure of 18.8 dB.*whole channel"):
        receiver(noise_figure_db=None, noise_dbw=-125.2)
    with pytest.warns(KushareWarning, match="noise in 4 or 40 kHz"):
        receiver(noise_figure_db=None, noise_dbw=-164)
    with pytest.warns(KushareWarning, match="noise_figure_db is 40"):
        receiver(noise_figure_db=40)
    with pytest.warns(KushareWarning, match="4 kHz"):
        Emission(arrival_angle_deg=[0, 90], pfd_dbw_m2=[-150, -140])


def test_sound_settings_draw_no_remark(northward):
    victim = northward(
        noise_figure_db=None,
        noise_dbw=-139,
        height_m=1800,
        elevation_deg=-2,
        horizon_deg=-0.5,
        feeder_loss_db=3,
        polarization_loss_db=3,
        gaseous_loss=True,
    )
    emission = Emission(arrival_angle_deg=[0, 90], pfd_dbw_m2=[-150, -140], bandwidth_mhz=0.004)
    result = ngso.simulate(SKY_BRIDGE, victim, emission, duration_s=14 * DAY)
    assert result.notes == ()


def test_bad_new_settings_are_refused(receiver):
    table = {"atmospheric_elevation_deg": [0, 90], "atmospheric_loss_db": [1, 0]}
    cases = {
        "counted from the mask": lambda: Emission(pfd_mask=LIMIT, others_db=20),
        "gso_exclusion_deg is -5": lambda: Emission(pfd_mask=LIMIT, gso_exclusion_deg=-5),
        "seed is -1": lambda: Emission(pfd_mask=LIMIT, seed=-1),
        "s1503_rule is 'no'": lambda: Emission(pfd_mask=LIMIT, s1503_rule="no"),
        "io.read_pfd_mask": lambda: Emission(pfd_mask="filed.xml"),
        "operating_parameters must be": lambda: Emission(pfd_mask=LIMIT, operating_parameters="a"),
        "numbers, or 'worst'": lambda: receiver(azimuth_deg="all"),
        "horizon_deg is 90": lambda: receiver(horizon_deg=90),
        "refraction is 1.33": lambda: receiver(refraction=1.33),
        "count it twice": lambda: receiver(gaseous_loss=True, **table),
        "not 18 GHz": lambda: receiver(gaseous_loss=True, frequency_ghz=18),
    }
    for message, make in cases.items():
        with pytest.raises(InputError, match=message):
            make()


@pytest.mark.parametrize(("altitude_km", "days"), [(35_700, "32[0-9]"), (35_760, "1,0[0-9][0-9]")])
def test_a_slow_drifter_has_not_shown_where_it_goes(receiver, mask, altitude_km, days):
    # By Kepler's law they gain 1.1° and 0.33° a day on the Earth.
    drifter = Constellation.walker(
        altitude_km=altitude_km, inclination_deg=0, planes=1, satellites_per_plane=1
    )
    site = receiver(latitude_deg=45, longitude_deg=60, azimuth_deg=261)
    short = ngso.simulate(drifter, site, mask, duration_s=2 * DAY)
    assert (short.compliant, short.conclusive) == (True, False)
    assert re.search(f"drift round the Earth in up to {days} days", doubts(short))


def test_a_drifter_that_passes_in_two_days_fails_in_its_circuit(receiver, mask):
    drifters = Constellation.walker(
        altitude_km=35_700, inclination_deg=0, planes=1, satellites_per_plane=4
    )
    # At 45°N the equatorial orbit sets at azimuth 261°.
    site = receiver(latitude_deg=45, longitude_deg=60, azimuth_deg=261)
    short = ngso.simulate(drifters, site, mask, duration_s=2 * DAY)
    assert (short.compliant, short.convergence.converged, short.conclusive) == (True, True, False)
    whole = ngso.simulate(drifters, site, mask, duration_s=330 * DAY, step_s=100)
    assert not whole.compliant
    assert "drift round" not in said(whole)


def test_a_satellite_on_station_is_no_drifter(receiver, mask):
    parked = Constellation.from_elements(semi_major_axis_km=42_166, inclination_deg=3)
    assert ngso.simulate(parked, receiver(azimuth_deg=20), mask, duration_s=2 * DAY).conclusive
