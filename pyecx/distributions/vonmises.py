"""The von Mises distribution of a direction."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from ecore.distributions import vonmises
from ecore.types import Array
from pyecx import _checks
from pyecx.distributions.base import Given, Parameter, Requirement
from pyecx.distributions.tabulated import TabulatedDistribution


class VonMises(TabulatedDistribution):
    """A density proportional to exp(kappa cos(x - mean)) over one turn, in radians (eq. A.3).

    The turn is centred on `mean`, unless `start` gives its lower end: `start=0` suits directions
    recorded from 0 to 2 pi.
    """

    requirements: ClassVar[Mapping[str, Requirement]] = {"mean": "finite", "kappa": "non-negative"}

    def __init__(
        self, mean: Parameter, kappa: Parameter, *, start: float | None = None, given: Given = None
    ) -> None:
        turn = {} if start is None else {"start": _checks.number("VonMises start", start)}
        super().__init__(given, mean=mean, kappa=kappa, **turn)

    @cached_property
    def _centred(self) -> "VonMises | None":
        """The distribution of x - mean, if only the mean varies: its table then serves."""
        kappa = self.parameters["kappa"]
        if not self.given or callable(kappa) or "start" in self.parameters:
            return None
        return VonMises(0.0, kappa)

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        if self._centred is not None:
            return values[0] + self._centred.from_normal(u)
        return vonmises.from_normal(u, *_with_start(*values))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        if self._centred is not None:
            return self._centred.to_normal(x - values[0])
        return vonmises.to_normal(x, *_with_start(*values))

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return vonmises.logpdf(x, *_with_start(*values))


def _with_start(
    mean: Array, kappa: Array, start: Array | None = None
) -> tuple[Array, Array, Array]:
    return mean, kappa, np.asarray(mean - math.pi) if start is None else start
