"""The two systems of ITU-R Working Party 4A's document 4A/653, through the simulator's kernel.

An antenna with no direction turns the series into a meter: under a flat mask it counts the
satellites that may serve, and under a mask that rises with α it tells the α of the one drawn.
"""

import numpy as np
import pytest

from filing_reference import EARTH_KM, local_axes, searched_alpha, walker_positions
from kushare import antenna, ngso

pytestmark = pytest.mark.filterwarnings("ignore:A step of")
INCLINED = {
    "altitude_km": 1150,
    "inclination_deg": 53,
    "planes": 32,
    "satellites_per_plane": 50,
    "plane_spacing_deg": 11.25,
    "phase_deg": 1.9,
}
POLAR = dict(zip(INCLINED, (1200, 87.9, 18, 40, 10.5, 4.5), strict=True))
STEP_S = 97.0
ONE_SATELLITE_DB = -150 + 10 * np.log10((0.299792458 / 11.2) ** 2 / (4 * np.pi)) + 140


def metered_db(shell, latitude_deg, steps, db_per_deg, **rules):
    """Return the series, in dB above one satellite at -150 dB(W/m²)."""
    mask = ngso.PfdMask.from_grid(
        kind="alpha_deltaLongitude",
        latitude_deg=0,
        b_deg=[-180, 0, 180],
        c_deg=0,
        pfd_dbw_m2=-150 + db_per_deg * np.array([[180], [0], [180]]),
        bandwidth_khz=1000,
    )
    receiver = ngso.Receiver(
        latitude_deg=latitude_deg,
        longitude_deg=0,
        frequency_ghz=11.2,
        azimuth_deg=0,
        antenna=antenna.Omnidirectional(),
        noise_dbw=-140,
    )
    emission = ngso.Emission(pfd_mask=mask, others_db=-np.inf, **rules)
    options = {"duration_s": steps * STEP_S, "step_s": STEP_S, "keep_series": True}
    run = ngso.simulate(ngso.Constellation.walker(**shell), receiver, emission, **options)
    return run.series_db - ONE_SATELLITE_DB


def drawn_alphas(latitude_deg, steps):
    rules = {"min_elevation_deg": 40, "gso_exclusion_deg": 22, "max_satellites": 1}
    return 10 * metered_db(INCLINED, latitude_deg, steps, 0.1, **rules, selection="random")


def eligible(shell, latitude_deg, steps, min_elevation_deg, exclusion_deg):
    """Return the step and |α| of each satellite that may serve, by plain arithmetic."""
    up = local_axes(latitude_deg)[2]
    positions = walker_positions(np.arange(steps) * STEP_S, **shell)
    lines = positions - EARTH_KM * up
    high = lines @ up >= np.sin(np.radians(min_elevation_deg)) * np.linalg.norm(lines, axis=2)
    alphas = np.abs(searched_alpha(EARTH_KM * up, positions[high], step_deg=1)[0])
    return np.nonzero(high)[0][alphas >= exclusion_deg], alphas[alphas >= exclusion_deg]


@pytest.mark.parametrize("latitude_deg", [0, 30, 50])
def test_the_alpha_of_a_random_satellite_follows_the_eligible_ones(latitude_deg):
    steps, alphas = eligible(INCLINED, latitude_deg, 400, 40, 22)
    drawn = drawn_alphas(latitude_deg, 6000)
    misses = np.full(400, np.inf)
    np.minimum.at(misses, steps, np.abs(alphas - drawn[steps]))
    assert misses.max() < 0.01
    marks, chances = np.arange(22, 101), 1 / np.bincount(steps)[steps] / 400
    expected = [chances[alphas <= mark].sum() for mark in marks]
    np.testing.assert_allclose([np.mean(drawn <= mark) for mark in marks], expected, atol=0.03)


def test_three_to_eight_polar_satellites_may_serve_at_50_north():
    rules = {"min_elevation_deg": 45, "gso_exclusion_deg": 8.4}
    counts = np.rint(10 ** (metered_db(POLAR, 50, 6000, 0, **rules) / 10))
    assert (counts.min(), counts.max()) == (3, 8)
    assert counts[:500].tolist() == np.bincount(eligible(POLAR, 50, 500, 45, 8.4)[0]).tolist()
