"""Each likely slip, and each lenient default, is named; sound input draws no remark."""

import pickle
from dataclasses import replace

import pytest

from ap30.reference import allowed_dbw, away, box, station
from kushare import KushareWarning, antenna
from kushare.ap30 import Assignment, Path, assess_path, coordinate, coordination_contour, pfd_limit

PLAIN = Assignment(region=1, frequency_ghz=12, orbital_longitude_deg=10)
STATED = replace(PLAIN, polarization="circular")
AREA = box(5, 40, 15, 45)
SITE = away((45, 10), 0, 200)
HIGHEST_DBW = allowed_dbw([("A2", 200)], 45)
SOUND = station(SITE, 20, frequency_ghz=12, bandwidth_mhz=28, polarization="V")
SOUND |= {"antenna": "F.699", "diameter_m": 1.2, "azimuth_deg": 180, "elevation_deg": 0.5}


def run(columns=None, assignment=STATED, area=AREA, **more):
    return coordinate(SOUND | (columns or {}), area, assignment, **{"zones": "A2"} | more)


def test_a_sound_study_has_no_notes():
    result = run()
    assert (result.conclusive, result.doubts, result.notes) == (True, (), ())


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"bandwidth_mhz": 0.028, "frequency_ghz": 12.02, "eirp_dbw": 50}, "may be in GHz"),
        ({"eirp_dbw": 0}, "transmitter's power"),
        ({"eirp_dbw": -35, "antenna": ""}, "or a density"),
        ({"eirp_dbw": 45, "azimuth_deg": [3.14, 1.57, 0.2]}, "radians"),
        ({"eirp_dbw": 45, "elevation_deg": 30}, "only because their beams tilt"),
        ({"eirp_dbw": 45, "elevation_deg": -6}, "only because their beams tilt"),
        ({"eirp_dbw": 45, "horizon_deg": 20}, "mrad"),
        ({"eirp_dbw": 45, "shielding_db": 60}, "whole path's loss"),
        ({"latitude_deg": 10, "longitude_deg": 46}, "swapped"),
    ],
)
def test_a_pass_that_may_rest_on_a_slip_is_not_conclusive(columns, cause):
    result = run(columns)
    assert (result.coordination_required, result.conclusive) == (False, False)
    assert [cause in doubt for doubt in result.doubts] == [True]
    assert result.doubts[0] in result.notes
    assert "NOT CONCLUSIVE" in str(result).splitlines()[0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"elevation_deg": 30}, "A steep tilt"),
        ({"eirp_dbw": 75}, "dBm"),
        ({"eirp_dbw": 0, "frequency_ghz": 12.3}, "transmitter's power"),
        ({"shielding_db": -3}, "Negative site shielding"),
        ({"horizon_deg": 2}, "below its horizon"),
        ({"eirp_dbw": 70, "shielding_db": 60}, "whole path's loss"),
    ],
)
def test_a_slip_that_changes_no_pass_is_only_noted(columns, cause):
    result = run(columns)
    assert (result.conclusive, result.doubts) == (True, ())
    assert any(cause in note for note in result.notes)


def test_a_steep_earth_station_is_sound():
    columns = {"kind": "earth_station", "frequency_ghz": 12.5, "elevation_deg": 35}
    assert run(columns, replace(STATED, frequency_ghz=12.49)).notes == ()


def test_credit_for_a_default_polarization():
    columns = {"eirp_dbw": [HIGHEST_DBW + 1, HIGHEST_DBW - 1], "name": ["close", "clear"]}
    columns["elevation_deg"] = 0
    for assignment in (
        PLAIN,
        replace(PLAIN, modulation="digital"),
        pickle.loads(pickle.dumps(PLAIN)),
    ):
        result = run(columns, assignment)
        assert [doubt.endswith("default, circular: close.") for doubt in result.doubts] == [True]
        assert result.notes[1].startswith("P is 3 dB only because")
    assert run(columns, STATED).notes == ()
    assert PLAIN == STATED
    assert type(PLAIN.to_dict()["polarization"]) is str


def test_the_45_cm_gain_stays_but_is_remarked_on():
    assignment = replace(STATED, region=2, frequency_ghz=12.4)
    highest = allowed_dbw([("A2", 200)], 45, -115 - 30 + 33.5 + 3, 12.4)
    columns = {"frequency_ghz": 12.4, "elevation_deg": 0, "eirp_dbw": highest - 0.1}
    result = run(columns, assignment)
    assert result[0].margin_db == pytest.approx(0.1, abs=0.005)
    assert "33.3 dBi" in result.doubts[0]
    assert "adopted as 33.3 dBi" in pfd_limit(assignment, elevation_deg=30).notes[0]
    adopted = run(columns, replace(assignment, dish_gain_dbi=33.3))
    assert (adopted.coordination_required, adopted.notes) == (True, ())


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"dish_diameter_m": 2}, {}, "10.5 dB more than the Annex's"),
        ({"bandwidth_mhz": 20}, {}, "symbol rate"),
        ({}, {"elevation_deg": 60}, "by which the satellite is 38.0° to 43."),
        ({}, {"zones": None, "spacing_km": 20}, "narrower strip"),
    ],
)
def test_lenient_settings_are_noted(changes, options, cause):
    assert any(cause in note for note in run({}, replace(STATED, **changes), **options).notes)


def test_a_dc_in_metres():
    columns = {"eirp_dbw": allowed_dbw([("B", 200)], 45) + 3 + 1, "elevation_deg": 0}
    assert run(columns, zones="B").coordination_required
    assert "worst path's own" in run(columns, zones="B", coast_distance_km=500).doubts[0]


def test_an_american_area_given_as_region_1():
    assignment = replace(STATED, orbital_longitude_deg=-100)
    result = run({"longitude_deg": -100}, assignment, box(-105, 40, -95, 45))
    assert "lies in the Americas" in result.doubts[0]


def test_a_doubtful_antenna_unsettles_a_pass():
    with pytest.warns(KushareWarning, match="attenuation"):
        inverted = antenna.Tabulated([0, 2, 180], [0, 17, 50])
    assert "peak is at 180" in run({"antenna": "own"}, antennas={"own": inverted}).doubts[0]
    with pytest.warns(KushareWarning, match="feet"):
        assert "feet" in run({"diameter_m": 6, "eirp_dbw": 30}).doubts[0]


def test_a_contour_has_the_same_remarks():
    steep = {key: SOUND[key] for key in ("eirp_dbw", "antenna", "diameter_m", "polarization")}
    contour = coordination_contour(
        steep | {"elevation_deg": 30}, AREA, PLAIN, zones="A2", resolution_km=60
    )
    assert [note[:12] for note in contour.notes[:2]] == ["A steep tilt", "P is 3 dB on"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, None),
        ({"polarization": "linear"}, "left at its default"),
        ({"bandwidth_mhz": 0.028, "frequency_ghz": [12, 12.02]}, "may be in GHz"),
        ({"coast_distance_km": 5000}, "may be in metres"),
        ({"coast_distance_km": 2}, None),
        ({"horizon_deg": 20}, "mrad"),
    ],
)
def test_notes_on_one_path(options, cause):
    given = {"eirp_dbw": 30, "latitude_deg": 45, "elevation_deg": 30}
    result = assess_path(Path([("A1", 5), ("B", 150), ("A1", 9)]), PLAIN, **given, **options)
    assert [cause in note for note in result.notes] == [True] * bool(cause)
    assert ("Notes" in str(result)) == bool(cause)
