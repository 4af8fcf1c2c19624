"""Finds the observations that a model holds to be impossible."""

import numpy as np
from numpy.typing import NDArray

from pyecx._names import unit
from pyecx.fitting.observations import Observations
from pyecx.models.base import Model


def quantity(value: float, name: str) -> str:
    """A value with its variable's unit, for messages."""
    return f"{value:.4g} {unit(name)}".rstrip()


def outside_support(model: Model, data: Observations) -> tuple[NDArray[np.bool_], str]:
    """Which observations have no density under the model, and a sentence that says so."""
    outside = ~(model.maps.logpdf(data.points) > -np.inf)
    impossible = outside.copy()
    causes = []
    # The first variable without a density is the cause: later ones may be undefined there.
    for name, distribution in getattr(model, "variables", {}).items():
        x = data.columns[name][impossible]
        parents = [data.columns[parent][impossible] for parent in distribution.given]
        log_density = distribution.logpdf(x, *parents)
        if (beyond := log_density == -np.inf).any():
            loc = distribution.parameters.get("loc")
            if isinstance(loc, float) and x[beyond].max() <= loc:
                causes.append(f"{name} below the fitted loc of {quantity(loc, name)}")
            else:
                causes.append(f"{name} from {x[beyond].min():.4g} to {x[beyond].max():.4g}")
        if (undefined := np.isnan(log_density)).any():
            place = [float(parent[undefined][0]) for parent in parents]
            where = ", ".join(
                f"{p} = {v:g}" for p, v in zip(distribution.given, place, strict=True)
            )
            causes.append(f"{name} undefined at {where}: its {distribution._fault(*place)}")
        impossible[impossible] = log_density > -np.inf
    count = data.count(outside)
    percent = float(f"{100 * count / data.total:.2g}")
    return outside, (
        f"The model gives no probability to {count:,.0f} of the observations "
        f"({percent:g} %), which lie outside its support"
        + (f" ({'; '.join(causes)})." if causes else ".")
    )
