import json
import math
import pickle
import signal
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ap30.reference import GEOD, allowed_dbw, away, box, polygon, station, zone_features
from kushare import InputError, antenna
from kushare.ap30 import (
    Assignment,
    ServiceArea,
    ZoneMap,
    coordinate,
    judgement_of,
    pfd_limit,
    study_of,
)
from kushare.geometry import gso_look_angles

ASSIGNMENT = Assignment(region=1, frequency_ghz=12, orbital_longitude_deg=10)
AREA = box(5, 40, 15, 45)
SITE = away((45, 10), 0, 200)
INLAND_DBW = allowed_dbw([("A2", 200)], 45)


def run(stations, area=AREA, assignment=ASSIGNMENT, zones="A2", **more):
    return coordinate(stations, area, assignment, zones=zones, **more)


def test_each_reason():
    places = np.array([away((45, 10), 0, km) for km in (-50, -50, 0, 99.25, 99.27, 374.99, 375.01)])
    frequency = [12.1, *[12] * 6]
    result = run(station(places.T, frequency_ghz=frequency, bandwidth_mhz=28), spacing_km=7)
    assert [(s.reason, s.coordination_required) for s in result] == [
        ("no_overlap", False),
        ("inside_area", True),
        ("inside_area", True),
        ("under_d_min", True),
        ("limit_exceeded", True),
        ("limit_met", False),
        ("beyond_d_max", False),
    ]
    assert [s.margin_db < 0 for s in result] == [s.coordination_required for s in result]
    assert (result[3].worst_path, result[3].max_eirp_dbw) == (None, -math.inf)
    assert result[3].worst_distance_km == pytest.approx(99.25, abs=1e-3)
    assert result[6].worst_distance_km == pytest.approx(375.01, abs=1e-3)


def test_highest_eirp_is_the_threshold():
    highest = run(station(SITE))[0].max_eirp_dbw
    assert highest == pytest.approx(INLAND_DBW, abs=0.005)
    result = run(station(SITE, [highest, highest + 1e-9]))
    assert [s.coordination_required for s in result] == [False, True]


@pytest.mark.parametrize(
    ("columns", "change_db"),
    [
        ({"polarization": "V"}, 3),
        ({"polarisation": "RHCP"}, 0),
        ({"kind": "Mobile"}, 182.52 - 176.99),
        ({"shielding_db": 10}, 10),
        ({"shielding_db": 40, "horizon_deg": 0.5}, 205.11 + 5 - 176.99),
        ({"antenna": "F.699", "gain_dbi": 50}, 0),
        ({"antenna": "F.699", "gain_dbi": 50, "azimuth_deg": 180}, 0),
        ({"antenna": "F.699", "gain_dbi": 50, "azimuth_deg": 0}, 60),
        ({"antenna": "F.1245", "gain_dbi": 50, "azimuth_deg": 0}, 63),
        ({"antenna": "F.699", "gain_dbi": 50, "elevation_deg": 10}, 43),
        ({"antenna": "own", "azimuth_deg": 0}, 25),
    ],
)
def test_each_column_has_its_effect(columns, change_db):
    antennas = {"own": antenna.Tabulated([0, 20, 180], [25, 0, 0])}
    verdict = run(station(SITE, **columns), antennas=antennas)[0]
    assert verdict.max_eirp_dbw == pytest.approx(INLAND_DBW + change_db, abs=0.02)


def test_analog_offset_and_am_television():
    table = station(SITE, frequency_mhz=12030, bandwidth_mhz=40, am_television=[False, True])
    result = run(table, assignment=replace(ASSIGNMENT, modulation="analog"))
    assert [s.worst_path.limit.protection_ratio_db for s in result] == pytest.approx([7, 35])


def test_earth_station_points_at_its_satellite():
    columns = {"kind": "earth station", "antenna": "Appendix 7", "diameter_m": 3.7}
    assignment = Assignment(region=2, frequency_ghz=12.6, orbital_longitude_deg=10)
    verdict = run(station(SITE, satellite_longitude_deg=10, **columns), assignment=assignment)[0]
    tilt = gso_look_angles(latitude_deg=SITE[0], longitude_deg=10, orbital_longitude_deg=10)
    assert verdict.off_axis_deg == pytest.approx(tilt.elevation_deg, abs=0.05)
    with pytest.raises(InputError, match="cannot see its own satellite"):
        run(station(SITE, satellite_longitude_deg=-100, **columns), assignment=assignment)


@pytest.mark.parametrize("spacing_km", [1, 50])
@pytest.mark.parametrize("azimuth", [141.3, 163.77, 217.05])
def test_a_narrow_beam_cannot_slip_between_samples(azimuth, spacing_km):
    # A 9 m dish is 0.2 degrees wide: 700 m at the edge.
    reach = np.arange(200, 375, 0.001)
    ones = np.ones(reach.size)
    north = GEOD.fwd(SITE[1] * ones, SITE[0] * ones, azimuth * ones, reach * 1000)[1]
    expected = allowed_dbw([("A2", reach[np.argmax(north < 45)])], 45)
    dish = {"antenna": "Appendix 7", "diameter_m": 9, "azimuth_deg": azimuth}
    verdict = run(station(SITE, **dish), spacing_km=spacing_km)[0]
    assert verdict.max_eirp_dbw == pytest.approx(expected, abs=0.01)


def test_a_narrow_beam_on_a_distant_islet():
    north, east = away(SITE, 80, 300)
    islet = box(east - 0.001, north - 0.001, east + 0.001, north + 0.001)
    area = {"type": "GeometryCollection", "geometries": [AREA, islet]}
    verdict = run(station(SITE, antenna="Appendix 7", diameter_m=9, azimuth_deg=80), area)[0]
    assert verdict.max_eirp_dbw == pytest.approx(allowed_dbw([("A2", 299.92)], north), abs=0.02)


def test_the_tip_of_a_spike_is_found():
    tip = away(SITE, 180, 99)
    spike = polygon([[9.99, 40], [10.013, 40.37], tip[::-1]])
    assert run(station(SITE), spike, spacing_km=50)[0].reason == "under_d_min"


def test_a_thin_sea_path_decides():
    """Only the paths through a lake 1.5 km wide have the d_max of zone B."""
    site = away((45, 10), 0, 450)
    zones = ZoneMap.from_polygons(zone_features(("B", box(11, 45.5, 11.02, 45.51))), elsewhere="A2")
    assert run(station(site))[0].reason == "beyond_d_max"
    verdict = run(station(site), zones=zones)[0]
    assert [zone for zone, _ in verdict.worst_path.path.segments] == ["A2", "B", "A2"]


def test_distance_and_azimuth_are_those_of_the_geodesic():
    random = np.random.default_rng(0)
    for north in (-89.5, -60, 0, 20, 45, 80):
        azimuth, km = random.uniform((0, 130), (360, 1199), (40, 2)).T
        east, site_north, back = GEOD.fwd(np.full(40, 179.0), np.full(40, north), azimuth, km * 1e3)
        point = ServiceArea.from_edge_points(latitude_deg=north, longitude_deg=179, joined=False)
        found = run(station((site_north, east)), point, zones="C", elevation_deg=30).to_columns()
        assert found["worst_distance_km"] == pytest.approx(km, abs=1e-4)
        assert np.abs((found["worst_azimuth_deg"] - back + 180) % 360 - 180).max() < 1e-4


def test_an_area_of_points_all_over_the_earth():
    north, east = np.mgrid[-75:76:30, -180:180:30].reshape(2, -1).astype(float)
    points = ServiceArea.from_edge_points(latitude_deg=north, longitude_deg=east, joined=False)
    for km, reason in [(90, "under_d_min"), (374, "limit_met"), (376, "beyond_d_max")]:
        site_east, site_north, _ = GEOD.fwd(east, north, 0 * east + 10, 0 * east + km * 1e3)
        found = run(station((site_north, site_east)), points, elevation_deg=30).to_columns()
        assert set(found["reason"]) == {reason}
        assert found["worst_distance_km"] == pytest.approx([km] * north.size, abs=1e-3)


def test_a_mobile_station_beyond_375_km():
    segments = [("C", 330), ("A1", 50), ("A2", 40)]
    site, zones = away((35, 10), 0, 420), ZoneMap.from_segments(segments)
    verdict = run(station(site, kind="mobile"), box(9.99, 34, 10.01, 35), zones=zones)[0]
    assert verdict.worst_path.loss.loss_db == pytest.approx(225.19, abs=0.01)


@pytest.mark.parametrize("tilt", [math.nan, -2, -0.5, 0, 0.4, 3])
@pytest.mark.parametrize("azimuth", [180, 179.5, 100, 0, math.nan])
def test_a_dipped_horizon_never_earns_credit(tilt, azimuth):
    dish = {"antenna": ["F.699"] * 3 + ["nulls"] * 3, "diameter_m": 3}
    table = station(SITE, azimuth_deg=azimuth, elevation_deg=tilt, horizon_deg=[0, -0.3, -0.8] * 2)
    nulls = antenna.Tabulated([0, 0.8, 1.2, 2, 3.8, 180], [45, 30, 0, 28, 0, -20])
    highest = [s.max_eirp_dbw for s in run(table | dish, antennas={"nulls": nulls})]
    assert max(highest[1:3]) <= highest[0] + 1e-3
    assert max(highest[4:]) <= highest[3] + 1e-3


def test_a_level_dish_over_a_dipped_horizon_is_on_its_axis():
    dish = {"antenna": "F.699", "diameter_m": 3, "azimuth_deg": 180, "elevation_deg": 0}
    verdict = run(station(SITE, horizon_deg=-0.8, shielding_db=-2, **dish))[0]
    assert verdict.max_eirp_dbw == pytest.approx(INLAND_DBW - 2, abs=0.005)


def test_a_raised_horizon_under_the_beam_does_not_lower_the_gain():
    null = antenna.Tabulated([0, 1, 2, 3, 180], [42, 30, 0, 25, 25])
    table = station(SITE, antenna="own", elevation_deg=3, horizon_deg=1)
    verdict = run(table, antennas={"own": null})[0]
    assert verdict.max_eirp_dbw == pytest.approx(INLAND_DBW + 42 - 25, abs=0.005)


def test_results_do_not_depend_on_threads_or_on_the_other_rows():
    north, east, azimuth = np.random.default_rng(2).uniform((41, 7, 0), (45, 12, 360), (60, 3)).T
    table = pd.DataFrame(station((north, east), antenna="F.699", gain_dbi=38, azimuth_deg=azimuth))
    table["name"], area = table.index, box(8.7, 41.6, 9.4, 42.6)
    one, three = (run(table, area, zones=None, threads=threads) for threads in (1, 3))
    assert one == three
    assert run(table[40:], area, zones=None).stations == one[40:]


def test_a_list_longer_than_one_block():
    km = np.linspace(90, 380, 4500)
    east, north, _ = GEOD.fwd(np.full(km.size, 10.0), np.full(km.size, 45.0), 0 * km, km * 1e3)
    result = run(station((north, east)))
    columns = result.to_columns()
    for row in (200, 2047, 2048, 4400):
        assert columns["path"][row] == f"A2 {km[row]:.1f} km" == str(result[row].worst_path.path)
        expected = allowed_dbw([("A2", km[row])], 45)
        assert columns["max_eirp_dbw"][row] == pytest.approx(expected, abs=0.005)
    assert (result[-1].name, result[-1].reason) == ("station 4500", "beyond_d_max")
    assert "and 4,460 more rows" in str(result)
    with pytest.raises(IndexError):
        result[4500]


def test_a_gap_in_the_map_is_refused_only_where_it_can_matter():
    zones = ZoneMap.from_polygons(zone_features(("A2", box(6, 44.9, 14, 48))))
    assert run(station(SITE), zones=zones)[0].max_eirp_dbw == pytest.approx(INLAND_DBW, abs=0.005)
    zones = ZoneMap.from_polygons(zone_features(("A2", box(0, 45.5, 20, 48))))
    with pytest.raises(InputError, match=r"no zone is given .* km along the path from"):
        run(station(SITE), zones=zones)


def test_an_error_in_painting_reaches_the_caller_from_any_thread():
    zones = ZoneMap.from_raster([[7]], north_deg=60, west_deg=0, cell_deg=30)
    with pytest.raises(InputError, match="holds 7"):
        run(station(SITE, [30] * 40), zones=zones, threads=4)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_the_kernel_answers_a_signal():
    """Signals that wait for a call to end are handled once; these interrupt one call thrice."""
    seen = []

    def stop(_, frame):
        seen.append((frame.f_code.co_name, frame.f_lasti))
        if seen.count(seen[-1]) == 3:
            raise KeyboardInterrupt

    result = run(station(SITE), zones=None)
    many = judgement_of(result).stations.take(np.zeros(50_000, int))
    before = signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            study_of(result).search(many, 2)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_the_worst_point_is_where_the_satellite_is_low():
    assignment = replace(ASSIGNMENT, orbital_longitude_deg=0)
    east = np.linspace(70, 80, 2001)
    look = gso_look_angles(latitude_deg=0, longitude_deg=east, orbital_longitude_deg=0)
    limits = pfd_limit(assignment, elevation_deg=look.elevation_deg).limit_dbw_m2
    expected = min(
        allowed_dbw([("C", GEOD.inv(78, 2, x, 0)[2] / 1000)], 0, limit)
        for x, limit in zip(east, limits, strict=True)
    )
    verdict = run(station((2, 78)), box(70, -1, 80, 0), assignment, "C")[0]
    assert verdict.worst_longitude_deg > 78.5
    assert verdict.max_eirp_dbw == pytest.approx(expected, abs=0.01)


def test_hidden_points_are_reported_and_the_horizon_is_an_edge():
    assignment = replace(ASSIGNMENT, orbital_longitude_deg=0)
    result = run(station((0, 84)), box(70, -9, 82.5, 9), assignment, "C")
    assert 0 < result.hidden_edge_points < result.edge_points
    assert "cannot see the satellite" in result.notes[0]
    sets_at = math.degrees(math.acos(6378.137 / 42164.17))
    expected = allowed_dbw([("C", (84 - sets_at) * 111.3195)], 0, limit=-138)
    assert result[0].max_eirp_dbw == pytest.approx(expected, abs=0.03)
    with pytest.raises(InputError, match=r"no point .* can see"):
        run(station(SITE), assignment=replace(ASSIGNMENT, orbital_longitude_deg=-110))


def test_an_edge_in_reach_that_cannot_see_the_satellite_is_named():
    table = station(([47.5, 60], [1.5, 1.5]), name=["near", "far"])
    assignment = replace(ASSIGNMENT, orbital_longitude_deg=105)
    result = run(table, box(0, 44, 40, 46), assignment, "B")
    assert [(s.reason, s.hidden_edge_in_reach) for s in result] == [
        ("beyond_d_max", True),
        ("beyond_d_max", False),
    ]
    assert "beyond d_max; nearer edge cannot see the satellite" in str(result)
    assert any(
        note.startswith("The edge within reach cannot see") and note.endswith(": near.")
        for note in result.notes
    )


def test_one_dc_for_every_path():
    verdict = run(station(SITE), coast_distance_km=0)[0]
    assert verdict.max_eirp_dbw == pytest.approx(INLAND_DBW - 6, abs=0.005)


def test_notes():
    result = run(station(([SITE[0], 10], [10, 47]), name=["here", "swapped"], owner="x"))
    assert result.notes[0].endswith("check their coordinates and the area's: swapped.")
    assert result.notes[-1].endswith("not read: owner.")
    assert "No bandwidth, so taken to overlap the assignment: here, swapped." in result.notes


def test_a_pass_that_rests_on_the_shore_is_noted():
    segments = [("A1", 1), ("B", 150), ("A1", 49)]
    highest = allowed_dbw(segments, 45)
    table = station(SITE, [highest - 2.5, highest - 3.5], name=["close", "clear"])
    notes = run(table, zones=ZoneMap.from_segments(segments)).notes
    assert notes[0].endswith("check dc on a detailed map: close.")


def test_the_result_is_a_value():
    calls = []
    table = pd.DataFrame(station(([SITE[0], 42], [10, 10]), name=["a", "b"]))
    result = run(
        table, ServiceArea.from_geojson(AREA), zones=None, progress=lambda *a: calls.append(a)
    )
    assert calls == [(1, 2), (2, 2)]
    assert len(pickled := pickle.dumps(result)) < 200_000  # without the map's tiles
    assert pickle.loads(pickled) == result
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["stations"][1]["margin_db"] == "-Infinity"
    assert pd.DataFrame(result.to_columns()).reason.tolist() == [result["a"].reason, "inside_area"]
    assert "inside the area" in str(result)
    with pytest.raises(InputError, match="no stations are named 'c'"):
        result["c"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"latitude_deg": 95}, "row 0: latitude_deg is 95"),
        ({"longitude_deg": 500_000}, "projected"),
        ({"eirp_dbw": math.nan}, "eirp_dbw is empty"),
        ({"frequency_ghz": 12_000}, "from 10.7 to 12.75"),
        ({"kind": "earth_station"}, "row 0: the earth station's frequency is 12;"),
        ({"kind": "ship"}, "kind is 'ship'"),
        ({"am_television": -1}, "am_television is '-1'"),
        ({"azimut_deg": 3}, "did you mean azimuth_deg"),
        ({"am_televison": "yes"}, "did you mean am_television"),
        ({"antenna": "F.699"}, "row 0: .* needs diameter_m"),
        ({"antenna": "horn"}, "row 0: .*'horn'"),
        ({"shielding_db": -20}, "positive"),
        ({"satellite_longitude_deg": 5}, "must be earth_station"),
        ({"latitude_deg": [], "longitude_deg": []}, "no rows"),
    ],
)
def test_bad_stations(columns, cause):
    with pytest.raises(InputError, match=cause):
        run(station(SITE) | columns)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"assignment": Assignment(region=1, frequency_ghz=12)}, "elevation is needed"),
        ({"zones": "zones.tif"}, "read_zones"),
        ({"spacing_km": 0}, "spacing_km is 0"),
        ({"antennas": {"a": 3}}, "must be a Pattern"),
        ({"threads": 0}, "threads is 0"),
        ({"progress": True}, "progress"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        run(station(SITE), **options)
