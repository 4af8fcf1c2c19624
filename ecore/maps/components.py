"""The maps of two variables, where a model is given for their principal components."""

from collections.abc import Sequence

import numpy as np

from ecore.distributions.formulas.compression import compress, compressed_logpdf, expand
from ecore.maps.fibres import Fibres
from ecore.maps.interval import Interval, monotone
from ecore.maps.protocol import Maps
from ecore.types import Array


class ComponentMaps(Maps):
    """x1 and x2, where `base` is the model of c1 = a x1 + b x2 and of c2 = b x1 - a x2 given c1.

    The second column of u chooses c1, and the first the place on the line of that c1. This is the
    Rosenblatt transform of the components and not of the variables, so `order` is empty.

    On each line, the share a x1 / c1 runs from 0 to 1 where both variables are positive. With
    `margins`, whatever `base` puts below the first or within the second of 1 is compressed into
    that margin, with a continuous density. Between them the model is unchanged.
    """

    n_dim = 2
    order = ()

    def __init__(self, base: Maps, axis: Sequence[float], margins: Sequence[float] | None) -> None:
        self.base, (self.a, self.b), self.margins = base, axis, margins

    def _clips(self, c1: Array) -> list[tuple[Array, Array | float]]:
        """The knee and the limit in x1, at each end of the lines."""
        if self.margins is None:
            return []
        (low, high), end = self.margins, c1 / self.a
        return [(low * end, 0.0), ((1 - high) * end, end)]

    def line(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        """c1 and x1, at the standard normal values that choose the line and the place on it."""
        c1, c2 = self.base.from_normal(np.column_stack([u1, u2])).T
        return c1, self._first(c1, c2)

    def _first(self, c1: Array, c2: Array) -> Array:
        """x1, which rises with c2, and with c1 if that is positive."""
        x1 = self.a * c1 + self.b * c2
        with np.errstate(all="ignore"):
            for clip in self._clips(c1):
                x1 = compress(x1, *clip)
        return x1

    def point(self, c1: Array, x1: Array) -> Array:
        """The (n, 2) points in the plane."""
        return np.column_stack([x1, (c1 - self.a * x1) / self.b])

    def components(self, c1: Array, x1: Array) -> tuple[Array, Array]:
        """The points of `base`, and the logarithm of the Jacobian that leads to them."""
        log_jacobian = np.zeros(len(c1))
        with np.errstate(all="ignore"):
            for clip in self._clips(c1):
                x1, log_slope = expand(x1, *clip)
                log_jacobian += log_slope
            c2 = np.where(c1 > 0, (x1 - self.a * c1) / self.b, 0.0)
        return np.column_stack([c1, c2]), log_jacobian

    def _of(self, x: Array) -> tuple[Array, Array]:
        return self.components(self.a * x[:, 0] + self.b * x[:, 1], x[:, 0])

    def from_normal(self, u: Array) -> Array:
        return self.point(*self.line(u[:, 1], u[:, 0]))

    def to_normal(self, x: Array) -> Array:
        return np.ascontiguousarray(self.base.to_normal(self._of(x)[0])[:, ::-1])

    def logpdf(self, x: Array) -> Array:
        points, log_jacobian = self._of(x)
        with np.errstate(invalid="ignore"):
            return compressed_logpdf(self.base.logpdf(points), log_jacobian)

    def enclose(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        low, high = self.base.enclose(lower[:, ::-1], upper[:, ::-1])
        low[~(low[:, 0] > 0)] = np.nan
        c1, c2 = map(Interval, low.T, high.T)
        x1 = monotone(self._first, c1, c2)
        # x2 is x1 of the mirror image, in which the variables have changed places.
        mirror = ComponentMaps(self.base, (self.b, self.a), self.margins and self.margins[::-1])
        x2 = monotone(mirror._first, c1, -c2)
        return np.column_stack([x1.low, x2.low]), np.column_stack([x1.high, x2.high])

    def fibres(self) -> Fibres:
        return _Lines(self)


class _Lines(Fibres):
    """The lines on which the first component is constant: `a` is c1 and `t` is x1."""

    def __init__(self, maps: ComponentMaps) -> None:
        super().__init__(maps)
        self.plane, self.along, self.order = maps, Fibres(maps.base), [1, 0]

    def locate(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        return self.plane.line(u1, u2)

    def first(self, u1: Array) -> Array:
        return self.along.first(u1)

    def probit(self, a: Array, t: Array) -> Array:
        return self.along.probit(a, self.plane.components(a, t)[0][:, 1])

    def point(self, a: Array, t: Array) -> Array:
        return self.plane.point(a, t)
