"""Stations spread over western Europe against an outline of France, on the default zones."""

import numpy as np
import pytest

from kushare import ap30

ASSIGNMENT = ap30.Assignment(region=1, frequency_ghz=12.0, orbital_longitude_deg=-7)
OUTLINE = np.array(
    [
        *((51.0, 2.5), (49.5, 5.8), (49.0, 8.2), (47.5, 7.6), (46.2, 6.1), (43.8, 7.5)),
        *((43.1, 6.2), (43.5, 4.0), (42.4, 3.1), (43.3, -1.8), (46.2, -1.2), (47.8, -4.4)),
        *((48.6, -4.7), (48.6, -1.6), (49.7, -1.9), (49.4, 0.1)),
    ]
)


@pytest.fixture(scope="module")
def france():
    area = ap30.ServiceArea.from_edge_points(
        latitude_deg=OUTLINE[:, 0], longitude_deg=OUTLINE[:, 1]
    )
    ap30.coordinate(stations(100), area, ASSIGNMENT)  # paints the map
    return area


def stations(count):
    north, east, azimuth = (
        np.random.default_rng(1).uniform((38, -9, 0), (56, 18, 360), (count, 3)).T
    )
    place = {"latitude_deg": north, "longitude_deg": east, "azimuth_deg": azimuth}
    return place | {"eirp_dbw": 45, "antenna": "F.699", "diameter_m": 1.2}


@pytest.mark.parametrize(("contender", "share"), [("kushare", 1), ("a quarter as many", 4)])
def test_cost_is_linear_in_stations(measure, size, france, contender, share):
    count = size(1000, 100) // share
    table = stations(count)
    result = measure(
        "coordinate, a station",
        contender,
        lambda: ap30.coordinate(table, france, ASSIGNMENT),
        items=count,
        rounds=1,
    )
    assert sum(station.worst_path is not None for station in result) > count / 2


def test_contour(measure, size, france):
    options = {"resolution_km": size(20, 60)}
    contour = measure(
        "coordination contour",
        "kushare",
        lambda: ap30.coordination_contour({"eirp_dbw": 45}, france, ASSIGNMENT, **options),
        items=1,
        rounds=1,
    )
    assert contour.area_km2 > 1e6
