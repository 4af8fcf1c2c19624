"""One variable given another, where a copula joins their marginal distributions."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions.formulas import COPULAS, CopulaScores
from ecore.maps import Interval, monotone
from ecore.types import Array
from pyecx import _checks
from pyecx.distributions.base import Distribution, Given
from pyecx.distributions.convert import as_distribution


class Copula(Distribution):
    """The second of two variables given the first, where a copula joins their margins.

    Parameters
    ----------
    kind : {"gaussian", "gumbel", "clayton"}
        Gumbel's ties the upper tails together, and Clayton's the lower.
    theta : float
        The Gaussian's correlation, between -1 and 1; Gumbel's parameter, from 1; or Clayton's,
        above 0.
    margin, parent : Distribution
        The marginal distributions of this variable and of the one that it is given.
    given : str
        The first variable's name. In the model, it should have the distribution ``parent``.

    Examples
    --------
    >>> import pyecx as ec
    >>> hs, tz = ec.Weibull(2.0, 1.5), ec.LogNormal(1.8, 0.2)
    >>> joined = ec.Copula("gumbel", 1.6, tz, hs, given="hs")
    >>> model = ec.HierarchicalModel({"hs": hs, "tz": joined})
    >>> round(ec.return_value(model, "tz", 0.5).value, 2)
    6.05
    """

    kind: str
    margin: Distribution
    parent: Distribution
    stored: ClassVar[dict[str, Any]] = {
        "kind": str,
        "theta": float,
        "margin": Distribution,
        "parent": Distribution,
        "given": list[str],
    }

    def __init__(
        self,
        kind: Literal["gaussian", "gumbel", "clayton"],
        theta: float,
        margin: Any,
        parent: Any,
        *,
        given: Given,
    ) -> None:
        _checks.column(kind, tuple(COPULAS), "kind")
        super().__init__(given, theta=_checks.number("theta", theta))
        margin, parent = as_distribution(margin, "margin"), as_distribution(parent, "parent")
        if len(self.given) != 1 or margin.given or parent.given:
            raise ValueError(
                "a Copula must be given one variable, and have margins that are given none, "
                f"got given={self.given}, {margin!r} and {parent!r}"
            )
        self._set(kind=kind, margin=margin, parent=parent)
        if not self._copula.valid:
            raise ValueError(f"theta of a {kind} copula must be {self._copula.rule}, got {theta}")

    @cached_property
    def _copula(self) -> CopulaScores:
        return COPULAS[self.kind](self.theta)  # type: ignore[arg-type]

    def _arguments(self, parents: Sequence[ArrayLike]) -> list[Array]:
        self.parameter_values(*parents)  # checks their number
        return [self.parent.to_normal(parents[0])]

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        # In each of the copulas, every quantile moves one way with the first variable.
        return monotone(self.from_normal, u, *parents)

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return self.margin.from_normal(self._copula.from_normal(u, *values))

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return self._copula.to_normal(self.margin.to_normal(x), *values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        own = self.margin.logpdf(x)
        joined = own + self._copula.log_density(self.margin.to_normal(x), *values)
        return np.where(own == -np.inf, own, joined)

    def __repr__(self) -> str:
        return (
            f"Copula({self.kind!r}, theta={self.theta!r}, margin={self.margin!r}, "
            f"parent={self.parent!r}, given={self.given[0]!r})"
        )
