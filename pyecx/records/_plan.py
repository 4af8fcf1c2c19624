"""The steps that all formats share: decide which columns to read, then make a table of them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pyecx.records import (
    _directions,
    _flags,
    _providers,
    _sites,
    _stated,
    _units,
    _values,
    _variables,
)
from pyecx.records._categories import Categories, CategoryReader
from pyecx.records._labels import NoColumn, distinct, find, key
from pyecx.records._options import FLAGS
from pyecx.records._table import Column, Fault, FileError, Heading, Request, Seconds, Table, listing

# The name in a table, for a while, of the northward wind and of the column for a repair.
_NORTHWARD, _HELPER = "\0northward", "\0helper"


class Plan:
    """A reader reads the `numeric` and the `categorical` columns, and passes them to `table`."""

    def __init__(self, headings: Sequence[Heading], request: Request, file_name: str) -> None:
        self.headings, self.request, self.file_name = headings, request, file_name
        labels = [heading.label for heading in headings]
        self.labels = distinct(labels)
        self.provider = _providers.recognise(labels)
        choice = _variables.choose(headings, self.provider, request)
        self.variables, self.notes = choice.variables, choice.notes
        self._priorities = choice.priorities
        self.lacking = {("columns", name): error for name, error in choice.lacking.items()}

        self._columns = dict(self.variables)
        if choice.northward is not None:
            self._columns[_NORTHWARD] = choice.northward
        self.flags = self._find_flags()
        if self.provider.repair:
            self._columns[_HELPER] = [*map(key, labels)].index(self.provider.repair[0])
        stations, place = (
            _sites.station_columns(headings, request),
            _sites.coordinate_columns(headings),
        )
        self.stations = [i for i in stations if not headings[i].obstacle]
        self.place = [] if any(headings[i].obstacle for i in place) else place
        self.numeric = sorted({*self._columns.values(), *self.place})
        # A column of values -> the column of their units, such as "hs_unit" or a "unit" after it.
        keys = [key(label) for label in labels]
        self._units = {
            i: j
            for i in self.variables.values()
            for j, name in enumerate(keys)
            if name.removesuffix("s") in (f"{keys[i]}unit", "unit" if j == i + 1 else None)
            and not headings[j].obstacle
        }
        flags = [flag.column for flag in self.flags]
        self.categorical = sorted({*self.stations, *flags, *self._units.values()})

    def _find_flags(self) -> list[_flags.Flag]:
        if self.request.flags is False:
            return []
        given = {}
        for label, good in self.request.flags.items():
            try:
                column = find(self.labels, label)
            except NoColumn as error:
                self.lacking["flags", label] = error
                continue
            if obstacle := self.headings[column].obstacle:
                raise FileError(obstacle)
            given[column] = good
        return _flags.find(self.headings, self._columns, self.provider, given)

    def table(
        self,
        numbers: Mapping[int, Column],
        categories: Mapping[int, Categories],
        time: Seconds | None,
        beside: Mapping[int, Iterable[str]] | None = None,
    ) -> Table:
        """One site's rows, in standard units. `beside` has the units typed beside the numbers."""
        table = Table({}, time, self.notes, lacking=self.lacking)
        for name, i in self._columns.items():
            column = numbers[i]
            if [*self._columns.values(), *self.place].count(i) > 1:
                column = replace(column, values=column.values.copy(), faults=column.faults.copy())
            heading = self.headings[i]
            column.priority = self._priorities.get(name, column.priority)
            units = {*(beside or {}).get(i, ())}
            if i in self._units and any(map(_units.is_known, categories[self._units[i]].texts)):
                units |= {*filter(None, categories[self._units[i]].texts)}
            column.unit = _stated.unit_of(name, heading, self.request, units)
            column.convention = _directions.convention(name, heading, self.provider, self.request)
            if (code := _providers.look_up(self.provider.codes, heading.label, None)) is not None:
                column.reject(column.values == code, Fault.MISSING)
            table.columns[name] = column

        categories = self._keep_one_site(table, numbers, dict(categories))
        if self.provider.repair:
            self.provider.repair[1](table, table.columns.pop(_HELPER).values)
        for flag in self.flags:
            _flags.apply(table, flag, self.labels[flag.column], categories[flag.column])
        if self.request.flags is not False:
            for name in table.columns:
                _flags.apply_range(table, name, self.headings[self._columns[name]])
        if _NORTHWARD in table.columns:
            _combine_wind(table)
        _values.clean(table, self.request.missing)
        return table

    def _keep_one_site(
        self, table: Table, numbers: Mapping[int, Column], categories: dict[int, Categories]
    ) -> dict[int, Categories]:
        """Cut the table down to one site and name it. Returns the categories in its rows."""
        request, places = self.request, None
        if self.place:
            north, east = (numbers[i].values for i in self.place)
            places = (-np.abs(east) if self.provider.west_is_positive else east) + 1j * north

        def keep(rows: NDArray[np.bool_] | None) -> None:
            nonlocal categories, places
            if rows is not None and not rows.all():
                table.keep(rows)
                categories = {i: column.select(rows) for i, column in categories.items()}
                places = None if places is None else places[rows]

        def names() -> list[list[str]]:
            return list(filter(None, (_sites.names_in(categories[i]) for i in columns)))

        # A column with a value for nearly every row numbers the observations.
        columns = [i for i in self.stations if len(categories[i].texts) <= max(3, len(table) / 2)]
        if not request.stations:
            plain = [i for i in columns if _sites.is_plainly_of_stations(self.headings[i])]
            columns = plain or [i for i in columns if _sites.take_turns(categories[i], table.time)]
            # A site keeps its name when its buoy is replaced, but two buoys at once are two sites.
            columns.sort(key=lambda i: not _sites.take_turns(categories[i], table.time))
        categories |= {i: _sites.filled_down(categories[i]) for i in columns}
        pattern = self.provider.station_in_name
        if not columns and pattern and (match := re.search(pattern, self.file_name.lower())):
            columns = [-1]
            categories[-1] = CategoryReader().read(np.full(len(table), match[1])).result()
        keep(_sites.rows_of_station([categories[i] for i in columns], request))

        found = names()
        several = bool(found) and len(found[0]) > max(1, len(request.stations))
        if several and request.point is not None and places is not None:
            keep(
                _sites.rows_of_nearest_station(categories[columns[0]], places, request, table.notes)
            )
        elif several and not request.stations:
            raise _sites.several_stations(found[0], has_places=places is not None)
        if places is not None and len(request.stations) < 2:
            keep(_sites.rows_of_place(places, table.time, bool(found), request, table.notes))

        table.station = tuple(name for column in names() for name in column)
        if request.stations and table.station:
            table.notes.append(f"the rows are those of station {listing([*request.stations])}")
        elif request.stations:
            table.lacking["station", ""] = FileError(
                f"station ({FLAGS['station']}) is given, but no column names a station"
            )
        if places is not None and len(known := places[_sites.is_position(places)]):
            middle = _sites.centre(known)
            table.place = middle.imag, middle.real
        return categories


def _combine_wind(table: Table) -> None:
    east, north = table.columns["wind_speed"], table.columns.pop(_NORTHWARD)
    east.label = f"{east.label} and {north.label}"
    east.values, east.faults = (
        np.hypot(east.values, north.values),
        np.maximum(east.faults, north.faults),
    )
    for flag in table.flags.values():
        if _NORTHWARD in flag.variables:
            flag.variables.add("wind_speed")
