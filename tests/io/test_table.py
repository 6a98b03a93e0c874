import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from kushare import InputError, KushareWarning
from kushare._base.checks import Spec
from kushare.io import read_table
from kushare.io._tables import _workbook, text as _text
from kushare.io._tables.text import read_text

CLEAN = (
    "id,link,frequency_mhz,ci_db\n007,down,11727.48,-2.5\nSète 1,up,12000,31\n7,down,950.5,28.25\n"
)
CELLS = [line.split(",") for line in CLEAN.splitlines()]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
MHZ, DB = Spec("MHz"), Spec("dB")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


TYPED = [CELLS[0], *([a, b, float(c), float(d)] for a, b, c, d in CELLS[1:])]


def as_parquet():
    columns = dict(zip(TYPED[0], zip(*TYPED[1:], strict=True), strict=True))
    parquet.write_table(pa.table(columns), stream := io.BytesIO())
    return stream.getvalue()


def assert_clean(table):
    assert table.names == ("id", "link", "frequency_mhz", "ci_db")
    assert table.texts("id") == ["007", "Sète 1", "7"]
    assert table.numbers("frequency_mhz", MHZ).tolist() == [11727.48, 12000, 950.5]
    assert table.numbers("ci_db", DB).tolist() == [-2.5, 31, 28.25]


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decomposed accent": CLEAN.replace("è", "e\u0300"),
    "decimal comma": EUROPEAN,
    "thousands points": EUROPEAN.replace("11727", "11.727").replace("12000", "12.000"),
    "thousands spaces": EUROPEAN.replace("11727", "11\u202f727").replace("12000", "12 000"),
    "thousands commas": CLEAN.replace("11727.48", '"11,727.48"').replace("12000", '"12,000"'),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "units in cells": CLEAN.replace("-2.5", "-2.5 dB").replace("12000", "12000 MHz"),
    "pipes": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "   ").replace("Sète 1", '"Sète 1"'),
    "all quoted": "".join(", ".join(f'"{cell}"' for cell in row) + "\n" for row in CELLS),
    "excel hint": "sep=;\n" + EUROPEAN,
    "titles": "Plan of 2024, draft\nRows,3\n\n" + CLEAN,
    "details with a number": "Rows,,3\n" + CLEAN,
    "group names": "who,,values,\n" + CLEAN,
    "comments": "# a plan\n" + CLEAN.replace("\n7,", "\n# the last\n7,"),
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "words": CLEAN.replace("frequency_mhz", "Frequency (MHz) ").replace("ci_db", "CI [dB]"),
    "units row": CLEAN.replace("frequency_mhz,ci_db\n", "frequency,ci_db\n,-,MHz,dB\n"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
    "xlsx": workbook(plan=TYPED),
    "xlsx offset": workbook(plan=[["A plan"], [], *([None, *row] for row in TYPED)]),
    "xlsx with notes": workbook(notes=[["Read me"], ["A draft"]], plan=TYPED, hidden=TYPED[:2]),
    "xlsx as text": workbook(plan=[line.split(";") for line in EUROPEAN.splitlines()]),
    "parquet": as_parquet(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(write, form):
    assert_clean(read_table(write(FORMS[form])))


@pytest.mark.parametrize("form", ["clean", "gzip", "xlsx", "parquet"])
def test_standard_input(monkeypatch, form):
    data = FORMS[form].encode() if form == "clean" else FORMS[form]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert_clean(read_table("-"))


def test_a_guessed_code_page_warns_and_a_given_one_does_not(write):
    path = write(CLEAN.encode("cp1252"))
    with pytest.warns(KushareWarning, match="read as cp1252"):
        assert_clean(read_table(path))
    assert_clean(read_table(path, encoding="cp1252"))
    with pytest.raises(InputError, match=r"line 3: .* not utf-8"):
        read_table(path, encoding="utf-8")


def test_an_alphabet_is_told_from_a_double_byte_page(write):
    with pytest.warns(KushareWarning, match="cp1251"):
        table = read_table(write("id,x\nНовосибирск восточный,1\n".encode("cp1251")))
    assert table.texts("id") == ["Новосибирск восточный"]


def test_a_stray_byte_leaves_the_utf8_around_it_alone(write):
    with pytest.warns(KushareWarning, match="stray"):
        table = read_table(write("id,x\nSète,1\n".encode() + "Orléans,2\n".encode("cp1252")))
    assert table.texts("id") == ["Sète", "Orléans"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A plan\n\nid,x\n# note\na,1\n\nb,abc\nc,2\n", "line 7: x is 'abc'"),
        ('id,x\n"two\nlines",1\nb,\nc,2\n', "line 4: x is empty"),
        ("id,x\na,n/a\nb,1\nc,2\n", "line 2: x is 'n/a'"),
        ("id,link,x\na,up,oops\nb,up,1\nc,up,2\n", "line 2: x is 'oops'"),
        ("id,x\na,1\nb,nan\n", "line 3: x is 'nan'"),
        ("id,x\na,1\nb,2 GHz\n", "line 3: x is '2 GHz'; it must be a number of MHz"),
        ("id;x\na;1.5\nb;2.5\nc;3,5\n", "line 4: .* decimal mark of this column is a point"),
        ("id\tx\na\t1,234\nb\t2,345\n", "line 2: .* decimals or thousands"),
        ("id,x\na,1\nb,2\nc,3,5\nd,4\ne,5\n", "line 4: the row has 3 comma-separated cells"),
        ("id,x\na,1\nb,2\nc,3\nd", "line 5: the row has 1 comma-separated cell,"),
        ('id,x\na,1\n"b,2\nc,3\n', "line 3: a quotation mark"),
        ("id,x,X\na,1,2\n", "line 1: columns 2 and 3 are both named x"),
        ("x,id\n1,a\n#N/A,b\n2,c\n", "line 3: x is '#N/A'"),
        (workbook(a=[["id", "x"], ["a", 1], [], ["b", "#DIV/0!"]]), "sheet 'a', row 4: x is '#DIV"),
        (workbook(a=[["id", "x"], ["a", 1], ["b", "=B2"]]), "row 3: x is '#UNCOMPUTED!'"),
        (workbook(a=TYPED, b=TYPED), "2 visible sheets .'a', 'b'.; choose one with --sheet"),
        ("1.5,2\n3.5,4\n", "line 1: no row of column names"),
        ("", "no rows of data"),
        (bytes(range(256)), "neither text nor"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as plain .xlsx"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short or damaged"),
        (workbook(a=TYPED)[:900], "not a sound .xlsx"),
        (as_parquet()[:-20], "not a sound Parquet"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_refused_with_its_place(write, content, message):
    with pytest.raises(InputError, match="run.csv.*" + message):
        read_table(write(content)).numbers("x", MHZ)


@pytest.mark.parametrize("mark", [",", ";", "\t", "|"])
def test_the_spaces_inside_an_angle_separate_nothing(write, mark):
    rows = [["id", "lat", "lon"], ["a", "47 30 00 N", "1 6 00 W"], ["b", "48 15 00 N", "2 3 00 E"]]
    table = read_table(write("\n".join(map(mark.join, rows))))
    assert table.numbers("longitude_deg", Spec("deg")) == pytest.approx([-1.1, 2.05])


def test_options_settle_what_the_file_leaves_open(write):
    path = write("id\tx\na\t1,234\n")
    assert read_table(path, decimal="comma").numbers("x", MHZ).tolist() == [1.234]
    assert read_table(path, decimal=".").numbers("x", MHZ).tolist() == [1234]
    assert read_table(write("id:x\na:1\n"), separator=":").names == ("id", "x")
    path = write(workbook(first=TYPED[:2], second=TYPED))
    assert_clean(read_table(path, sheet="Second"))
    assert_clean(read_table(path, sheet=2))
    with pytest.raises(InputError, match="no sheet 'third'; it has 'first', 'second'"):
        read_table(path, sheet="third")


@pytest.mark.parametrize(
    "option", [{"encoding": "hex"}, {"separator": "1"}, {"decimal": ";"}, {"sheet": 0}], ids=str
)
def test_a_bad_option_is_named(write, option):
    with pytest.raises(InputError, match=f"^{next(iter(option))} is"):
        read_table(write(CLEAN), **option)


def test_optional_cells_may_be_empty_and_a_table_may_have_no_rows(write):
    table = read_table(write("id,x,y\na,,\nb, ,2\nc,3,\n"))
    np.testing.assert_array_equal(table.numbers("x", DB, optional=True), [np.nan, np.nan, 3])
    assert table.texts("y", optional=True) == ["", "2", ""]
    table = read_table(write("id,x\n"))
    assert (len(table), table.names, table.texts("id")) == (0, ("id", "x"), [])


@pytest.mark.parametrize("rows", ["a,1\n#12,2\nc,3\n", "#12,2\na,1\nc,3\n"])
def test_a_row_behind_a_comment_mark_is_not_dropped_in_silence(write, rows):
    with pytest.warns(KushareWarning, match="looks like a row"):
        assert read_table(write("id,x\n" + rows)).texts("id") == ["a", "c"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_stay_exact_across_blocks_and_quoted_line_breaks(write, monkeypatch, end):
    monkeypatch.setattr(_text, "BLOCK_BYTES", 4099)
    lines, places = ["id,x"], []
    for row in range(20_000):
        places.append(len(lines) + 1)
        lines += [f'"r{row}', f'more",{row}'] if 12_000 < row < 16_000 else [f"r{row},{row}"]
        lines += ["", "# a remark"] * (row % 3001 == 0)
    table = read_table(write(end.join(lines)))
    assert table.numbers("x", MHZ).tolist() == list(range(20_000))
    assert [int(table.where(row).split()[-1]) for row in range(20_000)] == places


def test_limits_are_refused_at_once(write, monkeypatch):
    with pytest.raises(InputError, match="line 3: the line is longer than the limit"):
        read_table(write("id,x\na,1\n" + "b" * 3_000_000))
    with pytest.raises(InputError, match="line 1: 20,000 columns are more than the limit"):
        read_table(write(",".join(["1.5"] * 20_000)))
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "id", 1
    book.save(stream := io.BytesIO())
    with pytest.raises(InputError, match="spans 16,384,000,000 cells"):
        read_table(write(stream.getvalue()))
    monkeypatch.setattr(_workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match=r"unpacks to .* more than the limit"):
        read_table(write(FORMS["xlsx"]))


def test_other_archives_and_missing_files_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("plan.csv", CLEAN)
    with pytest.raises(InputError, match=r"not an \.xlsx workbook; unpack it"):
        read_table(tmp_path / "a.zip")
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_table(path)


def test_read_text_decodes_unpacks_and_has_a_limit(write, monkeypatch):
    assert read_text(write(gzip.compress("é\r\nb\r".encode("utf-16")))) == "é\nb\n"
    monkeypatch.setattr(_text, "MAX_TEXT_BYTES", 100)
    with pytest.raises(InputError, match="more than the limit"):
        read_text(write("line\n" * 100))


def test_reading_a_plain_table_does_not_load_pandas(write):
    path = write("id,lat,x\na,47.5,\nb,48,2\n")
    code = (
        "import sys; from kushare.io import read_table; from kushare._base.checks import Spec; "
        "t = read_table(sys.argv[1]); t.texts('id'); t.numbers('latitude_deg', Spec('deg')); "
        "t.numbers('x', Spec(), optional=True); sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, path], check=True)
