"""What a description or a model file may name."""

from pyecx import dependence
from pyecx.distributions import families
from pyecx.distributions.base import Distribution
from pyecx.distributions.gengamma import GeneralizedGamma
from pyecx.distributions.vonmises import VonMises

FAMILIES: dict[str, type[Distribution]] = {
    family.__name__: family
    for family in (
        families.ExponentiatedWeibull,
        GeneralizedGamma,
        families.Gumbel,
        families.LogNormal,
        families.Normal,
        families.Uniform,
        VonMises,
        families.Weibull,
    )
}

FORMS: dict[str, type[dependence.Form]] = {
    name: getattr(dependence, name) for name in dependence.__all__ if name != "Form"
}

#: Classes that are stored by their constructor's arguments: the name in a file -> "module:Class".
#: The class maps each argument, which is also an attribute, to its type in `stored`.
STORED_MODELS: dict[str, str] = {}
STORED_DISTRIBUTIONS: dict[str, str] = {"Spline": "pyecx.models.flexible:SplineDistribution"}
