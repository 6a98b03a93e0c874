import pytest
import shapely

from ap30.reference import GEOD, allowed_dbw, box, polygon, ring, station
from kushare import InputError
from kushare.ap30 import Assignment, ServiceArea, coordinate

ASSIGNMENT = Assignment(region=1, frequency_ghz=12)


def judge(place, area, **more):
    return coordinate(station(place), area, ASSIGNMENT, zones="B", **{"elevation_deg": 30} | more)[
        0
    ]


def multi(*rings):
    return {"type": "MultiPolygon", "coordinates": [[one] for one in rings]}


def km(one, other):
    return GEOD.inv(*one[::-1], *other[::-1])[2] / 1000


def test_long_geojson_sides_follow_the_parallel():
    # The geodesic between the corners passes 190 km north of the parallel.
    verdict = judge((52, 20), box(0, 40, 40, 50))
    assert verdict.worst_distance_km == pytest.approx(km((52, 20), (50, 20)), abs=0.01)
    assert verdict.max_eirp_dbw == pytest.approx(
        allowed_dbw([("B", km((52, 20), (50, 20)))], 50), abs=0.01
    )


def test_edge_points_are_joined_by_geodesics():
    area = ServiceArea.from_edge_points(latitude_deg=[50, 50, 40], longitude_deg=[0, 40, 20])
    ((east, north),) = GEOD.npts(0, 50, 40, 50, 1)
    assert judge((51.5, 20), area).reason == "inside_area"
    assert judge((54, 20), area).worst_distance_km == pytest.approx(
        km((54, 20), (north, east)), abs=0.01
    )


@pytest.mark.parametrize(
    "area",
    [
        multi(ring(175, -20, 180, -15), ring(-180, -20, -175, -15)),
        box(175, -20, -175, -15),
        box(175, -20, 185, -15),
        box(-185, -20, -175, -15),
        polygon([[175, -20], [180, -20], [-180, -20], [-175, -20], [-175, -15], [175, -15]]),
    ],
)
def test_every_way_to_cross_the_antimeridian(area):
    result = coordinate(
        station(([-17, -17, -17, -17, -17, -13], [180, -180, 181, -179, 0, 180])),
        area,
        ASSIGNMENT,
        zones="C",
        elevation_deg=30,
    )
    assert [s.reason for s in result] == [*["inside_area"] * 4, "beyond_d_max", "limit_exceeded"]
    assert result[5].worst_distance_km == pytest.approx(km((-13, 180), (-15, 180)), abs=0.01)
    perimeter_km = GEOD.geometry_length(shapely.box(0, -20, 10, -15).segmentize(0.1)) / 1000
    assert result.edge_points == pytest.approx(perimeter_km, abs=30)  # the cut is no edge


def test_a_side_on_the_antimeridian_is_an_edge_where_nothing_lies_beyond():
    verdict = judge((0, -178), box(170, -5, 180, 5))
    assert verdict.worst_distance_km == pytest.approx(km((0, -178), (0, 180)), abs=0.01)


@pytest.mark.parametrize("east", [10, 180])
def test_holes(east):
    hole = ring(east - 2, -2, (east + 3 + 180) % 360 - 180, 3)
    area = polygon(ring(east - 9, -9, east + 9, 9), hole)
    assert judge((5, east), area).reason == "inside_area"
    assert judge((0.5, east - 1.5), area).reason == "under_d_min"
    assert judge((0, east + 0.5), area).worst_distance_km == pytest.approx(221.149, abs=0.01)


@pytest.mark.parametrize(
    "area", [box(-180, 80, 180, 90), polygon([[east, 80] for east in range(-170, 190, 10)])]
)
def test_an_area_round_the_pole(area):
    assert judge((90, 0), area).reason == judge((85, 180), area).reason == "inside_area"
    assert judge((78, 179), area).worst_distance_km == pytest.approx(km((78, 0), (80, 0)), abs=0.01)


def test_neighbouring_features_are_one_area():
    features = [{"type": "Feature", "geometry": box(west, 0, west + 2, 2)} for west in (0, 1)]
    area = ServiceArea.from_geojson({"type": "FeatureCollection", "features": features})
    assert shapely.geometry.shape(area).equals(shapely.box(0, 0, 3, 2))
    assert judge((4, 1), area) == judge((4, 1), shapely.geometry.shape(area))


def test_elevation_for_each_edge_point():
    points = {"latitude_deg": [0, 0, -1], "longitude_deg": [0, 1, 0], "elevation_deg": [30, 0, 30]}
    verdict = judge((2, 0), points, elevation_deg=None)
    assert verdict.worst_longitude_deg == pytest.approx(1, abs=0.02)
    assert verdict.max_eirp_dbw == pytest.approx(
        allowed_dbw([("B", km((2, 0), (0, 1)))], 0, -138), abs=0.05
    )


def test_test_points_alone():
    area = ServiceArea.from_edge_points(latitude_deg=[0, 0], longitude_deg=[-1, 2], joined=False)
    result = coordinate(station((0, 0.4)), area, ASSIGNMENT, zones="B", elevation_deg=30)
    assert (result[0].worst_longitude_deg, result.edge_points) == (-1, 2)
    assert "Only the given points" in result.notes[0]


@pytest.mark.parametrize(
    ("area", "cause"),
    [
        (box(500_000, 4.6e6, 600_000, 4.7e6), "projected"),
        (box(0, 0, 1, 1) | {"crs": {"properties": {"name": "EPSG:32632"}}}, "EPSG:32632"),
        (box(35, 135, 36, 140), "latitude .* is 135.*swapped"),
        (box(0, 0, 1, float("nan")), "NaN"),
        (box(-100, 0, 100, 9), "either way round"),
        (box(-180, -90, 180, 90), "no edge"),
        (polygon([[0, 0], [2, 2], [2, 0], [0, 2]]), r"Self-intersection\[1 1\]"),
        (polygon([[0, 0], [1, 1], [0, 0]]), "at least 3"),
        (polygon([[0, 0], [1, "1"], [1, 0]]), "pairs of numbers"),
        (polygon(ring(0, 0, 1, 1), ring(5, 5, 6, 6)), "lies outside"),
        (polygon(), "no coordinates"),
        ({"type": "LineString", "coordinates": []}, "only Polygon"),
        ({"type": "Feature", "geometry": None}, "not nothing"),
        ({"type": "FeatureCollection", "features": []}, "no polygon"),
        ([(0, 0), (0, 1), (1, 1)], "tells latitude from longitude by name"),
        ({"lat": [0, 1], "lon": [0, 1]}, "fewer than 3"),
        ({"lat": [0, 1, 0, 1], "lon": [0, 1, 1, 0]}, "in order"),
    ],
)
def test_refusals(area, cause):
    with pytest.raises(InputError, match=cause):
        judge((0, 0), area)
