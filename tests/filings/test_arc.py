"""The angles of S.1503, against a search along the arc and plain vector algebra."""

import numpy as np
import pytest

from filing_reference import EARTH_KM, latitudes_under, local_axes, satellite_angles, searched_alpha
from kushare.ngso._emissions.arc import (
    arc_angles_deg,
    arc_half_span_rad,
    mask_angles_deg,
    site_arc_half_span_rad,
)


def sight(azimuth_deg, elevation_deg, range_km=1.0):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = range_km * np.cos(elevation)
    return level * np.sin(azimuth), level * np.cos(azimuth), range_km * np.sin(elevation)


@pytest.mark.parametrize(
    ("latitude", "azimuth", "elevation", "alpha"),
    [(45, 180, 30, 8.170), (45, 100, 5, -2.783), (-33, 10, 70, 18.645)],
)
def test_alpha_has_the_known_values(latitude, azimuth, elevation, alpha):
    found, _ = arc_angles_deg(latitude, EARTH_KM, *sight(azimuth, elevation))
    assert found == pytest.approx(alpha, abs=1e-3)


@pytest.mark.parametrize("height_km", [0, 2.5])
@pytest.mark.parametrize("latitude", [-80.5, -45, -3, 0, 12, 33, 60, 75])
def test_the_angles_agree_with_a_search_along_the_arc(latitude, height_km):
    random = np.random.default_rng(1)
    azimuths, elevations = random.uniform([0, 0], [360, 90], (300, 2)).T
    # Toward the celestial pole the whole arc is nearly equally far.
    elevations[:60] = abs(latitude) + random.uniform(0, 2, 60)
    azimuths[:60] = 180 * (latitude < 0) + random.uniform(-2, 2, 60)
    lines, radius_km = np.array(sight(azimuths, elevations, 1500)), EARTH_KM + height_km
    site = radius_km * local_axes(latitude)[2]
    satellites = site + lines.T @ local_axes(latitude)
    for kind, angles in (
        ("alpha_deltaLongitude", searched_alpha),
        ("azimuth_elevation", satellite_angles),
    ):
        expected = latitudes_under(satellites), *angles(site, satellites)
        found = mask_angles_deg(kind, latitude, radius_km, *lines)
        np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("border", [0.0, 81.2995, -81.2995])
def test_alpha_is_continuous_at_the_equator_and_where_the_arc_sets(border):
    lines = sight(np.arange(5, 360, 10.0), 20)
    before, after = (arc_angles_deg(border + d, EARTH_KM, *lines)[0] for d in (-1e-4, 1e-4))
    np.testing.assert_allclose(before, after, atol=0.5 if border else 1e-3)
    assert arc_half_span_rad(81.29, EARTH_KM) > 0 == arc_half_span_rad(81.31, EARTH_KM)


@pytest.mark.parametrize("latitude_deg", [-90, -50, 0, 81.29, 81.31, 82])
@pytest.mark.parametrize("height_km", [-0.4, 0, 3])
def test_one_site_has_the_span_of_many(latitude_deg, height_km):
    site = latitude_deg, EARTH_KM + height_km
    assert site_arc_half_span_rad(*site) == pytest.approx(arc_half_span_rad(*site), abs=1e-12)
