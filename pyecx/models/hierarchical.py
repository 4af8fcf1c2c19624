"""A joint model as a chain of conditional distributions."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from ecore.maps import Chain, ChainMaps, Maps
from ecore.types import Array
from pyecx import _arguments, _checks
from pyecx.distributions.base import Distribution
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.families import Normal
from pyecx.distributions.steps import step_of
from pyecx.models._rows import check_rows, probe_points
from pyecx.models._warn import warn_caller
from pyecx.models.base import Model

if TYPE_CHECKING:
    from ecore.maps import Block


def _misnamed(
    title: str, function: Any, given: Sequence[str], earlier: Sequence[str]
) -> str | None:
    """What is amiss, if a function names an argument for another variable than it gets."""
    for argument, parent in zip(_arguments._arguments(function, len(given)), given, strict=False):
        if argument in earlier and argument not in (*given, "x"):  # x may stand for anything
            return f"{title} gets {parent} as its argument {argument}, as given= says"
    return _arguments.misnamed(title, function, given)


class HierarchicalModel(Model):
    """Variables in conditioning order, each with a distribution given earlier ones (eq. 14).

    Parameters
    ----------
    variables : mapping of str to Distribution
        One to five names, each with a pyecx distribution or a frozen SciPy distribution.

    Warns
    -----
    AccuracyWarning
        If a parameter's function names its arguments for other variables than it is given.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.HierarchicalModel({
    ...     "hs": ec.Weibull(2.776, 1.471, 0.8888),
    ...     "tz": ec.LogNormal(ec.dependence.Power(0.1, 1.489, 0.19), 0.1, given="hs"),
    ... })
    >>> round(float(ec.iform_contour(model, 1e-5).bounds[0, 1]), 2)
    15.5
    """

    variables: Mapping[str, Distribution]

    def __init__(self, variables: Mapping[str, Any]) -> None:
        if not isinstance(variables, Mapping):
            raise TypeError(f"variables must map names to distributions, got {variables!r}")
        names = _checks.variable_names(variables, "variables")
        checked = {name: as_distribution(variables[name], f"variable {name!r}") for name in names}
        for position, (name, distribution) in enumerate(checked.items()):
            for parent in distribution.given:
                if parent not in names[:position]:
                    raise ValueError(
                        f"given= of {name!r} must name earlier variables "
                        f"({', '.join(names[:position]) or 'there are none'}), got {parent!r}"
                    )
            for title, function, given in distribution._functions():
                if doubt := _misnamed(f"the {title} of {name}", function, given, names[:position]):
                    warn_caller(doubt)
        self._set(names=names, variables=checked)

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The compiled density and transforms, which the methods work from."""
        maps, points = ChainMaps(Chain(self._step(d) for d in self.variables.values())), None
        for name, distribution in self.variables.items():
            for title, function, given in distribution._functions():
                points = probe_points(maps) if points is None else points
                parents = points[:, [self.names.index(parent) for parent in given]]
                check_rows(f"the {title} of {name}", function, parents)
        return maps

    def _step(self, distribution: Distribution) -> Any:
        return step_of(distribution, self.names)

    def _described(self, name: str) -> list[str]:
        return [", ".join(self.variables[name].given), repr(self.variables[name])]

    def _ancestry(self, names: Iterable[str]) -> set[str]:
        """The names, their parents, and so on."""
        found = set(names)
        for name in reversed(self.names):
            if name in found:
                found.update(self.variables[name].given)
        return found

    def _marginal(self, names: Sequence[str]) -> Model:
        kept = self._ancestry(names)
        return HierarchicalModel({n: d for n, d in self.variables.items() if n in kept})

    def _rest(self, known: Sequence[int]) -> Maps:
        through = self._step(Normal(0.0, 1.0))
        steps = enumerate(map(self._step, self.variables.values()))
        return ChainMaps(Chain(through if column in known else step for column, step in steps))

    def _blocks(self, order: Sequence[int]) -> "tuple[list[Block], Maps | None]":
        from ecore.maps import Block

        # Only a variable that comes before one of its parents, and its ancestors, lose their
        # conditional distributions. Families that share no ancestor are independent.
        place = {self.names[column]: position for position, column in enumerate(order)}
        families: list[set[str]] = []
        for name, distribution in self.variables.items():
            if any(place[parent] > place[name] for parent in distribution.given):
                family = self._ancestry([name])
                family = family.union(*(other for other in families if other & family))
                families = [other for other in families if not other & family] + [family]
        blocks = [
            Block(tuple(sorted(map(self.names.index, family))), self._marginal(list(family)).maps)
            for family in families
        ]
        return blocks, self._rest([column for block in blocks for column in block.columns])

    def explain(self, u: Array) -> NoReturn:
        """Raise the ValueError that names the variable, the parameter and the place at fault."""
        u = np.atleast_2d(u)
        x = self.maps.from_normal(u)
        failed = ~np.isfinite(x).all(axis=1)
        if not failed.any():
            super().explain(u)
        # The failure nearest the origin is the most probable one.
        nearest = np.linalg.norm(u[failed], axis=1).argmin()
        raise ValueError(self._why_undefined(x[failed][nearest])) from None

    def _why_undefined(self, point: Array) -> str:
        values = dict(zip(self.names, point.tolist(), strict=True))
        for name, distribution in self.variables.items():
            fault = distribution._fault(*(values[parent] for parent in distribution.given))
            if fault is None and not np.isfinite(values[name]):
                fault = f"quantile is {values[name]}"
            if fault is not None:
                place = ", ".join(f"{p} = {values[p]:g}" for p in distribution.given)
                return f"{name} is undefined{place and ' at ' + place}: its {fault}"
        return super()._why_undefined(point)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, HierarchicalModel):
            return NotImplemented
        return list(self.variables.items()) == list(other.variables.items())

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        lines = "".join(f"    {name!r}: {value!r},\n" for name, value in self.variables.items())
        return f"HierarchicalModel({{\n{lines}}})"
