"""A weighted sum of distributions."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from ecore.distributions import Family, MixtureFamily
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution, Given, Parameter, Term, as_family
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.tabulated import TabulatedDistribution
from pyecx.distributions.vonmises import VonMises

#: Allows weights such as thirds that are written to seven digits.
_WEIGHT_TOLERANCE = 1e-6


class Mixture(TabulatedDistribution):
    """A weighted sum of distributions (eq. A.2).

    Parameters
    ----------
    components : sequence of Distribution or frozen SciPy distributions
        They may be conditional. If all are `VonMises` with no ``start``, they share the turn from
        0, or from -pi if a mean is negative.
    weights : sequence of float, Form or callable
        One for each component, none negative. Numbers alone must sum to 1. With a function among
        them, they are divided by their sum.
    given : str or sequence of str, optional
        The variables that the weights depend on: by default, the components' parents.

    Examples
    --------
    >>> import pyecx as ec
    >>> import numpy as np
    >>> sea, swell = ec.Normal(6, 1), ec.Normal(13, 1.5)
    >>> tz = ec.Mixture([sea, swell], [1, lambda hs: np.exp(-hs)], given="hs")
    >>> tz.sf(10, [0.0, 3.0]).round(3)
    array([0.489, 0.046])
    """

    components: tuple[Distribution, ...]
    #: The variables that the weights depend on: the first of `given`.
    _weights_given: tuple[str, ...]

    def __init__(
        self, components: Sequence[Any], weights: Sequence[Parameter], *, given: Given = None
    ) -> None:
        for name, value in (("components", components), ("weights", weights)):
            if isinstance(value, str) or not isinstance(value, Iterable):
                raise TypeError(f"Mixture {name} must be a sequence, got {value!r}")
        parts = tuple(as_distribution(part, "each Mixture component") for part in components)
        named = {f"weight {i}": weight for i, weight in enumerate(weights, start=1)}
        if not parts or len(parts) != len(named):
            raise ValueError(
                "Mixture needs at least one component and one weight for each, "
                f"got {len(parts)} components and {len(named)} weights"
            )
        inherited = tuple(dict.fromkeys(name for part in parts for name in part.given))
        super().__init__(inherited if given is None else given, **named)
        numbers = [weight for weight in self.weights if not callable(weight)]
        if min(numbers, default=0.0) < 0:
            raise ValueError(f"Mixture weights must be non-negative, got {min(numbers)!r}")
        if len(numbers) == len(parts) and abs(sum(numbers) - 1) > _WEIGHT_TOLERANCE:
            raise ValueError(f"Mixture weights must sum to 1, got {sum(numbers)!r}")
        own, parents = self.given, tuple(dict.fromkeys(self.given + inherited))
        if parents != own:
            self._set(parameters={n: _pinned(w, own) for n, w in self.parameters.items()})
        plain = any(callable(w) and not isinstance(w, Form) for w in self.weights)
        self._set(components=parts, given=parents, _weights_given=own if plain else parents)

    @property
    def weights(self) -> tuple[Parameter, ...]:
        """One weight for each of `components`."""
        return tuple(self.parameters.values())

    def __repr__(self) -> str:
        given = f", given={self._weights_given!r}" if self.given else ""
        return f"Mixture({list(self.components)!r}, {list(self.weights)!r}{given})"

    @cached_property
    def _parts(self) -> tuple[Distribution, ...]:
        """The components, with directions on one turn."""
        parts = self.components
        if not all(type(p) is VonMises and "start" not in p.parameters for p in parts):
            return parts
        means = [part.parameters["mean"] for part in parts]
        start = -math.pi if any(not callable(mean) and mean < 0 for mean in means) else 0.0
        return tuple(
            VonMises(part.mean, part.kappa, start=start, given=part.given) for part in parts
        )

    def _raw_value(self, name: str, *parents: Any) -> Any:
        if not isinstance(self.parameters[name], Form):
            parents = parents[: len(self._weights_given)]
        return super()._raw_value(name, *parents)

    def _functions(self) -> list[tuple[str, Callable[..., Any], tuple[str, ...]]]:
        own = [(name, weight, self._weights_given) for name, weight, _ in super()._functions()]
        return own + [function for part in self.components for function in part._functions()]

    def _parents_of(self, part: Distribution, parents: Sequence[Any]) -> list[Any]:
        return [parents[self.given.index(name)] for name in part.given]

    def _fault(self, *parents: float) -> str | None:
        weights = self.parameter_values(*([parent] for parent in parents))
        for name, weight in weights.items():
            if not 0 <= weight.item() < math.inf:
                return f"{name} must be non-negative, but is {weight.item():g}"
        if not any(weight.item() for weight in weights.values()):
            return "weights must not all be 0"
        for number, part in enumerate(self.components, start=1):
            if fault := part._fault(*self._parents_of(part, parents)):
                return f"component {number}'s {fault}"
        return None

    def _kernel_of(self, part: Distribution) -> tuple[str | Family, list[Term]]:
        """A mixture that has a table of its own builds none for its components."""
        if part.given or not isinstance(part, TabulatedDistribution):
            return part._kernel_terms()
        return (part._tabulated(far=True), []) if self.given else part._untabulated()

    @cached_property
    def _kernels(self) -> list[tuple[str | Family, list[Term]]]:
        return [self._kernel_of(part) for part in self._parts]

    @cached_property
    def _family(self) -> Family:  # type: ignore[override]
        return MixtureFamily(as_family(family) for family, _ in self._kernels)

    def _terms(self) -> list[Term]:
        return super()._terms() + [term for _, terms in self._kernels for term in terms]


def _pinned(weight: Parameter, given: tuple[str, ...]) -> Parameter:
    """A form that names its parent, so that it reads the same one among more."""
    if isinstance(weight, Form) and weight.on is None:
        return dataclasses.replace(weight, on=given[0])
    return weight
