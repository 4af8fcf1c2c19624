"""A two-variable model seen as a family of straight lines, for integrals over half-planes."""

from typing import Protocol, runtime_checkable

import numpy as np

from ecore.maps._chain import Chain
from ecore.maps.protocol import ChainMaps, Maps
from ecore.types import Array

#: A step of a `Chain` that passes its variable through unchanged.
GIVEN = ("normal", (), (0.0, 1.0))


class Fibres:
    """The lines on which a model's first variable, `a`, is constant; `t` runs along them.

    The standard normal variable u1 chooses the line and u2 the place on it. Arrays are flat
    unless stated otherwise.
    """

    #: The largest step in `a` between the nodes of an integral.
    longest_step = np.inf
    #: How many half-planes to work on at once. It bounds memory and the wait for Ctrl-C.
    batch = 512

    def __init__(self, maps: Maps) -> None:
        self.maps = maps
        self.order = list(maps.order)
        self._first = self._second = maps
        if isinstance(maps, ChainMaps) and self.order == [0, 1]:
            self._first = ChainMaps(Chain([maps.chain.steps[0], GIVEN]))
            self._second = ChainMaps(Chain([GIVEN, maps.chain.steps[1]]))

    def columns(self, first: Array, second: Array) -> Array:
        """An (n, 2) array in the model's own column order."""
        return np.array((first, second) if self.order[0] == 0 else (second, first)).T

    def locate(self, u1: Array, u2: Array) -> tuple[Array, Array]:
        """The pair (a, t) at a standard normal point."""
        x = self.maps.from_normal(self.columns(u1, u2))
        return x[:, self.order[0]], x[:, self.order[1]]

    def first(self, u1: Array) -> Array:
        """The line `a` at u1."""
        return self._first.from_normal(self.columns(u1, np.zeros(len(u1))))[:, self.order[0]]

    def probit(self, a: Array, t: Array) -> Array:
        """The u2 at which the line `a` reaches t."""
        return self._second.to_normal(self.columns(a, t))[:, self.order[1]]

    def point(self, a: Array, t: Array) -> Array:
        """The (n, 2) points in the plane."""
        return self.columns(a, t)

    def project(self, a: Array, directions: Array) -> tuple[Array, Array]:
        """`point(a, t) @ direction` as (intercept, slope) in t; row i of `a` has direction i."""
        return directions[:, self.order[0], None] * a, directions[:, self.order[1], None]


@runtime_checkable
class HasFibres(Protocol):
    """Maps that know a cheaper family of lines than that of their own Rosenblatt transform."""

    def fibres(self) -> Fibres: ...


def fibres_of(maps: Maps) -> Fibres:
    """The cheapest family of lines for a two-variable model."""
    return maps.fibres() if isinstance(maps, HasFibres) else Fibres(maps)
