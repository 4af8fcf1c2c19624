"""What the diagnostics figure shows: a model's quantiles and parameters beside the data's."""

from contextlib import suppress
from typing import Any

import numpy as np
import scipy

from ecore.fitting import Sample
from ecore.types import Array
from pyecx.fitting import SliceEstimates, Variable
from pyecx.fitting.observations import Observations
from pyecx.fitting.variable import VariableFit
from pyecx.models.base import Model

_POINTS = 400
_FEWEST_DRAWS, _MOST_DRAWS = 200_000, 2_000_000


def quantile_pairs(model: Model, data: Observations) -> dict[str, tuple[Array, Array]]:
    """Each variable's marginal quantiles under the model and in the data, with every extreme.

    A conditional variable's come from a seeded sample, several times the data's size.
    """
    pairs, draws = {}, None
    for i, name in enumerate(model.names):
        ordered, p = Sample(data.columns[name], data.counts).positions()
        # Even steps in normal space thin the middle and keep each value in the tails.
        low, high = scipy.special.ndtri(p[[0, -1]])
        steps = scipy.special.ndtr(np.linspace(low, high, _POINTS))
        rows = np.unique(np.minimum(np.searchsorted(p, steps * (1 - 1e-12)), len(p) - 1))
        distribution = getattr(model, "variables", {}).get(name)
        if distribution is not None and not distribution.given:
            modelled = distribution.ppf(p[rows])
        else:
            if draws is None:
                shape = min(max(20 * len(p), _FEWEST_DRAWS), _MOST_DRAWS), model.n_dim
                draws = model.maps.transport(np.random.default_rng(0).standard_normal(shape))
            defined = np.sort(draws[np.isfinite(draws[:, i]), i])
            if not len(defined):
                model.explain(np.zeros((1, model.n_dim)))
            modelled = defined[(p[rows] * len(defined)).astype(np.intp)]
        pairs[name] = modelled, ordered.x[rows]
    return pairs


def slice_estimates(model: Model, data: Observations) -> dict[str, SliceEstimates]:
    """The conditional variables' parameters in slices of these data, where they can be had.

    A fitted model's own slices and methods are used; any other is estimated by likelihood.
    """
    found = {}
    described = getattr(getattr(model, "structure", None), "variables", {})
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
