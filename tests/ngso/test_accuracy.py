from functools import cache

import numpy as np
import pytest
from hypothesis import given, strategies as st

import filed_system_reference as filed
import orbit_reference as reference
from kushare import antenna, io, ngso
from kushare.ngso import Constellation, Emission

pytestmark = pytest.mark.filterwarnings("ignore:A step of")


def assert_same_series(got, expected, tolerance_db):
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance_db)
    assert np.isfinite(expected).any()


def from_elements(*columns):
    names = "semi_major_axis_km eccentricity inclination_deg node_longitude_deg"
    names += " argument_of_perigee_deg mean_anomaly_deg"
    return Constellation.from_elements(**dict(zip(names.split(), columns, strict=True)))


@cache
def shell_positions():
    plane, slot = np.divmod(np.arange(54), 9)
    anomalies = 40 * slot + 2 * 360 / 54 * plane
    return reference.keplerian_positions(
        np.arange(7001.0), 7578.145, 0, 87.9, 60 * plane, 0, anomalies
    )


def spreading(elevations, ranges):
    return -13 + 10 * np.log10(250) - 10 * np.log10(4 * np.pi * (1000 * ranges) ** 2)


def own_mask(elevations, ranges):
    return np.where(elevations < 40, -130 + elevations.clip(0) / 4, -118 - (elevations - 40) / 10)


OWN_MASK = {"arrival_angle_deg": [0, 40, 40, 90], "pfd_dbw_m2": [-130, -120, -118, -123]}
EMISSIONS = {
    "article 21": ({"pfd_mask": "ngso-10.7-11.7"}, reference.article_21),
    "eirp": ({"eirp_dbw": -13, "bandwidth_mhz": 0.004}, spreading),
    "table": (OWN_MASK, own_mask),
}


@pytest.mark.parametrize("kind", EMISSIONS)
@pytest.mark.parametrize(
    ("lowest", "cap", "rule"), [(0, None, "highest"), (12, 2, "highest"), (3, 2, "strongest")]
)
def test_walker_shell_matches_numpy(simd, receiver, shell, kind, lowest, cap, rule):
    source, pfd = EMISSIONS[kind]
    victim = receiver(
        elevation_deg=4,
        height_m=800,
        feeder_loss_db=2,
        polarization_loss_db=1.5,
        atmospheric_elevation_deg=[0, 10, 90],
        atmospheric_loss_db=[3, 0.4, 0.1],
    )
    emission = Emission(**source, min_elevation_deg=lowest, max_satellites=cap, selection=rule)
    result = ngso.simulate(shell, victim, emission, duration_s=7001, step_s=1, keep_series=True)
    for k, azimuth in enumerate(victim.azimuth_deg):
        expected = reference.series_db(shell_positions(), victim, azimuth, pfd, lowest, cap, rule)
        assert_same_series(result.series_db[k], expected, 1e-4)
        fdp = 100 * np.mean(10 ** (expected / 10))
        assert result.azimuths.fdp_percent[k] == pytest.approx(fdp, rel=1e-6)
        assert result.azimuths.max_in_db[k] == pytest.approx(expected.max(), abs=1e-4)


def aimed_at(positions, receiver, **changes):
    """The highest satellite crosses this main beam, where errors of position show most."""
    site = receiver(**changes)
    directions, elevations, _ = reference.look(positions, site.latitude_deg, site.longitude_deg)
    best = np.unravel_index(elevations.argmax(), elevations.shape)
    azimuth = np.degrees(np.arctan2(*directions[best][:2]))
    return receiver(**changes, azimuth_deg=azimuth, elevation_deg=elevations[best] - 0.2)


LARGE_DISH = antenna.F699(diameter_m=3.7, frequency_ghz=11.2)


@pytest.mark.parametrize(
    "pattern",
    [
        LARGE_DISH,
        antenna.Tabulated([0, 1, 5, 60, 180], [40, 30, 10, -5, -20]),
        antenna.Omnidirectional(),
    ],
)
@pytest.mark.parametrize(
    ("a", "e", "inclination"),
    [(6728, 0, 97), (6928, 0, 143), (7300, 0.05, 53), (26560, 0.74, 63.4), (70000, 0.9, 50)],
)
def test_each_kind_of_orbit_through_the_beam(receiver, mask, pattern, a, e, inclination):
    # The perigee, where interpolation is hardest, passes near the site.
    lead = np.degrees(np.sqrt(reference.MU / a**3) * 900)
    elements = (a, e, inclination, np.arange(0, 360, 15), 70, -lead)
    positions = reference.keplerian_positions(np.arange(4000) * 0.5, *elements)
    victim = aimed_at(positions[:, 1600:2000], receiver, antenna=pattern)
    result = ngso.simulate(
        from_elements(*elements), victim, mask, duration_s=2000, step_s=0.5, keep_series=True
    )
    expected = reference.series_db(positions, victim, victim.azimuth_deg, reference.article_21)
    assert_same_series(result.series_db, expected, 0.005)


@pytest.mark.parametrize(
    "text",
    [
        reference.tle_shell(5, 6),
        reference.tle_shell(8, 6, revolutions=15.6, inclination=53),
        "".join(reference.tle(k + 1, 2.006, 63.4, 30 * k, 348, 0.72, 60) for k in range(12)),
        reference.tle(1, 1.0027, 3, 0, 0),
    ],
    ids=["1200 km", "400 km", "eccentric", "geosynchronous"],
)
def test_element_sets_match_sgp4(simd, tmp_path, receiver, mask, text):
    (tmp_path / "sets.tle").write_text(text)
    positions = reference.sgp4_positions(text, np.arange(3000.0), (2026, 5, 30, 12, 10, 0))
    victim = aimed_at(positions[:, :1500], receiver, antenna=LARGE_DISH)
    result = ngso.simulate(
        io.read_constellation(tmp_path / "sets.tle"),
        victim,
        mask,
        duration_s=3000,
        step_s=1,
        start="2026-05-30T14:10:00+02:00",
        keep_series=True,
    )
    expected = reference.series_db(positions, victim, victim.azimuth_deg, reference.article_21)
    assert_same_series(result.series_db, expected, 0.01)
    assert result.assessment.fdp_percent == pytest.approx(
        100 * np.mean(10 ** (expected / 10)), rel=1e-4
    )


def test_keplerian_orbits_and_element_sets_add_up(tmp_path, receiver, mask, shell):
    (tmp_path / "sets.tle").write_text(reference.tle_shell(3, 5))
    sets = io.read_constellation(tmp_path / "sets.tle")
    runs = (
        ngso.simulate(one, receiver(), mask, duration_s=3000, step_s=1, keep_series=True)
        for one in (shell, sets, sets + shell)
    )
    first, second, both = (10 ** (run.series_db / 10) for run in runs)
    np.testing.assert_allclose(both, first + second, rtol=1e-5)
    assert second.any()


@given(
    seed=st.integers(0, 2**32 - 1),
    latitude=st.floats(-90, 90),
    lowest=st.sampled_from([0, 1, 10, 40, 70]),
    step=st.sampled_from([1.0, 3.7, 20.0, 700.0]),
    eccentricity=st.sampled_from([0, 0.02, 0.8]),
    height=st.sampled_from([0, 40, 3000]),
    refraction=st.booleans(),
)
def test_culling_never_drops_a_visible_satellite(
    receiver, seed, latitude, lowest, step, eccentricity, height, refraction
):
    rng = np.random.default_rng(seed)
    e = eccentricity * rng.random(45)
    perigees = reference.EARTH_KM + 10 ** rng.uniform(2, 3.6, 45)
    elements = (perigees / (1 - e), e, rng.uniform(0, 180, 45), *rng.uniform(0, 360, (3, 45)))
    victim = receiver(
        latitude_deg=latitude,
        antenna=antenna.Omnidirectional(),
        azimuth_deg=0,
        height_m=height,
        refraction=refraction,
    )
    flat = Emission(arrival_angle_deg=[0, 90], pfd_dbw_m2=[-120, -120], min_elevation_deg=lowest)
    result = ngso.simulate(
        from_elements(*elements),
        victim,
        flat,
        duration_s=1000 * step,
        step_s=step,
        keep_series=True,
    )
    # Every satellite in view gives the same I/N, so the series counts them.
    one_db = -120 + 10 * np.log10((0.299792458 / 11.2) ** 2 / 4 / np.pi / 1.380649e-23 / 290e6) - 4
    counted = np.round(10 ** ((result.series_db - one_db) / 10))
    positions = reference.keplerian_positions(np.arange(1000) * step, *elements)
    elevations = reference.look(positions, latitude, 7, height)[1]
    lowest = lowest or filed.rising_deg(victim)
    assert np.all(counted >= np.sum(elevations > lowest + 1e-4, axis=0))
    assert np.all(counted <= np.sum(elevations > lowest - 1e-4, axis=0))


def test_geostationary_satellite_matches_a_link_budget(simd, receiver):
    # From 60°N on the satellite's meridian, R = 6378.145 km and r = 42164.2 km:
    #   elevation = atan((cos 60° - R/r) / sin 60°) = 21.9336°
    #   pfd  = -150 + 0.5 (21.9336 - 5) + 10 log(1000/4) = -117.5538 dB(W/m²) in 1 MHz
    #   gain = 39 - 5 log 44.8310 - 25 log 21.9336       =   -2.7857 dBi
    #   area = 10 log(0.0267672² / 4π)                   =  -42.4401 dB(m²)
    #   N    = -143.9752 + 4                             = -139.9752 dBW
    #   I/N  = -117.5538 - 2.7857 - 42.4401 - 2 + 139.9752 = -24.8044 dB
    victim = receiver(latitude_deg=60, longitude_deg=19, azimuth_deg=180, feeder_loss_db=2)
    result = ngso.simulate(
        Constellation.geostationary(19), victim, Emission(pfd_mask="gso-10.7-11.7"), duration_s=3e6
    )
    assert result.distribution.max_in_db == pytest.approx(-24.8044, abs=5e-4)
    assert result.distribution.min_in_db == pytest.approx(-24.8044, abs=5e-4)
    assert result.convergence.converged


@pytest.mark.parametrize(
    ("name", "low", "high"), [("ngso-11.7-12.5", -124, -114), ("ngso-high-apogee", -129, -114)]
)
def test_other_article_21_masks(receiver, shell, name, low, high):
    victim = receiver(azimuth_deg=0)
    run = ngso.simulate(
        shell, victim, Emission(pfd_mask=name), duration_s=7001, step_s=1, keep_series=True
    )
    expected = reference.series_db(
        shell_positions(),
        victim,
        0,
        lambda elevation, _: np.interp(elevation, [5, 25], [low, high]),
    )
    assert_same_series(run.series_db, expected, 1e-4)
    assert any("not 11.2 GHz" in note for note in run.notes) == (name == "ngso-11.7-12.5")


def test_star_shells_spread_over_half_a_turn(receiver, mask):
    shells = Constellation.walker(
        altitude_km=[900, 1400],
        inclination_deg=88,
        planes=[2, 1],
        satellites_per_plane=2,
        pattern="star",
        node_longitude_deg=10,
    )
    a = reference.EARTH_KM + np.array([900] * 4 + [1400] * 2)
    spelt_out = from_elements(a, 0, 88, [10, 10, 100, 100, 10, 10], 0, [0, 180] * 3)
    assert shells == spelt_out
    assert [len(Constellation.preset(n)) for n in ("starlink-gen1", "oneweb", "skybridge")] == [
        4408,
        720,
        80,
    ]
