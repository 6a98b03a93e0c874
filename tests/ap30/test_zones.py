import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ap30.reference import away, box, polygon, ring, walk, zone_features
from kushare import InputError
from kushare._maps.coastline import shorelines
from kushare.ap30 import ZONES, ZoneMap
from kushare.ap30._zones import layers_of

COAST = ZoneMap.coastline()


def between(zones, start, end):
    return zones.path(
        from_latitude_deg=start[0],
        from_longitude_deg=start[1],
        to_latitude_deg=end[0],
        to_longitude_deg=end[1],
    ).segments


def zone_at(zones):
    names = np.full(256, "none")
    names[list(ZONES.values())] = list(ZONES)
    return lambda north, east: names[layers_of(zones).at(north, east)]


def assert_same(found, expected, km):
    assert [zone for zone, _ in found] == [zone for zone, _ in expected]
    assert [n for _, n in found] == pytest.approx([n for _, n in expected], abs=km)


@pytest.mark.parametrize(
    ("name", "north", "east", "zone"),
    [
        ("Paris", 48.85, 2.35, "A2"),
        ("Amsterdam", 52.35, 4.9, "A1"),
        ("North Sea", 56, 3, "B"),
        ("Bay of Biscay", 44, -2, "B"),
        ("Gulf of Cadiz", 36.2, -7, "B"),
        ("Alboran Sea", 36, -4.5, "C"),
        ("Gulf of Lion", 43, 3.5, "C"),
        ("Gulf of Venice", 45.4, 13, "C"),
        ("Black Sea off Batumi", 41.8, 41.3, "C"),
        ("Sea of Azov", 46.2, 37, "C"),
        ("Caspian", 42, 50.5, "B"),
        ("Lake Superior", 47.6, -87.5, "B"),
        ("Isle Royale in it", 48, -88.85, "A1"),
        ("Lake Victoria", -1, 33, "C"),
        ("Lake Geneva", 46.45, 6.55, "A2"),
        ("Amazon at Manaus", -3.15, -59.9, "A2"),
        ("Atlantic at 29.9 S", -29.9, 5, "C"),
        ("Atlantic at 35 S", -35, 5, "B"),
        ("Chukotka, west of 180", 67, 179.999, "A2"),
        ("Chukotka, on 180", 67, 180, "A2"),
        ("Chukotka, east of 180", 67, -180, "A2"),
        ("North Pole", 90, 0, "B"),
        ("South Pole", -90, 0, "A2"),
    ],
)
def test_known_places(name, north, east, zone):
    assert zone_at(COAST)(np.array([north], float), np.array([east], float)) == [zone], name


@pytest.mark.parametrize(
    ("start", "end"), [((44.3, -2), (44.2, 0.5)), ((-30.6, 129), (-32.3, 129))]
)
def test_coastal_strip_is_50_km_wide(start, end):
    # The Landes and the Nullarbor are nearly straight coasts, met here at right angles.
    assert dict(between(COAST, start, end))["A1"] == pytest.approx(50, abs=2)


def test_tracing_agrees_with_small_steps_among_islands():
    start = (55.7, 12.5)
    ends = np.array([away(start, azimuth, 300) for azimuth in range(0, 360, 15)])
    for end in ends:
        found, walked = between(COAST, start, end), walk(zone_at(COAST), start, end)
        for zones in (["A1"], ["A2"], ["B"]):
            totals = [sum(km for zone, km in path if zone in zones) for path in (found, walked)]
            assert totals[0] == pytest.approx(totals[1], abs=1.5)


@pytest.mark.parametrize("east", [10, 180])
def test_polygons_are_exact_and_a_thin_strait_is_found(east):
    strait, shore = box(east - 0.004, 40, east + 0.004, 50), box(east - 0.5, 40, east + 0.5, 50)
    zones = ZoneMap.from_polygons(zone_features(("b", strait), ("A1", shore)), elsewhere="A2")

    def truth(north, own):
        apart = np.abs((own - east + 180) % 360 - 180)
        return np.select([apart < 0.004, apart < 0.5], ["B", "A1"], "A2")

    for shift in np.linspace(0, 0.3, 7):
        start, end = (45, east - 2 - shift), (45.5, east + 2)
        assert_same(between(zones, start, end), walk(truth, start, end, 0.01), 0.03)


def test_holes_overlaps_and_the_name_of_a_sea():
    lake = polygon(ring(-50, 20, -40, 40), ring(-46, 33, -44, 34))
    pairs = ("sea", lake), ("A2", box(-60, 0, -30, 50)), ("A1", box(-60, 33.5, -30, 50))
    found = between(ZoneMap.from_polygons(zone_features(*pairs)), (29, -45), (35, -45))
    degree = 110.9
    expected = [("C", 1), ("B", 3), ("A2", 0.5), ("A1", 0.5), ("B", 1)]
    assert_same(found, [(zone, degrees * degree) for zone, degrees in expected], 0.2)


def test_a_path_may_end_on_the_border_of_the_map():
    zones = ZoneMap.from_polygons(zone_features(("A2", box(0, 40, 3.3, 47.1))))
    for end in [(47.1, 1.7), (44, 3.3), (40, 0)]:
        assert [zone for zone, _ in between(zones, (45, 1), end)] == ["A2"]


def test_shorelines_to_draw():
    east, north = shorelines(8.3, 9.8, 41.33, 43.1).T
    assert (np.nanmax(north), np.nanmin(east)) == pytest.approx((43.03, 8.54), abs=0.05)
    east, north = shorelines(176, 184, -19, -16).T
    assert np.nanmax(east) > 181
    assert np.nanmax(np.abs(np.diff(east))) < 1


def test_over_the_pole():
    zones = ZoneMap.from_polygons(zone_features(("A1", box(-180, 89, 180, 90))), elsewhere="sea")
    found = between(zones, (88, 20), (88, -160))
    assert_same(found, [("B", 111.69), ("A1", 223.39), ("B", 111.69)], 0.05)


@pytest.mark.parametrize("west", [0, 179, -181, 359])
def test_raster(west):
    values = np.array([[4, 3, 1], [1, 1, 1]])
    zones = ZoneMap.from_raster(values, north_deg=1, west_deg=west, cell_deg=(2, 1))
    values[:] = 0
    start, end = [(0, (west + east + 180) % 360 - 180) for east in (0.5, 2.5)]
    expected = [("A2", 55.66), ("A1", 111.32), ("C", 55.66)]
    assert_same(between(zones, start, end), expected, 0.02)
    assert_same(between(pickle.loads(pickle.dumps(zones)), start, end), expected, 0.02)


def test_gaps_are_refused_unless_filled():
    frame = {"north_deg": 57, "west_deg": 2, "cell_deg": 1}
    with pytest.raises(InputError, match=r"no zone is given .* 31 km along"):
        between(ZoneMap.from_raster([[4, 0]], **frame), (56.5, 2.5), (56.5, 5))
    zones = ZoneMap.from_raster([[4, np.nan]], elsewhere="coastline", **frame)
    assert [zone for zone, _ in between(zones, (56.5, 1), (56.5, 5))] == ["B", "A2", "B"]


def test_unknown_codes_are_refused():
    frame = {"north_deg": 57, "west_deg": 2, "cell_deg": 1}
    with pytest.raises(InputError, match="holds 2 in row 0, column 1"):
        between(ZoneMap.from_raster([[4, 2]], **frame), (56.5, 2.5), (56.5, 3.5))
    zones = ZoneMap.from_raster([[4, 2]], codes={4: "B", 2: "A2"}, **frame)
    assert [zone for zone, _ in between(zones, (56.5, 2.5), (56.5, 3.5))] == ["B", "A2"]


def test_segments_hold_for_every_path():
    zones = ZoneMap.from_segments([("A2", 60), ("A1", 100), ("B", 1)])
    assert_same(between(zones, (0, 0), (0, 1)), [("A2", 60), ("A1", 51.32)], 0.01)
    assert_same(between(zones, (0, 0), (0, 2)), [("A2", 60), ("A1", 100), ("B", 62.64)], 0.01)


def test_threads_may_share_a_map():
    values = np.random.default_rng(0).choice([1, 3, 4], (30, 30)).repeat(40, 0).repeat(40, 1)
    ends = [away((6, 6), azimuth, 600) for azimuth in range(0, 360, 20)]
    alone, shared = (
        ZoneMap.from_raster(values, north_deg=12, west_deg=0, cell_deg=0.01) for _ in "ab"
    )
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda end: between(shared, (6, 6), end), ends))
    assert found == [between(alone, (6, 6), end) for end in ends]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ZoneMap.from_polygons(box(0, 0, 1, 1)), "the property zone is None"),
        (lambda: ZoneMap.from_polygons(zone_features(("D", box(0, 0, 1, 1)))), "feature 0"),
        (lambda: ZoneMap.from_raster([1], north_deg=0, west_deg=0, cell_deg=1), "two-dim"),
        (lambda: ZoneMap.from_raster([[1]], north_deg=5e6, west_deg=0, cell_deg=1), "projected"),
        (lambda: ZoneMap.from_raster([[1]], north_deg=120, west_deg=0, cell_deg=1), "past a pole"),
        (lambda: between(COAST, (1, 1), (1, 1)), "length of the path"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
