"""What is peculiar to the files of NDBC, NORA10 and ERA5."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pyecx.records import _variables
from pyecx.records._table import NO_TIME, Column, Fault, Request, Table


class Archive:
    """A table with nothing peculiar about it."""

    # The fields that every row must have, where that is fewer than most rows have.
    width: int | None = None

    def choose(self, labels: Sequence[str], request: Request, notes: list[str]) -> dict[str, int]:
        """Variable -> column. Names that start with a null are for `finish`, which removes them."""
        return _variables.choose(labels, request, notes)

    def finish(self, table: Table, request: Request) -> None:
        """Mend the table in place."""


class Ndbc(Archive):
    """Standard meteorological data, archived or realtime, in any of its layouts."""

    _WAVES = ("wvht", "dpd", "apd", "mwd")
    _CODES = (
        (99.0, ("wspd", "gst", "wvht", "dpd", "apd", "vis", "tide", "ptdy")),
        (999.0, ("wd", "wdir", "mwd", "atmp", "wtmp", "dewp")),
        (9999.0, ("bar", "pres")),
    )
    _HEIGHT = "\0height"

    def __init__(self, keys: list[str]) -> None:
        self._height = keys.index("wvht")
        # TIDE was added to the rows in the middle of a year.
        self.width = len(keys) - 1 if keys[-1] == "tide" else None

    def choose(self, labels: Sequence[str], request: Request, notes: list[str]) -> dict[str, int]:
        asked = request.columns or {}
        # A column renamed in 2007 answers to both names, so that years can be read together.
        keys = [_variables.key(label) for label in labels]
        renamed = {"wd": "wdir", "wdir": "wd", "bar": "pres", "pres": "bar"}
        columns = dict(asked)
        for name, column in asked.items():
            given = _variables.key(column or name)
            if given not in keys and renamed.get(given) in keys:
                columns[name] = renamed[given]
        chosen = super().choose(
            labels, dataclasses.replace(request, columns=columns or None), notes
        )
        return chosen | {self._HEIGHT: self._height}

    def finish(self, table: Table, request: Request) -> None:
        for column in table.columns.values():
            for code, keys in self._CODES:
                if _variables.key(column.label) in keys:
                    column.reject(column.values == code, Fault.MISSING)
        height = table.columns.pop(self._HEIGHT).values
        if table.time is not None:
            self._merge_repeats(table, np.flatnonzero(~np.isnan(height) & (table.time != NO_TIME)))

    def _merge_repeats(self, table: Table, rows: NDArray[np.intp]) -> None:
        """Realtime files give a sea state in two rows 10 minutes apart, with the period in one
        and the direction in the other. Make the first row whole and drop the second's waves."""
        assert table.time is not None
        times, first = np.unique(table.time[rows], return_index=True)
        close = np.diff(times) <= 600
        # An unbroken series of 10-minute states is just that.
        alone = close & ~np.append(close[1:], False) & ~np.append(False, close[:-1])
        if not alone.any():
            return
        earlier, later = rows[first[:-1][alone]], rows[first[1:][alone]]
        repeats = np.isin(table.time, times[1:][alone])
        for column in table.columns.values():
            if _variables.key(column.label) in self._WAVES:
                gaps = column.faults[earlier] == Fault.MISSING
                column.values[earlier[gaps]] = column.values[later[gaps]]
                column.faults[earlier[gaps]] = column.faults[later[gaps]]
                column.reject(repeats, Fault.REPEATED)


class Nora10(Archive):
    """HS, TP and DIRP come three times: for the total sea, the wind sea and the swell."""

    def choose(self, labels: Sequence[str], request: Request, notes: list[str]) -> dict[str, int]:
        return super().choose(_variables.distinct(labels), request, notes)


class Era5(Archive):
    """The wind comes as its eastward and northward components."""

    _NORTH = "\0north"

    def choose(self, labels: Sequence[str], request: Request, notes: list[str]) -> dict[str, int]:
        if request.columns is not None and request.columns.get("wind_speed", "") is not None:
            return super().choose(labels, request, notes)
        keys = [_variables.key(label) for label in labels]
        renamed = [*labels]
        renamed[keys.index("u10")] = "wind_speed"
        chosen = super().choose(renamed, request, notes)
        return chosen | {self._NORTH: keys.index("v10")}

    def finish(self, table: Table, request: Request) -> None:
        if (north := table.columns.pop(self._NORTH, None)) is not None:
            east = table.columns["wind_speed"]
            table.columns["wind_speed"] = Column(
                f"{east.label} and {north.label}",
                np.hypot(east.values, north.values),
                np.maximum(east.faults, north.faults),
                east.unit,
            )


def recognise(labels: Sequence[str]) -> Archive:
    keys = [_variables.key(label) for label in labels]
    if {"wvht", "dpd", "dd", "hh"} <= set(keys):
        return Ndbc(keys)
    if {"year", "m", "d", "h"} <= set(keys) and keys.count("hs") > 1:
        return Nora10()
    if {"u10", "v10"} <= set(keys) and "wind_speed" not in map(_variables.standard_name, labels):
        return Era5()
    return Archive()
