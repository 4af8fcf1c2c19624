"""Fits a described structure, one variable after another."""

from pyecx import dependence
from pyecx.distributions.base import Distribution
from pyecx.fitting.curve import Curve
from pyecx.fitting.fitted import FittedModel
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import ceiling
from pyecx.fitting.structure import Structure, Variable
from pyecx.fitting.variable import VariableFit

_ROOTS = (dependence.LogSqrt, dependence.Power, dependence.ScaledPower)


def _non_negative(name: str, structure: Structure) -> bool:
    """Whether a variable cannot be negative: by its meaning, or since a curve takes its root."""
    return ceiling(name) is not None or any(
        isinstance(curve, Curve)
        and curve.form in _ROOTS
        and (curve.on or child.given[0]) == name
        and not curve.fixed.get("c", 0.5).is_integer()
        for child in structure.variables.values()
        for curve in child.parameters.values()
    )


def fit_structure(data: Observations, structure: Structure) -> FittedModel:
    """The structure's variables, each fitted as its `Variable` says."""
    variables: dict[str, Distribution] = {}
    fits = []
    for name, variable in structure.variables.items():
        if isinstance(variable, Variable):
            fits.append(
                VariableFit(name, variable, data, non_negative=_non_negative(name, structure))
            )
            variable = fits[-1].run()
        variables[name] = variable
    model = FittedModel(variables)
    model._set(slices={fit.name: fit.estimates for fit in fits if fit.estimates is not None})
    for fit in fits:
        model._noted(fit.doubts, fit.remarks)
    return model
