"""A distribution that is kept from extrapolating to absurd values."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions.formulas import compress, compressed_logpdf, expand
from ecore.maps import Interval, monotone
from ecore.types import Array
from pyecx import _checks
from pyecx.distributions.base import Distribution
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.steps import quantile_bounds


class Restrained(Distribution):
    """Another distribution, with its trend stopped or its upper tail compressed.

    `fit` repairs a model with it. The other distribution's parameters read as its own.

    Parameters
    ----------
    distribution : Distribution
        What holds where nothing is restrained.
    parent_ranges : sequence of (float, float), optional
        For each parent, the range outside which the distribution stays as it is at the ends.
    cap : (float, float), optional
        Values above the first are compressed to lie below the second, with a continuous density.

    Examples
    --------
    >>> import pyecx as ec
    >>> from pyecx.distributions.restrained import Restrained
    >>> float(Restrained(ec.LogNormal(2.0, 1.0), cap=(30, 45)).ppf(1.0))
    45.0
    """

    distribution: Distribution
    parent_ranges: tuple[tuple[float, float], ...] | None
    cap: tuple[float, float] | None
    stored: ClassVar[dict[str, Any]] = {
        "distribution": Distribution,
        "parent_ranges": list[list[float]] | None,
        "cap": list[float] | None,
    }

    def __init__(
        self,
        distribution: Any,
        parent_ranges: Sequence[Sequence[float]] | None = None,
        cap: Sequence[float] | None = None,
    ) -> None:
        inner = as_distribution(distribution, "distribution")
        super().__init__(inner.given, **inner.parameters)
        ranges = None
        if parent_ranges is not None:
            ranges = tuple(_interval("each of parent_ranges", ends) for ends in parent_ranges)
            if len(ranges) != len(inner.given):
                raise ValueError(
                    f"parent_ranges must have one for each of {inner.given}, got {ranges}"
                )
        self._set(distribution=inner, parent_ranges=ranges)
        self._set(cap=None if cap is None else _interval("cap", cap))

    def _arguments(self, parents: Sequence[ArrayLike]) -> list[Array]:
        arrays = self._parents(parents)
        if self.parent_ranges is None:
            return arrays
        return [np.clip(x, *ends) for x, ends in zip(arrays, self.parent_ranges, strict=True)]

    def parameter_values(self, *parents: ArrayLike) -> dict[str, Array]:
        return self.distribution.parameter_values(*self._arguments(parents))

    def _enclose(self, u: Interval, parents: Sequence[Interval]) -> Any:
        if self.parent_ranges is not None:
            pairs = zip(parents, self.parent_ranges, strict=True)
            parents = [monotone(np.clip, x, *ends) for x, ends in pairs]
        x = quantile_bounds(self.distribution, u, parents)
        return monotone(compress, x, *self.cap) if self.cap else x

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        x = self.distribution.from_normal(u, *values)
        return compress(x, *self.cap) if self.cap else x

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return self.distribution.to_normal(expand(x, *self.cap)[0] if self.cap else x, *values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        if not self.cap:
            return self.distribution.logpdf(x, *values)
        x, log_slope = expand(x, *self.cap)
        return compressed_logpdf(self.distribution.logpdf(x, *values), log_slope)

    def __repr__(self) -> str:
        options = {"parent_ranges": self.parent_ranges, "cap": self.cap}
        words = "".join(f", {key}={value}" for key, value in options.items() if value)
        return f"Restrained({self.distribution!r}{words})"


def _interval(title: str, ends: Sequence[float]) -> tuple[float, float]:
    if np.shape(ends) != (2,):
        raise ValueError(f"{title} must be two numbers, got {ends!r}")
    low = _checks.number(title, ends[0])
    return low, _checks.number(f"the upper end of {title}", ends[1], low)
