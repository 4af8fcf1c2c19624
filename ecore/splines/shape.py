"""Fits the rising spline from a standardised variable to its normal score, or its probability.

The unknowns of a row are the logarithms of the steps between its coefficients, so every row rises.
The log likelihood is concave in the steps themselves, and Gauss-Newton iteration finds them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from ecore.splines.basis import Knots, along, differences, gram, roughness
from ecore.splines.spline import POWERS
from ecore.splines.tails import exponential_growth
from ecore.types import Array

# Weights of the penalties, against the log likelihood of independent observations. They were
# chosen on held-out years of five sites together; a factor of 3 in any of them changes little.
# On the squared slope and curvature of the log steps along the variable:
_SLOPE, _CURVATURE = 2.0, 0.3
# The same for a direction, whose density may fall by many powers of ten towards the land:
_PERIODIC_SLOPE, _PERIODIC_CURVATURE = 0.1, 0.03
# On the squared slope and curvature of the unknowns along a parent, with its span taken as 1:
_CHANGE, _BENDING = 0.5, 0.005
# The penalty on ripples two rounding steps long, as a multiple of the weight of the data.
_RIPPLES = 10.0
# Iteration ends when a step promises less than this: far less than one observation is worth.
_TOLERANCE = 0.02


@dataclass(frozen=True)
class Bins:
    """Counts on a grid, with an axis for each parent and the last for the variable."""

    counts: Array
    #: The counts, each times the fourth power of its rounding step in cells of the knots.
    blur: Array
    knots: Knots
    #: Where the variable's bins are.
    centres: Array
    parent_knots: Sequence[Knots]
    #: Each parent's basis functions at its bins.
    bases: Sequence[Array]


class _Problem:
    """The penalised likelihood. A row's unknowns are its level, if any, and its log steps."""

    def __init__(self, bins: Bins, stretch: Array | float) -> None:
        knots = bins.knots
        self.bins, self.stretch, self.periodic = bins, stretch, knots.periodic
        self.rows = tuple(axis.size for axis in bins.parent_knots)
        self.transposed = [basis.T for basis in bins.bases]
        # Takes the level and the steps to coefficients. The level is the one at the mean, so that
        # a change in a tail's steps moves nothing else.
        size = knots.n_cells + 3
        self.sums = np.tri(size)
        if self.periodic:
            self.sums = np.cumsum(np.eye(knots.size)[np.arange(size) % knots.size], axis=0)
        else:
            self.sums[:, 1:] -= self.sums[np.abs(knots.sites).argmin(), 1:].copy()
        self.logs = np.arange(knots.size) >= (0 if self.periodic else 1)
        line = Knots(knots.low, knots.high, knots.n_cells)
        self.value = line.basis(bins.centres) @ self.sums
        self.slope = line.basis(bins.centres, slope=True) @ self.sums
        self.of_values = self._products(self.value, bins.counts)
        self._set_penalty()

    def _set_penalty(self) -> None:
        bins, knots = self.bins, self.bins.knots
        own = np.eye(knots.size)[self.logs]
        self.first, second = (
            differences(len(own), order, periodic=self.periodic) @ own for order in (1, 2)
        )
        step, slope, curvature = knots.step, _SLOPE, _CURVATURE
        if self.periodic:  # 30 degrees count as one standard deviation
            step, slope, curvature = 12 / knots.n_cells, _PERIODIC_SLOPE, _PERIODIC_CURVATURE
        n_rows = int(np.prod(self.rows))
        self.stiffness = slope / step / n_rows
        within = self.stiffness * self.first.T @ self.first
        within += curvature / step**3 / n_rows * second.T @ second
        # Shares each bin's blur among the steps that bear on it, then among their curvatures.
        blur = along(self.transposed, bins.blur).reshape(n_rows, -1) @ np.abs(self.slope)
        blur = _RIPPLES * knots.step / np.pi**4 * (blur @ np.abs(second).T / 4)
        self.penalty = block_diag(*(within + self._products(second, blur)))
        weights = np.diag(np.where(self.logs, step, 1.0))
        self.penalty += np.kron(roughness(bins.parent_knots, _CHANGE, _BENDING), weights)

    @staticmethod
    def _products(design: Array, weights: Array) -> Array:
        return (design.T * weights[..., None, :]) @ design

    def start(self) -> Array:
        """A normal distribution, or the directions' histogram."""
        knots = self.bins.knots
        row = np.where(self.logs, np.log(knots.step), knots.sites[np.abs(knots.sites).argmin()])
        if self.periodic:
            share = self.bins.counts.reshape(-1, len(self.slope)).sum(axis=0) @ self.slope
            row = np.log(np.abs(share) / share.sum() + 1e-4)
        return np.tile(row, (*self.rows, 1))

    def linear(self, unknowns: Array) -> Array:
        return np.where(self.logs, np.exp(np.minimum(unknowns, 50)), unknowns)

    def pull(self, unknowns: Array) -> Array:
        """The linear term of the penalty, which centres it on an exponential upper tail."""
        if self.periodic:
            return np.zeros(unknowns.size)
        linear = self.linear(unknowns)
        scores, steps = (linear @ self.sums.T)[..., 1:-1], linear[..., 1:-1]
        growth = exponential_growth(scores, steps, np.asarray(self.stretch)[..., None])
        return (self.stiffness * growth @ self.first).ravel()

    def cost(self, unknowns: Array, pull: Array) -> float:
        counts, flat = self.bins.counts, unknowns.ravel()
        linear = along(self.bins.bases, self.linear(unknowns))
        total = flat @ (self.penalty @ flat / 2 - pull)
        total -= np.vdot(counts, np.log(np.maximum(linear @ self.slope.T, 1e-300)))
        if self.periodic:  # as a Poisson likelihood, whose maximum has a total of 1
            return float(total + np.vdot(counts.sum(axis=-1), linear.sum(axis=-1)))
        return float(total + np.vdot(counts, (linear @ self.value.T) ** 2) / 2)

    def step(self, unknowns: Array, pull: Array) -> tuple[Array, float]:
        """The Gauss-Newton step, and the fall in the cost that it promises."""
        counts, own = self.bins.counts, self.linear(unknowns)
        linear = along(self.bins.bases, own)
        slope = np.maximum(linear @ self.slope.T, 1e-100)
        gradient = -(counts / slope) @ self.slope
        blocks = self._products(self.slope, counts / slope**2)
        if self.periodic:
            gradient += counts.sum(axis=-1, keepdims=True)
        else:
            gradient += (counts * (linear @ self.value.T)) @ self.value
            blocks += self.of_values
        chain = np.where(self.logs, own, 1.0)
        gradient = chain * along(self.transposed, gradient)
        matrix = gram(self.bins.bases, blocks)
        matrix *= chain.ravel()
        matrix *= chain.reshape(-1, 1)
        matrix += self.penalty
        matrix.flat[:: len(matrix) + 1] += (np.maximum(gradient, 0) * self.logs).ravel() + 1e-8
        total = gradient.ravel() + self.penalty @ unknowns.ravel() - pull
        factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        step = -cho_solve(factor, total, check_finite=False)
        return step.reshape(unknowns.shape), float(-total @ step / 2)


def fit_shape(bins: Bins, stretch: Array | float) -> Array:
    """The coefficients, or for a periodic variable the steps between them: see `cumulative`.

    A cell of each row raises log x by `stretch`, which is 0 if x is signed.
    """
    problem = _Problem(bins, stretch)
    unknowns = problem.start()
    for _ in range(60):
        pull = problem.pull(unknowns)
        step, promise = problem.step(unknowns, pull)
        cost = problem.cost(unknowns, pull)
        step *= min(1.0, 2 / np.abs(step).max(initial=1e-300))
        for _ in range(20):
            if problem.cost(unknowns + step, pull) <= cost:
                unknowns = unknowns + step
                break
            step /= 2
        if promise < _TOLERANCE:
            break
    linear = problem.linear(unknowns)
    return linear if problem.periodic else linear @ problem.sums.T


def cumulative(shares: Array) -> Array:
    """The coefficients of a periodic variable's probability, whose steps go as the `shares`."""
    steps = np.concatenate([shares, shares[..., :3]], axis=-1) / shares.sum(axis=-1, keepdims=True)
    coefficients = np.cumsum(steps, axis=-1)
    return coefficients - coefficients[..., :3] @ POWERS[:3, :1]
