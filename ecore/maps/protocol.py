"""The model protocol: all that a method may know about a joint distribution."""

import numpy as np

from ecore.maps._chain import Chain
from ecore.maps.enclosure import enclose_steps
from ecore.simd._vector import all_finite
from ecore.types import Array


class UndefinedError(ValueError):
    """The model gave no finite point for the standard normal point(s) `u`."""

    def __init__(self, u: Array) -> None:
        super().__init__(u)
        self.u = np.atleast_2d(u)

    def __str__(self) -> str:
        return f"the model is undefined at the standard normal point {self.u[0].tolist()}"


def require_defined(u: Array, x: Array) -> Array:
    """Return x, the image of u, or raise UndefinedError for its rows that are not finite."""
    if not all_finite(x):
        raise UndefinedError(u[~np.isfinite(x).all(axis=1)])
    return x


class Maps:
    """A density and its Rosenblatt transform, on unchecked (n, d) float64 arrays.

    Results are NaN where the model is undefined. Column i of u belongs to variable i, and `order`
    lists the columns in conditioning order. It is empty where the transform is that of rotated
    variables, and so is not triangular. Methods may be called from several threads at once.
    """

    n_dim: int
    order: tuple[int, ...]
    #: `transport` in a form that the samplers run without the GIL, where there is one.
    chain: Chain | None = None
    #: How far `to_normal(from_normal(u))` may be from u, beyond rounding.
    noise: float = 0.0

    def from_normal(self, u: Array) -> Array:
        """The inverse Rosenblatt transform."""
        raise NotImplementedError

    def to_normal(self, x: Array) -> Array:
        """The Rosenblatt transform; infinite outside the support."""
        raise NotImplementedError

    def logpdf(self, x: Array) -> Array:
        """The log density, of shape (n,); -inf outside the support."""
        raise NotImplementedError

    def transport(self, u: Array) -> Array:
        """The cheapest continuous one-to-one map that takes standard normal points to the model."""
        return self.from_normal(u)

    def transport_logpdf(self, u: Array) -> tuple[Array, Array]:
        """`transport`, and the log density there, as contiguous arrays.

        Both are NaN throughout a row whose image is not finite.
        """
        x = np.ascontiguousarray(self.transport(u))
        if all_finite(x):
            return x, np.ascontiguousarray(self.logpdf(x))
        defined, logs = np.asarray(np.isfinite(x).all(axis=1)), np.full(len(x), np.nan)
        if defined.any():
            logs[defined] = self.logpdf(x[defined])
        return np.where(defined[:, None], x, np.nan), logs

    def rough(self, misplaced: float) -> "Maps":
        """Maps that may be faster, whose transport puts at most that probability out of place."""
        return self

    def enclose(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        """The corners of boxes that hold `transport` of the boxes with these corners; NaN where
        there is no proof."""
        if self.chain is not None:
            return enclose_steps(self.chain.steps, lower, upper)
        return np.full(lower.shape, np.nan), np.full(lower.shape, np.nan)


class ChainMaps(Maps):
    """The maps of a chain of conditional distributions."""

    chain: Chain

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.n_dim = chain.n_dim
        self.order = tuple(range(chain.n_dim))

    def from_normal(self, u: Array) -> Array:
        return self.chain.from_normal(u)

    def to_normal(self, x: Array) -> Array:
        return self.chain.to_normal(x)

    def logpdf(self, x: Array) -> Array:
        return self.chain.logpdf(x)

    def transport_logpdf(self, u: Array) -> tuple[Array, Array]:
        return self.chain.from_normal_logpdf(u)
