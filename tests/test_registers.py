"""Tables as registers publish them: places, units, far ends, mappings and bad rows."""

import math
import pickle
import re
import shlex

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import Geod

from kushare import InputError, KushareWarning
from kushare._base.advice import offering, without_options
from kushare._base.checks import Spec
from kushare._base.columns import as_columns, as_tables, sound_rows
from kushare._base.places import POINTING_COLUMNS, heights, places, pointing
from kushare.cli._table_options import mapped_columns
from kushare.io import read_table

NORTH, WEST = 47 + 30 / 60 + 15.5 / 3600, -(1 + 2 / 60 + 3 / 3600)
PLACE = ("latitude_deg", "longitude_deg")
ANY = Spec()


@pytest.fixture(params=["file", "dict", "pandas", "polars"])
def table(request, tmp_path):
    """Make a table of one kind from headers and rows."""

    def make(headers, *rows, **options):
        if request.param == "file":
            path = tmp_path / "t.csv"
            pd.DataFrame(rows, columns=headers, dtype=object).to_csv(path, index=False)
            return as_columns("t", read_table(path), **options)
        data = {header: [row[at] for row in rows] for at, header in enumerate(headers)}
        if request.param == "polars":
            return as_columns("t", pl.DataFrame(data, strict=False), **options)
        return as_columns("t", data if request.param == "dict" else pd.DataFrame(data), **options)

    return make


def one(headers, *cells, **options):
    return as_columns("t", dict(zip(headers, ([cell] for cell in cells), strict=True)), **options)


IN_ONE_CELL = [
    ("47°30'15.5\"N", "1°02'03\"W"),
    ("N47°30'15.5\"", "W 001° 02' 03\""),
    ("47N30'15.5\"", "1W02'03\""),
    ("47°N30'15,5\"", "001W0203"),
    ("47º 30\u2032 15.5\u2033 n", "1°02\u201903\u201d w"),
    ("47°30'15.5''North", "1 deg 2 min 3 sec West"),
    ("47°30'15.5\" Nord", "1°02'03\" Ouest"),
    ("47 30 15.5 N", "-1 2 3"),
    ("47-30-15.5 N", "001-02-03.0W"),
    ("47:30:15.5", "\u22121:02:03"),
    ("47d30m15.5s", "1d02m03sW"),
    ("47.30.15,5 N", "1.02.03 W"),
    ("473015.5N", "0010203W"),
    (f"47°{30 + 15.5 / 60:.9f}'N", "1° 2.05' W"),
    (f"{NORTH:.11f}N", f"{-WEST:.11f}° W"),
    (f"{NORTH:.11f}", f"{WEST:.11f}°"),
]


def test_degrees_minutes_and_seconds_in_one_cell(table):
    north, east = places(table(["lat", "lon"], *IN_ONE_CELL))
    assert_allclose(north, NORTH, rtol=0, atol=1e-10)
    assert_allclose(east, WEST, rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [
        ("21E00'30\"", 21 + 30 / 3600),
        ("1E01", 1 + 1 / 60),  # not 10
        ("0E30", 0.5),  # not 0
        ("002E2030", 2 + 20.5 / 60),
        ("-0°30'", -0.5),
        ("00130.6E", 1 + 30.6 / 60),
        ("7W", -7),
        ("1.5E01", 15),
        ("1e01", 10),
        ("1E+01", 10),
        ("12°59'60\"E", 13),
    ],
)
def test_a_longitude_is_told_from_an_exponent(table, cell, degrees):
    assert places(table(["lat", "lon"], [0.5, cell]))[1] == pytest.approx([degrees], abs=1e-12)


@pytest.mark.parametrize(
    "cell",
    [
        "1°30'E",
        "47°75'N",
        "47°30'61\"",
        "-47°30'N",
        "N47°30'S",
        "47.5°30'",
        '47°30"',
        "47°30'O",
        "4.5-",
        "7-",
    ],
)
def test_a_spoilt_latitude_is_refused(table, cell):
    with pytest.raises(InputError, match=r"(line 3|row 1): lat is .*12°30'15\"N, with N or S"):
        places(table(["lat", "lon"], ["10N", 1.5], [cell, 1.5]))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(-648_000 * 10, 648_000 * 10), min_size=1, max_size=8))
def test_any_longitude_comes_back_from_its_parts(tenths):
    parts = [(abs(n) // 36_000, abs(n) // 600 % 60, abs(n) % 600 / 10, "EW"[n < 0]) for n in tenths]
    split = dict(zip(["lon_d", "lon_m", "lon_s", "lon_h"], zip(*parts, strict=True), strict=True))
    forms = ["{}°{}'{}\"{}", "{3}{0} {1} {2}", "{0}{3}{1:02}'{2}\"", "{:03}{:02}{:04.1f}{}"]
    for data in [split, *({"lon": [form.format(*part) for part in parts]} for form in forms)]:
        found = as_columns("t", data).numbers("longitude_deg", ANY)
        assert_allclose(found, np.array(tenths) / 36_000, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "headers",
    [
        "Latitude (deg),Latitude (min),Latitude (sec),N/S,Longitude (deg),Longitude (min),"
        "Longitude (sec),E/W",
        "lat_degrees,lat_minutes,lat_seconds,lat_direction,long_degrees,long_minutes,long_seconds,"
        "long_direction",
        "LatDeg,LatMin,LatSec,LatHem,LonDeg,LonMin,LonSec,LonHem",
        "LATD,LATM,LATS,LATNS,LOND,LONM,LONS,LONEW",
        "Lat (°),Lat ('),Lat (\"),Lat N/S,Lon (°),Lon ('),Lon (\"),Lon E/W",
        "lat,min,sec,hemisphere,lon,min.1,sec.1,hemisphere.1",
        "deg_lat,min_lat,sec_lat,ns,deg_lon,min_lon,sec_lon,ew",
    ],
)
def test_a_place_split_over_four_columns(table, headers):
    found = table(
        headers.split(","), [47, 30, 15.5, "N", 1, 2, 3, "W"], [0, 30, 0, "s", 0, 6, 0, "E"]
    )
    assert_allclose(places(found), [[NORTH, -0.5], [WEST, 0.1]], rtol=0, atol=1e-12)
    assert found.unused(PLACE) == ()


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("lat_deg,lat_min,lat_sec", [-47, 30, 15.5], -NORTH),
        ("lat_deg,lat_min", ["-0", 30], -0.5),
        ("lat_deg,lat_min", [0, -30], -0.5),
        ("lat,lat_dir", [47.5, "South"], -47.5),
        ("hemisphere,lat,min", ["S", 47, 30], -47.5),
        ("lat,direction", [47.5, "S"], 47.5),
        ("lat,min,direction", [47, 30, "S"], -47.5),
        ("lat,x,lat_cardinal_point", [47.5, 1, "S"], -47.5),
        ("lat_deg,x,lat_decimal_minutes", [47, 1, 30.6], 47.51),
        ("Latitude°,Latitude',Latitude\"", [47, 30, 36], 47.51),
        ("ns,x,lat", ["S", 1, -47.5], -47.5),
        ("Latitude (°S)", [47.5], -47.5),
        ("Latitude (S)", [47.5], -47.5),
        ("Latitude (WGS84)", [47.5], 47.5),
        ("Latitude (rad)", [math.pi / 4], 45),
        ("Latitude (DDMMSS)", [-473015.5], -NORTH),
        ("lat,lat_min,lat_max", [47, 46, 48], 47),
        ("lat,lat_min,lat_sec", [NORTH, 30, 15.5], NORTH),
        ("latitude,lat_deg,lat_min,lat_sec", [47.5, 47, 30, 15.5], NORTH),
    ],
)
def test_signs_and_other_headers_of_a_latitude(table, headers, cells, expected):
    found = table(headers.split(","), cells).numbers("latitude_deg", ANY)
    assert found == pytest.approx([expected], abs=1e-12)


@pytest.mark.parametrize(
    ("headers", "cells", "message"),
    [
        ("lat_deg,lat_min", [47, 75], "47° 75' 0\"; the degrees must be whole"),
        ("lat_deg,lat_min", [47.2, 45], "the degrees must be whole"),
        ("lat_deg,lat_min", [47, "x"], "cannot be read, as 'lat_min' is 'x'"),
        ("lat_deg,lat_dir", [47, "W"], "with 'W' in 'lat_dir'; that must be N or S"),
        ("lat_deg,lat_dir", [-47, "N"], "agree with any sign"),
        ("lat_dms", [47.3], "it must be DDMMSS"),
        ("lat,latitude", [47, 47], "has both lat and latitude"),
    ],
)
def test_parts_that_do_not_fit_are_refused(headers, cells, message):
    with pytest.raises(InputError, match=message):
        one(headers.split(","), *cells).numbers("latitude_deg", ANY)


def test_minutes_under_unknown_names_are_not_cut_off_in_silence():
    headers, cells = ["lat", "b_minuten", "lon", "l_minuten"], [47, 30, 1, 6]
    with pytest.warns(KushareWarning, match="could be minutes.*latitude=lat.b_minuten"):
        places(one(headers, *cells))
    for others in (
        {"Lat": 47, "Unnamed: 1": 30, "Unnamed: 2": "S", "Lon": 1, "Unnamed: 4": 6},
        {"lat_deg": 47, "lon_deg": 1, "lat_x": 30, "lon_x": 6},
    ):
        with pytest.warns(KushareWarning, match="could be minutes"):
            places(as_columns("t", others))
    with pytest.raises(InputError, match="with 'O' in 'E/O'; that must be E or W"):
        places(one(["lat", "lon", "E/O"], 47.5, 1.5, "O"))
    mapping = {"latitude": "lat+b_minuten", "longitude": "lon,l_minuten"}
    assert_allclose(places(one(headers, *cells, columns=mapping)), [[47.5], [1.1]])
    assert_array_equal(places(one(["lat", "lon", "eirp_dbw"], 47, 1, 20)), [[47], [1]])


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        ("EIRP (dBm)", 50, "eirp_dbw", 20),
        ("e.i.r.p. [W]", 100, "eirp_dbw", 20),
        ("EIRP in kW", 0.1, "eirp_dbw", 20),
        ("eirp_mw", 1e5, "eirp_dbw", 20),
        ("EIRP (mW)", 1e5, "eirp_dbw", 20),
        ("EIRP (MW)", 1, "eirp_dbw", 60),
        ("ERP (dBW)", 20, "eirp_dbw", 22.15),
        ("E.R.P. (W)", 100, "eirp_dbw", 22.15),
        ("eirp_dbw", "50 dBm", "eirp_dbw", 20),
        ("Frequency (Hz)", 12_000_000_000, "frequency_ghz", 12),
        ("Frequency [kHz]", 11_727_480, "frequency_mhz", 11727.48),
        ("frequency_mhz", "11.7 GHz", "frequency_mhz", 11700),
        ("Bandwidth (kHz)", 28_000, "bandwidth_mhz", 28),
        ("Emission designator", "30M0D7W", "bandwidth_mhz", 30),
        ("emission_code", "3M75D7WET", "bandwidth_mhz", 3.75),
        ("bandwidth_mhz", "500KG7D", "bandwidth_mhz", 0.5),
        ("bandwidth_khz", "1G25G7W", "bandwidth_mhz", 1250),
        ("Emission", "H100N0N", "bandwidth_mhz", 1e-7),
        ("Diameter (ft)", 4, "diameter_m", 1.2192),
        ("Height (feet)", 100, "height_m", 30.48),
        ("Gain (dBd)", 30, "gain_dbi", 32.15),
        ("Symbol rate (kSym/s)", 27_500, "symbol_rate_mbaud", 27.5),
        ("Azimuth", "123°30'", "azimuth_deg", 123.5),
        ("Elevation (°)", 2, "elevation_deg", 2),
        ("Elevation angle", 2, "elevation_deg", 2),
        ("Orbital longitude", "7W", "orbital_longitude_deg", -7),
    ],
)
def test_a_unit_is_converted(table, header, cell, name, expected):
    found = table([header, "id"], [cell, "a"])
    assert found.has(name)
    assert found.numbers(name, Spec(re.sub(".*_", "", name))) == pytest.approx([expected], 1e-14)
    assert found.unused([name, "id"]) == ()


def test_a_conversion_is_noted_and_named_in_a_refusal():
    found = one(["EIRP (W)"], 0)
    with pytest.raises(InputError, match=r"row 0: eirp_dbw \(from 'EIRP \(W\)'\) is -inf"):
        found.numbers("eirp_dbw", Spec("dBW"))
    assert found.notes() == ["In t, eirp_dbw is 'EIRP (W)', converted from W."]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("EIRP (dBW/MHz)", "eirp_dbw"),
        ("EIRP (dBW/4kHz)", "eirp_dbw"),
        ("Symbol rate (Mbit/s)", "symbol_rate_mbaud"),
        ("EIRP_MW", "eirp_dbw"),
    ],
)
def test_another_quantity_is_neither_read_nor_offered_as_it_is(header, name):
    with pytest.raises(InputError) as refusal:
        one([header], 1).numbers(name, ANY)
    assert "did you mean" not in str(refusal.value)
    assert f"{header!r}}}" not in str(refusal.value)


@pytest.mark.parametrize(
    "header", ["Elevation (m)", "elevation_ft", "Ground elevation", "site_elevation", "Elevation"]
)
def test_a_height_is_never_taken_or_suggested_as_an_angle(header):
    found = one([header], 45)
    assert np.isnan(found.numbers("elevation_deg", ANY, optional=True)).all()
    with pytest.raises(InputError) as refusal:
        found.require("elevation_deg")
    assert "did you mean" not in str(refusal.value)
    assert f"'elevation_deg': {header!r}" not in str(refusal.value)
    if header == "Elevation":
        with pytest.raises(InputError, match="may be the height of the site"):
            found.unused(["elevation_deg"])
        return
    assert len(found.unused(["elevation_deg"])) == 1
    with pytest.raises(InputError, match="is a height, not an angle"):
        one([header], 45, columns={"elevation_deg": header})


@pytest.mark.parametrize(
    ("mapping", "expected"),
    [
        ({"eirp_dbm": "Power"}, 20),
        ({"EIRP (dBm)": "power"}, 20),
        ({"eirp_dbw": "Power[dBm]"}, 20),
        ({"eirp_dbw": "P (dBm)"}, 10),
        ({"eirp_dbw": "P (dBm)[dBW]"}, 40),
        ({"eirp_dbm": "Power+Gain"}, 53),
        ({"eirp_dbw": "P (dBm)+G (dBi)"}, 13),
        ({"eirp_w": "=100"}, 20),
        ({"eirp_dbw": 7}, 7),
    ],
)
def test_a_mapping_names_a_column_and_its_unit(table, mapping, expected):
    found = table(
        ["Power", "P (dBm)", "Gain", "G (dBi)", "eirp_dbw"], [50, 40, 33, 3, 0], columns=mapping
    )
    assert found.numbers("eirp_dbw", Spec("dBW")) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"eirp_dbw": "Powr"}, "t has no column 'Powr'; it has 'Power'"),
        ({"Power": "eirp_dbw"}, "no column 'eirp_dbw'.* header comes second"),
        ({"eirp_w": "P (dBm)"}, "the header says dBm, not W"),
        ({"eirp_dbw": "Power", "eirp_dbm": "Power"}, "gives both eirp_dbw and eirp_dbm"),
        ({"eirp_dbw": "Power", "gian_dbi": "P (dBm)"}, "gian_dbi is not read from t"),
        ({"eirp_dbw": "Power", "height": "Power"}, "height is not read from t"),
        ({"eirp": "Power"}, "eirp is not read from t. The names are eirp_dbw"),
        (["eirp_dbw"], "it must be a dict"),
    ],
)
def test_a_slip_in_a_mapping_is_refused(mapping, message):
    def read():
        found = one(["Power", "P (dBm)"], 50, 40, columns=mapping)
        found.unused(["eirp_dbw"])
        found.numbers("eirp_dbw", ANY)

    with pytest.raises(InputError, match=message):
        read()


def test_mapped_degrees_bring_their_minutes():
    headers = [
        "site_lat_deg",
        "site_lon_deg",
        "site_lat_min",
        "site_lon_min",
        "Breite Grad",
        "Breite Min",
    ]
    for latitude, expected in [("site_lat_deg", 47.5), ("site_lat", 47.5), ("Breite Grad", 9.25)]:
        found = one(headers, 47, 1, 30, 6, 9, 15, columns={"lat": latitude, "lon": "site_lon_deg"})
        assert_allclose(places(found), [[expected], [1.1]])


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [("EIRP", 50, "eirp_dbw", [50, 20]), ("ERP", 50, "eirp_dbw", [52.15, 22.15])],
)
def test_the_mappings_that_a_refusal_offers_give_the_right_value(header, cell, name, expected):
    with offering(["--map"]), pytest.raises(InputError) as refusal:
        one([header], cell).require(name)
    offered = [shlex.split(text)[0] for text in re.findall("--map ([^;]*)", str(refusal.value))]
    found = [one([header], cell, columns=mapped_columns([entry])) for entry in offered]
    assert [view.numbers(name, ANY)[0] for view in found[:2]] == pytest.approx(expected)
    assert not found[2].has(name)
    assert found[2].unused([name])
    with without_options(), pytest.raises(InputError) as refusal:
        one([header], cell).require(name)
    assert "--" not in str(refusal.value)


def test_one_mapping_serves_several_tables():
    tables = {"a": {"Ident": ["x"]}, "b": {"Level": [3]}}
    a, b = as_tables(tables, columns={"id": "Ident", "ci_db": "Level", "b.link": "=down"})
    assert (a.names, sorted(b.names), b.texts("link")) == (("id",), ["ci_db", "link"], ["down"])
    with pytest.raises(InputError, match="no table has the column 'Levle'"):
        as_tables(tables, columns={"ci_db": "Levle"})


ENDS = [f"{end}_{name}" for end in ("tx", "rx") for name in ("lat", "lon", "azimuth", "height_m")]


def test_either_end_of_a_link_points_at_the_other(table):
    rows = [[45, 7, None, 300, 45.2, 7.3, None, 1800], [-33, 179.9, None, 9, -33.1, -179.8, 0, 9]]
    forward, back, length_m = Geod(ellps="WGS84").inv(*np.array(rows).T[[1, 0, 5, 4]].astype(float))
    for end, expected, rise in [("tx", forward, [1500, 0]), ("rx", back, [-1500, 0])]:
        found = table(ENDS, *rows, end=end)
        azimuth, elevation = pointing(found, *places(found))
        assert_allclose(azimuth, expected % 360, rtol=0, atol=1e-3)
        # P.530's path over an Earth of 4/3 radius.
        tilt = np.arctan(rise / length_m) - length_m / (2 * 4 / 3 * 6_371_000)
        assert_allclose(elevation, np.degrees(tilt), rtol=0, atol=2e-3)
    assert any("azimuth of 0" in note and "1 of 2 rows" in note for note in found.notes())


def test_a_stated_azimuth_is_kept_and_doubted_if_it_misses_the_far_end():
    headers = ["lat", "lon", "azimuth_deg", "far_lat", "far_lon"]
    found = one(headers, 45.5, 7, 1.0, 45.7, 7)
    assert_array_equal(pointing(found, *places(found)), [[1.0], [np.nan]])
    found = one(headers, 45.5, 7, 180, 45.7, 7)
    with pytest.warns(KushareWarning, match="does not point at the far end"):
        assert pointing(found, *places(found))[0] == 180
    found = one(headers, 45.5, 7, "Worst", 45.7, 7)
    assert np.isnan(pointing(found, *places(found), words=["worst"])[0])
    found = one([*headers, "antenna"], 45.5, 7, None, 45.7, -7, "F.699")
    with pytest.raises(InputError, match=r"row 0: the far end is 1,0\d\d km away"):
        pointing(found, *places(found))


def test_heights_add_up_and_a_mapping_serves_both_ends():
    assert heights(one(["Elevation (ft)", "Antenna height (m)"], 1000, 20)) == pytest.approx(324.8)
    with pytest.raises(InputError, match="above the ground is named antenna_height_m"):
        heights(one(["Elevation (m)", "Height (m)"], 1000, 20))
    names = ("lat", "lon", "ground_elevation", "height_to_center")
    headers = [f"{end}_{name}" for end in ("tx", "rx") for name in names]
    cells = [45.5, 7, 100, 20, 45.51, 7, 90, 30]
    with offering(["--map"]), pytest.raises(InputError) as refusal:
        heights(one(headers, *cells, end="rx"))
    mapping = mapped_columns(re.findall(r"If it is in m, give --map ([^;]+)", str(refusal.value)))
    found = one(headers, *cells, end="rx", columns=mapping)
    assert heights(found) == 120
    assert pointing(found, *places(found))[1] == pytest.approx(0, abs=0.005)
    assert found.unused([*PLACE, *POINTING_COLUMNS]) == ()


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Elev (m)", "ground_height_m"),
        ("Height (m AGL)", "antenna_height_m"),
        ("Antenna alt AMSL", "height_m"),
        ("Height", "height_m"),
    ],
)
def test_a_height_under_another_name_is_not_left_at_sea_level(header, name):
    with pytest.raises(InputError, match=f"did you mean {name}"):
        heights(one([header], 1200))


def test_other_columns_are_not_taken_for_heights():
    headers = ["latitude_deg", "longitude", "weight", "diameter_m", "elevation_deg", "attitude"]
    assert np.isnan(heights(one(headers, *range(6))))


def test_lost_minutes_are_not_taken_as_zero():
    found = as_columns("t", {"lat_deg": [47, 48], "lat_min": [30, None], "lat_sec": [None, 5]})
    with pytest.raises(InputError, match=r"row 1: .* has no minutes"):
        found.numbers("latitude_deg", ANY)


def read_powers(table):
    powers = table.numbers("eirp_dbw", Spec("dBW", high=90))
    names = table.texts("name")
    table.reject(powers < 0, "too weak")
    return names, powers.tolist(), table.labels("name")[1]


ROWS = [["a", "50"], ["b", "x"], ["c", None], [None, "40"], ["e", "200"], ["f", "10"], ["g", "31"]]


def test_bad_rows_are_skipped_and_listed(table):
    found, kept = sound_rows(table(["name", "eirp_dbm"], *ROWS, skip_bad_rows=True), read_powers)
    assert found == (["a", "g"], [20, 1], ["a", "g"])
    assert kept.positions.tolist() == [0, 6]
    assert [row.row for row in kept.skipped] == [1, 2, 3, 4, 5]
    reasons = ["is 'x'", "is empty", "name is empty", "is 170; it must be at most 90", "too weak"]
    assert all(text in row.reason for text, row in zip(reasons, kept.skipped, strict=True))
    assert kept.skipped[4].where.endswith(("line 7", "row 5"))
    assert kept.where(1).endswith(("line 8", "row 6"))
    assert "5 of the 7 rows" in kept.notes()[-1]
    assert pickle.loads(pickle.dumps(kept.skipped)) == kept.skipped


def test_bad_rows_stop_the_reading_unless_asked_and_some_must_be_left(table):
    with pytest.raises(InputError, match=r"is 'x'.* leave such rows out with --skip-bad-rows"):
        sound_rows(table(["name", "eirp_dbm"], *ROWS), read_powers)
    with pytest.raises(InputError, match=r"is 'x'; it must [a-z ]*$"):  # skipping would not help
        sound_rows(table(["name", "eirp_dbm"], ROWS[1], ROWS[1]), read_powers)
    with pytest.raises(InputError, match=r"No row of .* is left"):
        sound_rows(table(["name", "eirp_dbm"], *ROWS[1:3], skip_bad_rows=True), read_powers)
    with pytest.raises(InputError, match="has no column eirp_dbw"):
        sound_rows(table(["name", "x"], *ROWS, skip_bad_rows=True), read_powers)


def test_a_ragged_line_is_listed_with_the_bad_rows(tmp_path):
    (path := tmp_path / "t.csv").write_text("name,eirp_dbw\na,1\nb,2,3\nc,x\nd,4\ne,5\n")
    with pytest.warns(KushareWarning, match="line 3: the row has 3"):
        given = read_table(path, skip_bad_rows=True)
    found, kept = sound_rows(as_columns("t", given), read_powers)
    assert found[0] == ["a", "d", "e"]
    assert [(row.row, row.where[-6:]) for row in kept.skipped] == [(None, "line 3"), (1, "line 4")]
    assert len(given) == 4
