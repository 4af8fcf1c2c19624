import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import special, stats

from ecore.storms._excesses import to_excesses
from ecore.storms._pareto import maximum_likelihood
from ecore.storms._posterior import Posterior
from pyecx.storms._analysis import tail_method

LOG_STORMS = np.log([[3.0, 400.0, 1e5]])


def excesses(shape, n, seed=0):
    return np.sort(stats.genpareto(shape, scale=2.5).rvs(n, random_state=seed))


def hazard(y, shape, scale):
    with np.errstate(all="ignore"):
        return np.where(shape * y > -scale, np.log1p(shape * y / scale) / shape, y * np.inf)


def log_likelihood(y, shape, scale):
    return -len(y) * np.log(scale) - (1 + shape) * sum(hazard(v, shape, scale) for v in y)


@pytest.mark.parametrize("bounds", [(-1, 0), (-1, 1), (0.1, 0.3), (-0.2, -0.2), (0, 0)])
@pytest.mark.parametrize(("shape", "n"), [(-0.9, 30), (-0.3, 12), (-0.02, 500), (0.4, 60)])
def test_no_fit_within_the_bounds_is_likelier(shape, n, bounds):
    y = excesses(shape, n)
    (found,), (scale,), (levels,) = maximum_likelihood(y[None], np.array([n]), *bounds, LOG_STORMS)
    assert bounds[0] - 1e-12 <= found <= bounds[1] + 1e-12
    shapes = np.linspace(*bounds, 60)[:, None] + 1e-9
    rivals = log_likelihood(y, shapes, y.mean() * np.geomspace(0.2, 20, 400))
    assert stats.genpareto.logpdf(y, found, scale=scale).sum() > rivals.max() - 1e-6
    assert levels == pytest.approx(stats.genpareto.isf(np.exp(-LOG_STORMS[0]), found, 0, scale))


def plain_posterior(y, low, high, usual):
    shape = (low + (high - low) * (np.arange(240) + 0.5) / 240)[:, None]
    scale = y.mean() * np.exp(np.linspace(-1, 1, 400) * (0.6 + 7 / len(y) ** 0.5))
    beyond = np.maximum(np.maximum(usual[0] - shape, shape - usual[1]), 0) / usual[2]
    return shape, scale, special.softmax(log_likelihood(y, shape, scale) - beyond**2 / 2)


@pytest.mark.parametrize(
    ("shape", "n", "bounds", "usual"),
    [
        (0.0, 10, (-0.6, 0.6), (-1, 1, 1)),
        (-0.1, 80, (-0.6, 0.6), (-0.25, 0.4, 0.05)),
        (-0.5, 80, (-0.6, 0.6), (-0.25, 0.4, 0.05)),
        (0.7, 80, (-0.6, 0.6), (-0.25, 0.4, 0.05)),
        (-0.8, 40, (-1, 0), (-1, 1, 1)),
        (0.2, 300, (-1, 1), (-1, 1, 1)),
        (0.0, 50, (0.1, 0.3), (-1, 1, 1)),
        (0.0, 50, (-0.2, -0.2), (-1, 1, 1)),
        (0.0, 50, (0, 1e-9), (-1, 1, 1)),
    ],
)
def test_the_posterior_matches_a_plain_grid(shape, n, bounds, usual):
    y, counts = excesses(shape, n, seed=1), np.array([n])
    shapes, scales, weight = plain_posterior(y, *bounds, usual)

    mean, _, levels = Posterior(*bounds, *usual, False).levels(
        y[None], counts, LOG_STORMS, np.zeros(1)
    )
    assert mean[0] == pytest.approx((weight * shapes).sum(), abs=2e-3)
    for level, log_storms in zip(levels[0, 0], LOG_STORMS[0], strict=True):
        below, above = (
            (weight * np.exp(log_storms - hazard(level * factor, shapes, scales))).sum()
            for factor in (0.995, 1.005)
        )
        assert below > 1 > above

    fractiles = np.array([0.025, 0.975])
    ends = Posterior(*bounds, *usual, True).levels(y[None], counts, LOG_STORMS, fractiles)[2]
    for end, fractile in zip(ends[:, 0, 1], fractiles, strict=True):
        score = n**0.5 * (hazard(end, shapes, scales) - LOG_STORMS[0, 1])
        assert (weight * special.ndtr(score)).sum() == pytest.approx(fractile, abs=1.5e-3)


def test_an_exponential_tail_has_its_closed_form(vector_path):
    y = excesses(0, 40)
    levels = Posterior(0, 0, -1, 1, 1, False).levels(
        y[None], np.array([40]), LOG_STORMS, np.zeros(1)
    )
    assert levels[2][0, 0] == pytest.approx(y.sum() * np.expm1(LOG_STORMS[0] / 40), rel=1e-3)


def test_a_posterior_of_very_many_storms_closes_on_the_truth():
    n = 200_000
    y = stats.genpareto(-0.4).ppf((np.arange(n) + 0.5) / n)
    posterior = Posterior(-0.6, 0.6, -0.25, 0.4, 0.05, False)
    shape, scale, _ = posterior.levels(y[None], np.array([n]), LOG_STORMS, np.zeros(1))
    assert (shape[0], scale[0]) == pytest.approx((-0.4, 1), abs=2e-3)


def test_tied_peaks_are_spread_over_their_step():
    peaks = np.array([[1.0, 2, 2, 2, 2, 4, 4, 9]])
    threshold, count, distinct = to_excesses(peaks, np.array([8]), 1 / 3, True)
    assert (threshold[0], count[0], distinct[0]) == (1.875, 5, 3)
    assert peaks[0, :5] + threshold == pytest.approx([2.125, 2.375, 3.5, 4.5, 9])


@given(st.lists(st.floats(1e-12, 1e3), min_size=1, max_size=40), st.floats(-1, 1), st.floats(0, 2))
@settings(max_examples=100)
def test_levels_rise_from_the_threshold_whatever_the_excesses(values, low, width):
    y, counts = np.sort(values)[None], np.array([len(values)])
    bounds = tail_method(0.9, "predictive", (low, min(low + width, 1))).bounds
    log_storms = np.log([[1.0, 1.01, 50.0, 1e9]])
    posterior = Posterior(*bounds, -1, 1, 1, False).levels(y, counts, log_storms, np.zeros(1))
    for shape, _, levels in (maximum_likelihood(y, counts, *bounds, log_storms), posterior):
        assert bounds[0] - 1e-5 <= shape[0] <= bounds[1] + 1e-5
        assert levels.flat[0] == 0
        assert (np.diff(levels) > 0).all()
        assert np.isfinite(levels).all()
