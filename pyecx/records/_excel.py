"""Read a workbook, xlsx or xls. Its rows become text, so that it is read just as a CSV file is."""

import datetime
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pyecx.records._options import option
from pyecx.records._source import Source, as_text, needs
from pyecx.records._table import FileError, NoSeaStates, NotAskedFor, Request, listing

T = TypeVar("T")
# A sheet's title -> its rows.
Sheets = dict[str, Iterator[Iterable[object]]]

SEPARATOR = ";"
# What openpyxl lets through from a damaged workbook. An XML error is a SyntaxError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, SyntaxError)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else " ".join(str(cell).split())


def _blocks(rows: Iterator[Iterable[object]]) -> Iterator[str]:
    return as_text((map(_text, row) for row in rows), SEPARATOR)


@contextmanager
def _xlsx(source: Source) -> Iterator[Sheets]:
    with needs(source, "xlsx", "openpyxl", "excel"):
        import openpyxl

    def rows(sheet: Any) -> Iterator[Iterable[object]]:
        # Some writers state a wrong extent, which would cut the table short.
        sheet.reset_dimensions()
        yield from sheet.iter_rows(values_only=True)

    try:
        with warnings.catch_warnings():
            # It warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            book = openpyxl.load_workbook(source.stream, read_only=True, data_only=True)
            try:
                yield {sheet.title: rows(sheet) for sheet in book.worksheets}
            finally:
                book.close()
    except _DAMAGE as error:
        raise FileError(f"the workbook is truncated or corrupt ({error})") from None


@contextmanager
def _xls(source: Source) -> Iterator[Sheets]:
    with needs(source, "xls", "xlrd", "excel"):
        import xlrd
    try:
        book = xlrd.open_workbook(file_contents=source.stream.read(), logfile=io.StringIO())
    except Exception as error:
        # xlrd fails on a damaged file with whatever error the damage leads to.
        raise FileError(
            f"it is a damaged or password-protected workbook, or another office document "
            f"({error}); save it as .xlsx or .csv"
        ) from None

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return None
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1:
            return datetime.timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 1e6:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        # Every number is stored as a float, also a year or a date like 2014013123.
        is_whole = isinstance(cell.value, float) and cell.value.is_integer()
        return int(cell.value) if is_whole else cell.value

    yield {sheet.name: (map(value, row) for row in sheet.get_rows()) for sheet in book.sheets()}


def read_workbook(
    kind: str, source: Source, request: Request, read: Callable[[Iterator[str]], T]
) -> tuple[T, list[str]]:
    """What `read` makes of the text of the one sheet that it can read, and notes."""
    with (_xls if kind == "xls" else _xlsx)(source) as sheets:
        if request.sheet is not None:
            named = [title for title in sheets if title.casefold() == request.sheet.casefold()]
            if not named:
                raise FileError(f"there is no sheet {request.sheet!r}, only {listing([*sheets])}")
            return read(_blocks(sheets[named[0]])), []

        results, errors = {}, {}
        for title, rows in sheets.items():
            try:
                results[title] = read(_blocks(rows))
            except FileError as error:
                errors[title] = error
    if len(results) > 1:
        raise FileError(
            f"the sheets {listing([*results])} all hold sea states; "
            f"choose one with {option('sheet')}"
        )
    if not results:
        causes = [f"sheet {title!r}: {error}" for title, error in errors.items()]
        kinds = {type(error) for error in errors.values()}
        error_type: type[FileError] = NotAskedFor if NotAskedFor in kinds else NoSeaStates
        if not kinds <= {NoSeaStates, NotAskedFor}:
            error_type = FileError
        raise error_type("; ".join(causes[:4]) or "the workbook has no sheets")
    ((title, result),) = results.items()
    return result, [f"of the workbook's sheets, {title!r} was read"] * bool(errors)
