"""The inverse Gaussian distribution."""

from collections.abc import Mapping
from typing import ClassVar

from ecore.distributions.formulas import (
    inverse_gaussian_from_normal,
    inverse_gaussian_logpdf,
    inverse_gaussian_to_normal,
)
from ecore.types import Array
from pyecx.distributions.base import Given, Parameter, Requirement
from pyecx.distributions.tabulated import TabulatedDistribution


class InverseGaussian(TabulatedDistribution):
    """The inverse Gaussian distribution, whose variance is mean**3 / shape, for x above zero.

    Parameters
    ----------
    mean, shape : float, form or callable
        Both above zero, in the variable's unit.
    given : str or sequence of str, optional
        The variables that the parameters depend on.

    Examples
    --------
    >>> import pyecx as ec
    >>> round(float(ec.InverseGaussian(mean=1.0, shape=1.0).cdf(1.0)), 4)
    0.6681
    """

    requirements: ClassVar[Mapping[str, Requirement]] = {"mean": "positive", "shape": "positive"}

    def __init__(self, mean: Parameter, shape: Parameter, *, given: Given = None) -> None:
        super().__init__(given, mean=mean, shape=shape)

    def _from_normal(self, u: Array, /, *values: Array) -> Array:
        return inverse_gaussian_from_normal(u, *values)

    def _to_normal(self, x: Array, /, *values: Array) -> Array:
        return inverse_gaussian_to_normal(x, *values)

    def _logpdf(self, x: Array, /, *values: Array) -> Array:
        return inverse_gaussian_logpdf(x, *values)
