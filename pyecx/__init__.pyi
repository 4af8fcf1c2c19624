from . import dependence as dependence, plot as plot, presets as presets
from ._batch import BatchFailure as BatchFailure, batch as batch
from ._design_conditions import design_conditions as design_conditions
from .contours.base import Contour as Contour
from .contours.ds import ds_contour as ds_contour
from .contours.hd import density_threshold as density_threshold, hd_contour as hd_contour
from .contours.quadrant import and_contour as and_contour, or_contour as or_contour
from .contours.rosenblatt import iform_contour as iform_contour, isorm_contour as isorm_contour
from .contours.trimmed import limit_steepness as limit_steepness
from .directional import sector_return_values as sector_return_values
from .distributions.base import Distribution as Distribution
from .distributions.copula import Copula as Copula
from .distributions.degrees import VonMisesDegrees as VonMisesDegrees
from .distributions.families import (
    ExponentiatedWeibull as ExponentiatedWeibull,
    Gumbel as Gumbel,
    LogNormal as LogNormal,
    Normal as Normal,
    Uniform as Uniform,
    Weibull as Weibull,
)
from .distributions.gengamma import GeneralizedGamma as GeneralizedGamma
from .distributions.inverse_gaussian import InverseGaussian as InverseGaussian
from .distributions.lognormals import (
    LogNormalMeanStd as LogNormalMeanStd,
    LogNormalWeibull as LogNormalWeibull,
)
from .distributions.mixture import Mixture as Mixture
from .distributions.steepness import SteepnessPeriod as SteepnessPeriod
from .distributions.vonmises import VonMises as VonMises
from .errors import AccuracyWarning as AccuracyWarning, DataWarning as DataWarning
from .estimate import Estimate as Estimate
from .exceedance import (
    marginal_exceedance as marginal_exceedance,
    return_value as return_value,
    total_exceedance as total_exceedance,
)
from .fitting import Structure as Structure, fit as fit
from .fitting.comparison import compare_fits as compare_fits
from .interop import from_virocon as from_virocon
from .linear import RAO as RAO, linear_response as linear_response, read_rao as read_rao
from .models.base import Model as Model
from .models.cartesian import cartesian as cartesian
from .models.density import DensityModel as DensityModel
from .models.hierarchical import HierarchicalModel as HierarchicalModel
from .probability import (
    exceedance_probability as exceedance_probability,
    marginal_to_total as marginal_to_total,
    return_period as return_period,
    total_to_marginal as total_to_marginal,
)
from .records import (
    Record as Record,
    ScatterTable as ScatterTable,
    read_record as read_record,
    read_scatter_table as read_scatter_table,
)
from .response import (
    compare_methods as compare_methods,
    failure_probability as failure_probability,
    inflation_factor as inflation_factor,
    long_term_response as long_term_response,
    max_response as max_response,
)
from .storage import load_model as load_model, save_model as save_model
from .storms import (
    direct_iform_contour as direct_iform_contour,
    storm_return_value as storm_return_value,
)
from .trust import assess as assess, bootstrap as bootstrap

__version__: str
