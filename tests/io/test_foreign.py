"""Formats that are not read are refused by name, and XML is read within limits."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest

from kushare import InputError
from kushare.io import read_interference, read_table
from kushare.io._tables import xml_stream
from kushare.io._tables.source import open_source
from kushare.io._tables.xml_stream import xml_elements, xml_elements_of


def archive(name, content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as file:
        file.writestr(name, content)
    return stream.getvalue()


def npz():
    np.savez(stream := io.BytesIO(), in_db=np.ones(3))
    return stream.getvalue()


XML = '<?xml version="1.0"?>\n<results>\n<value v="-110.5"/>\n</results>\n'
FOREIGN = [
    ("a.csv", XML, "is XML, .* CSV"),
    ("a.csv", XML.encode("utf-16"), "is XML"),
    ("a.csv", gzip.compress(XML.encode("utf-8-sig")), "is XML"),
    ("a.csv", "<results>\n<v>1</v></results>", "is XML"),
    ("a.xls", "<!DOCTYPE html>\n<html><table>", "an HTML page.*save it as CSV"),
    ("a.xls", '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>', "Excel 2003 XML"),
    ("a.csv", '<?xml version="1.0"?><!-- a --><kml xmlns="x">', "a KML map"),
    ("a.csv", '{\n "in_db": [-20, -10]}', "is JSON"),
    ("a.csv", "[-20.5, -10, -12]", "is JSON"),
    ("a.csv", b"%PDF-1.7\n", "a PDF document"),
    ("a.doc", b"\xd0\xcf\x11\xe0" + bytes(9), "a Word document"),
    ("a.csv", b"\0\x01\0\0Standard Jet DB\0", "an Access database.*mdb-export"),
    ("a.csv", b"SQLite format 3\0", "SQLite database.*sqlite3 -csv"),
    ("a.csv", b"MATLAB 5.0 MAT-file", "a MATLAB file.*writematrix"),
    ("a.csv", b"CDF\x01\0\0", "a NetCDF file"),
    ("a.csv", b"\x89PNG\r\n", "a picture"),
    ("a.csv", pickle.dumps([-20.0] * 9), "a Python pickle"),
    ("a.csv", npz(), r"\.npz archive.*numpy.save"),
    (
        "a.csv",
        archive("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        "OpenDocument",
    ),
    ("a.xlsb", archive("xl/workbook.bin", ""), "a binary Excel workbook"),
    ("a.az", "0\n0\t1.0\n1\t0.9\n", "a SPLAT! antenna pattern.*20 log10"),
    ("a.csv", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ("a.csv", b"7z\xbc\xaf\x27\x1c\0", "packed with 7-Zip; unpack it"),
]


@pytest.mark.parametrize(("name", "content", "message"), FOREIGN, ids=[f[2] for f in FOREIGN])
@pytest.mark.parametrize("reader", [read_table, read_interference])
def test_a_format_is_refused_by_its_name(write, reader, name, content, message):
    with pytest.raises(InputError, match=message):
        reader(write(content, name))


@pytest.mark.parametrize(
    "header", ["<id>,x", "[id],[x]", "CDF,x", "Version 2,x", "NAME id,x", "{id},x", "II,x", "1 a,x"]
)
def test_a_table_is_not_taken_for_another_format(write, header):
    assert len(read_table(write(f"{header}\na,1\nb,2\n", "a.az"))) == 2


def test_names_in_angle_brackets_are_not_xml(write):
    assert read_table(write("<time> <inr>\n0 -20\n1 -10\n")).names == ("time", "inr")


def elements(text, **limits):
    stream = io.BytesIO(text.encode())
    return list(xml_elements_of("a.xml", stream, **{"max_bytes": 1 << 24} | limits))


def test_elements_come_as_they_close_with_their_lines():
    long = "é&amp;" * 40_000
    found = elements(f'<a:top n="1">\n<b>{long}</b>x\n<c\n/></a:top>')
    assert [(e.tag, e.line, e.depth, e.text) for e in found] == [
        ("b", 2, 2, "é&" * 40_000),
        ("c", 3, 2, ""),
        ("top", 1, 1, ""),
    ]
    assert found[0].parent.attributes == {"n": "1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>\n<a>&b;</a>', "line 1: the DOCTYPE declares entities"),
        ('\n<!DOCTYPE a SYSTEM "other.dtd"><a/>', "line 2: the DOCTYPE .* names another file"),
        ("<a>&b;</a>", "not valid XML: .*undefined entity"),
        ("<a>\n<b></a>", "line 2: this is not valid XML"),
        ("<a><b/>", "is cut short"),
        ("<a>" * 33, "nested deeper than the limit of 32"),
        ('<?xml version="1.0" encoding="nonesuch"?><a/>', "save it as UTF-8"),
        ('<a b="' + "c" * (5 << 20), "a tag or comment is over the limit"),
        ("<a>" + "c" * 300_000, "a text is over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_past_a_limit_is_refused(monkeypatch, text, message):
    monkeypatch.setattr(xml_stream, "MAX_TEXT_CHARACTERS", 200_000)
    with pytest.raises(InputError, match="a.xml, .*" + message):
        elements(text)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_of_xml_is_limited_packed_or_not(write, pack):
    path = write(pack(b"<a>" + b"<b/>" * 1000 + b"</a>"))
    with open_source(path) as source:
        assert len(list(xml_elements(source, max_bytes=4007))) == 1001
    with open_source(path) as source, pytest.raises(InputError, match="more than the limit"):
        list(xml_elements(source, max_bytes=4006))
