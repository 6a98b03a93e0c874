import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely

from ap30.reference import allowed_dbw, away, box, zone_features
from kushare import io

EXAMPLES = Path(__file__).parents[2] / "examples"
ASSIGNMENT = ("--region", 1, "--frequency-ghz", 12, "--orbital-longitude-deg", 10)
NORTH = away((45, 10), 0, 200)[0]
COAST_KM = 111.14  # from 45 to 46 degrees north
MIXED_DBW = allowed_dbw([("A2", 200 - COAST_KM), ("B", COAST_KM)], 45)


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("area.geojson").write_text(json.dumps(box(9.9, 44, 10.1, 45)))
    Path("stations.csv").write_text(f"Name;Lat;Lon;EIRP (dBW)\n=1+1;{NORTH};10;30\n")
    return lambda *more, area="area.geojson": cli(
        "coordinate", "stations.csv", area, *ASSIGNMENT, *more
    )


def highest(result):
    return result.json["stations"][0]["max_eirp_dbw"]


def write_tiff(values=((4,), (2,)), transform=(4, 0, 8, 0, -2, 48), crs="EPSG:4326", **more):
    bands = np.array(values, np.uint8, ndmin=3)
    size = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    frame = {"crs": crs, "transform": rasterio.Affine(*transform)}
    with rasterio.open(
        "zones.tif", "w", driver="GTiff", dtype="uint8", **size, **frame, **more
    ) as file:
        file.write(bands)
    return "zones.tif"


def test_the_example(cli, tmp_path):
    files = EXAMPLES / "stations.csv", EXAMPLES / "corsica.geojson"
    assignment = ("--region", 1, "--frequency-ghz", 12.015, "--orbital-longitude-deg", -7)
    result = cli(
        "coordinate", *files, *assignment, "--check", "--json", "--output", tmp_path / "out.csv"
    )
    assert "Elba,True,under_d_min,,," in (tmp_path / "out.csv").read_text()
    assert result.code == 1
    needing = [s["name"] for s in result.json["stations"] if s["coordination_required"]]
    assert needing == ["Imperia", "Elba"]


def test_outputs(run):
    result = run("--zones", "A2", "--check", "--output", "out.csv", "--explain", "=1+1")
    assert result.code == 0
    assert "176.99" in result.out
    (row,) = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert (row["name"], row["reason"], row["path"]) == ("'=1+1", "limit_met", "A2 200.0 km")


def test_contour(run):
    assert (
        run(
            "--zones",
            "A2",
            "--spacing-km",
            5,
            "--contour",
            "c.geojson",
            "--contour-resolution-km",
            60,
        ).code
        == 0
    )
    contour = shapely.geometry.shape(io.read_service_area("c.geojson"))
    assert contour.bounds[3] == pytest.approx(NORTH - 0.03, abs=0.08)


def test_zones_as_segments_polygons_and_rasters(run):
    Path("zones.json").write_text(json.dumps(zone_features(("B", box(0, 40, 20, 46)))))
    codes = ("--zone-codes", "2=B,4=A2")
    results = [
        run("--json", "--zones", f"a2:{200 - COAST_KM}, B"),
        run("--json", "--zones", "zones.json", "--zones-elsewhere", "A2"),
        run("--json", "--zones", write_tiff(compress="lzw"), *codes),
        run("--json", "--zones", write_tiff(((2,), (4,)), (4, 0, 8, 0, 2, 44)), *codes),
        run("--json", "--zones", write_tiff(nodata=2), "--zones-elsewhere", "B"),
    ]
    assert list(map(highest, results)) == pytest.approx([MIXED_DBW] * 5, abs=0.01)


def test_own_antenna(run):
    Path("horn.csv").write_text("off_axis_deg,gain_dbi\n0,20\n30,-5\n180,-5\n")
    Path("stations.csv").write_text(f"lat,lon,eirp_dbw,antenna,azimuth_deg\n{NORTH},10,30,horn,0\n")
    result = run("--json", "--zones", "A2", "--antenna", "horn=horn.csv")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45) + 25, abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--zones", "A2:x,B"), "write segments as"),
        (("--zones", "missing.tif"), "cannot read"),
        (("--zone-codes", "1=sea"), "need a file"),
        (("--zones", "area.geojson", "--zone-codes", "sea"), "write it as"),
        (("--antenna", "horn"), "NAME=FILE"),
        (("--output", "stations.csv"), "would overwrite the input"),
        (("--contour-station", "a"), "needs --contour"),
        (("--zones", "A2", "--explain", "b"), "no stations are named"),
        (("--zones", "A2", "--zones-layer", "x"), "need a file"),
        (("--antenna", "a=one.csv", "--antenna", "a=other.csv"), "two files"),
    ],
)
def test_bad_options(run, options, cause):
    result = run(*options)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


REGISTER = f"""\
call,freq,emission_code,eirp,tx_lat_degrees,tx_lat_minutes,tx_lat_seconds,tx_lat_direction,\
tx_long_degrees,tx_long_minutes,tx_long_seconds,tx_long_direction,tx_gain,tx_polarization_code,\
rx_lat_degrees,rx_lat_minutes,rx_lat_seconds,rx_lat_direction,\
rx_long_degrees,rx_long_minutes,rx_long_seconds,rx_long_direction
toward,12000,30M0D7W,50,46,47,{(NORTH - 46 - 47 / 60) * 3600},N,10,0,0,E,40,V,46,40,0,N,10,0,0,E
apart,12030,30M0D7W,50,46,48,0,N,10,0,0,E,40,S,46,40,0,N,10,0,0,E
low band,6000,30M0D7W,50,46,48,0,N,10,0,0,E,40,H,46,40,0,N,10,0,0,E
"""
MAPPED = ("name=call", "eirp_dbm=eirp", "frequency_mhz=freq", "antenna==F.699", "gain_dbi=tx_gain")
MAPPED += ("polarization=tx_polarization_code",)


def test_a_register_as_it_is_published(run):
    Path("stations.csv").write_text(REGISTER)
    options = ("--zones", "A2", *(part for entry in MAPPED for part in ("--map", entry)))
    refused = run(*options)
    assert (refused.code, "line 4" in refused.err, "--skip-bad-rows" in refused.err) == (2, 1, 1)
    result = run(*options, "--skip-bad-rows", "--json", "--strict")
    toward, apart = result.json["stations"]
    assert toward["margin_db"] == pytest.approx(allowed_dbw([("A2", 200)], 45) + 3 - 20, abs=0.01)
    assert (toward["azimuth_deg"], apart["reason"]) == (pytest.approx(180), "no_overlap")
    assert [row["where"] for row in result.json["skipped"]] == ["stations.csv, line 4"]
    assert result.code == 3
    first_line = run(*options, "--skip-bad-rows").out.splitlines()[0]
    assert first_line.endswith("NOT CONCLUSIVE; rows skipped: 1")


def test_a_site_height_is_no_angle(run):
    header = "lat,lon,eirp_dbw,antenna,gain_dbi,azimuth_deg,Elevation (m)"
    Path("stations.csv").write_text(f"{header}\n{NORTH},10,30,F.699,40,180,85\n")
    result = run("--json", "--zones", "A2")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)


def test_strict_tells_a_default_polarization_from_a_stated_one(run):
    eirp_dbw = allowed_dbw([("A2", 200)], 45) + 1
    Path("stations.csv").write_text(f"lat,lon,eirp_dbw,polarization\n{NORTH},10,{eirp_dbw},V\n")
    stated = [(), ("--polarization", "circular"), ("--polarization", "linear")]
    assert [run("--zones", "A2", "--strict", *more).code for more in stated] == [3, 0, 1]
    assert run("--zones", "A2", "--check").code == 0


def test_features_are_chosen_by_attribute(run):
    features = zone_features(("near", box(9, 44, 11, 46)), ("far", box(9.9, 44, 10.1, 45)))
    Path("both.geojson").write_text(json.dumps(features))
    result = run("--json", "--zones", "A2", "--area-where", "zone=far", area="both.geojson")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)


@pytest.mark.parametrize(("drawn_for", "is_noted"), [(10, False), (-10, True)])
def test_a_contour_of_another_satellite_is_noted(run, drawn_for, is_noted):
    points = "p1=9;44\np2=11;44\np3=11;45\np4=9;45\np5=9;44\n"
    head = f"[GeoMain]\nlong_nom={drawn_for}\n[COHeader]\nn_cont=1\n"
    Path("beam.gxt").write_text(f"{head}[C1]\ngain=-3\nn_point=5\n{points}")
    result = run("--json", "--zones", "A2", "--area-gain-db", -3, area="beam.gxt")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)
    assert any("is drawn for a satellite at" in note for note in result.json["notes"]) == is_noted


def test_the_report_gives_each_pointing(run):
    header = "name,lat,lon,eirp_dbw,antenna,gain_dbi,azimuth_deg,elevation_deg"
    rows = f"a,{NORTH},10,30,F.699,40,123.45,1.75\nb,{NORTH},10,30,,,,\n"
    Path("stations.csv").write_text(f"{header}\n{rows}")
    assert run("--zones", "A2", "--report", "report.html").code == 0
    table = Path("report.html").read_text().partition("Where each station points")[2]
    cells = re.findall(r">([^<]*)</td>", table.partition("</table>")[0])
    assert cells[:4] + cells[8:11] == [
        *("a", "F.699, 40.0 dBi", "123.45", "1.75"),
        *("b", "omnidirectional, 0.0 dBi", "any"),
    ]


def test_the_limit_and_the_loss_need_no_extra():
    script = """if True:
        import sys
        sys.modules.update(shapely=None, pyproj=None, rasterio=None)
        from kushare import MissingExtraError, ap30
        ap30.path_loss(ap30.Path([("B", 200)]), frequency_ghz=12, latitude_deg=0)
        try:
            ap30.ServiceArea.from_edge_points(latitude_deg=[0, 0, 1], longitude_deg=[0, 1, 0])
        except MissingExtraError as error:
            print(error)
    """
    assert "kushare[geo]" in subprocess.check_output([sys.executable, "-c", script], text=True)
