"""The base of the distributions whose quantiles take an iteration."""

from functools import cached_property, partial

from numpy.typing import ArrayLike

from ecore.distributions import Family, PythonFamily, Tabulated
from ecore.types import Array
from pyecx.dependence import floats
from pyecx.distributions.base import Distribution, Term, as_family

#: The error of a table in the normal score, a little above that of the functions it is made from.
_TOLERANCE = 1e-12


class TabulatedDistribution(Distribution):
    """Without parents, the two maps come from a table that is built when first needed."""

    def _holds_far(self) -> bool:
        """Whether its quantiles can be had out to a probability of 1e-33."""
        return True

    def _untabulated(self) -> tuple[str | Family, list[Term]]:
        """As `_kernel_terms`, but with no table."""
        if self.given or self._is_compiled:
            return super()._kernel_terms()
        maps = Distribution.from_normal, Distribution.to_normal, type(self).logpdf
        return PythonFamily([partial(function, self) for function in maps], 0), []

    def _tabulated(self, *, far: bool) -> Tabulated:
        family, terms = self._untabulated()
        numbers = [float(self._term_value(term)) for term in terms]
        return Tabulated(as_family(family), numbers, _TOLERANCE, far and self._holds_far())

    @cached_property
    def _table(self) -> Tabulated:
        return self._tabulated(far=False)

    def _kernel_terms(self) -> tuple[str | Family, list[Term]]:
        return self._untabulated() if self.given else (self._table, [])

    def from_normal(self, u: ArrayLike, *parents: ArrayLike) -> Array:
        if self.given or parents:
            return super().from_normal(u, *parents)
        return self._table("from_normal", floats(u))

    def to_normal(self, x: ArrayLike, *parents: ArrayLike) -> Array:
        if self.given or parents:
            return super().to_normal(x, *parents)
        return self._table("to_normal", floats(x))
