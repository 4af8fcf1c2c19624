"""A two-variable model seen as a family of straight lines, for integrals over half-planes."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np

from ecore.distributions._family import ClosedForm, Family, PythonFamily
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

    def lines(self, a: Array) -> list[Array]:
        """The two coordinates of `point(a, 0)`, and then their slopes in t."""
        start = self.point(a, np.zeros(len(a)))
        return [*start.T, *(self.point(a, np.ones(len(a))) - start).T]

    def project(self, a: Array, directions: Array) -> tuple[Array, Array]:
        """`point(a, t) @ direction` as (intercept, slope) in t; row i of `a` has direction i."""
        x, y, dx, dy = (row.reshape(a.shape) for row in self.lines(a.ravel()))
        u, v = directions[:, :1], directions[:, 1:]
        return u * x + v * y, u * dx + v * dy

    def conditional(self) -> tuple[Family, Callable[[Array], list[Array]]]:
        """`probit` in two parts: a family, and a function that gives its parameters on lines."""
        if not isinstance(self._second, ChainMaps) or self._second is self.maps:
            return PythonFamily([None, lambda t, a: self.probit(a, t), None], 1), lambda a: [a]
        family, parents, parameters = self._second.chain.steps[1]
        # A parameter is the median of a normal variable that has it for a mean.
        chains = [Chain([GIVEN, ("normal", parents, (value, 1.0))]) for value in parameters]

        def on_lines(a: Array) -> list[Array]:
            medians = self.columns(a, np.zeros(len(a)))
            return [chain.from_normal(medians)[:, 1] for chain in chains]

        return ClosedForm(family) if isinstance(family, str) else family, on_lines


@runtime_checkable
class HasFibres(Protocol):
    """Maps that know a cheaper family of lines than that of their own Rosenblatt transform."""

    def fibres(self) -> Fibres: ...


def fibres_of(maps: Maps) -> Fibres:
    """The cheapest family of lines for a two-variable model."""
    return maps.fibres() if isinstance(maps, HasFibres) else Fibres(maps)
