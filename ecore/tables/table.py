"""Piecewise Chebyshev tables that stand in for a costly function of one to three variables."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ecore.tables import chebyshev
from ecore.tables._table import Table
from ecore.types import Array

#: f(heads, which, last): the function at the points (*heads[which[i]], last[i]). Points that
#: differ only in their last coordinate share a row of `heads`, and `which` ascends.
Columns = Callable[[Array, NDArray[np.intp], Array], Array]


def tabulate(
    function: Columns,
    tolerance: float,
    *,
    n_dim: int,
    reach: float,
    n_roots: int,
    n_nodes: int,
    depth: int,
    most_cells: int,
    least_mass: float = 0.0,
    exact_to: float = np.inf,
) -> Table:
    """A table of a quantile function, good to `tolerance` in its last coordinate.

    Cells that miss it are halved, up to `depth` times. Cells farther out than `exact_to` pass with
    any error. After the first two halvings, cells with a probability below `least_mass` stay as
    they are, and the likeliest cells are halved first when `most_cells` runs short.
    """
    index = np.array(list(itertools.product(range(n_roots), repeat=n_dim)))
    corners = np.array(list(itertools.product(range(2), repeat=n_dim)))
    width, size = 2 * reach / n_roots, 0
    children, doubts, blocks = [], [], []
    for level in range(depth + 1):
        distance = np.linalg.norm(np.abs((index + 0.5) * width - reach) - width / 2, axis=1)
        values = _sample(function, index, width, reach, n_nodes)
        with np.errstate(all="ignore"):
            series, error = _fit(values)
            slope, rounding = _least_slope(values, width), _rounding(values)
            good = error <= tolerance * slope + rounding
            good |= (distance > exact_to) & (error < np.inf)
            shift = 10 * error / slope  # in the score; at a kink the last terms understate it
        defined = np.isfinite(values).reshape(len(values), -1).any(axis=1)
        size += len(index)
        mass = np.exp(-(distance**2) / 2) * (width / np.sqrt(2 * np.pi)) ** n_dim
        bad = np.flatnonzero(defined & ~good & ((level < 2) | (mass >= least_mass)))
        room = max(most_cells - size, 0) // len(corners) if level < depth else 0
        bad = np.sort(bad[np.argsort(distance[bad], kind="stable")[:room]])
        child = np.full(len(index), -1, np.intc)
        child[bad] = size + len(corners) * np.arange(len(bad))
        children.append(child)
        # A cell that is off by much may not even rise.
        doubts.append(np.where(good, 0.0, np.where(shift < 0.1, shift * mass / width, np.inf)))
        blocks.append(series.reshape(len(index), -1))
        if not len(bad):
            break
        index, width = (2 * index[bad, None] + corners).reshape(-1, n_dim), width / 2
    cells = np.concatenate(children), np.concatenate(doubts), np.vstack(blocks)
    return Table(*cells, n_dim, n_nodes, n_roots, reach)


def _least_slope(values: Array, width: float) -> Array:
    """In each cell, along the last axis."""
    slope = np.diff(values) / (width * np.diff(chebyshev.nodes(values.shape[-1])))
    return np.maximum(slope.reshape(len(values), -1).min(axis=1), 0.0)


def _rounding(values: Array) -> Array:
    return 16 * np.finfo(float).eps * np.abs(values).reshape(len(values), -1).max(axis=1)


def _sample(
    function: Columns, index: NDArray[np.intp], width: float, reach: float, n: int
) -> Array:
    """The function at the nodes of some cells, asked for column by column."""
    cells, d = index.shape
    nodes = chebyshev.nodes(n)
    offsets = np.array(list(itertools.product(nodes, repeat=d - 1)))
    key = index[:, :-1] @ (index.max() + 1) ** np.arange(d - 1)
    _, first, column = np.unique(key, return_index=True, return_inverse=True)
    heads = (index[first, None, :-1] + offsets) * width - reach
    which = (column[:, None] * len(offsets) + np.arange(len(offsets))).ravel()
    order = np.argsort(which, kind="stable")
    last = (index[order // len(offsets), -1, None] + nodes) * width - reach
    values = np.empty((len(which), n))
    heads = heads.reshape(len(first) * len(offsets), d - 1)
    values[order] = function(heads, np.repeat(which[order], n), last.ravel()).reshape(-1, n)
    return values.reshape((cells,) + (n,) * d)


def _fit(values: Array) -> tuple[Array, Array]:
    """The series of each cell, and the size of its last terms."""
    cells, n, d = len(values), values.shape[-1], values.ndim - 1
    corner = values.reshape(cells, -1)[:, 0]
    series = values - corner.reshape((cells,) + (1,) * d)  # so that rounding scales with the change
    for _ in range(d):
        series = np.einsum(
            "c...n,nk->c...k", np.moveaxis(series, 1, -1).copy(), chebyshev.transform(n)
        )
    error = sum(
        np.abs(np.take(series, [-2, -1], axis)).reshape(cells, -1).sum(axis=1) / 2
        for axis in range(1, d + 1)
    )
    series[(slice(None),) + (0,) * d] += corner
    return series, np.asarray(error)
