from decimal import Decimal

import astropy.table
import astropy.units as u
import numpy as np
import pandas as pd
import pint
import polars as pl
import pyarrow as pa
import pytest
from astropy.utils.masked import Masked
from numpy.testing import assert_array_equal

from kushare import InputError
from kushare._base.checks import Spec
from kushare._base.columns import as_columns

MHZ = Spec("MHz", low=0)
UNITS = pint.UnitRegistry()
HOLE = [False, True, False]


def column(cells):
    return as_columns("t", {"x": cells})


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pd.DataFrame,
        lambda data: pd.DataFrame(data).set_index("ID"),
        lambda data: pd.DataFrame(data, index=[7, 3]).convert_dtypes(dtype_backend="pyarrow"),
        pl.DataFrame,
        pa.table,
        pa.record_batch,
        astropy.table.Table,
        lambda data: np.rec.fromarrays(list(data.values()), names=list(data)),
    ],
)
def test_each_kind_of_table(make):
    table = as_columns("t", make({"ID": ["a", "b"], "Frequency (MHz)": [1.5, 2.0]}))
    assert (len(table), sorted(table.names)) == (2, ["frequency_mhz", "id"])
    assert table.texts("id") == ["a", "b"]
    assert_array_equal(table.numbers("frequency_mhz", MHZ), [1.5, 2.0])


@pytest.mark.parametrize(
    "cells",
    [
        [1000, None, 3000.0],
        (1000, pd.NA, 3000),
        [1000, np.ma.masked, Decimal(3000)],
        ["1000", " ", " 3e3"],
        ["1000", None, "3000"],
        [1 * u.GHz, None, 3 * UNITS.GHz],
        np.array([1000, None, 3000]),
        np.array([1000, np.nan, 3000], dtype=">f4"),
        np.ma.array([1000, -5, 3000], mask=HOLE),
        np.ma.array(["1000", "x", "3000"], mask=HOLE),
        np.array([1, np.nan, 3]) * u.GHz,
        UNITS.Quantity(np.ma.array([1.0, 2, 3], mask=HOLE), "GHz"),
        Masked([1, 2, 3] * u.GHz, mask=HOLE),
        astropy.table.MaskedColumn([1, 2, 3], mask=HOLE, unit="GHz"),
        pd.Series([1000, None, 3000], dtype="Int64"),
        pd.Series([1000, None, 3000], dtype="category"),
        pd.Series([1000, pd.NA, 3000], dtype=object),
        pl.Series([1000, None, 3000]),
        pa.chunked_array([[1000], [None, 3000]]),
        pa.array([Decimal(1000), None, Decimal(3000)]),
    ],
)
def test_numbers_with_a_hole(cells):
    assert_array_equal(column(cells).numbers("x", MHZ, optional=True), [1000, np.nan, 3000])
    with pytest.raises(InputError, match="t, row 1: x is empty"):
        column(cells).numbers("x", MHZ)


@pytest.mark.parametrize(
    "cells",
    [
        ["7", None, " 7 ", "12"],
        [7, None, 7, 12],
        [7.0, np.nan, "7", 12],
        [b"7", pd.NA, np.int8(7), np.float32(12)],
        np.array(["7", "", "7\N{NO-BREAK SPACE}", "12"]),
        np.array(["7", "x", "", "x", "7", "x", "12"], dtype=">U3")[::2],
        np.array([b"7", b"", b"7", b"12"]),
        np.array([7, np.nan, 7, 12]),
        np.ma.array([7, 8, 7, 12], mask=[*HOLE, False]),
        np.ma.array(["7", "8", "7", "12"], mask=[*HOLE, False]),
        pd.Series([7, None, 7, 12], dtype="Int64"),
        pd.Series(["7", None, "7", "12"], dtype="string"),
        pd.Series(["7", None, "7", "12"], dtype=object),
        pd.Categorical(["7", None, "7 ", "12"], categories=["unused", "12", "7", "7 "]),
        pl.Series(["7", None, "7", "12"]),
        pl.Series(["7", None, "7", "12"], dtype=pl.Categorical),
        pl.Series(["7", None, "7", "12"], dtype=pl.Enum(["12", "unused", "7"])),
        pa.array([7.0, np.nan, 7.0, 12.0]),
        pa.array(["7", None, "7", "12"], pa.string_view()),
        pa.chunked_array([pa.array(c).dictionary_encode() for c in (["7", None], ["7", "12"])]),
    ],
)
def test_labels_are_the_same_in_any_type(cells):
    assert column(cells).texts("x", optional=True) == ["7", "", "7", "12"]
    assert sorted(column(cells).labels("x")[1]) == ["", "12", "7"]
    with pytest.raises(InputError, match="t, row 1: x is empty"):
        column(cells).texts("x")


def test_labels_keep_their_digits():
    assert column([2**63 + 1, 2**70]).texts("x") == [str(2**63 + 1), str(2**70)]
    assert column(["007", "7", "1.10"]).texts("x") == ["007", "7", "1.10"]
    assert column([1e15, 1.5]).texts("x") == ["1000000000000000", "1.5"]
    with pytest.raises(InputError, match=r"row 1: x is 100550000, too long for a float32"):
        column(np.array([5, 100550001], dtype=np.float32)).texts("x")


@pytest.mark.parametrize(
    "cells", [[], np.array([]), np.array([], str), pa.chunked_array([], pa.string())]
)
def test_no_rows(cells):
    assert column(cells).texts("x") == []
    assert column(cells).numbers("x", MHZ).shape == (0,)


@pytest.mark.parametrize("value", [2000, "2000", np.array(2000.0), 2 * u.GHz, 2 * UNITS.GHz])
def test_a_scalar_stands_for_a_column(value):
    table = as_columns("t", {"x": value, "link": "down", "none": None, "id": range(3)})
    assert_array_equal(table.numbers("x", MHZ), [2000] * 3)
    assert table.texts("link") == ["down"] * 3
    assert table.texts("none", optional=True) == [""] * 3
    assert table.texts("id") == ["0", "1", "2"]
    assert len(column(value)) == 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([1, "n/a"], "row 1: x is 'n/a'"),
        (pl.Series(["1", "1,5"]), "row 1: x is '1,5'"),
        (["1", "1_5"], "row 1: x is '1_5'"),
        ([1.0, True], "row 1: x is True"),
        (np.array([True]), "row 0: x is True"),
        ([1, [2, 3]], "row 1: x holds 2 values"),
        ([1, -2], "row 1: x is -2; it must be at least 0 MHz"),
        ([1, 10**400], "row 1: x must hold real numbers"),
        ([1, 2] * u.km, "t.x is in km"),
        (pd.to_datetime(["2020-01-01"]), "row 0: x is Timestamp"),
        (np.ones((2, 2)), r"t.x is an array of shape \(2, 2\)"),
        ({0: 1.0}, "t.x is a dict"),
        (iter([1.0]), "t.x is a list_iterator"),
    ],
)
def test_bad_cells_are_named(cells, message):
    with pytest.raises(InputError, match=message):
        column(cells).numbers("x", MHZ)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"x": [1], "y": [1, 2]}, "differ in length: x has 1 rows and y has 2"),
        ({"x": [1], "X ": [2]}, "column x more than once: 'x' and 'X '"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "more than once"),
        (pa.table([[1], [2]], names=["x", "x"]), "more than once"),
        ({"y": [1]}, "t has no column x; it has y"),
        ("plan.csv", "kushare.io.read_table"),
        (pl.LazyFrame({"x": [1]}), "not LazyFrame"),
        (pd.Series([1]), "not Series"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(InputError, match=message):
        as_columns("t", table).numbers("x", MHZ)


KNOWN = ("id", "roll_off", "roll_off_up", "symbol_rate_mbaud", "frequency_down_mhz", "region")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("rolloff", "roll_off"),
        ("roll_of", "roll_off"),
        ("up_roll_off", "roll_off_up"),
        ("Symbol rate", "symbol_rate_mbaud"),
        ("frequency_down", "frequency_down_mhz"),
        ("regoin", "region"),
    ],
)
def test_a_misspelt_column_is_refused(given, meant):
    with pytest.raises(InputError, match=f"did you mean {meant}\\?"):
        as_columns("t", {"id": [1], given: [1]}).unused(KNOWN)


def test_other_columns_are_returned():
    table = as_columns("t", dict.fromkeys(["id", "reason", "roll_off", "region", "region2"], 1))
    assert table.unused(KNOWN) == ("reason", "region2")
