"""A model of two variables in terms of their principal components."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from ecore.maps import ComponentMaps, Maps
from pyecx import _checks
from pyecx.dependence import Linear
from pyecx.distributions.base import Distribution
from pyecx.distributions.convert import as_distribution
from pyecx.distributions.families import Normal
from pyecx.models.base import Model
from pyecx.models.hierarchical import HierarchicalModel


class PrincipalComponentModel(Model):
    """Two variables x1 and x2 whose components are c1 = a x1 + b x2 and c2 = b x1 - a x2.

    This is the model of ``fit(data, "pca")``. `from_normal`, and so the IFORM contour, conditions
    c2 on c1, and ``order`` is empty; `reordered` gives the transform of the variables themselves.

    Parameters
    ----------
    names : sequence of str
        The two variables.
    axis : sequence of float
        (a, b), a unit vector with both parts above zero.
    first : Distribution
        The distribution of c1.
    mean, std : sequence of float
        Those of the normal c2: a line and a parabola in c1, each with its constant first.
    margins : sequence of float, optional
        Keeps both variables positive. The share a x1 / c1 is compressed where it is below the
        first margin, or within the second of 1, so that it never passes 0 or 1.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.fit(ec.presets.example_record(years=2), "pca")
    >>> model.components.names
    ('c1', 'c2')
    """

    axis: tuple[float, ...]
    first: Distribution
    mean: tuple[float, ...]
    std: tuple[float, ...]
    margins: tuple[float, ...] | None
    stored: ClassVar[dict[str, Any]] = {
        "names": list[str],
        "axis": list[float],
        "first": Distribution,
        "mean": list[float],
        "std": list[float],
        "margins": list[float] | None,
    }

    def __init__(
        self,
        names: Sequence[str],
        axis: Sequence[float],
        first: Any,
        mean: Sequence[float],
        std: Sequence[float],
        margins: Sequence[float] | None = None,
    ) -> None:
        self._set(
            names=_checks.variable_names(names),
            axis=_numbers("axis", axis, 2, 0, 1),
            first=as_distribution(first, "first"),
            mean=_numbers("mean", mean, 2),
            std=_numbers("std", std, 3),
            margins=None if margins is None else _numbers("margins", margins, 2, 0, 0.5),
        )
        if self.n_dim != 2:
            raise ValueError(f"names must be two variables, got {self.names}")
        if abs(math.hypot(*self.axis) - 1) > 1e-12:
            raise ValueError(f"axis must be a unit vector, got {self.axis}")
        if self.first.given or self.first.cdf(0.0) > 0:
            raise ValueError(f"first must be unconditional and above zero, got {first!r}")

    @cached_property
    def components(self) -> HierarchicalModel:
        """The model of c1 and c2, before any compression."""
        std = partial(np.polyval, self.std[::-1])
        second = Normal(Linear(*self.mean), std, given="c1")
        return HierarchicalModel({"c1": self.first, "c2": second})

    @cached_property
    def maps(self) -> Maps:  # type: ignore[override]
        """The density and transforms, which the methods work from."""
        return ComponentMaps(self.components.maps, self.axis, self.margins)

    def _definition(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self.stored}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PrincipalComponentModel):
            return NotImplemented
        return self._definition() == other._definition()

    def __hash__(self) -> int:
        return hash((self.names, self.axis))

    def __repr__(self) -> str:
        lines = "".join(f"    {key}={value!r},\n" for key, value in self._definition().items())
        return f"PrincipalComponentModel(\n{lines})"


def _numbers(title: str, values: Any, size: int, *limits: float) -> tuple[float, ...]:
    if np.shape(values) != (size,):
        raise ValueError(f"{title} must be {size} numbers, got {values!r}")
    return tuple(_checks.number(title, value, *limits) for value in values)
