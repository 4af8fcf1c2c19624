"""A distribution as a step of ecore's chains, and bounds on it over intervals of its parents."""

from collections.abc import Sequence
from typing import Any

from ecore.maps import Interval, enclose_parameter, enclose_step
from ecore.types import Array
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution, Term


class _Function:
    """Parameter `name` of `owner`, as a function of the parents of `distribution`."""

    def __init__(self, distribution: Distribution, owner: Distribution, name: str) -> None:
        self.owner, self.name = owner, name
        self.places = [distribution.given.index(parent) for parent in owner.given]

    def __call__(self, *parents: Array) -> Array:
        return self.owner._value(self.name, *(parents[place] for place in self.places))

    def raw(self, *parents: Any) -> Any:
        """With no check or conversion, so that it takes intervals as well as arrays."""
        return self.owner._raw_value(self.name, *(parents[place] for place in self.places))


def _parameter(distribution: Distribution, term: Term, names: Sequence[str]) -> Any:
    if isinstance(term, str):
        return (names.index(term),)
    owner, name = term
    value = owner.parameters[name]
    if isinstance(value, Form) and value._kernel is not None:
        return value._kernel, names.index(owner.given[owner._parent_of(value)]), value._packed()
    return _Function(distribution, owner, name) if callable(value) else value


def step_of(distribution: Distribution, names: Sequence[str]) -> Any:
    """The family, parents and parameters that `Chain` takes, where its columns have these names."""
    family, terms = distribution._kernel_terms()
    parents = tuple(names.index(name) for name in distribution.given)
    return family, parents, tuple(_parameter(distribution, term, names) for term in terms)


def quantile_bounds(distribution: Distribution, u: Interval, parents: Sequence[Interval]) -> Any:
    """An interval that holds the quantiles, or NaN."""
    return enclose_step(step_of(distribution, distribution.given), u, parents)


def parameter_bounds(distribution: Distribution, parents: Sequence[Interval]) -> list[Any]:
    """For each named parameter, an interval that holds it, a number, or NaN."""
    given = distribution.given
    return [
        enclose_parameter(
            _parameter(distribution, (distribution, name), given), range(len(given)), parents
        )
        for name in distribution.parameters
    ]
