"""`read_scatter_table`: counts of sea states by class, laid out as a matrix."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from ecore.types import Array
from pyecx import _html
from pyecx._columns import numbers
from pyecx._frozen import Frozen
from pyecx.errors import DataWarning
from pyecx.records import _arguments
from pyecx.records._containers import Format, Unpacker
from pyecx.records._matrix import Matrix, find_matrix
from pyecx.records._scatter_axes import axes, variable
from pyecx.records._source import Source, text_blocks
from pyecx.records._spacing import checked_hours
from pyecx.records._table import FileError, NoSeaStates, Request, listing

if TYPE_CHECKING:
    import pandas as pd


class ScatterTable(Frozen):
    """How often sea states fall in each class of two variables.

    `read_scatter_table` makes one from a file. As a table it has a row for each class that is not
    empty, so `fit` and `assess` take it as it is.

    Parameters
    ----------
    centres : dict of str to array_like
        The name and the class centres of the variable down the rows, shape ``(m,)``, and then of
        the one across the columns, shape ``(n,)``.
    counts : array_like, shape (m, n)
        Counts, or percentages or other proportions.
    state_hours : float, optional
        The duration of a sea state, in hours.
    notes : sequence of str, optional
        What the reader did.

    Attributes
    ----------
    names : tuple of str
        The two variables. ``table[name]`` has the centre of each class that is not empty.
    weights : ndarray, shape (len(table),)
        The count of each class that is not empty.
    centres, counts, state_hours, notes
        As given.

    Examples
    --------
    >>> from pyecx.records import ScatterTable
    >>> table = ScatterTable({"hs": [0.5, 1.5], "tp": [5, 7]}, [[30, 12], [0, 8]])
    >>> table
    <ScatterTable: 50 sea states in 2 x 2 classes; hs 0.5 to 1.5, tp 5 to 7>
    >>> table["tp"].tolist(), table.weights.tolist()
    ([5.0, 7.0, 7.0], [30.0, 12.0, 8.0])
    """

    names: tuple[str, ...]
    weights: Array
    counts: Array
    state_hours: float | None
    notes: tuple[str, ...]
    _centres: tuple[Array, ...]

    def __init__(
        self,
        centres: dict[str, ArrayLike],
        counts: ArrayLike,
        *,
        state_hours: float | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        names = _arguments.strings("centres", centres)
        sides = tuple(np.array(numbers(centres[name], name), np.float64) for name in names)
        matrix = np.array(numbers(counts, "counts"), np.float64)
        shapes = [axis.shape for axis in sides]
        if matrix.ndim != 2 or shapes != [(n,) for n in matrix.shape]:
            raise ValueError(
                f"counts must have shape (m, n) for centres of shapes (m,) and (n,), got "
                f"{matrix.shape} for {shapes}"
            )
        if not all(np.isfinite(array).all() for array in (*sides, matrix)):
            raise ValueError("centres and counts must be finite")
        if (matrix < 0).any() or not matrix.any():
            raise ValueError("counts must not be negative, nor all zero")
        self._set(
            names=names,
            weights=matrix[matrix > 0],
            counts=matrix,
            state_hours=checked_hours(state_hours),
            notes=tuple(notes),
            _centres=sides,
        )

    @property
    def centres(self) -> dict[str, Array]:
        """Variable -> the centres of its classes."""
        return dict(zip(self.names, self._centres, strict=True))

    def __len__(self) -> int:
        """The number of classes that are not empty."""
        return len(self.weights)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def keys(self) -> tuple[str, ...]:
        """The names, so that ``dict(table)`` works."""
        return self.names

    def __getitem__(self, name: str) -> Array:
        if name not in self.names:
            raise KeyError(f"the scatter table has no {name!r}, only {', '.join(self.names)}")
        axis = self.names.index(name)
        return self._centres[axis][np.nonzero(self.counts)[axis]]

    def to_frame(self) -> pd.DataFrame:
        """The counts as a matrix.

        Returns
        -------
        pandas.DataFrame
            With the class centres as its index and its columns.
        """
        import pandas as pd

        index, columns = (pd.Index(axis, name=name) for name, axis in self.centres.items())
        return pd.DataFrame(self.counts.copy(), index, columns)

    def _summary(self) -> str:
        total, shape = self.weights.sum(), " x ".join(map(str, self.counts.shape))
        if self._is_counted():
            return f"{total:,.0f} sea states in {shape} classes"
        return f"proportions that sum to {total:,.6g} in {shape} classes"

    def _is_counted(self) -> bool:
        return bool(np.all(self.weights == np.rint(self.weights)))

    def __repr__(self) -> str:
        spans = (f"{name} {self[name].min():g} to {self[name].max():g}" for name in self.names)
        return f"<ScatterTable: {self._summary()}; {', '.join(spans)}>"

    def _repr_html_(self) -> str:
        down, across = (np.unique(places) for places in np.nonzero(self.counts))
        counts = self.counts[np.ix_(down, across)]
        cells = (counts.astype(np.int64) if self._is_counted() else counts).tolist()
        return _html.table(
            f"Scatter table: {self._summary()}",
            [" \\ ".join(self.names), *self._centres[1][across].tolist()],
            [
                [centre, *(count or None for count in row)]
                for centre, row in zip(self._centres[0][down].tolist(), cells, strict=True)
            ],
            self.notes,
        )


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
