"""Uniform cubic B-splines, and sums over a grid of bins for their tensor products."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecore.splines.spline import POWERS
from ecore.types import Array, Indices


@dataclass(frozen=True)
class Knots:
    """Equal cells from `low` to `high`. There are 3 more coefficients, unless periodic."""

    low: float
    high: float
    n_cells: int
    periodic: bool = False

    @property
    def step(self) -> float:
        return (self.high - self.low) / self.n_cells

    @property
    def size(self) -> int:
        return self.n_cells if self.periodic else self.n_cells + 3

    @property
    def sites(self) -> Array:
        """Where each basis function peaks."""
        return self.low + self.step * (np.arange(self.size) - 1.0)

    @property
    def centres(self) -> Array:
        return self.low + self.step * (np.arange(self.n_cells) + 0.5)

    def divided(self, n_cells: int) -> "Knots":
        """The same span in other cells."""
        return Knots(self.low, self.high, n_cells, self.periodic)

    def cells(self, x: Array) -> Indices:
        """The cell of each value, or the nearest."""
        t = x - self.low
        t /= self.step
        return np.clip(t, 0, self.n_cells - 1, out=t).astype(np.intp)

    def basis(self, x: Array, *, slope: bool = False) -> Array:
        """Each basis function or its derivative at x: (len(x), size). Flat beyond the ends."""
        if self.periodic:
            x = self.low + (x - self.low) % (self.high - self.low)
        cell = self.cells(x)
        t = np.clip((x - self.low) / self.step - cell, 0, 1)[:, None]
        powers = np.arange(4) * t ** [0, 0, 1, 2] / self.step if slope else t ** np.arange(4)
        matrix = np.zeros((len(x), self.size))
        columns = (cell[:, None] + np.arange(4)) % self.size
        np.put_along_axis(matrix, columns, powers @ POWERS.T, axis=1)
        return matrix

    def differences(self, order: int) -> Array:
        """The matrix that takes coefficients to their differences."""
        return differences(self.size, order, periodic=self.periodic)


def differences(size: int, order: int, *, periodic: bool = False) -> Array:
    """The matrix that takes a sequence to its differences of some order."""
    rows = np.eye(size)[np.arange(size + order * periodic) % size]
    return np.diff(rows, order, axis=0)


def along(matrices: Sequence[Array], values: Array) -> Array:
    """Apply a matrix to each of the leading axes."""
    for axis, matrix in enumerate(matrices):
        values = np.moveaxis(np.tensordot(matrix, values, (1, axis)), 0, axis)
    return values


def gram(bases: Sequence[Array], blocks: Array) -> Array:
    """The sum over a grid of bins of (b b') x block, where b is the bases' tensor product.

    One axis is summed at a time (the array arithmetic of generalised linear array models).
    """
    sizes = [basis.shape[1] for basis in bases]
    pairs = [(basis[:, :, None] * basis[:, None]).reshape(len(basis), -1).T for basis in bases]
    summed = along(pairs, blocks).reshape(*np.repeat(sizes, 2).astype(int), *blocks.shape[-2:])
    size = int(np.prod(sizes)) * blocks.shape[-1]
    return summed.transpose(*range(0, summed.ndim, 2), *range(1, summed.ndim, 2)).reshape(size, -1)


def roughness(knots: Sequence[Knots], slope: float, curvature: float) -> Array:
    """The penalty on squared derivatives along up to two axes, with each span taken as 1."""
    total = np.zeros((1, 1))
    for k, axis in enumerate(knots):
        first, second = axis.differences(1), axis.differences(2)
        factors = [np.eye(other.size) / other.size for other in knots]
        factors[k] = slope * axis.n_cells * first.T @ first
        factors[k] += curvature * axis.n_cells**3 * second.T @ second
        total = total + (np.kron(*factors) if len(factors) > 1 else factors[0])
    return total
