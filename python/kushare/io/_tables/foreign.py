"""Knows formats by their first bytes or their suffix, so that each is refused by its name."""

import re
from collections.abc import Collection
from pathlib import PurePath
from typing import NamedTuple

from kushare.errors import InputError
from kushare.io._tables.source import Source


class _Format(NamedTuple):
    """``start`` is a pattern for the first bytes. With ``suffixes`` too, both must fit."""

    name: str
    way_out: str = ""
    start: bytes = b""
    suffixes: str = ""


_TO_GEOJSON = "ogr2ogr -f GeoJSON converts it"
_MARKUP = rb"\s*(?:<\?xml[^>]*>\s*|<!--.*?-->\s*)*+"
_OLE, _ZIP = rb"\xd0\xcf\x11\xe0", rb"PK\x03\x04"
# The first that fits names the file.
_FORMATS = {
    "doc": _Format("a Word document", "copy its table into a spreadsheet", _OLE, ".doc"),
    "xls": _Format("an .xls or password-protected workbook", "save it as plain .xlsx or CSV", _OLE),
    "docx": _Format("a Word document", "copy its table into a spreadsheet", _ZIP, ".docx"),
    "xlsb": _Format("a binary Excel workbook", "save it as .xlsx or CSV", _ZIP, ".xlsb"),
    "numbers": _Format("an Apple Numbers workbook", "export it as CSV", _ZIP, ".numbers"),
    "ods": _Format(
        "an OpenDocument file", "save it as .xlsx or CSV", _ZIP + rb".{26}mimetype.*?opendocument"
    ),
    "npz": _Format(
        "a NumPy .npz archive", "save one array with numpy.save", _ZIP + rb".{26}[^/\0]+\.npy"
    ),
    "kmz": _Format("a KMZ map", "", _ZIP, ".kmz"),
    "pdf": _Format("a PDF document", "export its table as CSV", rb"%PDF-"),
    "rtf": _Format("an RTF document", "copy its table into a spreadsheet", rb"\{\\rtf"),
    "access": _Format(
        "an Access database",
        "mdb-export, or Access itself, writes one table as CSV",
        rb"\0\x01\0\0Standard (?:Jet|ACE) DB",
    ),
    "sqlite": _Format(
        "an SQLite database or GeoPackage",
        "sqlite3 -csv -header writes one table as CSV",
        rb"SQLite format 3\0",
    ),
    "dbf": _Format("a dBASE table", "ogr2ogr -f CSV converts it", rb"[\x03\x30\x83\x8b]", ".dbf"),
    "matlab": _Format("a MATLAB file", "export the column with writematrix", rb"MATLAB [57]\.\d "),
    "netcdf": _Format("a NetCDF file", "xarray opens it, and writes CSV", rb"CDF[\x01\x02\x05]"),
    "hdf5": _Format("an HDF5 file", "export the column as .npy or CSV", rb"\x89HDF"),
    "feather": _Format("an Arrow (Feather) file", "save it as Parquet", rb"ARROW1\0|FEA1\0"),
    "pickle": _Format(
        "a Python pickle",
        "pickles are never loaded, so save it as .npy, Parquet or CSV",
        rb"\x80(?:[\x04\x05]\x95|[\x02\x03][c\]}(])",
    ),
    "shapefile": _Format("a shapefile", "", rb"\0\0\x27\x0a"),
    "tiff": _Format("a TIFF image", "", rb"II[*+]\0|MM\0[*+]"),
    "image": _Format(
        "a picture", "digitise it first", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP"
    ),
    "dwg": _Format("an AutoCAD drawing", _TO_GEOJSON, rb"AC10\d\d\0"),
    "dxf": _Format("a DXF drawing", _TO_GEOJSON, rb"\s*(?:0\s+SECTION\s|999\s)", ".dxf"),
    "mapinfo": _Format("a MapInfo file", _TO_GEOJSON, rb"(?i:!table\s|version \d+\s+charset)"),
    "wkt": _Format("WKT geometry", _TO_GEOJSON, rb"\s*(?:SRID=\d+;)?(?:MULTI)?POLYGON ?Z? ?\(\("),
    "kml": _Format("a KML map", "", _MARKUP + rb"<(?:\w+:)?kml\b"),
    "gpx": _Format("a GPX track", _TO_GEOJSON, _MARKUP + rb"<gpx\b"),
    "svg": _Format("an SVG picture", "digitise it first", _MARKUP + rb"<(?:!DOCTYPE )?svg\b"),
    "spreadsheetml": _Format(
        "an Excel 2003 XML workbook",
        "save it as .xlsx or CSV",
        _MARKUP + rb"(?:<\?mso-application|<(?:ss:)?Workbook\b)",
    ),
    "html": _Format(
        "an HTML page",
        "download the data itself, or open the page in a spreadsheet and save it as CSV",
        _MARKUP + rb"<(?i:!doctype html|html|head|body|table)\b",
    ),
    "xml": _Format("XML", "", rb"\s*<(?:\?xml|!--|!DOCTYPE|[A-Za-z][\w:.-]*[\s>].*(?:</|/>))"),
    "json": _Format("JSON", "", rb"""[\s\[]*\{\s*["}]|\s*\[[\s\[]*-?\d[-+\d.eE]*\s*,"""),
    "gxt": _Format("a GIMS contour (GXT)", "", rb"(?i:\s*\[(?:FormatInfo|GeoMain|COHeader)\])"),
    "tle": _Format(
        "a file of two-line element sets", "", rb"(?:[^\n]*\n)?1 [\w ]{5}[UCS] [^\n]{50,}\n2 "
    ),
    "nsma": _Format("an NSMA antenna pattern", "", rb"\s*(?:REVNUM|REVDAT|ANTMAN):"),
    "msi": _Format("a Planet (.msi) antenna pattern", "", rb"NAME\s.*\nHORIZONTAL\s+\d+"),
    "splat": _Format(
        "a SPLAT! antenna pattern",
        "its values are relative field strengths, so 20 log10 of each is the gain in dB below the "
        "peak, and its first line is a rotation or a tilt",
        rb"\s*[-\d.]+(?:[ \t]+[-\d.]+)?\s*\n\s*[-\d.]+\s+[\d.]+\s",
        ".az .el",
    ),
    "radio_mobile": _Format(
        "a Radio Mobile antenna pattern",
        "its first 360 lines are the gain in dB below the peak at each degree of azimuth",
        rb"(?:[ \t]*[-+\d.,]+[ \t]*\r?\n){20}",
        ".ant",
    ),
    "edx": _Format("an EDX antenna pattern", "", rb"\s*['\"]", ".pat"),
    "pointer": _Format(
        "a Git LFS pointer", "git lfs pull fetches the file itself", rb"version https://git-lfs"
    ),
    "tar": _Format("a tar archive", "unpack it", rb".{257}ustar[\0 ]"),
}
TEXT_FORMATS = ("xml", "kml", "json", "gxt", "tle", "nsma", "msi", "splat", "radio_mobile", "edx")
"""The formats of text that some reader takes, or refuses in its own words."""


def format_of(source: Source) -> str | None:
    """Return the key of a format that is no plain table, such as ``"xml"``; None if unknown."""
    start = source.start.removeprefix(b"\xef\xbb\xbf")
    if start[:2] in (b"\xff\xfe", b"\xfe\xff"):
        start = start.decode("utf-16", "ignore").encode()
    path = PurePath(source.name.lower())
    suffix = (path.with_suffix("") if source.compression and path.suffix else path).suffix
    for key, known in _FORMATS.items():
        fits_name = not known.suffixes or suffix in known.suffixes.split()
        if fits_name and re.match(known.start, start, re.DOTALL):
            return key
    return None


def refuse_foreign(
    source: Source, *, wanted: str, advice: str, reads: Collection[str] = ()
) -> None:
    """Refuse a known format that is not among those that the caller ``reads``.

    ``wanted`` is what the caller reads, such as "a table", and ``advice`` says in what forms.
    """
    key = format_of(source)
    if key is not None and key not in reads:
        name, way_out, *_ = _FORMATS[key]
        refusal = f"{source.name} is {name}, which is not read as {wanted}"
        raise InputError("; ".join(filter(None, [refusal, way_out, advice])))
