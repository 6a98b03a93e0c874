import csv
import gzip
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

from ap30.reference import allowed_dbw, away, box, zone_features
from kushare import InputError, io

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
    assert io.read_service_area("c.geojson")._shape.bounds[3] == pytest.approx(
        NORTH - 0.03, abs=0.08
    )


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


@pytest.mark.parametrize(
    "content",
    [
        b"latitude,longitude\n45,10\n44,9.9\n44,10.1\n",
        json.dumps(box(9, 44, 11, 45)).encode("utf-16"),
        gzip.compress(json.dumps(box(9, 44, 11, 45)).encode("utf-8-sig"), mtime=0),
    ],
    ids=["points", "utf-16", "gzip"],
)
def test_forms_of_an_area(run, content):
    Path("area").write_bytes(content)
    result = run("--json", "--zones", "A2", area="area")
    assert highest(result) == pytest.approx(allowed_dbw([("A2", 200)], 45), abs=0.01)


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
        (("--zones", "stations.csv"), "neither GeoJSON nor a GeoTIFF"),
        (("--zone-codes", "1=sea"), "need a file"),
        (("--zones", "area.geojson", "--zone-codes", "sea"), "write it as"),
        (("--antenna", "horn"), "NAME=FILE"),
        (("--output", "stations.csv"), "would overwrite the input"),
        (("--contour-station", "a"), "needs --contour"),
        (("--zones", "A2", "--explain", "b"), "no stations are named"),
        (("--test-points",), "is GeoJSON"),
    ],
)
def test_bad_options(run, options, cause):
    result = run(*options)
    assert (result.code, result.out) == (2, "")
    assert cause in result.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'{"type":\n "Polygon",}', "line 2"),
        (b'{"a":' * 100_000, "not usable JSON"),
        (b"<?xml?><kml/>", "ogr2ogr"),
        (b"\0\0\x27\x0a" + bytes(96), "shapefile"),
    ],
    ids=range(5),
)
def test_bad_area_files(run, content, cause):
    Path("area").write_bytes(content)
    assert cause in run(area="area").err


def test_bad_rasters(run):
    for options, cause in [
        ({"crs": "EPSG:32632"}, "projected"),
        ({"crs": None}, "does not say"),
        ({"transform": (1, 0.1, 8, 0, -1, 48)}, "rotated"),
        ({"values": np.ones((3, 2, 2))}, "3 bands"),
    ]:
        with pytest.raises(InputError, match=cause):
            io.read_zones(write_tiff(**options))
    Path("zones.tif").write_bytes(Path(write_tiff()).read_bytes()[:40])
    assert "cut short" in run("--zones", "zones.tif").err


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
