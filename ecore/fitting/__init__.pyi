from .blocks import block_length as block_length, leave_out as leave_out, resample as resample
from .components import principal_components as principal_components
from .coverage import envelopes as envelopes
from .curves import CURVES as CURVES, Points as Points, any_curve as any_curve
from .exceedances import n_episodes as n_episodes, poisson_tail as poisson_tail
from .intervals import (
    confidence_interval as confidence_interval,
    expanded_tail as expanded_tail,
    n_groups as n_groups,
)
from .likelihood import LIKELIHOODS as LIKELIHOODS
from .matching import (
    exponentiated_weibull_least_squares as exponentiated_weibull_least_squares,
    match_moments as match_moments,
    quantile_least_squares as quantile_least_squares,
    weibull_moments as weibull_moments,
)
from .quantiles import slice_quantiles as slice_quantiles, weighted_draws as weighted_draws
from .ranks import kendall_tau as kendall_tau
from .reporting import durations as durations, oversampling as oversampling
from .sample import (
    EstimationError as EstimationError,
    Fixed as Fixed,
    Parameters as Parameters,
    Sample as Sample,
)
from .slices import (
    Slices as Slices,
    adapt as adapt,
    round_width as round_width,
)
from .validation import HeldOut as HeldOut, halve_counts as halve_counts
