"""Join the tables of several files: one after another in time, or side by side by time."""

import itertools
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pyecx.records import _directions, _sites
from pyecx.records._categories import canonical
from pyecx.records._labels import PERIODS
from pyecx.records._options import WITHOUT_TIMES
from pyecx.records._table import NO_TIME, Column, FileError, FlagCounts, Request, Table
from pyecx.records._variables import ANY_PERIOD, ORDER

# Wind and waves may come from grids of a degree, or from a mast near a buoy.
_OTHER_SOURCE_KM = 100.0


def _one_site(tables: dict[str, Table], request: Request) -> dict[str, Table]:
    """The tables of the site that was asked for. Those of several are an error."""
    places = {path: _sites.as_place(table.place) for path, table in tables.items() if table.place}

    def apart(a: str, b: str) -> bool:
        alike = tables[a].columns.keys() & tables[b].columns.keys()
        named = bool(tables[a].station and tables[b].station)
        limit = _sites.SAME_SITE_KM * (1 + named) if alike else _OTHER_SOURCE_KM
        if alike and request.point is not None and _at_once(tables[a], tables[b]):
            limit = 0.0
        return bool(_sites.kilometres(places[a], places[b]) > limit)

    if places and request.point is not None:
        point = _sites.as_place(request.point)
        _sites.check_near(np.array([*places.values()]), request.point)
        best = min(places, key=lambda path: float(_sites.kilometres(places[path], point)))
        tables = {
            path: table
            for path, table in tables.items()
            if path not in places or not (apart(path, best) or _differ(table, tables[best]))
        }
    if len(request.stations) > 1:
        return tables
    # Of the thousands of daily files of one site, few differ: 0.01 degrees is a kilometre.
    kinds = {
        (table.station, *np.round(table.place or (), 2), *table.columns): path
        for path, table in reversed(tables.items())
        if table.station or table.place
    }
    pairs = list(itertools.combinations(reversed(kinds.values()), 2))
    if any(_differ(tables[a], tables[b]) for a, b in pairs):
        names = list(dict.fromkeys(table.station[0] for table in tables.values() if table.station))
        raise _sites.several_stations(names, bool(places), "the files hold")
    for a, b in pairs:
        if a in places and b in places and apart(a, b):
            raise FileError(
                f"{a} and {b} are of sites {_sites.kilometres(places[a], places[b]):,.0f} km apart "
                f"({_sites.extent(np.array([places[a], places[b]]))}); {_sites.CHOOSE_POINT}"
            )
    return tables


def _at_once(a: Table, b: Table) -> bool:
    """Whether the two have most of their times in common, as neighbouring grid points do."""
    return a.time is not None and b.time is not None and bool(np.isin(a.time, b.time).mean() > 0.5)


def _differ(a: Table, b: Table) -> bool:
    """Whether both name their station, and not the same."""
    first, second = (set(map(canonical, table.station)) for table in (a, b))
    return bool(first and second and first.isdisjoint(second))


def _check_found(tables: Mapping[str, Table]) -> None:
    """What was asked for must be in one file at least."""
    path, first = next(iter(tables.items()))
    for what, error in first.lacking.items():
        if all(what in table.lacking for table in tables.values()):
            raise FileError(str(error), path)


def _stacked(tables: Mapping[str, Table], names: list[str]) -> Table:
    """The rows of all files. A variable that a file lacks is missing in its rows."""
    times = [table.time for table in tables.values() if table.time is not None]
    lengths = [len(table) for table in tables.values()]
    joined = Table({}, np.concatenate(times) if times else None)
    for name in names:
        parts = [
            table.columns.pop(name) if name in table.columns else Column.of("", np.full(n, np.nan))
            for table, n in zip(tables.values(), lengths, strict=True)
        ]
        joined.columns[name] = Column(
            next(part.label for part in parts if part.label),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.faults for part in parts]),
            priority=max(part.priority for part in parts if part.label),
        )
    notes = dict.fromkeys(note for table in tables.values() for note in table.notes)
    # One file's "tp" may be rain, and another's the period.
    joined.notes = [n for n in notes if n.partition(" was left out")[0] not in names]
    for path, table in tables.items():
        for fault, example in table.examples.items():
            joined.examples.setdefault(fault, f"{example} in {path}")
        for label, flag in table.flags.items():
            total = joined.flags.setdefault(label, FlagCounts(set()))
            total.variables |= flag.variables
            total.rejected += flag.rejected
            total.doubtful += flag.doubtful
    return joined


def _first_at(
    time: NDArray[np.int64], among: NDArray[np.intp], rows: NDArray[np.intp]
) -> NDArray[np.intp]:
    """For each of `rows`, the first of `among` that has its time, or -1."""
    among = among[time[among] != NO_TIME]
    if not len(among):
        return np.full(len(rows), -1)
    times, first = np.unique(time[among], return_index=True)
    at = np.minimum(np.searchsorted(times, time[rows]), len(times) - 1)
    return np.where(times[at] == time[rows], among[first[at]], -1)


def _check_not_interleaved(
    table: Table, name: str, file: NDArray[np.int32], paths: list[str]
) -> None:
    """Two buoys that report at different minutes would pass for one that reports twice as often."""
    assert table.time is not None
    rows = np.flatnonzero((table.columns[name].faults == 0) & (table.time != NO_TIME))
    time = table.time[rows]
    if np.all(time[1:] > time[:-1]):
        return
    order = np.argsort(time, kind="stable")
    source, repeats = file[rows[order]], np.diff(time[order]) == 0
    alone = ~np.append(repeats, False) & ~np.append(False, repeats)
    switches = np.flatnonzero((source[1:] != source[:-1]) & alone[1:] & alone[:-1])
    if len(switches) > max(2 * len(paths), 0.25 * len(rows)):
        a, b = (paths[i] for i in sorted(source[switches[0] : switches[0] + 2]))
        raise FileError(
            f"{a} and {b} give {name} for the same period at different times, as the files of "
            "several sites or stations do; give the files of one site"
        )


def _fill_by_time(
    table: Table, holds: Mapping[str, NDArray[np.bool_]], file: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """Give each row the variables that its file lacks, from a row of the same time.

    `holds` says which files have each variable. Returns the rows that are still needed.
    """
    assert table.time is not None
    for name, column in table.columns.items():
        own, rows = np.flatnonzero(holds[name][file]), np.flatnonzero(~holds[name][file])
        donors = _first_at(
            table.time, own[np.argsort(column.faults[own] != 0, kind="stable")], rows
        )
        rows, donors = rows[donors >= 0], donors[donors >= 0]
        column.values[rows], column.faults[rows] = column.values[donors], column.faults[donors]
        holds[name][file[rows]] = True
    every = np.arange(len(table))
    first = _first_at(table.time, every, every)
    spent = first >= 0
    for column in table.columns.values():
        spent &= (column.values == column.values[first]) | (
            (column.faults > 0) & (column.faults[first] > 0)
        )
    return ~(spent & (file != file[first]))


def join(tables: dict[str, Table], request: Request) -> Table:
    """One table of one site."""
    _check_found(tables)
    tables = _one_site(tables, request)
    doubts = _directions.harmonise(tables, request)
    tables = {path: table for path, table in tables.items() if table.columns}
    if len(tables) == 1:
        _check_found(tables)
        (table,) = tables.values()
        table.doubts += doubts
        return table
    timeless = [path for path, table in tables.items() if table.time is None]
    if 0 < len(timeless) < len(tables):
        raise FileError(
            f"{timeless[0]} has no times, but other files have; "
            f"ignore them all with {WITHOUT_TIMES}"
        )

    names = list(dict.fromkeys(name for table in tables.values() for name in table.columns))
    if not all("hs" in table.columns for table in tables.values()):
        names = _in_order(names, request)
    main = "hs" if "hs" in names else names[0]
    paths = list(tables)
    holds = {name: np.array([name in t.columns for t in tables.values()]) for name in names}
    own = {name: files.copy() for name, files in holds.items()}
    file = np.repeat(np.arange(len(paths), dtype=np.int32), [len(t) for t in tables.values()])
    joined = _stacked(tables, names)
    joined.doubts = doubts
    if joined.time is not None:
        _check_not_interleaved(joined, main, file, paths)
        if not all(files.all() for files in holds.values()):
            joined.keep(_fill_by_time(joined, holds, file))

    for i, (path, table) in enumerate(tables.items()):
        if own[main][i]:
            for (argument, name), error in table.lacking.items():
                either = PERIODS if name == ANY_PERIOD else (name,)
                if argument == "columns" and not any(holds[n][i] for n in either if n in holds):
                    raise FileError(f"{error}; no other file has it at its times", path)
        elif first := next((n for n in names if own[n][i] and not own[n][own[main]].any()), None):
            if not holds[first][own[main]].any():
                raise FileError(
                    f"{path} has {first} but no {main}, and shares no time with a file that has; "
                    "files of different variables are joined by equal times"
                )
            joined.wanted.add(first)
    return joined


def _in_order(names: list[str], request: Request) -> list[str]:
    """The order that one file with all the variables would give."""
    if request.columns is None:
        return sorted(names, key=ORDER.index)
    asked = [n for name in request.columns for n in (PERIODS if name == ANY_PERIOD else (name,))]
    return sorted(names, key=lambda name: asked.index(name) if name in asked else -1)
