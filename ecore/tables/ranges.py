"""Proved bounds on a table's values over boxes.

Within a cell, a table is a polynomial. Written as a Chebyshev series on the part of the cell that
a box covers, it is within the sum of the other coefficients' sizes of the first.
"""

import numpy as np

from ecore.tables import chebyshev
from ecore.tables._table import Table
from ecore.types import Array

#: Covers the rounding of a point's place in its cell, and that of a series beside its size.
_ROUNDING = 1e-12
#: Cells worked on at once, which take 4 MB in three dimensions.
_CHUNK = 1024


def table_range(table: Table, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Bounds over the (n, d) boxes; NaN for one that meets a place where the table is NaN."""
    child, doubt, series, d, n, n_roots, reach, trusted = table.definition()
    inside = ((lower >= -reach) & (upper < reach)).all(axis=1)
    low, high = np.where(inside, np.inf, np.nan), np.where(inside, -np.inf, np.nan)
    box = np.flatnonzero(inside)
    # Each box and its first cell: the whole table, which is cut into the roots.
    ends = (np.array([lower[box], upper[box]]) + reach) / (2 * reach)
    first, parts = np.zeros(len(box), np.intp), n_roots
    while len(box):
        corners = np.indices([parts] * d).reshape(d, -1).T
        ends = ends * parts + np.array([-_ROUNDING, _ROUNDING])[:, None, None]
        meets = (ends[0, :, None] <= corners + 1) & (ends[1, :, None] >= corners)
        pair, part = np.nonzero(meets.all(axis=2))
        box, cell = box[pair], first[pair] + part
        ends = np.clip(ends[:, pair] - corners[part], 0, 1)
        leaves = np.flatnonzero(child[cell] < 0)
        for start in range(0, len(leaves), _CHUNK):
            some = leaves[start : start + _CHUNK]
            middle, spread = _range(series[cell[some]], ends[:, some], n)
            middle[doubt[cell[some]] > trusted] = np.nan
            with np.errstate(invalid="ignore"):
                np.minimum.at(low, box[some], middle - spread)
                np.maximum.at(high, box[some], middle + spread)
        cut = child[cell] >= 0
        box, ends, first, parts = box[cut], ends[:, cut], child[cell[cut]], 2
    return low, high


def _range(series: Array, ends: Array, n: int) -> tuple[Array, Array]:
    """The middle and the half width of each series' range, between (2, m, d) fractions."""
    m, rounding = len(series), _ROUNDING * np.abs(series).sum(axis=1)
    with np.errstate(all="ignore"):
        for start, stop in ends.transpose(2, 0, 1):
            places = 2 * (start[:, None] + np.outer(stop - start, chebyshev.nodes(n))) - 1
            basis = np.polynomial.chebyshev.chebvander(places, n - 1).transpose(0, 2, 1)
            # The leading axis is rewritten and goes last, so that all end in their own place.
            series = series.reshape(m, n, -1).transpose(0, 2, 1) @ (basis @ chebyshev.transform(n))
        series = series.reshape(m, -1)
        return series[:, 0].copy(), np.abs(series[:, 1:]).sum(axis=1) + rounding
