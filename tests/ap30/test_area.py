import numpy as np
import pytest
import shapely

from ap30.reference import GEOD, allowed_dbw, box, polygon, ring, station
from kushare import InputError, KushareWarning
from kushare.ap30 import Assignment, ServiceArea, coordinate
from kushare.ap30._area import outline_of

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
        box(175, -20, 185, -15),
        box(-185, -20, -175, -15),
        polygon([[175, -20], [180, -20], [-180, -20], [-175, -20], [-175, -15], [175, -15]]),
        polygon(
            [
                [175, -20],
                [180, -20],
                [-180, -20],
                [-175, -20],
                [-175, -15],
                [-180, -15],
                [180, -15],
                [175, -15],
            ]
        ),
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


def test_a_long_side_is_not_turned_round_in_silence():
    with pytest.warns(KushareWarning, match="short way round, 2°.*long way, 358° as drawn"):
        area = ServiceArea.from_geojson(box(-179, -80, 179, 80))
    assert shapely.geometry.shape(area).area == pytest.approx(2 * 160)
    assert (
        "short way"
        in coordinate(
            station((0, 0)), area, ASSIGNMENT, zones="B", elevation_deg=30, spacing_km=50
        ).notes[0]
    )
    # Geodesics have one reading, so a note will do.
    area = ServiceArea.from_edge_points(latitude_deg=[0, 0, 9], longitude_deg=[-135, 135, 135])
    assert "-135 and 135 were joined the short way" in outline_of(area).notes[0]


def test_the_advice_on_a_long_side_gives_each_reading():
    long_way = polygon(
        [[east, north] for north, way in ((-80, 1), (80, -1)) for east in (-179, 0, 179)[::way]]
    )
    for drawn, width in ((long_way, 358), (box(179, -80, 181, 80), 2)):
        assert shapely.geometry.shape(ServiceArea.from_geojson(drawn)).area == width * 160


def test_a_jump_with_one_reading_is_only_noted():
    area = ServiceArea.from_geojson(
        polygon([[179, 0], [-179, 1], [-170, -9], [-170, 9], [-179, 2], [179, 3], [170, 1]])
    )
    assert "the long way makes no polygon" in outline_of(area).notes[0]
    assert shapely.geometry.shape(area).area == pytest.approx(9 * 19 / 2 + 2 * 2 + 9 * 3 / 2)


def with_a_loop(size, east=3):
    """A box whose north-east corner runs on round a square of this size."""
    corner = [[east, 46 + size], [east + size, 46 + size], [east + size, 46]]
    return [[east - 3, 44], [east, 44], *corner, [east - 3, 46]]


@pytest.mark.parametrize("east", [3, 181])
@pytest.mark.parametrize("way", [1, -1])
def test_a_small_loop_is_mended_outward(east, way):
    # 0.001° is 111.2 m by 77.2 m here.
    place = f"latitude 46.00050, longitude {(east + 180.0005) % 360 - 180:.5f}"
    with pytest.warns(KushareWarning, match=f"{place}, over an area of 8,5.. m²"):
        area = ServiceArea.from_geojson(polygon(with_a_loop(0.001, east)[::way]))
    assert shapely.geometry.shape(area).area == pytest.approx(6 + 1e-6, abs=1e-9)
    assert judge((46.0005, east + 0.0005), area).reason == "inside_area"


def test_what_a_ring_goes_round_twice_is_kept():
    corner = [[3, 46], [2.99, 46], [2.99, 45.98], [2.995, 45.98], [2.995, 45.99], [2.98, 45.99]]
    with pytest.warns(KushareWarning, match="mended"):
        area = ServiceArea.from_geojson(polygon([[0, 44], [3, 44], *corner, [0, 45.99]]))
    assert shapely.geometry.shape(area).contains(shapely.Point(2.992, 45.985))


@pytest.mark.parametrize(
    ("flawed", "kept"),
    [
        (polygon([[0, 0], [1, 0], [1, 1], [2, 2], [1, 1], [0, 1]]), (2, 2)),
        (multi(ring(0, 0, 1, 1), [[5, 5], [5, 5], [5, 5], [5, 5]]), (5, 5)),
        (polygon(ring(0, 40, 9, 49), with_a_loop(0.01, 5)), (5.005, 46.005)),
        (polygon(ring(0, 0, 2, 2), ring(1, 0.5, 2.0001, 1)), (0.5, 0.5)),
    ],
    ids=["spike", "collapsed island", "loop of a hole", "hole over the edge"],
)
def test_other_small_flaws_lose_nothing(flawed, kept):
    with pytest.warns(KushareWarning, match="mended outward"):
        shape = shapely.geometry.shape(ServiceArea.from_geojson(flawed))
    assert shape.is_valid
    assert shape.contains(shapely.Point(kept))


@pytest.mark.parametrize(
    "points",
    [
        with_a_loop(0.15),  # 193 km², though only 0.4 % of the area
        [[0, 0], [0.01, 0.01], [0.01, 0], [0, 0.01]],  # 0.3 km², but half of it
        np.random.default_rng(0).uniform(0, 9, (20_000, 2)),
    ],
)
def test_a_real_bow_tie_is_refused(points):
    with pytest.raises(InputError, match="must follow the edge in order"):
        ServiceArea.from_geojson({"type": "Polygon", "coordinates": [points]})


def test_a_map_of_the_world_that_misses_its_bounds_by_a_rounding():
    ocean = polygon(
        ring(-180.00000000000003, -60, 179.99999999999997, 90.00000000000001), ring(0, 0, 1, 1)
    )
    assert shapely.geometry.shape(ServiceArea.from_geojson(ocean)).area == 360 * 150 - 1


def test_mending_never_loses_ground():
    random = np.random.default_rng(1)
    for _ in range(20):
        bearing = np.linspace(0, 2 * np.pi, 300)[:-1, None]
        points = 0.3 * np.hstack([np.cos(bearing), np.sin(bearing)]) + (9, 45)
        points = (points + random.normal(0, 0.004, points.shape)).round(3)
        with pytest.warns(KushareWarning, match="mended"):
            mended = shapely.geometry.shape(ServiceArea.from_geojson(polygon(points.tolist())))
        by_geos = shapely.make_valid(shapely.Polygon(points))
        assert mended.is_valid
        assert mended.buffer(1e-9).covers(by_geos)
        assert mended.area == pytest.approx(by_geos.area, rel=0.002)


def test_features_that_are_no_polygons():
    line = {"type": "LineString", "coordinates": ring(5, 0, 6, 1)}
    members = [box(0, 0, 1, 1), None, {"type": "Point", "coordinates": [9, 9]}, line]
    drawn = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": one} for one in members],
    }
    area = ServiceArea.from_geojson(drawn)
    assert shapely.geometry.shape(area).area == 2
    assert [note.split()[0] for note in outline_of(area).notes] == ["Closed", "Points", "Features"]
    line["coordinates"] = [[5, 0], [6, 0], [6, 1]]
    with pytest.warns(KushareWarning, match="do not close were passed over"):
        ServiceArea.from_geojson(drawn)


def test_edge_points_in_radians():
    with pytest.warns(KushareWarning, match="radians"):
        ServiceArea.from_edge_points(
            latitude_deg=np.radians([44, 44, 46]), longitude_deg=np.radians([0, 3, 3])
        )


def test_a_side_on_the_antimeridian_is_an_edge_where_nothing_lies_beyond():
    verdict = judge((0, -178), box(170, -5, 180, 5))
    assert verdict.worst_distance_km == pytest.approx(km((0, -178), (0, 180)), abs=0.01)


@pytest.mark.parametrize("east", [10, 180])
def test_holes(east):
    hole = ring(east - 2, -2, east + 3, 3)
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
        (polygon(ring(0, 0, 9, 9), ring(1, 1, 5, 5), ring(2, 2, 3, 3)), "ring 2 is a hole"),
        (polygon(), "no polygon"),
        ({"type": "Circle", "coordinates": []}, "only Polygon"),
        ({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}, "lines that do not close"),
        ({"type": "Point", "coordinates": [0, 0]}, "only points"),
        ({"type": "Feature", "geometry": None}, "no polygon"),
        (box(0, 0, 1, 1) | {"crs": {"type": "link", "properties": {"href": "a.prj"}}}, "no link"),
        (box(0, 0, 1, 1) | {"crs": "EPSG:999999"}, "cannot be related"),
        ({"type": "FeatureCollection", "features": []}, "no polygon"),
        ([(0, 0), (0, 1), (1, 1)], "tells latitude from longitude by name"),
        ({"lat": [0, 1], "lon": [0, 1]}, "fewer than 3"),
        ({"lat": [0, 1, 0, 1], "lon": [0, 1, 1, 0]}, "in order"),
    ],
)
def test_refusals(area, cause):
    with pytest.raises(InputError, match=cause):
        judge((0, 0), area)
