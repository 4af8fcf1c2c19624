"""Chooses ecore's estimator for a family and a method."""

import numpy as np

from ecore.fitting import (
    LIKELIHOODS,
    EstimationError,
    Fixed,
    Parameters,
    Sample,
    exponentiated_weibull_least_squares,
    match_moments,
    quantile_least_squares,
    weibull_moments,
)
from ecore.types import Array
from pyecx.distributions.vonmises import VonMises
from pyecx.fitting.structure import Variable

_NO_FIXED_EDGE = ("Gumbel", "Normal", "Uniform", "VonMises", "VonMisesDegrees")


def lower_edge(variable: Variable, fixed: Fixed) -> float | None:
    """Where the support starts, if that is known before fitting."""
    family = variable.family.__name__
    if family == "Weibull":
        return fixed[2]
    return None if family in _NO_FIXED_EDGE else 0.0


def estimate(variable: Variable, sample: Sample, fixed: Fixed) -> Parameters:
    """The family's parameters for one sample; the fixed ones come back unchanged."""
    found: Fixed = fixed
    if None in fixed:
        if not len(sample.x) or sample.x.min() == sample.x.max():
            raise EstimationError("the values have no spread")
        try:
            with np.errstate(all="ignore"):
                found = _estimate(variable, sample, fixed)
        except ArithmeticError:
            raise EstimationError("the estimates overflow") from None
    values = tuple(float(b if a is None else a) for a, b in zip(fixed, found, strict=True))  # type: ignore[arg-type]
    for (name, rule), value in zip(variable.family.requirements.items(), values, strict=True):
        if not np.isfinite(value) or (rule == "positive" and value <= 0):
            raise EstimationError(f"{name} comes out as {value:g}")
    return values


def _estimate(variable: Variable, sample: Sample, fixed: Fixed) -> Parameters:
    family, method = variable.family, variable.method
    name = family.__name__
    if (name, method) == ("ExponentiatedWeibull", "wls"):
        return exponentiated_weibull_least_squares(sample, fixed)
    if (name, method, fixed) == ("Weibull", "moments", (None, None, None)):
        return weibull_moments(sample)

    edge, inside = lower_edge(variable, fixed), sample
    if edge is not None and sample.x.min() <= edge:
        inside = sample.select(sample.x > edge)
        if not len(inside.x) or inside.x.min() == inside.x.max():
            raise EstimationError(f"the values above {edge:g} have no spread")
    likeliest = LIKELIHOODS[name](inside, fixed)
    if method == "likelihood" or issubclass(family, VonMises):
        return likeliest

    def quantiles(u: Array, values: Parameters) -> Array:
        try:
            return family(*values).from_normal(u)  # type: ignore[arg-type]
        except ValueError:  # the search has left the valid parameters
            return np.full_like(u, np.nan)

    match = match_moments if method == "moments" else quantile_least_squares
    positive = [rule != "finite" for rule in family.requirements.values()]
    return match(sample, fixed, quantiles, likeliest, positive)
