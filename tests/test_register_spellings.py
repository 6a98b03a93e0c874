"""Other publishers' spellings of places and units, and the advice on those that are not read."""

import re
import shlex

import pytest

from kushare import InputError, KushareWarning, io
from kushare._base.checks import Spec
from kushare._base.places import POINTING_COLUMNS, heights, places, pointing

PLACE = 47 + 30 / 60 + 15 / 3600, -(1 + 30 / 60 + 15 / 3600)
KNOWN = ["latitude_deg", "longitude_deg", "eirp_dbw", "frequency_ghz", *POINTING_COLUMNS]


@pytest.fixture
def read(tmp_path):
    def table(text, **columns):
        (tmp_path / "a.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return io.read_table(tmp_path / "a.csv").with_options(
            columns, skip_bad_rows=False, end=None
        )

    return table


def place_in(table):
    return tuple(float(axis[0]) for axis in places(table))


def offered(message):
    quoted = re.findall(r"--map ('[^']+'|[^\s;,]+)", str(message))
    return [dict([shlex.split(one)[0].rstrip(".").split("=")]) for one in quoted]


@pytest.mark.parametrize(
    "text",
    [
        "lat;lon|47°30'15\".0N;1°30'15\".0W",
        "lat;lon|47*30'15\"N;1*30'15\"W",
        "lat;lon|47_30_15_N;1/30/15W",
        "lat;lon|47°30'15\" (N);1°30'15\" (W)",
        "lat;lon|47度30分15秒;-1度30分15秒",
        "Latitude (DD.MMSS),Longitude (DD.MMSS)|47.3015,-1.3015",
        "Latitude,,,,Longitude,,,,x|47,30,15,N,1,30,15,W,0",
        "lat_deg,lat_min,lat_seg,lon_deg,lon_minuten,lon_sekunden|47,30,15,-1,30,15",
        "lat,lon,min,sec,dir|47.50416666667,1.50416666667,30,15,W",
        "lat,lon,East/West|47:30:15,1:30:15,West",
        "lat,lon,E or W|47:30:15,1:30:15,W",
        "lat,lon,Quadrant|47:30:15,1:30:15,NW",
        "lat,lon,lat_sign,lon_sign|47.50416666667,1.50416666667,1,-1",
        "lat,lon,lat_sign,lon_sign|47.50416666667,1.50416666667,+,-",
        "North latitude,West longitude|47.50416666667,1.50416666667",
        "lat,lon,West longitude|47.50416666667,-1.50416666667,9",
        "Latitude (gon),Longitude (gon)|52.78240740741,-1.67129629630",
    ],
)
def test_other_spellings_of_one_place(read, text):
    assert place_in(read(text)) == pytest.approx(PLACE, abs=1e-9)


def test_hemispheres_under_an_unknown_name_are_doubted(read):
    text = "lat,c1,lon,c2|47.5,N,1.5,W"
    with pytest.warns(KushareWarning, match="'c2' was not read") as caught:
        places(read(text))
    assert place_in(read(text, **offered(caught[0].message)[0])) == (47.5, -1.5)
    assert place_in(read("lat,lon,licence|47.5,1.5,W|47.5,1.5,X")) == (47.5, 1.5)


@pytest.mark.parametrize("extra", ["longitude_ref|WGS84", "m|5", "status|S", "direction|90"])
def test_a_column_that_only_looks_like_a_part_of_a_place(read, extra):
    header, cell = extra.split("|")
    assert place_in(read(f"lat,lon,{header}|47.5,1.5,{cell}")) == (47.5, 1.5)


def test_a_distant_far_end_stops_only_a_station_that_must_point(read):
    table = read("lat,lon,far_lat,far_lon|47.5,1.5,40,1")
    with pytest.warns(KushareWarning, match="far end is over 300 km away"):
        pointing(table, *places(table))
    table = read("lat,lon,far_lat,far_lon,antenna|47.5,1.5,40,1,F.699")
    with pytest.raises(InputError, match="far end is 834 km away"):
        pointing(table, *places(table))


def test_negative_numbers_under_west_are_not_turned_east_in_silence(read):
    text = "lat,Longitude (W)|47.5,-1.5"
    with pytest.raises(InputError, match="If they lie in the west") as caught:
        places(read(text))
    assert [place_in(read(text, **way))[1] for way in offered(caught.value)] == [-1.5, 1.5]
    assert place_in(read(text + "|47.5,3"))[1] == 1.5


@pytest.mark.parametrize(
    ("header", "cell", "name", "right"),
    [
        ("EIRPdBm", "50", "eirp_dbw", 20),
        ("EIRP (dBµW)", "80", "eirp_dbw", 20),
        ("EIRP (dBpW)", "140", "eirp_dbw", 20),
        ("Azimuth (gon)", "200", "azimuth_deg", 180),
        ("Azimuth (°T)", "90", "azimuth_deg", 90),
        ("Emission", "56M00D7W", "bandwidth_mhz", 56),
        ("design_emi", "56M0-D7W", "bandwidth_mhz", 56),
        ("Bandwidth", "3M50", "bandwidth_mhz", 3.5),
    ],
)
def test_other_units(read, header, cell, name, right):
    table = read(f"x,{header}|1,{cell}")
    assert table.numbers(name, Spec("", 0, 1000))[0] == pytest.approx(right)


@pytest.mark.parametrize("unit", ["m a.s.l.", "mAOD", "m ü. M.", "masl", "m AMSL"])
def test_a_height_above_any_sea_level(read, unit):
    assert heights(read(f"x,Elevation ({unit})|1,30"))[0] == 30
    assert heights(read(f"Elevation (m),Antenna height ({unit})|100,130"))[0] == 130


@pytest.mark.parametrize("header", ["Elevation (')", "Elevation (m NAP)", "Elevation (z)"])
def test_an_elevation_of_unknown_unit_is_never_offered_as_an_angle(read, header):
    try:
        message = f"unread: {read(f'x,{header}|1,30').unused(KNOWN)}"
    except InputError as error:
        message = str(error)
    assert "elevation" in message
    assert "elevation_deg" not in message


def test_an_unknown_unit_is_not_advised_away(read):
    with pytest.raises(InputError, match=r"'mil' is no unit.*If its numbers are in decimal deg"):
        read("x,Azimuth (mil)|1,200").unused(KNOWN)


def test_another_name_for_a_quantity_is_doubted(read):
    text = "x,Freq (MHz)|1,11000"
    with pytest.warns(KushareWarning, match="was not read: is it frequency_ghz") as caught:
        read(text).unused(KNOWN)
    table = read(text, **offered(caught[0].message)[0])
    assert table.numbers("frequency_ghz", Spec("GHz", 1, 99))[0] == 11
