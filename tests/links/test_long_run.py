import warnings
from dataclasses import replace

import numpy as np
import pytest

import orbit_reference as reference
from kushare import InputError, KushareWarning, antenna, io, ngso
from kushare.ngso import Constellation, Emission, long_run_fdp_percent
from kushare.ngso._emissions.systems import systems_of
from kushare.ngso._site.long_run import long_run, worst_azimuths
from long_run_reference import fine_fdp_percent

DAY = 86400


def shell(altitude_km, inclination_deg, planes=10, each=8):
    return Constellation.walker(
        altitude_km=altitude_km,
        inclination_deg=inclination_deg,
        planes=planes,
        satellites_per_plane=each,
        phasing=min(1, planes - 1),
    )


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ({"latitude_deg": 50, "azimuth_deg": 63}, 21.80),
        ({"latitude_deg": 45, "azimuth_deg": 0}, 0.4658),
        ({"latitude_deg": -20, "azimuth_deg": 150}, 7.200),
        ({"latitude_deg": 45, "azimuth_deg": 70, "height_m": 2000, "elevation_deg": -1}, 8.8),
    ],
)
def test_skybridge_has_its_known_values(simd, skybridge, receiver, mask, place, expected):
    found = long_run_fdp_percent(skybridge, receiver(**place), mask)
    assert type(found) is float
    assert found == pytest.approx(expected, rel=0.006 if expected == 8.8 else 0.002)


def edge_azimuth_deg(altitude_km, inclination_deg, latitude_deg):
    """Where a level beam meets the shell at its highest latitude."""
    away = np.arccos(reference.EARTH_KM / (reference.EARTH_KM + altitude_km))
    edge, site = np.radians([inclination_deg, latitude_deg])
    north = (np.sin(edge) - np.sin(site) * np.cos(away)) / (np.cos(site) * np.sin(away))
    return np.degrees(np.arccos(north))


@pytest.mark.parametrize("diameter_m", [0.3, 1.2, 4.6])
@pytest.mark.parametrize("beamwidths", [-1, 0, 0.5])
def test_the_edge_of_a_shell_is_within_a_percent(receiver, mask, diameter_m, beamwidths):
    dish = receiver(diameter_m).antenna
    azimuth = edge_azimuth_deg(550, 53, 40) + beamwidths * dish.beamwidth_deg
    victim = receiver(diameter_m, latitude_deg=40, azimuth_deg=azimuth)
    expected = fine_fdp_percent(550, 53, 80, victim, reference.article_21)
    assert long_run_fdp_percent(shell(550, 53), victim, mask) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("altitude_km", "inclination_deg", "changes", "gate_deg"),
    [
        (550, 53, {"latitude_deg": 30.0, "azimuth_deg": 0, "diameter_m": 4.6}, 0),  # tangent
        (1200, 87.9, {"latitude_deg": 57.3, "azimuth_deg": 1}, 0),  # across the pole
        (1200, 87.9, {"latitude_deg": 90}, 0),
        (560, 97.6, {"latitude_deg": -70, "azimuth_deg": 200, "height_m": 900}, 0),
        (8062, 0, {"latitude_deg": 35, "azimuth_deg": 104.5, "elevation_deg": 5}, 0),
        (340, 42, {"latitude_deg": 10, "elevation_deg": 60, "diameter_m": 3}, 0),
        (550, 53, {"elevation_deg": -3, "diameter_m": 2.4}, 0),
        (550, 53, {"azimuth_deg": 170}, 25),
        (1469, 53, {"azimuth_deg": 120, "elevation_deg": 9.7}, 10),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(a steep tilt|into the ground)")
def test_awkward_geometry_is_within_a_percent(
    receiver, mask, altitude_km, inclination_deg, changes, gate_deg
):
    victim = receiver(**changes)
    expected = fine_fdp_percent(
        altitude_km, inclination_deg, 80, victim, reference.article_21, gate_deg
    )
    gated = replace(mask, min_elevation_deg=gate_deg)
    found = long_run_fdp_percent(shell(altitude_km, inclination_deg), victim, gated)
    assert found == pytest.approx(expected, rel=0.01)


def test_an_eirp_and_a_tabulated_pattern(receiver):
    table = antenna.Tabulated([0, 1, 3, 3, 8, 9, 10, 180], [38, 35, 20, 12, 5, 22, 3, -12])
    victim = receiver(antenna=table, azimuth_deg=140)

    def spreading(elevations, ranges):
        return 12 - 10 * np.log10(4 * np.pi * (1000 * ranges) ** 2)

    found = long_run_fdp_percent(shell(700, 60), victim, Emission(eirp_dbw=12))
    assert found == pytest.approx(fine_fdp_percent(700, 60, 80, victim, spreading), rel=0.01)


def emissions(filed_mask):
    return {
        "side lobes": Emission(pfd_mask="ngso-10.7-11.7", min_elevation_deg=20, others_db=-15),
        "exclusion": Emission(pfd_mask="ngso-10.7-11.7", gso_exclusion_deg=6),
        "alpha mask": Emission(pfd_mask=filed_mask(), min_elevation_deg=10, gso_exclusion_deg=5),
        "azimuth mask": Emission(pfd_mask=filed_mask("azimuth_elevation")),
    }


@pytest.mark.parametrize("name", ["side lobes", "exclusion", "alpha mask", "azimuth mask"])
def test_a_long_simulation_agrees(receiver, filed_mask, name):
    fleet, emission = shell(1100, 62, 23, 11), emissions(filed_mask)[name]
    victim = receiver(0.6, azimuth_deg=[40, 108], height_m=500, refraction=True, gaseous_loss=True)
    simulated = ngso.simulate(fleet, victim, emission, duration_s=12 * DAY)
    found = long_run_fdp_percent(fleet, victim, emission)
    assert found == pytest.approx(simulated.azimuths.fdp_percent, rel=0.015)


def test_element_sets_and_slightly_oval_orbits_agree_with_a_simulation(tmp_path, receiver, mask):
    (tmp_path / "sets.tle").write_text(reference.tle_shell(6, 10, 14.3, 63.9))
    turns = np.random.default_rng(1).uniform(0, 360, (3, 100))
    oval = Constellation.from_elements(
        semi_major_axis_km=7100,
        eccentricity=0.018,
        inclination_deg=50,
        node_longitude_deg=turns[0],
        argument_of_perigee_deg=np.arange(100) * 3.6,
        mean_anomaly_deg=turns[2],
    )
    victim = receiver(0.6, latitude_deg=40, azimuth_deg=[58, 180])
    for fleet in (io.read_constellation(tmp_path / "sets.tle"), oval):
        simulated = ngso.simulate(fleet, victim, mask, duration_s=25 * DAY).azimuths.fdp_percent
        assert long_run_fdp_percent(fleet, victim, mask) == pytest.approx(simulated, rel=0.03)


def test_systems_add_and_threads_change_nothing(skybridge, receiver, mask):
    other, weak = shell(600, 70), Emission(eirp_dbw=5)
    victim = receiver(azimuth_deg=[0, 63, 200])
    both = long_run_fdp_percent([skybridge, other], victim, [mask, weak], threads=1)
    apart = long_run_fdp_percent(skybridge, victim, mask) + long_run_fdp_percent(
        other, victim, weak
    )
    assert both == pytest.approx(apart, rel=1e-12)
    assert (long_run_fdp_percent([skybridge, other], victim, [mask, weak], threads=3) == both).all()


def test_under_a_cap_it_is_a_bound_and_says_so(skybridge, receiver, mask):
    capped = replace(mask, max_satellites=2, selection="highest", others_db=-12)
    with pytest.warns(KushareWarning, match="upper bound"):
        bound = long_run_fdp_percent(skybridge, receiver(), capped)
    assert bound == pytest.approx(21.8, rel=0.002)
    least = long_run(systems_of(skybridge, capped), receiver(), 63.0).least_fdp_percent[0]
    simulated = ngso.simulate(skybridge, receiver(), capped, duration_s=5 * DAY)
    assert least == pytest.approx(21.8 * 10**-1.2, rel=0.002)
    assert least < simulated.assessment.fdp_percent < bound


def test_a_shell_that_never_rises_gives_nothing(receiver, mask):
    assert long_run_fdp_percent(shell(550, 30), receiver(latitude_deg=70), mask) == 0


def keplerian(**elements):
    return Constellation.from_elements(mean_anomaly_deg=[0, 120, 240], **elements)


@pytest.mark.parametrize(
    ("fleet", "reason"),
    [
        (Constellation.geostationary([10]), "geostationary"),
        (keplerian(semi_major_axis_km=42164, inclination_deg=40), "geosynchronous"),
        (keplerian(semi_major_axis_km=26600, inclination_deg=63.4, eccentricity=0.7), "eccentric"),
        (keplerian(semi_major_axis_km=7200, inclination_deg=63.43, eccentricity=0.01), "perigee"),
        (keplerian(semi_major_axis_km=26561.8, inclination_deg=55, j2=False), "repeat"),
    ],
)
def test_what_has_no_steady_density_is_refused(skybridge, receiver, mask, fleet, reason):
    for satellites in (fleet, fleet + shell(900, 50, 2, 2)):
        with pytest.raises(InputError, match=f"{reason}.*simulate it instead"):
            long_run_fdp_percent(satellites, receiver(), mask)


@pytest.mark.parametrize("diameter_m", [0.6, 3.0])
def test_the_worst_azimuth_is_the_highest_of_a_fine_sweep(skybridge, receiver, mask, diameter_m):
    sweep = np.arange(55, 70, 0.02)
    fdp = long_run_fdp_percent(skybridge, receiver(diameter_m, azimuth_deg=sweep), mask)
    found = worst_azimuths(systems_of(skybridge, mask), receiver(diameter_m))
    best = sweep[fdp.argmax()]
    assert sorted(found[:2]) == pytest.approx([best, 360 - best], abs=0.15)
    highest = long_run_fdp_percent(skybridge, receiver(diameter_m, azimuth_deg="worst"), mask)
    assert highest == pytest.approx(fdp.max(), rel=0.003)


def test_one_satellite_on_the_axis_gives_the_sure_peak(skybridge, receiver, mask):
    victim = receiver(azimuth_deg=180, elevation_deg=2)
    area_db = 10 * np.log10((0.299792458 / 11.2) ** 2 / (4 * np.pi))
    noise_dbw = 10 * np.log10(1.380649e-23 * 290e6) + 4
    on_axis_db = -126 + victim.antenna.max_gain_dbi + area_db - noise_dbw
    found = long_run(systems_of(skybridge, mask), victim, 180.0, peaks=True)
    assert on_axis_db - 0.05 < found.sure_peak_db[0] <= on_axis_db + 1e-9
    assert on_axis_db + 3 < found.peak_bound_db[0] < on_axis_db + 5  # one going each way


@pytest.mark.parametrize("seed", range(6))
def test_no_simulation_passes_the_bound_on_the_peak(receiver, mask, seed):
    random = np.random.default_rng(seed)
    fleet = shell(random.uniform(500, 1300), random.choice([53, 70, 88]), 30, 24)
    fleet += (
        shell(700, 98, 3, 100)
        if seed % 2
        else keplerian(semi_major_axis_km=7e3, inclination_deg=80)
    )
    emission = (
        replace(mask, min_elevation_deg=15, others_db=-10, max_satellites=4) if seed > 3 else mask
    )
    azimuths = np.arange(0.0, 180, 15)
    victim = receiver(
        random.choice([0.3, 0.9]), latitude_deg=random.uniform(35, 65), azimuth_deg=azimuths
    )
    with warnings.catch_warnings(action="ignore"):
        met = ngso.simulate(fleet, victim, emission, duration_s=2 * DAY).azimuths.max_in_db
    found = long_run(systems_of(fleet, emission), victim, azimuths, peaks=True)
    assert (met < found.peak_bound_db).all()
    assert (met > found.sure_peak_db - 3).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"frequency_ghz": 12.2}, "is for 10.7-11.7 GHz"),
        ({"elevation_deg": 45}, "a steep tilt"),
        ({"feeder_loss_db": 30}, "high for a feeder"),
    ],
)
def test_a_bare_figure_warns_of_slips(skybridge, receiver, mask, changes, words):
    with pytest.warns(KushareWarning, match=words):
        long_run_fdp_percent(skybridge, receiver(**changes), mask)
