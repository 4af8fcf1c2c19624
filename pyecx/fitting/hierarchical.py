"""Fits a described structure, one variable after another."""

from pyecx.distributions.base import Distribution
from pyecx.fitting.fitted import FittedModel
from pyecx.fitting.observations import Observations
from pyecx.fitting.structure import Structure, Variable
from pyecx.fitting.variable import VariableFit


def fit_structure(data: Observations, structure: Structure) -> FittedModel:
    """The structure's variables, each fitted as its `Variable` says."""
    variables: dict[str, Distribution] = {}
    fits = []
    for name, variable in structure.variables.items():
        if isinstance(variable, Variable):
            fits.append(VariableFit(name, variable, data))
            variable = fits[-1].run()
        variables[name] = variable
    model = FittedModel(variables)
    model._set(slices={fit.name: fit.estimates for fit in fits if fit.estimates is not None})
    for fit in fits:
        model._noted(fit.doubts, fit.remarks)
    return model
