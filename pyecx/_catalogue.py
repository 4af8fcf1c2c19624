"""What a description or a model file may name."""

from pyecx import dependence
from pyecx.distributions import families
from pyecx.distributions.base import Distribution
from pyecx.distributions.degrees import VonMisesDegrees
from pyecx.distributions.gengamma import GeneralizedGamma
from pyecx.distributions.inverse_gaussian import InverseGaussian
from pyecx.distributions.lognormals import LogNormalMeanStd, LogNormalWeibull
from pyecx.distributions.vonmises import VonMises

FAMILIES: dict[str, type[Distribution]] = {
    family.__name__: family
    for family in (
        families.ExponentiatedWeibull,
        GeneralizedGamma,
        families.Gumbel,
        InverseGaussian,
        families.LogNormal,
        LogNormalMeanStd,
        LogNormalWeibull,
        families.Normal,
        families.Uniform,
        VonMises,
        VonMisesDegrees,
        families.Weibull,
    )
}

FORMS: dict[str, type[dependence.Form]] = {
    name: getattr(dependence, name) for name in dependence.__all__ if name != "Form"
}

#: Classes that are stored by their constructor's arguments: the name in a file -> "module:Class".
#: The class maps each argument, which is also an attribute, to its type in `stored`.
STORED_MODELS: dict[str, str] = {"pca": "pyecx.models.components:PrincipalComponentModel"}
STORED_DISTRIBUTIONS: dict[str, str] = {
    "Copula": "pyecx.distributions.copula:Copula",
    "Restrained": "pyecx.distributions.restrained:Restrained",
    "Spline": "pyecx.models.flexible:SplineDistribution",
    "SteepnessPeriod": "pyecx.distributions.steepness:SteepnessPeriod",
}
