"""`read_scatter_table`: check the arguments, find the matrix and name its sides."""

import warnings
from collections.abc import Sequence
from typing import Literal

from pyecx.errors import DataWarning
from pyecx.records import _arguments
from pyecx.records._containers import Format, Unpacker
from pyecx.records._source import Source, text_blocks
from pyecx.records._spacing import checked_hours
from pyecx.records._table import FileError, NoSeaStates, Request, listing
from pyecx.records.scatter._axes import axes, variable
from pyecx.records.scatter._matrix import Matrix, find_matrix
from pyecx.records.scatter.table import ScatterTable


def read_scatter_table(
    path: _arguments.Path,
    names: Sequence[str] | None = None,
    *,
    state_hours: float | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> ScatterTable:
    r"""Read a scatter table: a matrix of counts or percentages, with classes along two sides.

    A class is labelled by its centre, by a range such as ``0.5-1``, ``(0.5, 1]`` or ``>12``, or by
    its two edges in two rows or columns. Empty cells count as zero. Totals are checked, and left
    out.

    Parameters
    ----------
    path : str or path-like
        Delimited text, xlsx or xls, which may be compressed.
    names : pair of str, optional
        The variable down the rows and the one across the columns, each with its unit in brackets
        if that is not the standard one, as in ``("hs (ft)", "tp")``. By default they are taken from
        the file, as from ``Hs (m) \ Tp (s)`` in its corner.
    state_hours : float, optional
        The duration of a sea state, in hours, which a table does not show.
    decimal : {".", ","}, optional
        The decimal mark, if the numbers leave it open.
    encoding : str, optional
        The text encoding, if it is neither Unicode nor Windows-1252.
    sheet : str, optional
        The sheet of a workbook in which several hold a table.

    Returns
    -------
    ScatterTable
        In standard units, with rising classes, and with hs before a period.

    Raises
    ------
    ValueError
        If the file is faulty or ambiguous. The message names the file, the cause and any option
        that settles it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pyecx as ec
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "table.csv")
    ...     _ = path.write_text("Hs/Tp,4-6,6-8,Sum\n0-1,30,12,42\n1-2,,8,8\nSum,30,20,50\n")
    ...     table = ec.read_scatter_table(path)
    >>> table
    <ScatterTable: 50 sea states in 2 x 2 classes; hs 0.5 to 1.5, tp 5 to 7>
    """
    file, *others = _arguments.paths(path)
    if others:
        raise ValueError(f"path must name one file, got {1 + len(others)}")
    given = None if names is None else _arguments.strings("names", names)
    if given is not None and (len(given) != 2 or variable(given[0]) == variable(given[1])):
        raise ValueError(f"names must be of two variables, rows first, got {names!r}")
    hours = checked_hours(state_hours)
    request = Request(
        decimal=_arguments.one_of("decimal", decimal, (".", ",")),
        encoding=_arguments.encoding(encoding),
        sheet=None if sheet is None else _arguments.strings("sheet", [sheet])[0],
    )
    try:
        matrix, notes = _read_matrix(file, request)
        centres, counts = axes(matrix, given, notes)
    except FileError as error:
        raise ValueError(f"{error.path or file}: {error}") from None
    for doubt in dict.fromkeys(matrix.doubts):
        warnings.warn(f"{file}: {doubt}", DataWarning, stacklevel=2)
    return ScatterTable(dict(centres), counts, state_hours=hours, notes=notes)


def _read_matrix(path: str, request: Request) -> tuple[Matrix, list[str]]:
    found: dict[str, tuple[Matrix, list[str]]] = {}

    def read(kind: Format, source: Source) -> None:
        if kind == "text":
            found[source.name] = find_matrix(text_blocks(source, request), request.decimal), []
        elif kind in ("xlsx", "xls"):
            from pyecx.records._excel import SEPARATOR, read_workbook

            found[source.name] = read_workbook(
                kind, source, request, lambda text: find_matrix(text, request.decimal, SEPARATOR)
            )
        else:
            raise NoSeaStates("a scatter table must be delimited text, xlsx or xls")

    unpacker = Unpacker(read)
    unpacker.open(path)
    if len(found) > 1:
        raise FileError(f"it holds several scatter tables, {listing([*found])}; unpack it")
    if not found:
        raise unpacker.passed_over[0]
    return next(iter(found.values()))
