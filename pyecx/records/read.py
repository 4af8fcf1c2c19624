"""`read_record`: check the arguments, read each file by its kind and join the results."""

import codecs
import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal

from pyecx.errors import DataWarning
from pyecx.records import _merge, _source, _values
from pyecx.records._spacing import checked_hours
from pyecx.records._stamps import ORDERS
from pyecx.records._table import FileError, Request, Table
from pyecx.records.record import Record

Path = str | os.PathLike[str]
FlagValue = float | str


def read_record(
    path: Path | Iterable[Path],
    columns: Mapping[str, str | None] | Sequence[str] | None = None,
    *,
    state_hours: float | None = None,
    time: str | Sequence[str] | Literal[False] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal[".", ","] | None = None,
    missing: float | Sequence[float] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    point: tuple[float, float] | None = None,
    flags: Mapping[str, FlagValue | Iterable[FlagValue]] | Literal[False] | None = None,
    station: str | int | None = None,
    progress: bool = False,
) -> Record:
    """Read the sea states of one site from a file, or from several files together.

    Takes delimited text (also gzipped), the text formats of NDBC, NORA3, NORA10 and ERA5, xlsx
    and NetCDF. Rows are sorted by time. Those without a valid value of each of the record's
    variables are dropped, counted in `Record.dropped` and reported in a `DataWarning`.

    Parameters
    ----------
    path
        A file or a list of files, each of at most 8 GiB unpacked and 10**8 rows.
    columns
        The variables to read: a list of names, or a mapping from names to the file's column
        names. Standard names (hs, tz, tp, te, wind_speed, wave_direction) find their own column,
        and "period" stands for whichever one of tz, tp and te the file has. By default the
        standard variables that the file has values for. A mapping of periods alone also gives hs.
    state_hours
        The duration of a sea state. By default the commonest step between valid sea states.
    time
        The column or columns with the date and time, or False to ignore times. By default they
        are found by their names and contents.
    date_order
        The order of day, month and year in dates like 01/02/2014, if the dates leave it open.
    decimal
        The decimal mark, if the numbers leave it open.
    missing
        Missing-value codes beyond the usual ones.
    encoding
        The text encoding, if it is neither Unicode nor Windows-1252.
    sheet
        The sheet of a workbook in which several hold sea states.
    point
        (latitude, longitude) in degrees, to take the nearest of several grid points.
    progress
        Show a progress bar for a long text file.

    Raises
    ------
    ValueError
        If a file is faulty or ambiguous. The message names the file, the cause and any option
        that settles it.
    OSError
        If a file cannot be opened.
    ImportError
        If the format needs an extra that is not installed.
    """
    paths = _paths(path)
    hours = checked_hours(state_hours)
    request = Request(
        columns=_columns(columns),
        time=None if time is None else () if time is False else _strings("time", time),
        date_order=_one_of("date_order", date_order, ORDERS),
        decimal=_one_of("decimal", decimal, (".", ",")),
        missing=_numbers("missing", missing),
        encoding=_encoding(encoding),
        sheet=None if sheet is None else _strings("sheet", [sheet])[0],
        point=_point(point),
        flags=_flags(flags),
        station=_station(station),
        progress=bool(progress),
    )
    for name in paths:
        os.stat(name)
    tables = {}
    try:
        for source in paths:
            tables[source] = _read_table(source, request)
        if len(paths) > 1:
            source = f"{paths[0]} and {len(paths) - 1} more"
        record, doubts = _merge.to_record(_merge.join(tables), request, hours)
    except FileError as error:
        raise ValueError(f"{source}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", DataWarning, stacklevel=2)
    return record


def _read_table(path: str, request: Request) -> Table:
    with open(path, "rb") as file:
        kind = _source.kind(file)
        if kind == "netcdf":
            from pyecx.records._netcdf import read_netcdf

            table = read_netcdf(path, request)
        elif kind == "excel":
            from pyecx.records._excel import read_excel

            table = read_excel(file, request)
        else:
            from pyecx.records._text import read_text

            table = read_text(_source.text_blocks(file, request), request)
    _values.clean(table, request.missing)
    return table


def _paths(path: Any) -> list[str]:
    single = isinstance(path, str | bytes | os.PathLike) or not isinstance(path, Iterable)
    paths = [path] if single or hasattr(path, "read") else list(path)
    if not paths:
        raise ValueError("path must name at least one file, got none")
    for item in paths:
        if not isinstance(item, str | bytes | os.PathLike):
            raise TypeError(f"path must be a file's path or a list of them, got {type(item)}")
    return list(dict.fromkeys(os.path.expanduser(os.fsdecode(item)) for item in paths))


def _strings(name: str, value: Any) -> tuple[str, ...]:
    items = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
    if not all(isinstance(item, str) for item in items):
        raise TypeError(f"{name} must be given by name, as text, got {value!r}")
    if not items or not all(item.strip() for item in items):
        raise ValueError(f"{name} must not be empty, got {value!r}")
    return items


def _columns(columns: Any) -> dict[str, str | None] | None:
    if columns is None:
        return None
    names = _strings("columns", columns)
    if not isinstance(columns, Mapping):
        return dict.fromkeys(names)
    _strings("columns", [name if columns[name] is None else columns[name] for name in names])
    return dict(columns)


def _one_of(name: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def _numbers(name: str, value: Any) -> tuple[float, ...]:
    items = tuple(value) if isinstance(value, Iterable) else (value,)
    if not all(isinstance(item, Real) for item in items):
        raise TypeError(f"{name} must hold numbers, got {value!r}")
    return tuple(map(float, items))


def _point(point: Any) -> tuple[float, float] | None:
    if point is None:
        return None
    numbers = _numbers("point", point)
    if len(numbers) != 2 or not abs(numbers[0]) <= 90 or not math.isfinite(numbers[1]):
        raise ValueError(f"point must be (latitude, longitude) in degrees, got {point!r}")
    return numbers[0], numbers[1]


def _encoding(encoding: str | None) -> str | None:
    if encoding is not None:
        try:
            "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"encoding must be a known text encoding, got {encoding!r}") from None
    return encoding


def _flags(flags: Any) -> dict[str, tuple[FlagValue, ...]] | Literal[False] | None:
    if flags is None or flags is False:
        return flags
    if not isinstance(flags, Mapping):
        raise TypeError(
            f"flags must map columns to their good values, as in {{'QC': [1]}}, or be False, "
            f"got {flags!r}"
        )
    checked = {}
    for column in _strings("flags", flags) if flags else ():
        good = flags[column]
        good = tuple(good) if isinstance(good, Iterable) and not isinstance(good, str) else (good,)
        if not all(isinstance(value, str | Real) for value in good):
            raise TypeError(f"flags must give numbers or text for {column!r}, got {good!r}")
        if not good:
            raise ValueError(f"flags must give at least one good value for {column!r}, got none")
        checked[column] = good
    return checked


def _station(station: Any) -> str | None:
    if station is None:
        return None
    if isinstance(station, Integral) and not isinstance(station, bool):
        return str(station)
    return _strings("station", [station])[0].strip()
