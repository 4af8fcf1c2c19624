"""Environmental contours, their exceedance probabilities and the long-term response.

Each name is imported when it is first used, so that a program pays only for what it calls.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_SUBMODULES = ("dependence", "plot", "presets")
_EXPORTS = {
    "_batch": ("batch", "BatchFailure"),
    "_design_conditions": ("design_conditions",),
    "contours.base": ("Contour",),
    "contours.ds": ("ds_contour",),
    "contours.hd": ("density_threshold", "hd_contour"),
    "contours.quadrant": ("and_contour", "or_contour"),
    "contours.trimmed": ("limit_steepness",),
    "contours.rosenblatt": ("iform_contour", "isorm_contour"),
    "directional": ("sector_return_values",),
    "distributions.base": ("Distribution",),
    "distributions.families": (
        "ExponentiatedWeibull",
        "Gumbel",
        "LogNormal",
        "Normal",
        "Uniform",
        "Weibull",
    ),
    "distributions.gengamma": ("GeneralizedGamma",),
    "distributions.mixture": ("Mixture",),
    "distributions.vonmises": ("VonMises",),
    "errors": ("AccuracyWarning", "DataWarning"),
    "estimate": ("Estimate",),
    "exceedance": ("marginal_exceedance", "return_value", "total_exceedance"),
    "fitting": ("Structure", "fit"),
    "fitting.comparison": ("compare_fits",),
    "linear": ("RAO", "linear_response", "read_rao"),
    "storms": ("direct_iform_contour", "storm_return_value"),
    "interop": ("from_virocon",),
    "models.base": ("Model",),
    "models.cartesian": ("cartesian",),
    "models.density": ("DensityModel",),
    "models.hierarchical": ("HierarchicalModel",),
    "probability": (
        "exceedance_probability",
        "marginal_to_total",
        "return_period",
        "total_to_marginal",
    ),
    "records": ("Record", "read_record", "read_scatter_table"),
    "response": (
        "compare_methods",
        "failure_probability",
        "inflation_factor",
        "long_term_response",
        "max_response",
    ),
    "storage": ("load_model", "save_model"),
    "trust": ("assess", "bootstrap"),
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from pyecx import dependence as dependence, plot as plot, presets as presets
    from pyecx._batch import BatchFailure as BatchFailure, batch as batch
    from pyecx._design_conditions import design_conditions as design_conditions
    from pyecx.contours.base import Contour as Contour
    from pyecx.contours.ds import ds_contour as ds_contour
    from pyecx.contours.hd import density_threshold as density_threshold, hd_contour as hd_contour
    from pyecx.contours.rosenblatt import (
        iform_contour as iform_contour,
        isorm_contour as isorm_contour,
    )
    from pyecx.directional import sector_return_values as sector_return_values
    from pyecx.distributions.base import Distribution as Distribution
    from pyecx.distributions.families import (
        ExponentiatedWeibull as ExponentiatedWeibull,
        Gumbel as Gumbel,
        LogNormal as LogNormal,
        Normal as Normal,
        Uniform as Uniform,
        Weibull as Weibull,
    )
    from pyecx.distributions.gengamma import GeneralizedGamma as GeneralizedGamma
    from pyecx.distributions.mixture import Mixture as Mixture
    from pyecx.distributions.vonmises import VonMises as VonMises
    from pyecx.errors import AccuracyWarning as AccuracyWarning, DataWarning as DataWarning
    from pyecx.estimate import Estimate as Estimate
    from pyecx.exceedance import (
        marginal_exceedance as marginal_exceedance,
        return_value as return_value,
        total_exceedance as total_exceedance,
    )
    from pyecx.fitting import Structure as Structure, fit as fit
    from pyecx.interop import from_virocon as from_virocon
    from pyecx.models.base import Model as Model
    from pyecx.models.cartesian import cartesian as cartesian
    from pyecx.models.density import DensityModel as DensityModel
    from pyecx.models.hierarchical import HierarchicalModel as HierarchicalModel
    from pyecx.probability import (
        exceedance_probability as exceedance_probability,
        marginal_to_total as marginal_to_total,
        return_period as return_period,
        total_to_marginal as total_to_marginal,
    )
    from pyecx.records import Record as Record, read_record as read_record
    from pyecx.response import (
        compare_methods as compare_methods,
        failure_probability as failure_probability,
        inflation_factor as inflation_factor,
        long_term_response as long_term_response,
        max_response as max_response,
    )
    from pyecx.storage import load_model as load_model, save_model as save_model
    from pyecx.trust import assess as assess, bootstrap as bootstrap
else:
    __all__ = sorted([*_HOME, *_SUBMODULES])

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"pyecx.{name}")
        if name not in _HOME:
            raise AttributeError(f"module 'pyecx' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"pyecx.{_HOME[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
