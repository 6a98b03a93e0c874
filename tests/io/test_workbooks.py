"""What a workbook stores is not always what it shows."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from kushare import InputError, KushareWarning
from kushare._base.checks import Spec
from kushare._base.places import places
from kushare.io import read_table
from records import LEVELS, assert_record, fdp_of

ANY = Spec()
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


def workbook(rows, formats=(), edit=None):
    """Make a sheet, with a number format for the cells of each column under the first row."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for column, code in zip(book.active.iter_cols(min_row=2), formats, strict=False):
        for cell in column:
            cell.number_format = code or "General"
    if edit:
        edit(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def rewritten(data, part, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return out.getvalue()


def sheet_of(*rows, asks_to_calculate=True):
    """Make a column x, beside ids, from the XML of its cells. No cell or row says where it is."""
    text = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    lines = [text("id") + text("x"), *(f"<c><v>{n}</v></c>{row}" for n, row in enumerate(rows))]
    body = "<sheetData>" + "".join(f"<row>{line}</row>" for line in lines) + "</sheetData>"
    data = rewritten(
        workbook([[1]]),
        SHEET,
        lambda xml: xml[: xml.index("<sheetData")] + body + xml.partition("</sheetData>")[2],
    )
    flag = 'fullCalcOnLoad="1"'
    return rewritten(data, BOOK, lambda xml: xml.replace(flag, flag * asks_to_calculate))


FIVE, ZERO = "<c><v>5</v></c>", "<c><f>15+30</f><v>0</v></c>"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([FIVE, ZERO], "row 3: x is '#UNCOMPUTED!'; its formula was never computed"),
        (["<c><f>1+1</f></c>", FIVE], "row 2: x is '#UNCOMPUTED!'"),
        (['<c><f t="shared" si="0"/><v>0.0</v></c>'], "row 2: x is '#UNCOMPUTED!'"),
        (['<c t="str"><f>A1</f><v></v></c>', FIVE], "row 2: x is '#UNCOMPUTED!'"),
        ([FIVE, '<c t="e"><v>#N/A</v></c>'], "row 3: x is '#N/A'"),
        ([FIVE, "<c t='e' s='0'><f>1/0</f><v>#DIV/0!</v></c>"], "row 3: x is '#DIV/0!'"),
        (["<c/>", '<c t="e" r="B3"><v>#REF!</v></c>'], "row 3: x is '#REF!'"),
    ],
)
def test_a_failed_cell_is_neither_empty_nor_zero(write, cells, message):
    with pytest.raises(InputError, match=message):
        read_table(write(sheet_of(*cells))).numbers("x", ANY, optional=True)


def test_every_cell_of_an_uncomputed_array_formula_fails(write):
    first = '<c><f t="array" ref="B2:B3">A2:A3+30</f><v>0</v></c>'
    table = read_table(write(sheet_of(first, "<c><v>0</v></c>", FIVE)))
    assert table.texts("x") == ["#UNCOMPUTED!", "#UNCOMPUTED!", "5"]


def test_a_computed_zero_is_a_zero(write):
    computed = "<c><f>2+3</f><v>5</v></c>"
    table = read_table(write(sheet_of(ZERO, computed, asks_to_calculate=False)))
    assert table.numbers("x", ANY).tolist() == [0, 5]
    with pytest.warns(KushareWarning, match=r"row 2: a formula gives 0 \(1 in all"):
        assert read_table(write(sheet_of(ZERO, computed))).numbers("x", ANY).tolist() == [0, 5]
    with pytest.warns(KushareWarning, match=r"row 2: a formula gives 0 \(2 in all"):
        table = read_table(write(sheet_of(ZERO, ZERO, asks_to_calculate=False)))
    assert table.numbers("x", ANY).tolist() == [0, 0]


def test_a_sheet_that_numbers_no_cell_has_the_same_limit(write):
    far = '<c r="XFD1000000"><v>1</v></c>'
    with pytest.raises(InputError, match="spans 16,384,000,000 cells"):
        read_table(write(sheet_of(FIVE, far)))


def test_the_parts_of_a_workbook_expand_no_entity(write):
    data = rewritten(workbook([["x"], [1]]), BOOK, '<!DOCTYPE a [<!ENTITY b "c">]>'.__add__)
    with pytest.raises(InputError, match=r"workbook\.xml, line 1: the DOCTYPE declares entities"):
        read_table(write(data))


TOPS, SHARES = [10, 5, 0, -5, -12], [0, 0.01, 0.05, 0.2, 0.5]


def curve_fdp():
    """Spread each step evenly in dB; the rest of the time is at the lowest level."""
    powers = 10 ** (np.array(TOPS) / 10)
    means = np.diff(powers) / np.diff(np.log(powers))
    return 100 * (np.diff(SHARES) @ means + (1 - SHARES[-1]) * powers[-1])


@pytest.mark.parametrize("code", ["0.00%", "0%", "0.000 %;[Red]-0.000 %"])
@pytest.mark.parametrize("percent", [None, True, False])
def test_cells_shown_as_percentages_hold_fractions(read, code, percent):
    rows = [["I/N (dB)", "% of time exceeded"], *zip(TOPS, SHARES, strict=True)]
    record = read(workbook(rows, [None, code]), percent=percent)
    assert fdp_of(record) == pytest.approx(curve_fdp()) == pytest.approx(30.23, abs=0.005)


def test_a_percent_sign_that_is_only_shown_scales_nothing(read):
    rows = [["I/N (dB)", "exceeded"], *zip(TOPS, [100 * p for p in SHARES], strict=True)]
    assert fdp_of(read(workbook(rows, [None, '0.0"%"']))) == pytest.approx(curve_fdp())


def test_percentages_in_other_columns(read, write):
    rows = [["ΔT/T (%)"], *([10 ** (level / 10)] for level in LEVELS)]
    for unit in (None, "percent", "linear"):
        assert_record(read(workbook(rows, ["0.0%"]), unit=unit), LEVELS)
    table = read_table(write(workbook([["Roll-off (%)", "p0_percent"], [0.35, 0.02]], ["0%"] * 2)))
    assert table.numbers("roll_off", Spec("", 0, 1)) == pytest.approx([0.35])
    assert table.numbers("p0_percent", Spec("%")) == pytest.approx([2])


@pytest.mark.parametrize("code", ["hh:mm:ss", "[h]:mm:ss", "d hh:mm"])
@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize("scale", [1, 50])
def test_times_run_on_past_24_hours(read, code, epoch, scale):
    hours = [scale * hour for hour in [0, 6, 18, 24, 27, 30, 48, 60]]
    rows = [["time", "in_db"], *zip([hour / 24 for hour in hours], LEVELS, strict=True)]
    record = read(workbook(rows, [code], lambda book: epoch and setattr(book, "epoch", epoch)))
    assert_record(record, LEVELS, [6, 12, 6, 3, 3, 18, 12, 12])
    assert record.reading["duration_s"] == 72 * 3600 * scale


def test_durations_may_be_times(read):
    hours = [1, 30, 2, 0.5, 24, 3, 1, 1]
    rows = [
        ["duration", "in_db"],
        *zip((datetime.timedelta(hours=h) for h in hours), LEVELS, strict=True),
    ]
    assert_record(read(workbook(rows)), LEVELS, hours)


def test_merged_cells_serve_each_row_and_column_under_them(write):
    rows = [
        ["Site", "Latitude", None, None, "Longitude", None, None, "EIRP"],
        [None, "°", "'", '"', "deg", "min", "sec", "dBm"],
        ["A", 47, 30, 0, 1, 6, 0, 50],
        ["B", 48, 15, 0, 2, 0, 36, None],
    ]
    table = read_table(write(workbook(rows, edit=lambda book: book.active.merge_cells("H3:H4"))))
    np.testing.assert_allclose(places(table), [[47.5, 48.25], [1.1, 2.01]])
    assert table.numbers("eirp_dbw", Spec("dBW")).tolist() == [20, 20]


def test_a_record_along_a_row_of_a_sheet(read):
    assert_record(read(workbook([["A run"], ["I/N (dB)", *LEVELS]])), LEVELS)
