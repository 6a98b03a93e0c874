"""Stations spread over western Europe against a service area, on the default zones.

The yardstick is one geodesic in an array call of pyproj: a station may cost 1,500 of them, and
should cost 400. So that the ratio reads against 1, the contender solves 400 for each station.
"""

from pathlib import Path

import numpy as np
import pytest
import shapely
from mpl_toolkits import basemap_data
from pyproj import Geod

from kushare import ap30

GEODESICS = 400
TARGETS = {"must": GEODESICS / 1500, "aim": 1}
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
    ap30.coordinate(stations(500), area, ASSIGNMENT)  # paints the map
    return area


@pytest.fixture(scope="module")
def north_west_europe():
    """The real coasts from Brittany to northern Norway, with their islands."""
    folder = Path(next(iter(basemap_data.__path__)))
    level, size = np.loadtxt(folder / "gshhsmeta_i.dat", usecols=(0, 2), dtype=int, unpack=True)
    points = np.fromfile(folder / "gshhs_i.dat", "<f4").reshape(-1, 2).astype(float)
    rings = shapely.linearrings(points, indices=np.arange(size.size).repeat(size))[level == 1]
    frame = shapely.box(-11, 48, 32, 71.5)
    land = shapely.polygons(rings[shapely.intersects(rings, frame)])
    shape = shapely.union_all(shapely.intersection(shapely.make_valid(land), frame))
    return ap30.ServiceArea.from_geojson(shape), shapely.get_num_coordinates(shape)


def stations(count, low=(38, -9), high=(56, 18)):
    north, east, azimuth = np.random.default_rng(1).uniform((*low, 0), (*high, 360), (count, 3)).T
    place = {"latitude_deg": north, "longitude_deg": east, "azimuth_deg": azimuth}
    return place | {"eirp_dbw": 45, "antenna": "F.699", "diameter_m": 1.2}


def geodesics(count=200_000):
    """Return a call that solves so many, from the stations to the corners of France."""
    table, geod = stations(count), Geod(ellps="WGS84")
    north, east = np.resize(OUTLINE, (count, 2)).T.copy()
    return lambda: geod.inv(table["longitude_deg"], table["latitude_deg"], east, north)


def beside_geodesics(compare, work, call, count, **more):
    contender, their_items = f"{GEODESICS} geodesics", 200_000 / GEODESICS
    return compare(
        work, contender, call, geodesics(), items=count, their_items=their_items, **more
    )[0]


def test_a_station_against_france(compare, size, france):
    table = stations(count := size(1000, 500))
    result = beside_geodesics(
        compare,
        "coordinate, France",
        lambda: ap30.coordinate(table, france, ASSIGNMENT),
        count,
        **TARGETS,
    )
    assert sum(station.worst_path is not None for station in result) > count / 2


def test_a_real_outline(compare, size, north_west_europe):
    area, vertices = north_west_europe
    table = stations(count := size(2000, 300), (42, -12), (50, 30))
    result = beside_geodesics(
        compare,
        f"coordinate, {vertices:,} vertices",
        lambda: ap30.coordinate(table, area, ASSIGNMENT),
        count,
        rounds=3,
    )
    assert vertices > 20_000
    assert sum(station.worst_path is not None for station in result) > count / 3


def test_two_threads(compare, size, france):
    table = stations(count := size(1000, 500))
    two, one = compare(
        "coordinate, two threads",
        "one thread",
        lambda: ap30.coordinate(table, france, ASSIGNMENT, threads=2),
        lambda: ap30.coordinate(table, france, ASSIGNMENT, threads=1),
        items=count,
        rounds=5,
    )
    assert two.to_columns() == one.to_columns()


@pytest.mark.parametrize(("contender", "share"), [("a tenth as many", 10), ("kushare", 1)])
def test_a_long_list(measure, extra_memory, size, france, contender, share):
    """One run gives both the time and the peak of memory, which includes the result."""
    table, work = stations(count := size(100_000, 10_000) // share), "coordinate on two threads"
    results = []

    def call():
        results.append(ap30.coordinate(table, france, ASSIGNMENT, threads=2))

    measure(work, contender, lambda: extra_memory(work, call, items=count), items=count, rounds=1)
    assert len(results[0]) == count


def test_contour(compare, size, france):
    resolution_km = size(20, 60)
    contour = beside_geodesics(
        compare,
        f"contour round France at {resolution_km} km",
        lambda: ap30.coordination_contour(
            {"eirp_dbw": 45}, france, ASSIGNMENT, resolution_km=resolution_km
        ),
        1,
        rounds=3,
    )
    assert contour.area_km2 > 1e6
