"""The principal component model of Eckert-Gallup et al. (2016), as MHKiT fits it."""

from ecore.fitting import EstimationError, principal_components
from pyecx.distributions.inverse_gaussian import InverseGaussian
from pyecx.fitting.fitted import Fitted
from pyecx.fitting.observations import Observations
from pyecx.models.components import PrincipalComponentModel


class FittedComponents(Fitted, PrincipalComponentModel):
    """A `PrincipalComponentModel` that keeps how it was fitted."""


def fit_pca(data: Observations) -> FittedComponents:
    """An inverse Gaussian first component, and a normal second one given the first."""
    names, (x1, x2) = tuple(data.columns), data.columns.values()
    try:
        found = principal_components(x1, x2, data.counts)
    except EstimationError as error:
        raise ValueError(f"cannot fit pca to {' and '.join(names)}: {error}") from None
    first = InverseGaussian(*found.first)
    model = FittedComponents(
        names, found.axis, first, found.mean.tolist(), found.std.tolist(), found.margins
    )
    remark = (
        f"The normal second component would take {' or '.join(names)} below zero. That "
        "probability is kept just above zero instead."
    )
    return model._noted(remarks=[remark] if found.margins else [])
