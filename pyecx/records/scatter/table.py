"""How often sea states fall in each class of two variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ecore.types import Array
from pyecx import _html
from pyecx._columns import numbers
from pyecx._frozen import Frozen
from pyecx.records import _arguments
from pyecx.records._spacing import checked_hours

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
