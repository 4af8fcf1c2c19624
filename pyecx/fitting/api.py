"""Fits a whole structure, one variable after another."""

import warnings
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from pyecx.distributions.base import Distribution
from pyecx.errors import DataWarning
from pyecx.fitting.observations import Observations, column_names, observe
from pyecx.fitting.structure import Structure, Variable
from pyecx.fitting.support import outside_support
from pyecx.fitting.variable import SliceEstimates, VariableFit
from pyecx.models.hierarchical import HierarchicalModel

# A continuous fit usually leaves a few of the smallest values out; more than this is a misfit.
_TOLERATED_OUTSIDE = 0.01


class FittedModel(HierarchicalModel):
    """What `fit` returns: a hierarchical model that also keeps how it was fitted."""

    structure: Structure
    #: For each conditional variable, the estimates behind its curves.
    slices: Mapping[str, SliceEstimates]
    #: The duration of the states that it was fitted to, where the data tell.
    state_hours: float | None
    #: What the fit had to leave out or adapt.
    notes: tuple[str, ...]
    #: The notes that deserve a warning.
    _doubts: tuple[str, ...]


def fit_observations(data: Observations, structure: Structure) -> FittedModel:
    """`fit` for checked arguments. It never warns, so that it can run on any thread."""
    variables: dict[str, Distribution] = {}
    fits = []
    for name, variable in structure.variables.items():
        if isinstance(variable, Variable):
            fits.append(VariableFit(name, variable, data))
            variable = fits[-1].run()
        variables[name] = variable
    model = FittedModel(variables)
    model._set(
        structure=structure,
        state_hours=data.state_hours,
        slices={fit.name: fit.estimates for fit in fits if fit.estimates is not None},
        notes=tuple(note for fit in fits for note in fit.doubts + fit.remarks),
        _doubts=tuple(doubt for fit in fits for doubt in fit.doubts),
    )
    return model


def structure_for(data: Any, structure: str | Structure | Mapping[str, Any]) -> Structure:
    """A `Structure` from a name, suited to the data's variables, or from a description."""
    if isinstance(structure, str):
        return Structure.named(structure, column_names(data))
    return structure if isinstance(structure, Structure) else Structure(structure)


def fit(
    data: Any,
    structure: str | Structure | Mapping[str, Any],
    *,
    weights: ArrayLike | str | None = None,
    warn: bool = True,
) -> FittedModel:
    """Fit a hierarchical model to observations.

    `data` is a record, DataFrame or mapping of arrays, whose columns go by name, or an (n, d)
    array in the structure's order. `structure` is one of `STRUCTURES`, a `Structure` or its
    description. `weights` (an array, or a column's name) counts each row, as a scatter table does.

    Unless `warn` is False, a DataWarning tells of observations that were left out, and of more
    than 1 % of them lying outside the fitted model's support.
    """
    structure = structure_for(data, structure)
    observations = observe(data, structure.names, weights=weights)
    model = fit_observations(observations, structure)
    if warn:
        outside, message = outside_support(model, observations)
        misfit = observations.count(outside) > _TOLERATED_OUTSIDE * observations.total
        for doubt in model._doubts + (message,) * misfit:
            warnings.warn(doubt, DataWarning, stacklevel=2)
    return model
