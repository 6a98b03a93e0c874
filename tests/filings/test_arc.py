"""The angles of S.1503, against a search along the arc and plain vector algebra."""

import numpy as np
import pytest

from kushare.ngso._arc import arc_angles_deg, arc_half_span_rad, mask_angles_deg

EARTH_KM, ARC_KM = 6378.145, 42164.2


def sight(azimuth_deg, elevation_deg, range_km=1.0):
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = range_km * np.cos(elevation)
    return level * np.sin(azimuth), level * np.cos(azimuth), range_km * np.sin(elevation)


def frame(latitude_deg):
    sine, cosine = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    return np.array([[0, 1, 0], [-sine, 0, cosine], [cosine, 0, sine]])


def searched(latitude_deg, radius_km, direction):
    """§D6.4.4.1 to the letter, with the test of visibility of §D6.4.3."""
    site, line = radius_km * frame(latitude_deg)[2], np.array(direction) @ frame(latitude_deg)
    reach_km = np.sqrt(ARC_KM**2 - EARTH_KM**2) + np.sqrt(radius_km**2 - EARTH_KM**2)
    longitudes = np.radians(np.arange(-85, 85, 0.005))
    to_arc = ARC_KM * np.array([np.cos(longitudes), np.sin(longitudes), 0 * longitudes]).T - site
    ranges = np.linalg.norm(to_arc, axis=1)
    cosines = np.where(ranges < reach_km, to_arc @ line / ranges / np.linalg.norm(line), -2)
    crossing = -site[2] / line[2]
    inside = crossing > 0 and np.linalg.norm(site + crossing * line) < ARC_KM
    sign = 1 if inside == (latitude_deg > 0) else -1
    return sign * np.degrees(np.arccos(cosines.max())), np.degrees(longitudes[cosines.argmax()])


@pytest.mark.parametrize(
    ("latitude", "azimuth", "elevation", "alpha"),
    [(45, 180, 30, 8.170), (45, 100, 5, -2.783), (-33, 10, 70, 18.645)],
)
def test_alpha_has_the_known_values(latitude, azimuth, elevation, alpha):
    found, _ = arc_angles_deg(latitude, EARTH_KM, *sight(azimuth, elevation))
    assert found == pytest.approx(alpha, abs=1e-3)


def test_alpha_agrees_with_a_search_along_the_arc():
    random = np.random.default_rng(1)
    latitudes, azimuths, elevations = random.uniform([-81, 0, 0], [81, 360, 90], (200, 3)).T
    # Toward the celestial pole the whole arc is nearly equally far.
    elevations[:40] = np.abs(latitudes[:40]) + random.uniform(0, 2, 40)
    azimuths[:40] = np.where(latitudes[:40] > 0, 0, 180) + random.uniform(-2, 2, 40)
    radii = EARTH_KM + random.choice([0, 2.5], 200)
    lines = np.array(sight(azimuths, elevations, 1500))
    alpha, longitude = arc_angles_deg(latitudes, radii, *lines)
    expected = np.array([searched(*one) for one in zip(latitudes, radii, lines.T, strict=True)])
    np.testing.assert_allclose(alpha, expected[:, 0], atol=0.006)
    np.testing.assert_allclose(longitude, expected[:, 1], atol=0.006)


@pytest.mark.parametrize("border", [0.0, 81.2995, -81.2995])
def test_alpha_is_continuous_at_the_equator_and_where_the_arc_sets(border):
    lines = sight(np.arange(5, 360, 10.0), 20)
    before, after = (arc_angles_deg(border + d, EARTH_KM, *lines)[0] for d in (-1e-4, 1e-4))
    np.testing.assert_allclose(before, after, atol=0.5 if border else 1e-3)
    assert arc_half_span_rad(81.29, EARTH_KM) > 0 == arc_half_span_rad(81.31, EARTH_KM)


def test_the_angles_at_the_satellite_follow_its_own_axes():
    random = np.random.default_rng(2)
    for latitude, azimuth, elevation in random.uniform([-89, 0, -1], [89, 360, 90], (30, 3)):
        line = sight(azimuth, elevation, 2000)
        site = EARTH_KM * frame(latitude)[2]
        satellite = site + np.array(line) @ frame(latitude)
        nadir, down = -satellite / np.linalg.norm(satellite), (site - satellite) / 2000
        east = np.cross([0, 0, 1], satellite) / np.hypot(*satellite[:2])
        north = np.cross(east, nadir)
        expected = (
            np.arcsin(-nadir[2]),
            np.arctan2(down @ east, down @ nadir),
            np.arcsin(down @ north),
        )
        found = mask_angles_deg("azimuth_elevation", latitude, EARTH_KM, *line)
        np.testing.assert_allclose(found, np.degrees(expected), atol=1e-9)


def test_delta_longitude_is_the_arcs_less_the_satellites():
    line = sight(120, 25, 2000)
    satellite = EARTH_KM * frame(40)[2] + np.array(line) @ frame(40)
    alpha, arc_longitude = searched(40, EARTH_KM, line)
    _, b, c = mask_angles_deg("alpha_deltaLongitude", 40, EARTH_KM, *line)
    assert b == pytest.approx(alpha, abs=0.005)
    assert c == pytest.approx(arc_longitude - np.degrees(np.arctan2(*satellite[1::-1])), abs=0.005)
