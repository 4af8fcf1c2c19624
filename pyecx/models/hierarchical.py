"""A joint model as a chain of conditional distributions."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np

from ecore._chain import Chain
from ecore.maps import ChainMaps, Maps
from ecore.types import Array
from pyecx import _checks
from pyecx.dependence import Form
from pyecx.distributions.base import Distribution, as_distribution
from pyecx.models.base import Model


class HierarchicalModel(Model):
    """Variables in conditioning order, each with a distribution given earlier ones (eq. 14).

    `variables` maps each name to a pyecx distribution or a frozen SciPy distribution.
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
        self._set(names=names, variables=checked)

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The compiled density and transforms, which the methods work from."""
        return ChainMaps(Chain(self._step(d) for d in self.variables.values()))

    def _step(self, distribution: Distribution) -> Any:
        parents = tuple(self.names.index(name) for name in distribution.given)
        if distribution._family is None:
            maps = distribution.from_normal, distribution.to_normal, distribution.logpdf
            return None, parents, maps
        parameters: list[object] = []
        for name, value in distribution.parameters.items():
            if isinstance(value, Form) and value._kernel is not None:
                column = parents[distribution._parent_of(value)]
                parameters.append((value._kernel, column, value._packed()))
            else:
                parameters.append(partial(distribution._value, name) if callable(value) else value)
        return distribution._family, parents, tuple(parameters)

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
