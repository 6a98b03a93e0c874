import datetime

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pint
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

from kushare import InputError, KushareWarning, antenna, bo1293, geometry
from kushare._base.units import in_seconds, magnitude

UNITS = pint.UnitRegistry()
HOLDERS = {
    "pint": UNITS.Quantity,
    "pint round Dask": lambda values, unit: UNITS.Quantity(da.from_array(values), unit),
    "Dask round pint": lambda values, unit: da.from_array(values).map_blocks(
        UNITS.Quantity, unit, meta=UNITS.Quantity(values[:0], unit)
    ),
    "xarray": lambda values, unit: xr.DataArray(UNITS.Quantity(values, unit)),
    "xarray variable": lambda values, unit: xr.Variable("x", UNITS.Quantity(values, unit)),
    "xarray round pint round Dask": lambda values, unit: xr.DataArray(
        UNITS.Quantity(da.from_array(values), unit)
    ),
    "a list of xarray": lambda values, unit: list(xr.DataArray(UNITS.Quantity(values, unit))),
    "pandas objects": lambda values, unit: pd.Series(
        [UNITS.Quantity(value, unit) for value in values], dtype=object
    ),
}


@pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)
def test_a_unit_is_kept_whatever_holds_it(hold):
    axis = {"axis_azimuth_deg": 0, "axis_elevation_deg": 0}
    angles = geometry.off_axis_deg(hold(np.array([1.0, 2.0]), "rad"), 0, **axis)
    assert angles == pytest.approx([180 / np.pi, 360 / np.pi])
    with pytest.raises(InputError, match="cannot be converted to dB"):
        bo1293.combine_db(hold(np.array([-90.0, -91.0]), "dBm"), 20)


@pytest.mark.parametrize("name", [name for name in HOLDERS if "Dask" in name])
def test_a_lazy_array_stays_lazy(name):
    plain = magnitude("power", HOLDERS[name](np.array([1.0, 10.0]), "mW"), "dBW")
    assert isinstance(getattr(plain, "data", plain), da.Array)
    assert np.asarray(plain) == pytest.approx([-30, -20])


@pytest.mark.parametrize("rate", [UNITS("55 Mbit/s"), UNITS("7 MB/s"), 55 * u.Mbit / u.s])
def test_a_bit_rate_is_no_symbol_rate(rate):
    with pytest.raises(InputError, match="bits in a symbol"):
        bo1293.Carrier(rate)
    with pytest.raises(InputError, match="cannot be converted to MHz"):
        bo1293.Carrier(bandwidth_mhz=rate)


def test_a_label_on_plain_numbers_is_heeded_but_not_converted():
    dish = antenna.F699(max_gain_dbi=40)
    with pytest.warns(KushareWarning, match="labelled 'radians', but its numbers are taken as deg"):
        gain = dish.gain_dbi(xr.DataArray([1.0], attrs={"units": "radians"}))
    for label in ("degrees", "degrees_north", "a unit that we do not know"):
        assert dish.gain_dbi(xr.DataArray([1.0], attrs={"units": label})) == gain


STEPS = [datetime.timedelta(milliseconds=500), datetime.timedelta(minutes=2)]


@pytest.mark.parametrize(
    "hold",
    [
        list,
        pd.Series,
        pl.Series,
        pa.array,
        lambda steps: pl.Series(steps).cast(pl.Duration("ns")),
        lambda steps: pa.chunked_array([steps], pa.duration("ms")),
        lambda steps: pd.Series(steps, dtype=pd.ArrowDtype(pa.duration("ms"))),
        lambda steps: da.from_array(np.array(steps, "m8[ms]")),
        lambda steps: xr.DataArray(np.array(steps, "m8[ns]")),
    ],
)
def test_durations_become_seconds(hold):
    assert np.asarray(in_seconds(hold(STEPS))).tolist() == [0.5, 120]
