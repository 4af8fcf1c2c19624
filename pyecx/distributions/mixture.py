"""A weighted sum of distributions."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecore.distributions import Ladder, invert, log_sum, mixture_probit
from ecore.types import Array
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution, Given, Parameter, as_distribution
from pyecx.distributions.tabulated import TabulatedDistribution
from pyecx.distributions.vonmises import VonMises

_WEIGHT_TOLERANCE = 1e-6


class Mixture(TabulatedDistribution):
    """The density sum(weight * component's density) (eq. A.2).

    A weight is a number, or a function of the variables in `given` (by default, of the components'
    parents). Numbers alone must sum to 1; with a function among them, weights are divided by their
    sum. If every component is a `VonMises` with no `start`, they share the turn from 0, or from
    -pi if a mean is negative.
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
        if not all(isinstance(p, VonMises) and "start" not in p.parameters for p in parts):
            return parts
        means = [part.parameters["mean"] for part in parts]
        start = -math.pi if any(not callable(mean) and mean < 0 for mean in means) else 0.0
        return tuple(
            VonMises(part.mean, part.kappa, start=start, given=part.given) for part in parts
        )

    def _value(self, name: str, *parents: Array) -> Array:
        if not isinstance(self.parameters[name], Form):
            parents = parents[: len(self._weights_given)]
        return super()._value(name, *parents)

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

    def _arguments(self, parents: Sequence[ArrayLike]) -> list[Array]:
        """The log of each weight, then the parents."""
        weights = list(self.parameter_values(*parents).values())
        total = sum(np.where(weight >= 0, weight, np.nan) for weight in weights)
        logs = [np.log(weight / total) for weight in weights]
        return logs + [np.asarray(parent, dtype=np.float64) for parent in parents]

    def _split(self, values: Sequence[Array]) -> list[tuple[Distribution, Array, list[Array]]]:
        """Each component with its log weight and its parents."""
        parents = values[len(self._parts) :]
        return [(p, values[i], self._parents_of(p, parents)) for i, p in enumerate(self._parts)]

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return log_sum([(w, part.logpdf(x, *given)) for part, w, given in self._split(values)])

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return mixture_probit(
            [(w, self._ask(part, "to_normal", x, given)) for part, w, given in self._split(values)]
        )

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        shape, u = u.shape, u.ravel()
        flat = [v if v.ndim == 0 else np.broadcast_to(v, shape).ravel() for v in values]

        def at(rows: Any) -> list[Array]:
            return [v if v.ndim == 0 else v[rows] for v in flat]

        bracket = np.full((3, len(u)), np.nan) if self.given else self._ladder.bracket(u)
        rows = np.isnan(bracket[0])
        if rows.any():
            bracket[:, rows] = self._bracket(u[rows], at(rows))
        return invert(
            lambda x, rows: self._to_normal(x, *at(rows)),
            lambda x, rows: self._logpdf(x, *at(rows)),
            u,
            *bracket,
        ).reshape(shape)

    def _bracket(self, u: Array, values: Sequence[Array]) -> list[Array]:
        """The quantile lies between those of the components: their least, greatest and mean."""
        terms = [(w, self._ask(p, "from_normal", u, given)) for p, w, given in self._split(values)]
        return [
            reduce(np.minimum, [np.where(w == -np.inf, np.inf, x) for w, x in terms]),
            reduce(np.maximum, [np.where(w == -np.inf, -np.inf, x) for w, x in terms]),
            sum((np.where(w == -np.inf, 0.0, np.exp(w) * x) for w, x in terms), np.zeros(len(u))),
        ]

    @cached_property
    def _ladder(self) -> Ladder:
        u = np.linspace(-9.0, 9.0, 145)
        x = np.concatenate([self._ask(part, "from_normal", u, []) for part in self._parts])
        return Ladder(x, self._to_normal(x, *self._arguments([])))

    def _ask(self, part: Distribution, operation: str, x: Array, parents: list[Array]) -> Array:
        """A component's map. A mixture that has a table of its own builds none for its parts."""
        if self.given or not isinstance(part, TabulatedDistribution):
            return getattr(part, operation)(x, *parents)
        return getattr(Distribution, operation)(part, x)


def _pinned(weight: Parameter, given: tuple[str, ...]) -> Parameter:
    """A form that names its parent, so that it reads the same one among more."""
    if isinstance(weight, Form) and weight.on is None:
        return dataclasses.replace(weight, on=given[0])
    return weight
