"""Workbooks and NetCDF."""

import sys

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

# netCDF4's wheels give this on import.
pytestmark = pytest.mark.filterwarnings("ignore:numpy.(ndarray|dtype) size changed")


@pytest.fixture
def workbook(tmp_path):
    pytest.importorskip("openpyxl")

    def save(startrow=0, **sheets):
        with pd.ExcelWriter(tmp_path / "book.xlsx") as writer:
            for name, table in sheets.items():
                table.to_excel(writer, sheet_name=name, index=False, startrow=startrow)
        return tmp_path / "book.xlsx"

    return save


@pytest.fixture
def era5(states):
    """The states at latitude 56, longitude 357 of a 2 x 2 grid."""
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("netCDF4")
    dims = ("valid_time", "latitude", "longitude")
    offsets = np.array([[1.0, 2.0], [0.0, 3.0]])
    return xarray.Dataset(
        {
            "swh": (dims, states.hs.to_numpy()[:, None, None] + offsets, {"units": "m"}),
            "mp2": (dims, states.tz.to_numpy()[:, None, None] + offsets, {"units": "seconds"}),
        },
        dict(zip(dims, (states.time.to_numpy("M8[ns]"), [56.5, 56], [357, 357.5]), strict=True)),
    )


def test_workbook_with_notes_and_a_title(states, workbook, assert_holds):
    path = workbook(3, Notes=pd.DataFrame({"Read me": ["Site 4"]}), Data=states)
    assert_holds(ec.read_record(path), states)


def test_workbook_with_date_and_time_apart(states, workbook, assert_holds):
    table = states.assign(time=states.time.dt.time, date=states.time.dt.date)
    assert_holds(ec.read_record(workbook(Data=table)), states)


def test_two_sheets_of_sea_states_need_the_option(states, workbook, assert_holds):
    path = workbook(North=states[:9], South=states)
    with pytest.raises(ValueError, match=r"'North', 'South'.*--sheet"):
        ec.read_record(path)
    assert_holds(ec.read_record(path, sheet="south"), states)
    with pytest.raises(ValueError, match="no sheet 'East'"):
        ec.read_record(path, sheet="East")


def test_half_a_workbook(states, workbook, write):
    half = workbook(Data=states).read_bytes()[:3000]
    with pytest.raises(ValueError, match=r"half\.xlsx: the workbook is truncated"):
        ec.read_record(write(half, "half.xlsx"))


def test_several_grid_points_need_the_option(era5, states, tmp_path, assert_holds):
    era5.to_netcdf(tmp_path / "grid.nc")
    with pytest.raises(ValueError, match=r"4 grid points.*--point"):
        ec.read_record(tmp_path / "grid.nc")
    assert_holds(ec.read_record(tmp_path / "grid.nc", point=(56.1, -3.1)), states)


def test_packed_integers_with_a_fill_value(era5, states, tmp_path):
    site = era5.isel(latitude=[1], longitude=[0]).rename(valid_time="time").copy(deep=True)
    site["swh"][5] = np.nan
    packing = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 5.0, "_FillValue": -32767}
    site.to_netcdf(tmp_path / "old.nc", format="NETCDF3_64BIT", encoding={"swh": packing})
    with pytest.warns(ec.DataWarning, match="dropped 1 of 160"):
        record = ec.read_record(tmp_path / "old.nc")
    np.testing.assert_allclose(record["hs"], states.hs.drop(5), atol=1e-6)
    assert record.state_hours == 3


def test_cf_standard_names(era5, states, tmp_path, assert_holds):
    site = era5.isel(latitude=1, longitude=0).rename(swh="var229")
    site["var229"].attrs["standard_name"] = "sea_surface_wave_significant_height"
    site.to_netcdf(tmp_path / "cf.nc")
    assert_holds(ec.read_record(tmp_path / "cf.nc"), states)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_half_a_netcdf_file(form, era5, tmp_path, write):
    era5.to_netcdf(tmp_path / "whole.nc", format=form)
    whole = (tmp_path / "whole.nc").read_bytes()
    with pytest.raises(ValueError, match=r"half\.nc: the NetCDF data are truncated"):
        ec.read_record(write(whole[: len(whole) // 2], "half.nc"), point=(56, -3))


def test_a_missing_extra_gives_its_install_command(states, workbook, write, monkeypatch):
    book = workbook(Data=states)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(ImportError, match=r"pip install 'pyecx\[excel\]'"):
        ec.read_record(book)
    with pytest.raises(ImportError, match=r"pip install 'pyecx\[netcdf\]'"):
        ec.read_record(write(b"CDF\x01" + bytes(40)))
