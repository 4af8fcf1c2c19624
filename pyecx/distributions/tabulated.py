"""The base of the distributions whose quantiles take an iteration."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions import Tabulated
from ecore.types import Array
from pyecx.distributions.base import Distribution


class TabulatedDistribution(Distribution):
    """Without parents, the two maps come from a table that is built when first needed."""

    @cached_property
    def _table(self) -> Tabulated:
        return Tabulated(super().from_normal, super().to_normal, 1e-12)

    def from_normal(self, u: ArrayLike, *parents: ArrayLike) -> Array:
        """The value with the same probability below it as the standard normal value u."""
        if self.given or parents:
            return super().from_normal(u, *parents)
        return self._table.from_normal(np.asarray(u, dtype=np.float64))

    def to_normal(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        """The inverse of `from_normal`; infinite outside the support."""
        if self.given or parents:
            return super().to_normal(x, *parents)
        return self._table.to_normal(np.asarray(x, dtype=np.float64))
