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
    """Fit a joint model to observations.

    A fit that cannot be right, such as one with negative wave heights or periods of minutes, is
    repaired with a note or refused with the cause.

    Parameters
    ----------
    data : Record, table, mapping or array
        Columns go by name. An array has shape (n, d), with its columns in the model's order. The
        named structures expect m, s and m/s.
    structure : str, Structure or dict
        A name in `STRUCTURES`, or a description of your own.
    variables : sequence of str, optional
        The columns to fit. By default they are the structure's own, with ``tp`` or ``te`` in
        place of a period that the data lack. ``"flexible"``, ``"pca"`` and the copulas take any
        variables, in this order. In the other structures, a name that the structure knows keeps
        its role, and the rest take the remaining roles in order.
    weights : array of shape (n,) or str, optional
        How often each row was seen, or the column that says so. A table from
        `read_scatter_table` knows its own.
    warn : bool, default True
        Raise a `DataWarning` for observations that were left out or reweighted, for a repaired
        extrapolation, and for more than 1 % of the observations outside the model's support.

    Returns
    -------
    Fitted
        A `Model` that adds ``structure``, ``slices``, ``state_hours`` and ``notes``. For every
        structure but ``"pca"`` it is a `HierarchicalModel`.

    Raises
    ------
    ValueError
        For values that are not finite or not possible, too few observations, or a fit that
        cannot be right.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> ec.fit(record, "flexible").names
    ('hs', 'tz')
    >>> ec.fit(record, "gaussian-copula", variables=["wind_speed", "hs"]).names
    ('wind_speed', 'hs')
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
