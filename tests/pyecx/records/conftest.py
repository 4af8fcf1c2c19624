import itertools
import warnings

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a new file, and give its path."""
    numbers = itertools.count()

    def save(content, name=None):
        path = tmp_path / (name or f"record{next(numbers)}.txt")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def csv(write):
    """Save columns as a new CSV file."""
    return lambda columns, name=None, **options: write(
        pd.DataFrame(columns).to_csv(index=False, **options), name
    )


@pytest.fixture
def netcdf(states, tmp_path):
    """Save variables as a new NetCDF file, by default at the times of `states`."""
    with warnings.catch_warnings(action="ignore"):  # netCDF4's wheels warn of NumPy's sizes
        pytest.importorskip("netCDF4")
    xarray = pytest.importorskip("xarray")
    numbers = itertools.count()

    def save(variables, attrs=None, encoding=None, **coords):
        path = tmp_path / f"record{next(numbers)}.nc"
        dataset = xarray.Dataset(variables, coords or {"time": states.time.to_numpy()}, attrs)
        dataset.to_netcdf(path, encoding=encoding)
        return path

    return save


@pytest.fixture
def states():
    """Twenty days of 3-hour sea states, which reach past the 12th of the month."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.date_range("2014-01-05", periods=160, freq="3h"),
            "hs": rng.uniform(0.3, 6, 160).round(2),
            "tz": rng.uniform(4, 12, 160).round(2),
        }
    )


@pytest.fixture
def assert_holds():
    """Check that a record has just the times and values of a table."""

    def check(record, table):
        variables = table.drop(columns="time")
        assert record.names == tuple(variables.columns)
        np.testing.assert_allclose(record.to_array(), variables, rtol=1e-14)
        np.testing.assert_array_equal(record.time, table["time"].to_numpy("datetime64[s]"))

    return check
