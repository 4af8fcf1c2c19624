"""Read an xlsx workbook. Its rows become text, so that it is read just as a CSV file is."""

import csv
import datetime
import io
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from pyecx.records._source import check_size
from pyecx.records._table import FileError, Request, Table, listing
from pyecx.records._text import read_text

_ROWS_IN_BLOCK = 5000
# What openpyxl lets through from a damaged workbook. An XML error is a SyntaxError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, SyntaxError)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else " ".join(str(cell).split())


def _blocks(sheet: Any) -> Iterator[str]:
    # Some writers state a wrong extent, which would cut the table short.
    sheet.reset_dimensions()
    rows = sheet.iter_rows(values_only=True)
    while block := list(itertools.islice(rows, _ROWS_IN_BLOCK)):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=";", lineterminator="\n")
        writer.writerows([_text(cell) for cell in row] for row in block)
        yield text.getvalue()


def _read_sheets(book: Any, request: Request) -> Table:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if request.sheet is not None:
        named = [title for title in sheets if title.casefold() == request.sheet.casefold()]
        if not named:
            raise FileError(f"there is no sheet {request.sheet!r}, only {listing([*sheets])}")
        return read_text(_blocks(sheets[named[0]]), request, ";")

    tables, errors = {}, {}
    for title, sheet in sheets.items():
        try:
            tables[title] = read_text(_blocks(sheet), request, ";")
        except FileError as error:
            errors[title] = error
    if len(tables) > 1:
        raise FileError(
            f"the sheets {listing([*tables])} all hold sea states; choose one with sheet= (--sheet)"
        )
    if not tables:
        causes = [f"sheet {title!r}: {error}" for title, error in errors.items()]
        raise FileError("; ".join(causes[:4]) or "the workbook has no sheets")
    ((title, table),) = tables.items()
    if errors:
        table.notes.append(f"of the workbook's sheets, {title!r} was read")
    return table


def read_excel(file: io.BufferedReader, request: Request) -> Table:
    try:
        with zipfile.ZipFile(file) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise FileError("it is a zip archive but not an xlsx workbook; unpack it first")
            check_size(n_bytes=sum(member.file_size for member in archive.infolist()))
        try:
            import openpyxl
        except ImportError:
            raise ImportError(
                f"{file.name}: reading xlsx needs openpyxl: pip install 'pyecx[excel]'"
            ) from None
        with warnings.catch_warnings():
            # It warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            try:
                return _read_sheets(book, request)
            finally:
                book.close()
    except _DAMAGE as error:
        raise FileError(f"the workbook is truncated or corrupt ({error})") from None
