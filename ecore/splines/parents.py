"""The coordinate and the knots of a variable that another depends on."""

from collections.abc import Sequence

import numpy as np

from ecore.splines.basis import Knots, along
from ecore.splines.variable import Variable
from ecore.types import Array

# Adding this share of its mean to a positive parent moves knots from the calms to the storms.
_SHIFT = 0.7


class Parent:
    """One of `n_parents`. A second parent multiplies the unknowns, so each then has fewer knots.

    Attributes
    ----------
    knots : of the location and the scale.
    few : the knots on which the shape is fitted; `refinement` takes coefficients to `knots`.
    """

    def __init__(self, variable: Variable, x: Array, weights: Array, n_parents: int) -> None:
        self.kind, self.values, self.shift = variable.kind, x, 0.0
        self.mean = float(x @ weights / weights.sum())
        self.coordinate = variable.wrap(x)
        if self.kind == "positive":
            self.shift = _SHIFT * self.mean
            self.coordinate = np.log(x + self.shift)
        if self.kind == "periodic":
            self.knots = Knots(*variable.turn, 18 if n_parents == 1 else 12, periodic=True)
            self.few = self.knots.divided(9 if n_parents == 1 else 6)
        else:
            low, high = float(self.coordinate.min()), float(self.coordinate.max())
            self.knots = Knots(low, high, 12 if n_parents == 1 else 9)
            self.few = self.knots.divided(9 if n_parents == 1 else 3)
        self.refinement = self.few.basis(self.knots.sites)

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last knot, with room for `padding`."""
        margin = 0 if self.knots.periodic else 2 * self.knots.step
        return self.knots.low - margin, self.knots.high + margin

    @property
    def padded_values(self) -> Array:
        """The value of a positive parent at which each basis function on `span` peaks."""
        return np.exp(Knots(*self.span, self.knots.n_cells + 4).sites) - self.shift

    @property
    def padding(self) -> Array:
        """Takes coefficients to those on `span`: they wrap, or level off smoothly at both ends."""
        size = self.knots.size
        if self.knots.periodic:
            return np.eye(size)[np.arange(size + 3) % size]
        return np.eye(size)[np.clip(np.arange(-2, size + 2), 0, size - 1)]


def with_growth(
    location: Array, parents: Sequence[Parent], limits: Sequence[tuple[float, float]]
) -> tuple[Array, Array]:
    """The padded location, and its slope above each parent's data: as in their top third."""
    growth = np.zeros(len(parents))
    padded = along([parent.padding for parent in parents], location)
    for k, parent in enumerate(parents):
        knots = parent.knots
        if not knots.periodic:
            back = knots.n_cells // 3
            rise = (location.take(-2, k) - location.take(-2 - back, k)).mean()
            growth[k] = np.clip(rise / (back * knots.step), *limits[k])
            np.moveaxis(padded, k, -1)[..., -2:] += growth[k] * knots.step * np.array([1, 2])
    return padded, growth
