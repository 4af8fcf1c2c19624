"""Maximum likelihood for each family, with any of its parameters held fixed.

Whatever has a closed form is profiled out, so most searches are in one variable.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np

from ecore.distributions.formulas.lonowe import lonowe_logpdf, lonowe_to_normal
from ecore.fitting.sample import (
    EstimationError,
    Fixed,
    Parameters,
    Sample,
    log_weibull_cdf,
    positive_minimum,
    positive_root,
)
from ecore.simd._vector import log_ndtr
from ecore.types import Array

# exp of this, times a count, is still finite.
_LARGEST_EXPONENT = 600.0
# Values merged into this many bins give the same likelihood to about six digits.
_BINS = 2048
# Normal scores between which a joint may lie: each side keeps at least a thousandth of the values.
_JOINTS = (-3.0, 3.0)


def normal(sample: Sample, fixed: Fixed) -> Parameters:
    """(mean, std)"""
    mean, std = fixed
    if mean is None:
        mean = sample.mean(sample.x)
    if std is None:
        std = math.sqrt(sample.mean((sample.x - mean) ** 2))
    return mean, std


def lognormal(sample: Sample, fixed: Fixed) -> Parameters:
    """(mu, sigma)"""
    return normal(sample.of(np.log(sample.x)), fixed)


def lognormal_mean_std(sample: Sample, fixed: Fixed) -> Parameters:
    """(mean, std) of the values themselves."""
    mean, std = fixed
    centre, spread = lognormal(sample, (None, None))

    def at(sigma: float) -> tuple[float, float]:
        variation = math.sqrt(math.expm1(min(sigma**2, _LARGEST_EXPONENT)))
        own = mean or (std / variation if std else math.exp(centre + sigma**2 / 2))
        return own, own * variation

    def cost(relative: float) -> float:
        sigma = relative * spread
        mu = math.log(at(sigma)[0]) - sigma**2 / 2
        return math.log(sigma) + (spread**2 + (centre - mu) ** 2) / (2 * sigma**2)

    return at(spread * (1 if mean is std is None else positive_minimum(cost, 1e-3, 1e3)))


def inverse_gaussian(sample: Sample, fixed: Fixed) -> Parameters:
    """(mean, shape)"""
    x = sample.x
    mean = fixed[0] or sample.mean(x)
    return mean, fixed[1] or 1 / sample.mean((x / mean - 1) ** 2 / x)


def lognormal_weibull(sample: Sample, fixed: Fixed) -> Parameters:
    """(mu, sigma, joint). The likelihood can have several maxima, so the joint has three starts.

    Values on a coarse grid stand for their classes. At a class's centre the density would reward a
    joint for fitting the grid.
    """
    from scipy import optimize

    logs = sample.of(np.log(sample.x))
    centre, spread = normal(logs, (None, None))
    bins, width = sample.classes() or (logs.binned(_BINS), 0.0)
    x = bins.x if width else np.exp(bins.x)

    def log_likelihoods(*parameters: Array) -> Array:
        if not width:
            return lonowe_logpdf(x, *parameters)
        low, high = (
            log_ndtr(-lonowe_to_normal(x + half, *parameters)) for half in (-width / 2, width / 2)
        )
        return low + np.log(-np.expm1(high - low))

    def at(steps: Array) -> Parameters:
        mu = centre + spread * steps[0] if fixed[0] is None else fixed[0]
        sigma = fixed[1] or spread * math.exp(steps[1])
        return mu, sigma, fixed[2] or math.exp(centre + spread * steps[2])

    def cost(steps: Array) -> float:
        value = -bins.mean(log_likelihoods(*map(np.asarray, at(steps))))
        return value if math.isfinite(value) else 1e100

    searches = (
        optimize.minimize(
            cost,
            [0.0, 0.0, start],
            method="SLSQP",
            bounds=[(-3.0, 3.0), (-3.0, 3.0), _JOINTS],
            options={"ftol": 1e-13},
        )
        for start in (-1.0, 0.5, 2.0)
    )
    with warnings.catch_warnings():  # SciPy 1.12 steps a rounding error past a bound, and says so
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        return at(min(searches, key=lambda found: found.fun).x)


def uniform(sample: Sample, fixed: Fixed) -> Parameters:
    """(low, high)"""
    low, high = fixed
    return (
        float(sample.x.min()) if low is None else low,
        float(sample.x.max()) if high is None else high,
    )


def _log_mean_exp(sample: Sample, values: Array) -> float:
    top = float(values.max())
    return top + math.log(sample.mean(np.exp(values - top)))


def _log_weibull(sample: Sample, centre: float | None, rate: float | None) -> tuple[float, float]:
    """Fit F(y) = 1 - exp(-exp(rate (y - centre))), the law of a Weibull variable's logarithm."""
    y = sample.x
    if rate is None:
        below = y - y.max()
        mean = sample.mean(below)

        def score(rate: float) -> float:
            if centre is None:
                tilt = np.exp(rate * below)
                return 1 / rate + mean - sample.mean(tilt * below) / sample.mean(tilt)
            offset = y - centre
            growth = np.expm1(np.minimum(rate * offset, _LARGEST_EXPONENT))
            return 1 / rate - sample.mean(offset * growth)

        spread = math.sqrt(sample.mean((below - mean) ** 2))
        if spread == 0:
            raise EstimationError("the values have no spread")
        rate = positive_root(score, math.pi / math.sqrt(6) / spread)
    if centre is None:
        centre = _log_mean_exp(sample, rate * y) / rate
    return centre, rate


def gumbel(sample: Sample, fixed: Fixed) -> Parameters:
    """(loc, scale)"""
    loc, scale = fixed
    centre, rate = _log_weibull(
        sample.of(-sample.x), None if loc is None else -loc, None if scale is None else 1 / scale
    )
    return -centre, 1 / rate


def weibull(sample: Sample, fixed: Fixed) -> Parameters:
    """(scale, shape, loc)

    The likelihood always grows without bound as loc meets the smallest value with a shape
    below 1, so a free loc is the local maximum further off. Where there is none, it lies half
    the first spacing below the smallest value: the edge of the first bin, for binned data.
    """
    from scipy import optimize

    scale, shape, loc = fixed
    log_scale = None if scale is None else math.log(scale)
    if loc is not None:
        centre, rate = _log_weibull(sample.of(np.log(sample.x - loc)), log_scale, shape)
        return math.exp(centre), rate, loc

    smallest = float(sample.x.min())
    above = sample.x - smallest

    def score(log_gap: float) -> float:
        z = above + math.exp(log_gap)
        y = np.log(z)
        centre, rate = _log_weibull(sample.of(y), log_scale, shape)
        growth = np.exp(np.minimum(rate * (y - centre), _LARGEST_EXPONENT))
        return sample.mean((rate - 1 - rate * growth) / z)

    start = near = math.log(sample.moments()[1] / 4)
    outwards = score(near) > 0
    # Far out, the family is at its Gumbel limit and loc no longer matters.
    while near < start + 7 if outwards else near > start - 16:
        far = near + (1.0 if outwards else -1.5)
        if (score(far) > 0) != outwards:
            gap = math.exp(optimize.brentq(score, near, far, xtol=1e-9))
            break
        near = far
    else:
        gap = math.exp(near) if outwards else float(above[above > 0].min()) / 2
    centre, rate = _log_weibull(sample.of(np.log(above + gap)), log_scale, shape)
    return math.exp(centre), rate, min(smallest - gap, math.nextafter(smallest, -math.inf))


def exponentiated_weibull(sample: Sample, fixed: Fixed) -> Parameters:
    """(scale, shape, power)"""
    from scipy import optimize

    scale, shape, power = fixed
    y = np.log(sample.x)
    start = np.array(_log_weibull(sample.of(y), None if scale is None else math.log(scale), shape))
    free = np.array([scale is None, shape is None])

    def evaluate(step: Array) -> tuple[float, Array, Parameters]:
        # Steps are in units of the plain Weibull fit, so the search is equally scaled for any data.
        centre, rate = start[0] + step[0] / start[1], start[1] * math.exp(step[1])
        log_z = rate * (y - centre)
        z = np.exp(np.minimum(log_z, 200.0))
        log_cdf = log_weibull_cdf(log_z)
        mean_log_cdf = sample.mean(log_cdf)
        exponent = -1 / mean_log_cdf if power is None else power
        value = math.log(exponent * rate) + sample.mean(log_z - z) + (exponent - 1) * mean_log_cdf
        slope = 1 - z + (exponent - 1) * np.exp(log_z - z - log_cdf)
        gradient = [-rate / start[1] * sample.mean(slope), 1 + sample.mean(slope * log_z)]
        return -value, -np.array(gradient) * free, (math.exp(centre), rate, exponent)

    found = optimize.minimize(
        lambda step: evaluate(step)[:2],
        np.zeros(2),
        jac=True,
        method="TNC",  # L-BFGS-B wakes BLAS threads, which costs more than the search
        bounds=[(-40.0, 10.0), (-3.0, 4.0)],
        options={"ftol": 0, "gtol": 1e-8, "maxfun": 400, "scale": np.ones(2)},
    )
    return evaluate(found.x)[2]


def generalized_gamma(sample: Sample, fixed: Fixed) -> Parameters:
    """(scale, shape, power), where (x / scale)**power is gamma distributed with that shape."""
    from scipy import special

    scale, shape, power = fixed
    y = np.log(sample.x)
    mean, std, _ = sample.of(y).moments()
    y = y - mean

    def profile(exponent: float) -> tuple[float, Parameters]:
        log_mean = _log_mean_exp(sample, exponent * y)
        if scale is None:
            k = shape or positive_root(
                lambda k: math.log(k) - special.digamma(k) - log_mean, 0.5 / log_mean
            )
            shift = log_mean - math.log(k)
        else:
            shift = exponent * (math.log(scale) - mean)
            k = shape or positive_root(lambda k: -shift - special.digamma(k), 1.0)
        expected = math.exp(min(log_mean - shift, _LARGEST_EXPONENT))
        cost = k * shift + expected + special.gammaln(k) - math.log(exponent)
        return cost, (math.exp(mean + shift / exponent), k, exponent)

    def cost(relative: float) -> float:
        try:
            return profile(relative / std)[0]
        except EstimationError:
            return math.inf

    # Towards power 0 the family becomes the lognormal, and its scale underflows.
    lowest = min(max(0.05, 0.03 * std), 0.5)
    return profile(power or positive_minimum(cost, lowest, 100.0) / std)[1]


def von_mises(sample: Sample, fixed: Fixed) -> Parameters:
    """(mean, kappa). These also match the first trigonometric moment."""
    from scipy import special

    mean, kappa = fixed
    if mean is None:
        mean = math.atan2(sample.mean(np.sin(sample.x)), sample.mean(np.cos(sample.x)))
        # Of the equivalent angles, take the one among the values.
        mean += math.tau * round((sample.mean(sample.x) - mean) / math.tau)
    if kappa is None:
        length = max(sample.mean(np.cos(sample.x - mean)), 1e-9)
        kappa = positive_root(lambda k: length - special.i1e(k) / special.i0e(k), 1.0)
    return mean, kappa


def von_mises_degrees(sample: Sample, fixed: Fixed) -> Parameters:
    """(mean, kappa), for values and a mean in degrees."""
    held = None if fixed[0] is None else math.radians(fixed[0])
    mean, kappa = von_mises(sample.of(np.radians(sample.x)), (held, fixed[1]))
    return math.degrees(mean), kappa


#: The estimator of each family.
LIKELIHOODS: dict[str, Callable[[Sample, Fixed], Parameters]] = {
    "ExponentiatedWeibull": exponentiated_weibull,
    "GeneralizedGamma": generalized_gamma,
    "Gumbel": gumbel,
    "InverseGaussian": inverse_gaussian,
    "LogNormal": lognormal,
    "LogNormalMeanStd": lognormal_mean_std,
    "LogNormalWeibull": lognormal_weibull,
    "Normal": normal,
    "Uniform": uniform,
    "VonMises": von_mises,
    "VonMisesDegrees": von_mises_degrees,
    "Weibull": weibull,
}
