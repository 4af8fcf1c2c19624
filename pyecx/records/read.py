"""`read_record`: check the arguments, read each file by its format and join the results."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from pyecx.errors import DataWarning
from pyecx.records import _arguments, _join, _merge
from pyecx.records._arguments import Path
from pyecx.records._containers import Format, Unpacker
from pyecx.records._source import Source, text_blocks
from pyecx.records._spacing import checked_hours
from pyecx.records._stamps import ORDERS
from pyecx.records._table import FileError, NoSeaStates, NotAskedFor, Request, Table
from pyecx.records._text import read_text
from pyecx.records.record import Record

FlagValue = float | str
# An archive may hold thousands of other files.
_MOST_NOTED = 5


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
    station: str | int | Sequence[str | int] | None = None,
    units: Mapping[str, str] | None = None,
    progress: bool = False,
) -> Record:
    """Read the sea states of one site from a file, or from several files together.

    Takes delimited text, xlsx, xls, Parquet and NetCDF, also in zip, gzip, bzip2 or xz, and knows
    the layouts, names and quality flags of the main public archives. Rows are sorted by time, and
    files of different variables are joined by it. Rows without a valid value of each of the
    record's variables are dropped, counted in `Record.dropped` and reported in a `DataWarning`.

    Parameters
    ----------
    path : str, path-like or list of them
        Each file may hold 8 GiB unpacked and 10**8 rows.
    columns : sequence of str or mapping, optional
        The variables to read: a list of names, or a mapping from names to the file's column
        names. Standard names (hs, tz, tp, te, wind_speed, wave_direction) find their own column,
        and "period" stands for whichever one of tz, tp and te the file has. By default the
        standard variables that the file has values for. A mapping of periods alone also gives hs.
    state_hours : float, optional
        The duration of a sea state, in hours. By default the commonest step between valid ones.
    time : str, sequence of str or False, optional
        The column or columns with the date and time, or False to ignore times. By default they
        are found by their names and contents.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates like 01/02/2014, if the dates leave it open.
    decimal : {".", ","}, optional
        The decimal mark, if the numbers leave it open.
    missing : float or sequence of float, optional
        Missing-value codes beyond the usual ones.
    encoding : str, optional
        The text encoding, if it is neither Unicode nor Windows-1252.
    sheet : str, optional
        The sheet of a workbook in which several hold sea states.
    point : (float, float), optional
        Latitude and longitude in degrees, to take the nearest of several grid points or sites.
    flags : mapping or False, optional
        Flag column -> its good values, as in ``{"Q_FLAG": [1]}``; rows with any other are dropped.
        Other flags apply where their meaning is known. False ignores every flag and valid range.
    station : str, int or sequence of them, optional
        The station to read, by its value in a column of stations. Several names are taken to be
        those of one site.
    units : mapping, optional
        Standard variable -> the unit of its column, as in ``{"hs": "cm"}``, in place of any that
        the file states. "degrees from" and "degrees towards" also give the convention of a
        direction, for the files that state none.
    progress : bool, default False
        Show a progress bar for a long text file.

    Returns
    -------
    Record
        In m, s, m/s and degrees.

    Raises
    ------
    ValueError
        If a file is faulty or ambiguous. The message names the file, the cause and any option
        that settles it.
    OSError
        If a file cannot be opened.
    ImportError
        If the format needs an extra that is not installed.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pyecx as ec
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "buoy.csv")
    ...     ec.presets.example_record(years=2).to_frame().to_csv(path)
    ...     record = ec.read_record(path, ["hs", "tz"])
    >>> record.names, record.state_hours
    (('hs', 'tz'), 1.0)
    """
    paths = _arguments.paths(path)
    hours = checked_hours(state_hours)
    request = Request(
        columns=_arguments.columns(columns),
        time=None if time is None else () if time is False else _arguments.strings("time", time),
        date_order=_arguments.one_of("date_order", date_order, ORDERS),
        decimal=_arguments.one_of("decimal", decimal, (".", ",")),
        missing=_arguments.numbers("missing", missing),
        encoding=_arguments.encoding(encoding),
        sheet=None if sheet is None else _arguments.strings("sheet", [sheet])[0],
        point=_arguments.point(point),
        flags=_arguments.flags(flags),
        stations=_arguments.stations(station),
        units=_arguments.units(units),
        progress=bool(progress),
        several=len(paths) > 1,
    )
    for name in paths:
        os.stat(name)
    source = paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"
    try:
        record, doubts = _merge.to_record(_read_files(paths, request), request, hours)
    except FileError as error:
        raise ValueError(f"{error.path or source}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{source}: {doubt}", DataWarning, stacklevel=2)
    return record


def _read_files(paths: list[str], request: Request) -> Table:
    tables: dict[str, Table] = {}
    members = []

    def read(kind: Format, source: Source) -> None:
        # An archive may hold two members of one name.
        name = source.name if source.name not in tables else f"{source.name} ({len(tables)})"
        several = request.several or source.has_siblings
        tables[name] = _read_table(kind, source, replace(request, several=several))
        if source.has_siblings:
            members.append(name)

    unpacker = Unpacker(read)
    others = unpacker.passed_over
    for path in paths:
        n_tables, n_others = len(tables), len(others)
        try:
            unpacker.open(path)
        except NotAskedFor as error:
            others.append(error)
        if len(tables) == n_tables and not any(
            isinstance(e, NotAskedFor) for e in others[n_others:]
        ):
            raise _likeliest(others[n_others:])
    if not tables:
        raise _likeliest(others)
    # Such a member is a summary or a list of stations.
    if any(table.time is not None for table in tables.values()):
        for name in [name for name in members if tables[name].time is None]:
            del tables[name]
            others.append(NoSeaStates("it has no times, unlike the others", name))
            unpacker.doubtful.append(others[-1])
    table = _join.join(tables, request)
    table.notes += [
        f"{error.path} was passed over, since {error}" for error in others[:_MOST_NOTED]
    ]
    table.doubts += [
        f"{e.path} was passed over, since {e}" for e in unpacker.doubtful[:_MOST_NOTED]
    ]
    if len(others) > _MOST_NOTED:
        table.notes.append(f"{len(others) - _MOST_NOTED:,} more files were passed over")
    return table


def _likeliest(errors: Sequence[FileError]) -> FileError:
    """Of the reasons why no file was read, the one for the file that was probably meant."""
    return max(errors, key=lambda error: (isinstance(error, NotAskedFor), "column" in str(error)))


def _read_table(kind: Format, source: Source, request: Request) -> Table:
    if kind == "netcdf":
        from pyecx.records._netcdf import read_netcdf

        return read_netcdf(source, request)
    if kind == "parquet":
        from pyecx.records import _parquet

        blocks = _parquet.text_blocks(source)
        return read_text(blocks, replace(request, decimal=None), source.name, _parquet.SEPARATOR)
    if kind in ("xlsx", "xls"):
        from pyecx.records._excel import SEPARATOR, read_workbook

        table, notes = read_workbook(
            kind, source, request, lambda text: read_text(text, request, source.name, SEPARATOR)
        )
        table.notes += notes
        return table
    return read_text(text_blocks(source, request), request, source.name)
