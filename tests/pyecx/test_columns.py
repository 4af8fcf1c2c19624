"""Every kind of table gives the same columns, in every function."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from hypothesis import given, strategies as st

import pyecx as ec
from pyecx._columns import Table, as_written

SEA = ec.presets.vanem2012()
ROWS = SEA.sample(3000, seed=1)
TIME = np.datetime64("2001-01-01T00", "s") + np.arange(len(ROWS)) * np.timedelta64(3, "h")
COLUMNS = {"time": TIME.astype("datetime64[ns]"), "tz": ROWS[:, 1], "hs": ROWS[:, 0]}
FRAME = pd.DataFrame(COLUMNS)
INDEXED = FRAME.set_index("time")
TABLES = {
    "record": ec.Record({"tz": ROWS[:, 1], "hs": ROWS[:, 0]}, time=TIME),
    "mapping": COLUMNS,
    "structured array": FRAME.to_records(index=False),
    "pandas": FRAME,
    "pandas, indexed": INDEXED,
    "pandas, in a time zone": INDEXED.tz_localize("UTC").tz_convert("Asia/Tokyo"),
    "pandas, nullable": FRAME.convert_dtypes(),
    "pandas, other name for time": FRAME.rename(columns={"time": "stamp"}),
    "polars": pl.DataFrame(COLUMNS),
    "polars, lazy": pl.LazyFrame(COLUMNS),
    "arrow": pa.table(COLUMNS),
    "xarray": INDEXED.to_xarray(),
    "xarray, one grid point": INDEXED.to_xarray().expand_dims(latitude=[60.0], axis=1),
    "series in other orders": {"hs": INDEXED.hs, "tz": INDEXED.tz.sort_values(), "time": TIME},
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_table_gives_the_same_rows(kind):
    table = TABLES[kind]
    np.testing.assert_array_equal(Table(table).array(["hs", "tz"]), ROWS)
    np.testing.assert_array_equal(Table(table).times, TIME)
    np.testing.assert_array_equal(SEA.logpdf(table), SEA.logpdf(ROWS))
    contour = ec.ds_contour(table, 0.05, directions=8)
    assert set(contour.names) == {"hs", "tz"}
    columns = ROWS[:, [SEA.names.index(name) for name in contour.names]]
    np.testing.assert_array_equal(
        contour.offsets, ec.ds_contour(columns, 0.05, directions=8).offsets
    )


@pytest.mark.parametrize("kind", ["polars", "arrow", "xarray, one grid point"])
def test_a_fit_knows_the_times_of_any_table(kind):
    model = ec.fit(TABLES[kind], "omae2020-hs-tz", warn=False)
    assert model.state_hours == 3
    assert model.variables == ec.fit(ROWS, "omae2020-hs-tz", warn=False).variables


def test_times_as_text_count_and_repeated_dates_do_not():
    text = {"Time": ["2001-01-01 00:00", "2001-01-01 03:00"], "hs": [1, 2]}
    np.testing.assert_array_equal(Table(text).times, TIME[:2])
    assert Table({"date": TIME.astype("datetime64[D]"), "hs": ROWS[:, 0]}).times is None
    assert Table({"time": ["1", "2"], "hs": [1, 2]}).times is None


HIDDEN = np.ma.masked_array([3.0, 4.0], [False, True])


@pytest.mark.parametrize(
    "table",
    [
        np.ma.column_stack([HIDDEN, [7, 8]]),
        list(np.ma.column_stack([HIDDEN, [7, 8]])),
        {"hs": HIDDEN, "tz": [7, 8]},
        pd.DataFrame({"hs": pd.array([3, None], dtype="Int64"), "tz": [7, 8]}),
        pl.DataFrame({"hs": [3, None], "tz": [7, 8]}),
        pa.table({"hs": [3, None], "tz": [7, 8]}),
    ],
)
def test_what_is_masked_or_null_is_not_data(table):
    np.testing.assert_array_equal(Table(table).array(["hs", "tz"]), [[3, 7], [np.nan, 8]])
    for call in SEA.pdf, ec.iform_contour(SEA, 0.01).contains:
        with pytest.raises(ValueError, match="in row 1"):
            call(table)


def test_a_netcdf_file_s_fill_values_are_not_data():
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset("unused.nc", "w", diskless=True) as file:
        file.createDimension("row", 2)
        file.createVariable("hs", "f8", "row")[:] = HIDDEN
        np.testing.assert_array_equal(Table(file).columns(["hs"]), [[3, np.nan]])


def test_a_masked_number_is_refused():
    with pytest.raises(TypeError, match="alpha must be a number"):
        ec.iform_contour(SEA, np.ma.masked_array([0.1, 0.2], [False, True]))


@given(st.integers(-999_999, 999_999), st.integers(-8, 3))
def test_float32_goes_back_to_its_decimal(digits, exponent):
    value = float(f"{digits}e{exponent}")
    assert as_written(np.float32([value]))[0] == pytest.approx(value, rel=3e-16, abs=0)
    if exponent <= 0 and abs(value) < 1e6:
        assert as_written(np.float32([value]))[0] == value


@given(st.floats(width=32, allow_nan=False))
def test_float32_moves_by_less_than_it_resolves(value):
    assert np.float32(as_written(np.float32([value]))[0]) == value


def test_weights_follow_their_index():
    weights = pd.Series(np.arange(len(ROWS)), INDEXED.index)
    shuffled = weights.sample(frac=1, random_state=0)
    for table in INDEXED, TABLES["record"], TABLES["xarray"]:
        np.testing.assert_array_equal(Table(table).weights(shuffled), weights)
    np.testing.assert_array_equal(Table(INDEXED).weights(xr.DataArray(shuffled)), weights)
    np.testing.assert_array_equal(Table(INDEXED[::2]).weights(shuffled), weights[::2])
    np.testing.assert_array_equal(Table(INDEXED).weights(shuffled.reset_index(drop=True)), shuffled)
    with pytest.warns(ec.DataWarning, match="index of weights differs"):
        Table(INDEXED).weights(weights.shift(1, "min"))


def test_one_row_of_a_frame_goes_by_name():
    np.testing.assert_array_equal(SEA.pdf(INDEXED.iloc[5]), SEA.pdf(ROWS[5]))
