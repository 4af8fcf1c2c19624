"""Fitting a model of any kind to a user's data."""

import warnings
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from pyecx.errors import DataWarning
from pyecx.fitting.fitted import Fitted
from pyecx.fitting.observations import observe
from pyecx.fitting.physical import ADVICE
from pyecx.fitting.recipe import StructureLike, recipe_for
from pyecx.fitting.support import outside_support

# A continuous fit usually leaves a few of the smallest values out; more than this is a misfit.
_TOLERATED_OUTSIDE = 0.01


def fit(
    data: Any,
    structure: StructureLike,
    variables: Sequence[str] | None = None,
    *,
    weights: ArrayLike | str | None = None,
    warn: bool = True,
) -> Fitted:
    """Fit a hierarchical model to observations.

    `data` is a record, DataFrame or mapping of arrays, whose columns go by name, or an (n, d)
    array in the structure's order. `structure` is one of `STRUCTURES`, a `Structure` or its
    description. `weights` (an array, or a column's name) counts each row, as a scatter table does.

    Unless `warn` is False, a DataWarning tells of observations that were left out, and of more
    than 1 % of them lying outside the fitted model's support.
    """
    recipe = recipe_for(data, structure, variables, weights)
    observations = observe(data, recipe.names, weights=weights)
    model = recipe.fit(observations)
    if warn:
        outside, message = outside_support(model, observations)
        misfit = observations.count(outside) > _TOLERATED_OUTSIDE * observations.total
        for doubt in model._doubts + (f"{message} {ADVICE}",) * misfit:
            warnings.warn(doubt, DataWarning, stacklevel=2)
    return model
