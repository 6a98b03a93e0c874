import gzip
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

from ap30.reference import box, zone_features
from kushare import InputError, KushareWarning, io
from kushare.ap30 import ServiceArea
from kushare.ap30._area import outline_of

WEST = shapely.box(0, 44, 3, 46).difference(shapely.box(1, 44.5, 2, 45))
EAST = shapely.MultiPolygon([shapely.box(5, 44, 6, 45), shapely.box(7, 44, 8, 45)])
RING = "<LinearRing><coordinates>{}</coordinates></LinearRing>"
SQUARE = f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"
PLACEMARK = f"<Placemark>{SQUARE.format('0,44 3,44 3,46 0,46 0,44')}</Placemark>"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shape_of(path, **options):
    return shapely.geometry.shape(io.read_service_area(path, **options))


def written(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def zipped(name, members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


def by_gdal(name, shapes=(WEST, EAST), crs="EPSG:4326", kind="MultiPolygon", **options):
    columns = {"Name": np.array(["Ouest", "Côte"], object), "Code": np.array([1, 4])}
    cells = [column[: len(shapes)] for column in columns.values()]
    options |= {"geometry_type": kind, "crs": crs, "promote_to_multi": kind == "MultiPolygon"}
    pyogrio.raw.write(name, shapely.to_wkb(shapes), cells, list(columns), **options)
    return name


def parts_of(stem, folder=""):
    return {folder + file.name: file.read_bytes() for file in Path().glob(f"{stem}.*")}


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def two_placemarks():
    hole = f"<innerBoundaryIs>{RING.format('1,44.5 2,44.5 2,45 1,45')}</innerBoundaryIs>"
    west = SQUARE.format("\n\t0,44,0 3, 44, 0\n3,46,0 0,46,0 ").replace("</Poly", hole + "</Poly")
    east = "".join(SQUARE.format(f"{x},44 {x + 1},44 {x + 1},45 {x},45 {x},44") for x in (5, 7))
    return kml(
        '<Placemark><name>Ouest</name><ExtendedData><Data name="Code"><value>1</value></Data>'
        f"</ExtendedData>{west}</Placemark><Folder><name>Islands</name><Folder><Placemark>"
        '<name>Côte</name><ExtendedData><SchemaData><SimpleData name="Code">4</SimpleData>'
        f"</SchemaData></ExtendedData><MultiGeometry>{east}<Point><coordinates>6,45</coordinates>"
        "</Point></MultiGeometry></Placemark></Folder></Folder>"
    )


def topology(**more):
    # Steps of half a degree, each point given from the one before.
    starts = {(0, 0): (6, 4), (2, 1): (2, 1), (10, 0): (2, 2), (14, 0): (2, 2)}
    arcs = [[start, [x, 0], [0, y], [-x, 0], [0, -y]] for start, (x, y) in starts.items()]
    geometries = [
        {"type": "Polygon", "arcs": [[0], [-2]], "properties": {"Name": "Ouest", "Code": 1}},
        {"type": None, "properties": {"Name": "Nowhere"}},
        {"type": "MultiPolygon", "arcs": [[[2]], [[3]]], "properties": {"Name": "Côte", "Code": 4}},
    ]
    objects = {"land": {"type": "GeometryCollection", "geometries": geometries}}
    transform = {"scale": [0.5, 0.5], "translate": [0, 44]}
    return json.dumps(
        {"type": "Topology", "transform": transform, "objects": objects, "arcs": arcs} | more
    )


FORMATS = {
    "geojson": lambda: by_gdal("map.geojson"),
    "shapefile": lambda: by_gdal("map.shp"),
    "zipped shapefile": lambda: by_gdal("map.shp") and zipped("a.zip", parts_of("map", "in/")),
    "geopackage": lambda: by_gdal("map.gpkg"),
    "kml": lambda: written("map.kml", two_placemarks()),
    "kmz": lambda: zipped("map.kmz", {"doc.kml": two_placemarks(), "icon.png": "x"}),
    "topojson": lambda: written("map.json", topology()),
}


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_with_features_chosen_by_attribute(form):
    path = FORMATS[form]()
    assert shape_of(path).equals(WEST | EAST)
    assert shape_of(path, where={"name": "CÔTE"}).equals(EAST)
    assert shape_of(path, where=["Code=1"]).equals(WEST)
    assert shape_of(path, where=["Name=Ouest", "name='Côte'"]).equals(WEST | EAST)
    with pytest.raises(InputError, match="'Ouets'; did you mean 'Ouest'"):
        shape_of(path, where={"Name": ["Côte", "Ouets"]})
    with pytest.raises(InputError, match=r"no attribute 'Land'.*'Code'"):
        shape_of(path, where={"Land": 1})


def zones_across(zones):
    ends = {"from_longitude_deg": 2.5, "to_longitude_deg": 5.5}
    path = zones.path(from_latitude_deg=44.2, to_latitude_deg=44.2, **ends)
    return [zone for zone, _ in path.segments]


@pytest.mark.parametrize("form", FORMATS)
def test_zones_from_every_format(form):
    path = FORMATS[form]()
    zones = io.read_zones(path, attribute="code", codes={1: "B", 4: "A2"}, elsewhere="A1")
    assert zones_across(zones) == ["B", "A1", "A2"]
    with pytest.raises(InputError, match=r"no attribute 'zone'.*--zones-attribute"):
        io.read_zones(path)
    with pytest.raises(InputError, match="say what each value means"):
        io.read_zones(path, attribute="Code")


@pytest.mark.parametrize(
    "content",
    [
        b"latitude,longitude\n44,0\n44,3\n46,3\n46,0\n",
        "Lat;Long\n44°00'N;0°00'E\n44°00'N;3°00'E\n46°00'N;3°00'E\n46°00'N;0°00'E\n".encode(),
        json.dumps(box(0, 44, 3, 46)).encode("utf-16"),
        gzip.compress(json.dumps(box(0, 44, 3, 46)).encode("utf-8-sig"), mtime=0),
        ("<?xml version='1.0' encoding='UTF-16'?>" + kml(PLACEMARK)).encode("utf-16"),
        kml(PLACEMARK.replace("Polygon>", "x>").replace("outerBoundaryIs>", "y>")).encode(),
    ],
    ids=["points", "minutes", "utf-16", "gzip", "wide kml", "bare ring"],
)
def test_the_content_tells_the_format(content):
    assert shape_of(written("area", content)).bounds == pytest.approx((0, 44, 3, 46), abs=0.01)


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.geojson"])
def test_a_declared_system_is_reprojected(name):
    # On Web Mercator x = Rλ and y = R asinh(tan φ), so a slanted side is bent in degrees.
    radius, top = 6378137, np.arcsinh(np.tan(np.radians(60)))
    triangle = shapely.Polygon(radius * np.array([[0, 0], [np.pi / 9, 0], [np.pi / 9, top]]))
    area = io.read_service_area(by_gdal(name, [triangle], "EPSG:3857"))
    shape, halfway = shapely.geometry.shape(area), np.degrees(np.arctan(np.sinh(top / 2)))
    assert shape.bounds == pytest.approx((0, 0, 20, 60), abs=1e-7)
    assert shape.boundary.distance(shapely.Point(10, halfway)) < 1e-5
    assert "reprojected from WGS 84 / Pseudo-Mercator" in outline_of(area).notes[0]


def test_projections_over_the_antimeridian_and_the_pole():
    fiji = shape_of(by_gdal("a.gpkg", [shapely.box(7e5, 8e6, 9e5, 8.1e6)], "EPSG:32760"))
    assert shapely.contains_xy(fiji, [179.9, -179.9, 0], -17.6).tolist() == [True, True, False]
    arctic = shape_of(by_gdal("b.gpkg", [shapely.box(-1e6, -1e6, 1e6, 1e6)], "EPSG:3995"))
    assert shapely.contains_xy(arctic, [-179, 0, 90], [89, 82, 80]).tolist() == [True, True, False]


def test_another_datum_and_meridian():
    # NTF counts in grads from Paris, which is 2.337° east of Greenwich.
    shape = shape_of(by_gdal("a.gpkg", [shapely.box(0, 50, 1, 51)], "EPSG:4807"))
    assert shape.bounds == pytest.approx((2.337, 45, 3.237, 45.9), abs=0.002)


def test_a_frame_brings_its_own_system():
    class Frame:
        crs = pyproj.CRS("EPSG:3857")
        __geo_interface__ = box(0, 0, 6378137 * np.pi / 180, 1000)

    assert shapely.geometry.shape(ServiceArea.from_geojson(Frame())).bounds[2] == pytest.approx(1)


def test_a_shapefile_that_lacks_a_part():
    by_gdal("map.shp")
    assert [file.suffix for file in io.map_files("map.shp")] == [
        ".shp",
        ".shx",
        ".dbf",
        ".prj",
        ".cpg",
    ]
    with pytest.raises(InputError, match=r"name the \.shp file"):
        shape_of("map.dbf")
    Path("map.prj").unlink()
    with pytest.warns(KushareWarning, match=r"no \.prj file, and was taken as WGS 84"):
        assert shape_of("map.shp").equals(WEST | EAST)
    by_gdal("far.shp", [shapely.box(5e5, 4e6, 6e5, 5e6)], "EPSG:32632")
    Path("far.prj").unlink()
    with pytest.raises(InputError, match="projected coordinates, but no reference system"):
        shape_of("far.shp")
    Path("map.shx").unlink()
    with pytest.raises(InputError, match=r"without its \.shx"):
        shape_of("map.shp")


@pytest.mark.parametrize(
    "part", ["map.shp", "map.shx", "map.dbf", "map.gpkg", "map.kmz", "map.kml"]
)
def test_a_file_that_is_cut_short(part):
    path = FORMATS[{"g": "geopackage", "z": "kmz", "l": "kml"}.get(part[-1], "shapefile")]()
    written(part, Path(part).read_bytes()[: -5000 if part.endswith("gpkg") else -8])
    with pytest.raises(InputError, match="cut short"):
        shape_of(path)


def test_a_damaged_shape_is_not_passed_over():
    data = bytearray(Path(by_gdal("map.shp")).read_bytes())
    data[148:152] = (1 << 20).to_bytes(4, "little")  # the first record's count of points
    with pytest.raises(InputError, match="damaged"):
        shape_of(written("map.shp", bytes(data)))


def test_edge_points_in_a_workbook():
    book = openpyxl.Workbook()
    for row in [("lat", "lon"), (44, 0), (44, 3), (46, 0)]:
        book.active.append(row)
    book.save("edge.xlsx")
    packed = written("edge", gzip.compress(Path("edge.xlsx").read_bytes()))
    assert shape_of("edge.xlsx").bounds[2] == shape_of(packed).bounds[2] == pytest.approx(3)


def test_layers():
    by_gdal("map.gpkg", [shapely.Point(1, 45)], kind="Point", layer="towns")
    by_gdal("map.gpkg", [WEST], layer="west")
    assert "only the layer of polygons" in outline_of(io.read_service_area("map.gpkg")).notes[0]
    points = io.read_service_area("map.gpkg", layer="towns", joined=False)
    assert points.__geo_interface__ == {"type": "MultiPoint", "coordinates": [[1, 45]]}
    by_gdal("map.gpkg", [EAST], layer="east")
    by_gdal("west.shp", [WEST]), by_gdal("east.shp", [EAST])
    objects = {
        "west": {"type": "Polygon", "arcs": [[0]]},
        "east": {"type": "MultiPolygon", "arcs": [[[2]], [[3]]]},
    }
    for path in (
        "map.gpkg",
        zipped("a.zip", parts_of("west") | parts_of("east")),
        written("a.json", topology(objects=objects)),
    ):
        with pytest.raises(InputError, match="choose one with --area-layer"):
            shape_of(path)
        assert shape_of(path, layer="East").equals(EAST)
    assert shape_of(FORMATS["kml"](), layer="Islands").equals(EAST)


def link(target):
    return f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"


def test_no_link_is_followed_out_of_a_kml():
    other = Path(written("other.kml", two_placemarks())).resolve()
    with pytest.raises(InputError, match="no link is followed"):
        shape_of(written("a.kml", kml(link(other))))
    with pytest.warns(KushareWarning, match="links to 'other.kml'"):
        assert shape_of(zipped("a.kmz", {"doc.kml": kml(link("other.kml") + PLACEMARK)})).area == 6
    inner = {"doc.kml": kml(link("layers/a.kml")), "layers/a.kml": kml(PLACEMARK)}
    assert shape_of(zipped("b.kmz", inner)).area == 6


def test_no_link_is_followed_out_of_other_files():
    other = Path(by_gdal("other.geojson")).resolve()
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    vrt = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for name in ("a.vrt", "a.kml", "a.gpkg", "a.shp", "a.json"):
        with pytest.raises(InputError, match="VRT file, which only points at other files"):
            shape_of(written(name, vrt))
    with pytest.raises(InputError, match="no part of this shapefile"):
        shape_of(zipped("a.zip", {"a.shp": vrt, "a.shx": vrt}))
    assert shape_of(written("b.kml", kml(f"<!-- {vrt} -->{PLACEMARK}"))).area == 6
    by_gdal("grid.shp")
    written("grid.prj", f"+proj=longlat +ellps=intl +nadgrids={other}")
    with pytest.raises(InputError, match="names another file"):
        shape_of("grid.shp")
    with closing(sqlite3.connect(by_gdal("view.gpkg"))) as database:
        database.execute("CREATE VIEW more AS SELECT 1")
    with pytest.raises(InputError, match="view or virtual table 'more'"):
        shape_of("view.gpkg")


def test_a_name_is_only_a_name():
    by_gdal("map.shp")
    archive = Path(zipped("a.zip", parts_of("map"))).resolve()
    for name in (f"/vsizip/{archive}/map.shp", f"zip://{archive}!map.shp", f"file://{archive}"):
        with pytest.raises(InputError, match="an address is never opened"):
            shape_of(name)
    # GDAL would take this for a member of the archive.
    shutil.copy(by_gdal("own.gpkg", [WEST]), "a.zip!map.shp")
    assert shape_of("a.zip!map.shp").equals(WEST)


def test_limits_are_met_before_the_work():
    with Path(by_gdal("a.gpkg")).open("ab") as file:
        file.truncate(1 << 31)
    with pytest.raises(InputError, match="limit of 1,024 MiB"):
        shape_of("a.gpkg")
    for start in (kml(PLACEMARK), '{"type": "Polygon"'):
        with Path(written("a", start.ljust(5000))).open("ab") as file:
            file.truncate(1 << 29)
        with pytest.raises(InputError, match="limit of 256 MiB"):
            shape_of("a")
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(PLACEMARK))
        archive.infolist()[0].file_size = 1 << 29
    with pytest.raises(InputError, match="limit of 256 MiB"):
        shape_of("a.kmz")


def nested(depth):
    return '{"type":"GeometryCollection","geometries":[' * depth + "]}" * depth


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ('{"type":\n "Polygon",}', "line 2"),
        ('{"a":' * 100_000, "not usable JSON"),
        (nested(10), "limit of 8 levels"),
        (topology(objects={"a": json.loads(nested(10))}), "limit of 8 levels"),
        (
            topology(objects={"a": {"type": "Polygon", "arcs": [[4]]}}),
            "arc '4', but its arcs are 0 to 3",
        ),
        (topology(objects={"a": {"type": "Polygon", "arcs": [0]}}), "not sound TopoJSON"),
        (
            topology(
                objects={"a": {"type": "Polygon", "arcs": [[0] * 5000]}}, arcs=[[[1, 0]] * 5000]
            ),
            "limit of 20,000,000 points",
        ),
        (kml("<Folder>" * 40 + PLACEMARK + "</Folder>" * 40), "deeper than the limit of 32"),
        ('<!DOCTYPE kml [<!ENTITY a "0,44">]>' + kml(PLACEMARK), "DOCTYPE declares entities"),
        (kml(PLACEMARK.replace("3,46", "3;46")), "'3;46' must be longitude,latitude"),
        (kml(PLACEMARK.replace(" ", ",")), "with a space before the next point"),
        (kml("<Placemark><Polygon/></Placemark>"), "holds no polygon"),
        (kml(""), "holds no polygon"),
        ('<c xmlns:gml="http://www.opengis.net/gml"><a/></c>', "is GML.*ogr2ogr"),
        ('{"geometryType":"esriGeometryPolygon"}', "is Esri JSON.*ogr2ogr"),
        ("<gpx version='1.1'></gpx>", "GPX track.*ogr2ogr"),
        ("<!DOCTYPE html><html></html>", "HTML page"),
    ],
    ids=range(18),
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        shape_of(written("area", content))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"joined": False}, "holds no points"),
        ({"gain_db": -3}, "no GXT file"),
        ({"layer": "a"}, "has no layers"),
        ({"where": "Name"}, "write it as NAME=VALUE"),
        ({"where": {"Name": []}}, "no polygon"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        shape_of(by_gdal("map.geojson"), **options)


def test_what_is_no_map_of_zones():
    with pytest.raises(InputError, match=r"VRT file.*gdal_translate"):
        io.read_zones(written("a.vrt", "<VRTDataset><a/></VRTDataset>"))
    with pytest.raises(InputError, match=r"not a map of zones.*GeoTIFF"):
        io.read_zones(written("a.csv", "lat,lon\n1,2\n"))
    with pytest.raises(InputError, match=r"no \.shp or \.kml file, but 'a\.gpkg'; unpack"):
        io.read_zones(zipped("a.zip", {"a.gpkg": ""}))
    with pytest.raises(InputError, match="say what each value means"):
        io.read_zones(
            written("a", json.dumps(zone_features(("B", box(0, 0, 1, 1))))), codes={1: "B"}
        )


def tiff(values=((1, 3, 4),), transform=(1, 0, 2, 0, -9, 48), crs="EPSG:4326", **more):
    bands = np.array(values, np.uint8, ndmin=3).repeat(2, axis=2)
    size = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    more |= {"crs": crs, "transform": transform and rasterio.Affine(*transform)}
    with rasterio.open("zones.tif", "w", driver="GTiff", dtype="uint8", **size, **more) as file:
        file.write(bands)
    return "zones.tif"


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": None}, "has no transform"),
        ({"crs": "EPSG:32632"}, "projected"),
        ({"crs": None}, "does not say in which reference system"),
        ({"transform": (1, 0.1, 8, 0, -1, 48)}, "rotated"),
        ({"values": np.ones((3, 2, 2))}, "3 bands"),
    ],
)
def test_bad_rasters(options, cause):
    with pytest.raises(InputError, match=cause):
        io.read_zones(tiff(**options))


def test_a_raster_that_is_cut_short():
    with pytest.raises(InputError, match="cut short"):
        io.read_zones(written("zones.tif", Path(tiff()).read_bytes()[:40]))


def test_nodata_that_is_a_zones_code():
    sea, land = zones_across(io.read_zones(tiff(nodata=0)))
    assert (sea in "BC", land) == (True, "A1")
    with pytest.warns(KushareWarning, match="nodata = 1.*zone sea.*0=none,1=sea,3=A1,4=A2"):
        assert zones_across(io.read_zones(tiff(nodata=1), elsewhere="A2")) == ["A2", "A1"]
    with pytest.warns(KushareWarning, match="taken as sea"):
        zones = io.read_zones(tiff(nodata=1), codes={0: None, 1: "sea", 3: "A1", 4: "A2"})
    assert zones_across(zones) == [sea, land]


def test_a_polygon_that_was_never_drawn_is_passed_over():
    empty = f"<Placemark>{SQUARE.format('')}</Placemark>"
    assert shape_of(written("a.kml", f"<kml>{empty}{PLACEMARK}</kml>")).area == pytest.approx(6)
    stray = "<Placemark><Polygon><coordinates>5,5 6,5 6,6</coordinates></Polygon></Placemark>"
    with pytest.raises(InputError, match="must be in a boundary"):
        shape_of(written("b.kml", f"<kml>{stray}{PLACEMARK}</kml>"))


def test_folders_and_columns_of_wkt_are_refused_by_name():
    Path("a.gdb").mkdir()
    Path("maps").mkdir()
    written("maps/italy.shp", "")
    written("a.csv", 'WKT,name\n"POLYGON ((0 44,3 44,3 46,0 44))",a\n')
    causes = {"a.gdb": "File Geodatabase.*ogr2ogr", "maps": "among 'italy.shp'", "a.csv": "WKT pol"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            shape_of(name)


def test_a_zip_of_too_many_files_and_a_geopackage_with_pending_changes():
    with zipfile.ZipFile("many.kmz", "w") as archive:
        for number in range(10_001):
            archive.writestr(f"{number}.kml", "")
    with pytest.raises(InputError, match="limit of 10,000 files"):
        shape_of("many.kmz")
    by_gdal("a.gpkg")
    written("a.gpkg-wal", "changes")
    with pytest.raises(InputError, match="close the program"):
        shape_of("a.gpkg")
