"""Read the series of one grid point from a NetCDF file, with xarray."""

import os
import threading
from typing import Any

import numpy as np

from pyecx.records import _providers, _sites, _variables
from pyecx.records._source import check_size
from pyecx.records._table import NO_TIME, Column, Fault, FileError, Request, Seconds, Table

# The NetCDF and HDF5 libraries are not safe to call from two threads.
_LOCK = threading.Lock()


def _time(dataset: Any, request: Request) -> Any:
    """The variable of times. ERA5 calls it time or valid_time, and may have both."""
    names = [str(name) for name in dataset.variables]
    if request.time:
        return dataset[names[_variables.find(names, request.time[0])]]
    series = [name for name in names if dataset[name].ndim == 1]
    named = [n for wanted in ("valid_time", "time") for n in series if n.lower() == wanted]
    found = named or [name for name in series if dataset[name].dtype.kind == "M"]
    return dataset[found[0]] if found else None


def _seconds(time: Any) -> Seconds | None:
    if time.dtype.kind == "M":
        stamps = time.values
        rounded = (stamps + np.timedelta64(500, "ms")).astype("datetime64[s]").view(np.int64)
        return np.where(np.isnat(stamps), NO_TIME, rounded)
    if time.dtype.kind == "O":
        raise FileError(
            f"its times are text or in a model calendar ({time.encoding.get('calendar')}); ignore "
            "them with time=False and state_hours= (--no-times --state-hours H)"
        )
    return None


def _at_point(dataset: Any, along: Any, request: Request, notes: list[str]) -> Any:
    names = [str(name) for name in dataset.variables]
    place = [dataset[names[i]] for i in _sites.coordinate_columns(names)]
    if not place or any(along in coordinate.dims for coordinate in place):
        return dataset
    check_size(n_rows=place[0].size * (place[1].size if place[0].dims != place[1].dims else 1))
    latitude = place[0].broadcast_like(place[1])
    longitude = place[1].broadcast_like(place[0]).transpose(*latitude.dims)
    north, east = (np.asarray(array.values, np.float64).ravel() for array in (latitude, longitude))
    index = np.unravel_index(_sites.nearest(north, east, request.point, notes), latitude.shape)
    return dataset.isel(dict(zip(latitude.dims, index, strict=True)))


def _column(variable: Any, along: Any) -> Column:
    variable = variable.squeeze([d for d, n in variable.sizes.items() if n == 1 and d != along])
    if "expver" in variable.dims:
        # ERA5 keeps its final and its preliminary data apart; each time has one of them.
        variable = variable.max("expver", keep_attrs=True)
    if variable.dims != (along,):
        sizes = ", ".join(f"{dim} ({n})" for dim, n in variable.sizes.items()) or "none"
        raise FileError(
            f"{variable.name!r} is not one series in time: its dimensions are {sizes}; "
            "select one series with xarray and save that"
        )
    if variable.dtype.kind not in "fiu":
        raise FileError(f"{variable.name!r} does not hold numbers")
    values = np.array(variable.values, dtype=np.float64)
    faults = np.isnan(values).astype(np.uint8) * np.uint8(Fault.MISSING)
    return Column(str(variable.name), values, faults, str(variable.attrs.get("units", "")))


def _label(variable: Any) -> str:
    """Its name, or its CF name where only that is known."""
    name, standard = str(variable.name), str(variable.attrs.get("standard_name", ""))
    known = _variables.standard_name(name) or _variables.standard_name(name, second_choice=True)
    return standard if not known and _variables.standard_name(standard) else name


def _read(dataset: Any, request: Request) -> Table:
    names = [str(name) for name in dataset.data_vars]
    asked = [column or name for name, column in (request.columns or {}).items()]
    labels = [name if name in asked else _label(dataset[name]) for name in names]
    # A CF name only stands in where no variable has a known name of its own.
    direct = {_variables.standard_name(name) for name in names}
    labels = [
        name if _variables.standard_name(label) in direct else label
        for name, label in zip(names, labels, strict=True)
    ]
    table = Table({}, None, names)
    archive = _providers.recognise(labels)
    chosen = archive.choose(labels, request, table.notes)
    time = _time(dataset, request)
    dims = (dataset[names[next(iter(chosen.values()))]] if time is None else time).dims
    if not dims:
        raise FileError("it holds one time only")
    check_size(n_rows=dataset.sizes[dims[0]])
    if not dataset.sizes[dims[0]]:
        raise FileError("it has variables but no rows of data")
    site = _at_point(dataset, dims[0], request, table.notes)
    table.columns = {name: _column(site[names[i]], dims[0]) for name, i in chosen.items()}
    if time is not None and request.time != ():
        table.time = _seconds(time)
    archive.finish(table, request)
    return table


def _check_whole(path: str, dataset: Any) -> None:
    """The classic format reads as zeros past the end of a file that was cut short."""
    with open(path, "rb") as file:
        classic = file.read(3) == b"CDF"
    stored = sum(
        variable.size * np.dtype(variable.encoding.get("dtype", "i1")).itemsize
        for variable in dataset.variables.values()
    )
    if classic and stored > os.path.getsize(path):
        raise FileError("the NetCDF data are truncated; download or copy the file again")


def read_netcdf(path: str, request: Request) -> Table:
    try:
        import netCDF4  # noqa: F401
        import xarray
    except ImportError:
        raise ImportError(
            f"{path}: reading NetCDF needs xarray and netCDF4: pip install 'pyecx[netcdf]'"
        ) from None
    try:
        # Without the last option, xarray turns a period in "seconds" into a time span.
        with (
            _LOCK,
            xarray.open_dataset(
                os.path.abspath(path), engine="netcdf4", decode_timedelta=False
            ) as dataset,
        ):
            _check_whole(path, dataset)
            return _read(dataset, request)
    except FileError:
        raise
    except UnicodeEncodeError:
        raise FileError("NetCDF cannot open this path in this locale; use an ASCII name") from None
    except (OSError, RuntimeError, ValueError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise FileError(f"the NetCDF data are truncated or corrupt ({cause})") from None
