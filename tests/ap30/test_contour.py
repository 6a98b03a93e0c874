import json

import numpy as np
import pytest
import shapely

from ap30.reference import GEOD, allowed_dbw, box
from kushare import InputError
from kushare.ap30 import Assignment, ServiceArea, coordinate, coordination_contour

ASSIGNMENT = Assignment(region=1, frequency_ghz=12)
OPTIONS = {"zones": "A2", "elevation_deg": 30, "resolution_km": 50}


@pytest.mark.parametrize(
    ("north", "east", "eirp_dbw", "radius_km"),
    [
        (45, 10, allowed_dbw([("A2", 200)], 45), 200),
        (45, 180, -50, 99.26),
        (45, 10, 100, 375),
        (89.5, 0, -50, 96.085),
    ],
)
def test_round_one_point_it_is_a_circle_that_errs_outward(north, east, eirp_dbw, radius_km):
    point = ServiceArea.from_edge_points(latitude_deg=north, longitude_deg=east, joined=False)
    contour = coordination_contour({"eirp_dbw": eirp_dbw}, point, ASSIGNMENT, **OPTIONS)
    shape = shapely.geometry.shape(contour)
    x, y = shapely.get_coordinates(shape).T
    assert shape.is_valid
    assert np.abs(x).max() <= 180
    on_outline = (np.abs(x) < 180) & (y < 90)
    km = GEOD.inv(np.full(x.size, east), np.full(x.size, north), x, y)[2][on_outline] / 1000
    assert radius_km - 0.01 <= km.min() <= km.max() <= radius_km + 50 / 8
    assert contour.area_km2 == pytest.approx(np.pi * radius_km**2, rel=0.08)


def test_geojson_holds_the_area_and_the_settings(tmp_path):
    calls, area = [], box(0, 0, 3, 3)
    contour = coordination_contour(
        {"eirp_dbw": 0}, area, ASSIGNMENT, progress=lambda *a: calls.append(a), **OPTIONS
    )
    contour.save(tmp_path / "contour.geojson")
    (feature,) = json.loads((tmp_path / "contour.geojson").read_text())["features"]
    (shape,) = shapely.geometry.shape(feature["geometry"]).geoms
    assert shape.contains(shapely.geometry.shape(area).buffer(0.9))
    assert shape.exterior.is_ccw
    assert not shape.interiors
    assert feature["properties"]["format_version"] == 1
    assert feature["properties"]["station"]["eirp_dbw"] == 0
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]


def test_it_agrees_with_coordinate_on_a_real_coast_for_any_threads():
    area, van = box(8.7, 41.6, 9.4, 42.6), {"eirp_dbw": 20, "kind": "mobile", "polarization": "V"}
    options = {"elevation_deg": 30, "resolution_km": 30}
    contour, again = (
        coordination_contour(van, area, ASSIGNMENT, threads=threads, **options)
        for threads in (1, 3)
    )
    assert contour.to_geojson() == again.to_geojson()
    north, east = np.random.default_rng(0).uniform((38, 4), (46, 14), (300, 2)).T
    sites = van | {"latitude_deg": north, "longitude_deg": east}
    needs = coordinate(sites, area, ASSIGNMENT, elevation_deg=30).to_columns()
    shape, points = shapely.geometry.shape(contour), shapely.points(east, north)
    is_clear = shapely.distance(shape.boundary, points) > 0.2
    assert 30 < sum(needs["coordination_required"]) < 270
    assert (shapely.contains(shape, points) == needs["coordination_required"])[is_clear].all()


def test_two_far_islands_have_a_contour_each():
    islands = {"type": "GeometryCollection", "geometries": [box(-61, 0, -60, 1), box(60, 0, 61, 1)]}
    contour = coordination_contour({"eirp_dbw": 0}, islands, ASSIGNMENT, **OPTIONS)
    middles = sorted(part.centroid.x for part in shapely.geometry.shape(contour).geoms)
    assert middles == pytest.approx([-60.5, 60.5], abs=0.1)


def test_no_overlap_gives_an_empty_contour():
    apart = {"eirp_dbw": 50, "frequency_ghz": 12.3, "bandwidth_mhz": 28}
    contour = coordination_contour(apart, box(0, 0, 1, 1), ASSIGNMENT, **OPTIONS)
    assert (contour.area_km2, contour.__geo_interface__["coordinates"]) == (0, [])
    with pytest.raises(InputError, match="one type of station"):
        coordination_contour({"eirp_dbw": [1, 2]}, box(0, 0, 1, 1), ASSIGNMENT, **OPTIONS)
