"""The estimators against SciPy's, and against their definitions written out in plain NumPy."""

import itertools

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, stats

from ecore.fitting import likelihood, matching
from ecore.fitting.sample import EstimationError, Sample

FAMILIES = {
    likelihood.weibull: ((2.0, 1.7, 0.5), lambda a, k, loc: stats.weibull_min(k, loc, a)),
    likelihood.exponentiated_weibull: (
        (1.5, 1.2, 3.0),
        lambda a, k, p: stats.exponweib(p, k, 0, a),
    ),
    likelihood.generalized_gamma: ((1.5, 2.0, 1.4), lambda a, k, p: stats.gengamma(k, p, 0, a)),
    likelihood.gumbel: ((-3.0, 0.8), stats.gumbel_r),
    likelihood.lognormal: ((1.0, 0.3), lambda mu, sigma: stats.lognorm(sigma, 0, np.exp(mu))),
    likelihood.normal: ((-2.0, 1.5), stats.norm),
    likelihood.von_mises: ((1.0, 3.0), lambda mean, kappa: stats.vonmises(kappa, mean)),
}
each_family = pytest.mark.parametrize("estimator", FAMILIES, ids=lambda f: f.__name__)


def draw(estimator, n=600):
    truth, law = FAMILIES[estimator]
    return law(*truth).rvs(n, random_state=np.random.default_rng(1))


@each_family
def test_no_nearby_parameters_are_likelier_whichever_are_held(estimator):
    truth, law = FAMILIES[estimator]
    x = draw(estimator)
    for held in itertools.product([False, True], repeat=len(truth)):
        fixed = tuple(value if hold else None for value, hold in zip(truth, held, strict=True))
        found = np.array(estimator(Sample(x), fixed))
        np.testing.assert_allclose(found[list(held)], np.array(truth)[list(held)], rtol=1e-14)
        best = law(*found).logpdf(x).sum()
        assert best >= law(*truth).logpdf(x).sum() - 1e-9
        for i, factor in itertools.product(np.flatnonzero(~np.array(held)), (0.9999, 1.0001)):
            moved = np.where(np.arange(len(found)) == i, found * factor, found)
            assert law(*moved).logpdf(x).sum() < best


@pytest.mark.parametrize("estimator", [*FAMILIES, matching.exponentiated_weibull_least_squares])
def test_counts_act_as_repeated_rows(estimator):
    like = estimator if estimator in FAMILIES else likelihood.exponentiated_weibull
    x, counts = draw(like, 300), np.random.default_rng(2).integers(1, 6, 300)
    free = (None,) * len(FAMILIES[like][0])
    np.testing.assert_allclose(
        estimator(Sample(x, counts.astype(float)), free),
        estimator(Sample(np.repeat(x, counts)), free),
        rtol=1e-5,
    )


def test_a_weibull_with_shape_below_one_keeps_every_value_in_its_support():
    x = stats.weibull_min(0.7, 1.0, 2.0).rvs(20_000, random_state=1)
    scale, shape, loc = likelihood.weibull(Sample(x), (None,) * 3)
    assert 0.999 < loc < x.min()
    assert (scale, shape) == pytest.approx((2.0, 0.7), rel=0.03)


@given(st.floats(0.6, 8), st.floats(-100, 100), st.floats(1e-3, 1e3))
def test_weibull_moments_are_those_of_the_sample(shape, loc, scale):
    x = stats.weibull_min(shape, loc, scale).rvs(500, random_state=1)
    a, k, start = matching.weibull_moments(Sample(x))
    found = stats.weibull_min(k, start, a).stats("mvs")
    np.testing.assert_allclose(found, [x.mean(), x.var(), stats.skew(x)], rtol=1e-6, atol=1e-8)


def test_a_skewness_that_no_weibull_has_is_refused():
    with pytest.raises(EstimationError, match="no Weibull distribution has skewness -"):
        matching.weibull_moments(Sample(-stats.expon.rvs(size=999, random_state=1)))


@pytest.mark.parametrize(("n", "decimals"), [(600, 9), (30_000, 9), (30_000, 1)])
def test_exponentiated_weibull_least_squares_follows_its_definition(n, decimals):
    values = draw(likelihood.exponentiated_weibull, n).round(decimals)
    x = np.sort(np.append(values[values > 0], np.zeros(20)))
    p, kept = ((np.arange(len(x)) + 0.5) / len(x))[20:], x[20:]

    def line(power):
        t = np.log(-np.log(1 - p ** (1 / power)))
        slope, intercept = np.polyfit(t, np.log(kept), 1, w=kept)
        error = np.sum(kept**2 * (kept - np.exp(intercept + slope * t)) ** 2)
        return error, (np.exp(intercept), 1 / slope, power)

    power = optimize.minimize_scalar(lambda d: line(d)[0], bracket=(1, 2)).x
    found = matching.exponentiated_weibull_least_squares(Sample(x), (None,) * 3)
    np.testing.assert_allclose(found, line(power)[1], rtol=1e-5)


def test_moments_keep_their_digits_far_from_zero():
    x = stats.expon.rvs(size=1001, random_state=1).round(3)
    mean, std, skewness = Sample(x + 1e9).moments()
    assert (mean - 1e9, std, skewness) == pytest.approx((x.mean(), x.std(), stats.skew(x)), 1e-6)
