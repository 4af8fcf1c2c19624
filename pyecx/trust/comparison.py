"""What the diagnostics figure shows: a model's quantiles and parameters beside the data's."""

from contextlib import suppress
from typing import Any

import numpy as np

from ecore.fitting import Sample, round_width, slice_quantiles
from ecore.types import Array
from pyecx.fitting import SliceEstimates, Variable
from pyecx.fitting.observations import Observations
from pyecx.fitting.recipe import Recipe
from pyecx.fitting.variable import VariableFit
from pyecx.models.base import Model

#: The probabilities of the conditional quantiles that the figure shows.
LEVELS = (0.05, 0.5, 0.95)

_POINTS = 400
# Twenty draws for each row place the model's extreme quantiles; these limits keep it quick.
_FEWEST_DRAWS, _MOST_DRAWS = 200_000, 2_000_000


def draws(model: Model, n: int) -> Array:
    """Seeded points of the model, with NaN where it is undefined."""
    return model.maps.transport(np.random.default_rng(0).standard_normal((n, model.n_dim)))


def quantile_pairs(model: Model, data: Observations) -> dict[str, tuple[Array, Array]]:
    """Each variable's marginal quantiles under the model and in the data, with every extreme.

    A conditional variable's come from a seeded sample, several times the data's size.
    """
    pairs, drawn = {}, None
    for i, name in enumerate(model.names):
        observed, p = Sample(data.columns[name], data.counts).thinned_positions(_POINTS)
        distribution = getattr(model, "variables", {}).get(name)
        if distribution is not None and not distribution.given:
            modelled = distribution.ppf(p)
        else:
            if drawn is None:
                drawn = draws(model, int(min(max(20 * data.total, _FEWEST_DRAWS), _MOST_DRAWS)))
            defined = np.sort(drawn[np.isfinite(drawn[:, i]), i])
            if not len(defined):
                model.explain(np.zeros((1, model.n_dim)))
            modelled = defined[(p * len(defined)).astype(np.intp)]
        pairs[name] = modelled, observed
    return pairs


def conditional_quantiles(model: Model, data: Observations) -> dict[str, tuple[Array, Array]]:
    """For each later variable, its quantiles in slices of the one before: modelled and observed.

    Each row holds a slice's position, then a quantile for each of `LEVELS`.
    """
    drawn, columns = draws(model, _FEWEST_DRAWS), list(data.columns.values())
    drawn = np.ascontiguousarray(drawn[np.isfinite(drawn).all(axis=1)].T)
    found = {}
    for i, name in enumerate(model.names[1:]):
        width = round_width(Sample(columns[i], data.counts), 1)
        found[name] = (
            slice_quantiles(drawn[i], Sample(drawn[i + 1]), width, LEVELS),
            slice_quantiles(columns[i], Sample(columns[i + 1], data.counts), width, LEVELS),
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
