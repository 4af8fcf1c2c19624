"""Reduce the variables of a NetCDF file to series in time: at one site, and on one level."""

import math
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyecx.records import _sites
from pyecx.records._categories import CategoryReader
from pyecx.records._options import option
from pyecx.records._source import check_size
from pyecx.records._table import FileError, Heading, Request

# The height of the standard wind speed, in metres.
_WIND_HEIGHT = 10


def with_names_joined(dataset: Any) -> Any:
    """WAVEWATCH III numbers the letters of a station's name, so xarray leaves them apart."""
    for name, variable in dataset.variables.items():
        if variable.dtype.kind in "SO" and variable.ndim == 2 and _sites.names_a_station(str(name)):
            letters = np.where(variable.values == variable.values, variable.values, b"").astype(
                "S1"
            )
            names = np.ascontiguousarray(letters).view(f"S{letters.shape[1]}")[:, 0]
            dataset = dataset.assign({name: (variable.dims[0], names)})
    return dataset


def with_rows_unpacked(dataset: Any) -> Any:
    """For CF's ragged arrays, the dataset with a station's name and place in each of its rows."""
    for variable in dataset.variables.values():
        if variable.ndim != 1:
            continue
        if (rows := variable.attrs.get("sample_dimension")) in dataset.dims:
            stations = variable.dims[0]
            check_size(n_rows=max(dataset.sizes[rows], np.nansum(variable.values)))
            owners = np.repeat(np.arange(variable.size), np.nan_to_num(variable.values).astype(int))
        elif (stations := variable.attrs.get("instance_dimension")) in dataset.dims:
            rows, owners = variable.dims[0], variable.values.astype(int)
        else:
            continue
        import xarray

        return dataset.isel({stations: xarray.DataArray(owners, dims=rows)})
    return dataset


def _over_time(variable: Any, along: Hashable) -> Any:
    """A position that is given for each time, as one for each site."""
    if along not in variable.dims:
        return variable
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return variable.median(along)


def at_one_site(
    dataset: Any,
    headings: Sequence[Heading],
    main: Any,
    along: Hashable,
    request: Request,
    notes: list[str],
) -> Any:
    """The dataset at one station or grid point, of those that the variable `main` has."""
    across = {dim for dim in main.dims if dim != along and dataset.sizes[dim] > 1}
    labels = [headings[i].label for i in _sites.station_columns(headings, request)]
    labels += [str(dim) for dim in across if _sites.names_a_station(str(dim))]
    stations = [v for v in map(dataset.__getitem__, labels) if v.ndim == 1 and v.dims[0] in across]
    place = [dataset[headings[i].label] for i in _sites.coordinate_columns(headings)]
    dims = {dim for variable in place for dim in variable.dims} - {along}
    has_places = bool(dims & across) and dims <= set(main.dims)

    if stations and (request.stations or not has_places or request.point is None):
        names = [CategoryReader().read(variable.values).result() for variable in stations]
        chosen = _sites.rows_of_station(names, request)
        if chosen is not None and np.count_nonzero(chosen) == 1:
            return dataset.isel({stations[0].dims[0]: int(np.argmax(chosen))})
        if found := _sites.names_in(names[0]):
            raise _sites.several_stations(found, has_places=has_places)
    if not has_places:
        return dataset
    check_size(n_rows=math.prod(dataset.sizes[dim] for dim in dims))
    north, east = (_over_time(variable, along) for variable in place)
    north = north.broadcast_like(east)
    sites = east.broadcast_like(north).transpose(*north.dims).values + 1j * north.values
    index = np.unravel_index(
        _sites.nearest(sites.ravel().astype(complex), request, notes), north.shape
    )
    site = dict(zip(north.dims, index, strict=True))
    if sites.size > 1 and main.isel(site).isnull().all():
        at_sea = main.isel({along: [0, -1]}).notnull()
        at_sea = at_sea.any(set(main.dims) - dims).transpose(*north.dims).values
        if at_sea.any():
            other = sites[at_sea][_sites.nearest(sites[at_sea].astype(complex), request, [])]
            north, east = f"{other.imag:g}", f"{other.real:g}"
            raise FileError(
                f"{notes[-1]}, and has no values of {main.name!r}, as on land; the nearest that "
                f"has is {option('point', f'({north}, {east})', f'{north} {east}')}"
            )
    return dataset.isel(site)


class Series:
    """Gives variables as one value for each time."""

    def __init__(self, dataset: Any, along: Hashable) -> None:
        self._dataset, self._along = dataset, along
        self.length = dataset.sizes[along]
        # The level of each time's value, for the variables read so far that have levels.
        self._levels: dict[Hashable, NDArray[np.intp]] = {}

    def _squeezed(self, name: Hashable) -> Any:
        variable = self._dataset[name]
        return variable.squeeze(
            [d for d, n in variable.sizes.items() if n == 1 and d != self._along]
        )

    def _at_wind_height(self, variable: Any) -> Any:
        for dim in set(variable.dims) & set(variable.coords) - {self._along}:
            heights = variable[dim].values
            if str(dim).lower().startswith(("height", "z")) and _WIND_HEIGHT in heights.tolist():
                return variable.isel({dim: heights.tolist().index(_WIND_HEIGHT)})
        return variable

    def obstacle(self, name: Hashable) -> str:
        """Why a variable is no series, as far as its dimensions tell, or else nothing."""
        variable = self._at_wind_height(self._squeezed(name))
        others = [str(dim).lower() for dim in variable.dims if dim != self._along]
        is_spectrum = any(word in dim for dim in others for word in ("freq", "dir"))
        if not variable.ndim or (
            self._along in variable.dims and len(others) < 2 and not is_spectrum
        ):
            return ""
        return self._refusal(variable)

    def _refusal(self, variable: Any) -> str:
        sizes = ", ".join(f"{dim} ({n})" for dim, n in variable.sizes.items()) or "none"
        return (
            f"{variable.name!r} is not one series in time: its dimensions are {sizes}; "
            "select one series with xarray and save that"
        )

    def values(self, name: Hashable, owner: Hashable | None = None) -> NDArray[Any]:
        """The series. That of a flag is taken on the levels where its `owner` has values."""
        variable = self._at_wind_height(self._squeezed(name))
        if variable.ndim < 2:
            return np.broadcast_to(variable.values, (self.length,))
        check_size(n_bytes=8 * variable.size)
        table = variable.transpose(self._along, ...).values
        if owner in self._levels and self._squeezed(owner).sizes == variable.sizes:
            return table[np.arange(self.length), self._levels[owner]]
        # A mooring has waves on one of its depths, and ERA5 has each time in one of its versions.
        present = table == table
        self._levels[name] = np.argmax(present, axis=1)
        series = table[np.arange(self.length), self._levels[name]]
        if "expver" not in variable.dims and np.any(present & (table != series[:, None])):
            raise FileError(self._refusal(variable))
        return series
