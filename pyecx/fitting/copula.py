"""A Weibull and a lognormal margin joined by a copula, as MHKiT fits them."""

from functools import partial
from typing import Literal

from ecore.distributions.formulas import COPULAS
from ecore.fitting import kendall_tau
from pyecx.distributions.copula import Copula
from pyecx.fitting.described import fit_structure
from pyecx.fitting.fitted import FittedModel
from pyecx.fitting.observations import Observations
from pyecx.fitting.structure import Structure, Variable


def fit_copula(kind: Literal["gaussian", "gumbel", "clayton"], data: Observations) -> FittedModel:
    """The margins by likelihood, and the copula's parameter from Kendall's tau."""
    (first, x1), (second, x2) = data.columns.items()
    margins = fit_structure(
        data, Structure({first: Variable("Weibull", loc=0), second: "LogNormal"})
    )
    tau = kendall_tau(x1, x2, data.counts)
    # Sums of weights can leave a perfect rank correlation a rounding short of 1.
    if abs(tau) > 1 - 1e-9:
        raise ValueError(f"cannot fit {kind}-copula: {second} is a function of {first}")
    if not (copula := COPULAS[kind].from_tau(tau)).valid:
        raise ValueError(
            f"cannot fit {kind}-copula: it needs variables that rise together, but Kendall's tau "
            f"of {first} and {second} is {tau:.3g}; gaussian-copula and flexible take any"
        )
    parent, margin = margins.variables.values()
    joined = Copula(kind, copula.theta, margin, parent, given=first)
    return FittedModel({first: parent, second: joined})._noted_as(margins)


fit_gaussian = partial(fit_copula, "gaussian")
fit_gumbel = partial(fit_copula, "gumbel")
fit_clayton = partial(fit_copula, "clayton")
