"""What the diagnostics figure shows: a model's quantiles and parameters beside the data's."""

from contextlib import suppress
from typing import Any

import numpy as np

from ecore.fitting import Sample, round_width, slice_quantiles, weighted_draws
from ecore.types import Array
from pyecx.fitting import SliceEstimates, Variable
from pyecx.fitting.observations import Observations
from pyecx.fitting.recipe import Recipe
from pyecx.fitting.variable import VariableFit
from pyecx.models.base import Model

#: The probabilities of the conditional quantiles that the figure shows.
LEVELS = (0.05, 0.5, 0.95)

# More points than a panel's width shows apart.
_POINTS = 400
# These place any marginal quantile to about 1 %.
_DRAWS = 100_000


def marginal_samples(model: Model, n: int = _DRAWS) -> list[Sample]:
    """A weighted sample of each variable, which reaches far into its tails."""
    columns, weights = weighted_draws(model.maps, n)
    if not len(weights):
        model.explain(np.zeros((1, model.n_dim)))
    return [Sample(x, weights) for x in columns]


def quantile_pairs(model: Model, data: Observations) -> dict[str, tuple[Array, Array]]:
    """Each variable's marginal quantiles under the model and in the data, with every extreme."""
    pairs, drawn = {}, None
    for i, name in enumerate(model.names):
        observed, p = Sample(data.columns[name], data.counts).thinned_positions(_POINTS)
        distribution = getattr(model, "variables", {}).get(name)
        if distribution is not None and not distribution.given:
            pairs[name] = distribution.ppf(p), observed
        else:
            drawn = drawn or marginal_samples(model)
            pairs[name] = drawn[i].quantiles(p), observed
    return pairs


def conditional_quantiles(model: Model, data: Observations) -> dict[str, tuple[Array, Array]]:
    """For each later variable, its quantiles in slices of the one before: modelled and observed.

    Each row holds a slice's position, then a quantile for each of `LEVELS`.
    """
    drawn = marginal_samples(model, 4 * _DRAWS)
    observed = [Sample(x, data.counts) for x in data.columns.values()]
    found = {}
    for i, name in enumerate(model.names[1:]):
        width = round_width(observed[i], 1)
        found[name] = (
            slice_quantiles(drawn[i].x, drawn[i + 1], width, LEVELS),
            slice_quantiles(observed[i].x, observed[i + 1], width, LEVELS),
        )
    return found


def slice_estimates(model: Model, data: Observations) -> dict[str, SliceEstimates]:
    """The conditional variables' parameters in slices of these data, where they can be had.

    A fitted model's own slices and methods are used; any other is estimated by likelihood.
    """
    found: dict[str, SliceEstimates] = {}
    structure = getattr(model, "structure", None)
    if isinstance(structure, str):
        if getattr(model, "slices", None):
            with suppress(ValueError):
                found.update(Recipe(structure, model.names).fit(data).slices)
        return found
    described = getattr(structure, "variables", {})
    for name, distribution in getattr(model, "variables", {}).items():
        if not distribution.given:
            continue
        # A mixture has no estimator, and the data may be too few: the curves are still drawn.
        with suppress(ValueError):
            variable = described.get(name)
            if not isinstance(variable, Variable):
                curve = {"form": "Linear", "on": distribution.given[0]}
                free: dict[str, Any] = {
                    k: curve if callable(v) else v for k, v in distribution.parameters.items()
                }
                variable = Variable(type(distribution), given=distribution.given, **free)
            fit = VariableFit(name, variable, data)
            fit.run()
            if fit.estimates is not None:
                found[name] = fit.estimates
    return found
