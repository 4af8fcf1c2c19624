"""Read the series of one site from a NetCDF file, with xarray."""

import contextlib
import os
import threading
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ecore.types import Array
from pyecx._columns import as_written
from pyecx.records import _labels, _providers, _series, _sites, _stamps, _variables
from pyecx.records._categories import CategoryReader
from pyecx.records._options import WITHOUT_TIMES
from pyecx.records._plan import Plan
from pyecx.records._source import Source, check_size, needs
from pyecx.records._table import (
    NO_TIME,
    Column,
    FileError,
    Heading,
    NoSeaStates,
    Request,
    Seconds,
    Table,
)

# The NetCDF and HDF5 libraries are not safe to call from two threads.
_LOCK = threading.Lock()
# Global attributes that name the station.
_STATION_ATTRIBUTES = (
    "platform_code",
    "cdip_station_id",
    "station_id",
    "station",
    "station_name",
    "site_code",
    "site_name",
)
# A variable larger than this is a grid, and is not read just to see whether it has values.
_MOST_SAMPLED = 10**7


def _time(dataset: Any, main: Any, request: Request) -> Any:
    """The times of the variable `main`. ERA5 calls them time or valid_time, and may have both."""
    names = [str(name) for name in dataset.variables]
    if request.time:
        return dataset[names[_labels.find(names, request.time[0])]]
    # A file of one station may give its times by station too.
    times = {n: dataset[n].squeeze() if dataset[n].ndim > 1 else dataset[n] for n in names}
    series = [n for n in names if times[n].ndim == 1 and times[n].dims[0] in main.dims]
    named = [n for wanted in ("valid_time", "time") for n in series if n.lower() == wanted]
    found = named or [n for n in series if " since " in str(times[n].attrs.get("units"))]
    return times[found[0]] if found else None


def _seconds(time: Any) -> Seconds | None:
    import xarray

    if time.dtype.kind in "OSU":
        readings = _stamps.stamps(time.values.astype(str).tolist())
        if readings["dmy"] is not readings["mdy"] or np.all(readings["dmy"] == NO_TIME):
            raise FileError(
                f"its times are text, unlike 2014-01-31 23:00; ignore them with {WITHOUT_TIMES}"
            )
        return readings["dmy"]
    try:
        time = xarray.decode_cf(xarray.Dataset({"t": time.variable}), decode_timedelta=False)["t"]
    except (ValueError, OverflowError):
        raise FileError(
            f"its times, in {time.attrs.get('units')!r}, cannot be read; ignore them with "
            f"{WITHOUT_TIMES}"
        ) from None
    if time.dtype.kind == "M":
        stamps = time.values
        rounded = (stamps + np.timedelta64(500, "ms")).astype("datetime64[s]").view(np.int64)
        return np.where(np.isnat(stamps), NO_TIME, rounded)
    if time.dtype.kind == "O":
        raise FileError(
            f"its times are in a model calendar ({time.encoding.get('calendar')}); ignore "
            f"them with {WITHOUT_TIMES}"
        )
    return None


def _valid_range(variable: Any) -> tuple[float, float]:
    """The stated range of valid values, unpacked as the values are."""
    attributes, encoding = variable.attrs, variable.encoding
    stated = [attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)]
    both = attributes.get("valid_range", ())
    both = both.replace(",", " ").split() if isinstance(both, str) else np.ravel(both)
    scale, offset = float(encoding.get("scale_factor", 1)), float(encoding.get("add_offset", 0))
    bounds = [-np.inf, np.inf]
    for i, bound in enumerate(both if len(both) == 2 else stated):
        with contextlib.suppress(ValueError, IndexError, TypeError):
            bounds[i] = float(np.ravel(bound)[0])
            # By CF the bounds are packed too, but some writers give real ones for packed integers.
            if np.asarray(bound).dtype.kind in "iu" or np.dtype(encoding.get("dtype")).kind == "f":
                bounds[i] = bounds[i] * scale + offset
    return min(bounds), max(bounds)


def _sample(variable: Any) -> Array:
    if variable.dtype.kind not in "fiu" or variable.size > _MOST_SAMPLED:
        return np.ones(1)
    return np.asarray(variable.values, np.float64).ravel()


def _heading(name: Hashable, variable: Any) -> Heading:
    attributes = {str(name).lower(): value for name, value in variable.attrs.items()}
    attributes["valid_range"] = _valid_range(variable)
    unit = str(attributes.get("units", attributes.get("unit", "")))
    long_name = str(attributes.get("long_name", ""))
    return Heading(str(name), unit, attributes, (long_name,), sample=partial(_sample, variable))


def _main(dataset: Any, headings: list[Heading], request: Request) -> Any:
    """The variable whose times and sites are the record's."""
    provider = _providers.recognise([heading.label for heading in headings])
    if request.columns is None or "hs" in request.columns:
        with contextlib.suppress(FileError):
            alone = {"hs": (request.columns or {}).get("hs")}
            chosen = _variables.choose(headings, provider, replace(request, columns=alone))
            return dataset[headings[chosen.variables["hs"]].label]
    chosen = _variables.choose(headings, provider, request)
    return dataset[headings[next(iter(chosen.variables.values()))].label]


def _numbers(series: _series.Series, label: str) -> Column:
    values = series.values(label)
    if values.dtype.kind not in "fiu":
        raise FileError(f"{label!r} does not hold numbers")
    return Column.of(label, np.array(as_written(values)))


def _read(dataset: Any, request: Request, file_name: str) -> Table:
    dataset = _series.with_rows_unpacked(_series.with_names_joined(dataset))
    named = [
        name for name in (*dataset.dims, *dataset.variables) if _sites.names_a_station(str(name))
    ]
    # Where stations have a dimension, an attribute names the whole network.
    for attribute in () if any(dataset[name].size > 1 for name in named) else _STATION_ATTRIBUTES:
        if str(dataset.attrs.get(attribute, "")).strip() and attribute not in named:
            dataset = dataset.assign({attribute: str(dataset.attrs[attribute])})
    # Stations without names go by their index.
    unnamed = [str(dim) for dim in dataset.dims if dim not in dataset.variables]
    if request.stations:
        indices = filter(_sites.names_a_station, unnamed)
        dataset = dataset.assign_coords({dim: np.arange(dataset.sizes[dim]) for dim in indices})
    headings = [_heading(name, variable) for name, variable in dataset.variables.items()]
    main = _main(dataset, headings, request)
    time = _time(dataset, main, request)
    dims = (main if time is None else time).dims
    if not dims:
        raise NoSeaStates("it holds one time only")
    check_size(n_rows=dataset.sizes[dims[0]])
    if not dataset.sizes[dims[0]]:
        raise NoSeaStates("it has variables but no rows of data")

    notes: list[str] = []
    site = _series.at_one_site(dataset, headings, main, dims[0], request, notes)
    series = _series.Series(site, dims[0])
    headings = [
        replace(_heading(name, variable), obstacle=series.obstacle(name))
        for name, variable in site.variables.items()
    ]
    while True:
        plan = Plan(headings, request, file_name)
        labels, numbers = plan.labels, {}
        try:
            for i in plan.numeric:
                if i not in plan.place and dims[0] not in site[labels[i]].dims:
                    raise FileError(f"{labels[i]!r} is one value, not a series in time")
                numbers[i] = _numbers(series, labels[i])
            break
        except FileError as error:
            if headings[i].obstacle:
                raise
            # The next plan does without this variable, or says that it cannot.
            headings[i] = replace(headings[i], obstacle=str(error))
    chosen = {name: labels[i] for name, i in plan.variables.items()}
    owners = {flag.column: chosen.get(flag.variables[0]) for flag in plan.flags}
    categories = {
        i: CategoryReader().read(series.values(labels[i], owners.get(i))).result()
        for i in plan.categorical
    }
    seconds = None if time is None or request.time == () else _seconds(time)
    table = plan.table(numbers, categories, seconds)
    table.notes += notes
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


def read_netcdf(source: Source, request: Request) -> Table:
    with needs(source, "NetCDF", "xarray and netCDF4", "netcdf"):
        import netCDF4  # noqa: F401
        import xarray
    assert source.path is not None
    try:
        # xarray would turn a period in "seconds" into a time span, and fail on any odd time.
        with (
            _LOCK,
            xarray.open_dataset(
                os.path.abspath(source.path),
                engine="netcdf4",
                decode_times=False,
                decode_timedelta=False,
            ) as dataset,
        ):
            _check_whole(source.path, dataset)
            table = _read(dataset, request, os.path.basename(source.name))
    except FileError:
        raise
    except UnicodeEncodeError:
        raise FileError("NetCDF cannot open this path in this locale; use an ASCII name") from None
    except (OSError, RuntimeError, ValueError, OverflowError, IndexError) as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        raise FileError(f"the NetCDF data are truncated or corrupt ({cause})") from None
    source.total.add(n_rows=len(table))
    return table
