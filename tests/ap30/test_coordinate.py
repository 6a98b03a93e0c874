import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ap30.reference import GEOD, allowed_dbw, away, box, polygon, station, walk, zone_features
from kushare import InputError, antenna
from kushare._maps.runs import ZONES
from kushare.ap30 import Assignment, ServiceArea, ZoneMap, coordinate, pfd_limit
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
    dish = {"antenna": "F.699", "diameter_m": 9, "azimuth_deg": azimuth}
    verdict = run(station(SITE, **dish), spacing_km=spacing_km)[0]
    assert verdict.max_eirp_dbw == pytest.approx(expected, abs=0.01)


def test_a_narrow_beam_on_a_distant_islet():
    north, east = away(SITE, 80, 300)
    islet = box(east - 0.001, north - 0.001, east + 0.001, north + 0.001)
    area = {"type": "GeometryCollection", "geometries": [AREA, islet]}
    verdict = run(station(SITE, antenna="F.699", diameter_m=9, azimuth_deg=80), area)[0]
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


@pytest.mark.parametrize(
    ("site", "azimuth"), [((44.42, 8.95), 175), ((45.6, 12.3), 0), ((39.24, 9.11), 352)]
)
def test_brute_force_on_a_real_coast(site, azimuth):
    north, east = [41.4, 42.1, 43.0, 42.4, 41.4], [9.2, 9.5, 9.4, 8.6, 9.2]
    dish, coast = antenna.F699(max_gain_dbi=35), ZoneMap.coastline()

    def allowed_at(point):
        segments = walk(lambda *at: np.array(ZONES)[coast._look_up(*at)[0]], site, point, 0.2)
        off_axis = (GEOD.inv(*site[::-1], *point[::-1])[0] - azimuth + 180) % 360 - 180
        return allowed_dbw(segments, point[0]) + 35 - dish.gain_dbi(off_axis)

    edge = np.column_stack([np.interp(np.linspace(0, 4, 300), range(5), c) for c in (north, east)])
    table = station(site, antenna="F.699", gain_dbi=35, azimuth_deg=azimuth)
    verdict = run(table, polygon(np.column_stack([east, north]).tolist()), zones=None)[0]
    assert -0.5 < verdict.max_eirp_dbw - min(map(allowed_at, edge)) < 0.05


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
        ({"frequency_ghz": 12, "frequency_mhz": 12_000}, "both"),
        ({"kind": "earth_station"}, "row 0: the earth station's frequency is 12;"),
        ({"kind": "ship"}, "kind is 'ship'"),
        ({"am_television": -1}, "am_television is '-1'"),
        ({"azimut_deg": 3}, "did you mean azimuth_deg"),
        ({"bandwidth_khz": 3}, "did you mean bandwidth_mhz"),
        ({"am_televison": "yes"}, "did you mean am_television"),
        ({"antenna": "F.699"}, "row 0: .* needs diameter_m"),
        ({"antenna": "horn"}, "row 0: .*'horn'"),
        ({"shielding_db": -10}, "positive"),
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
        ({"progress": True}, "progress"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        run(station(SITE), **options)
