"""Fits each variable, given all those before it."""

from collections.abc import Sequence

import numpy as np

from ecore.splines.blas import one_blas_thread
from ecore.splines.conditional import fit_conditional
from ecore.splines.parents import Parent
from ecore.splines.rounding import spread
from ecore.splines.spline import Spline
from ecore.splines.variable import Variable
from ecore.types import Array

# Rounding by less than this share of the standard deviation adds under 1 % to the variance.
_COARSE = 0.24
# Each redraw (a step of the EM algorithm) removes most of what is left of the rounding.
_REDRAWS = 2
# Independent observations in a thousand years. Larger counts only state proportions.
_MOST = 1e6


@one_blas_thread()
def fit_chain(
    variables: Sequence[Variable], columns: Sequence[Array], counts: Array | None, worth: float
) -> list[Spline]:
    """A spline for each variable. An observation is `worth` so many independent ones."""
    wrapped = [variable.wrap(x) for variable, x in zip(variables, columns, strict=True)]
    floors = [0.0 if variable.kind == "positive" else -np.inf for variable in variables]
    points, weights = spread(list(map(np.maximum, wrapped, floors)), counts, floors)
    weights = weights * min(worth, _MOST / weights.sum())
    splines, earlier = [], list[Array]()
    for k, (variable, column) in enumerate(zip(variables, points, strict=True)):
        parents = [Parent(variables[j], earlier[j], weights, k) for j in range(k)]
        spline = fit_conditional(variable, column, parents, weights)
        if variable.kind != "periodic" and column.step > _COARSE * column.values.std():
            for _ in range(_REDRAWS):
                column = column.redrawn(spline, earlier)
                spline = fit_conditional(variable, column, parents, weights)
        splines.append(spline)
        earlier.append(column.values)
    return splines
