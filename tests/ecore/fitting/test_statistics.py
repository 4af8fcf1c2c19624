import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, special, stats

from ecore.fitting import (
    Sample,
    confidence_interval,
    curves,
    durations,
    kendall_tau,
    leave_out,
    likelihood,
    poisson_tail,
    principal_components,
)

X = np.linspace(1, 6, 20)


@given(st.integers(0, 10**6), st.integers(2, 30))
def test_kendalls_tau_with_counts_and_ties_is_that_of_the_repeated_rows(seed, levels):
    rng = np.random.default_rng(seed)
    x, counts = rng.integers(levels, size=60).astype(float), rng.integers(1, 5, 60)
    y = np.round(x * rng.normal() + rng.normal(0, 3, 60))
    expected = stats.kendalltau(x.repeat(counts), y.repeat(counts))[0]
    assert kendall_tau(x, y, counts.astype(float)) == pytest.approx(expected, abs=1e-12)


@given(st.floats(1e-3, 300), st.floats(1e-3, 0.5))
def test_the_poisson_tail_is_the_incomplete_gamma_function(count, ratio):
    expected = special.gammainc(count, count * ratio)
    assert poisson_tail(count, count * ratio) == pytest.approx(expected, rel=1e-10, abs=1e-300)


def test_a_row_stands_for_half_of_each_step_and_a_gap_for_no_more_than_a_step():
    hours = np.concatenate([np.arange(0, 90, 3), np.arange(90, 100), np.arange(500, 590, 3)])
    expected = [3] * 30 + [2] + [1] * 8 + [2] + [3] * 30
    assert durations(hours.astype(float)).tolist() == expected
    assert durations(np.arange(100.0)) is None


def test_the_jackknife_leaves_out_each_row_once():
    kept = [leave_out([np.arange(23)], 4, index)[0] for index in range(4)]
    assert np.bincount(np.concatenate(kept)).tolist() == [3] * 23


def test_the_interval_of_a_normal_mean_is_students():
    blocks = stats.norm.ppf((np.arange(10) + 0.5) / 10)[:, None]
    refits = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 0, blocks.std() / 10**0.5)[:, None]
    found = confidence_interval(np.zeros(1), refits, -blocks / 9, 10, 0.95)
    expected = stats.t.interval(0.95, 9, scale=stats.sem(blocks[:, 0]))
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-3)
    refits[0] = 1e6  # one wild refit
    wild = confidence_interval(np.zeros(1), refits, -blocks / 9, 10, 0.95)
    np.testing.assert_allclose(wild, found, rtol=1e-2)


def test_the_interval_of_a_skewed_mean_holds_it_more_often_than_percentiles_do():
    rng, held = np.random.default_rng(1), []
    for blocks in rng.exponential(size=(600, 12, 1)):
        refits = blocks[rng.integers(12, size=(100, 12))].mean(axis=1)
        ends = confidence_interval(blocks.mean(0), refits, (blocks.sum() - blocks) / 11, 12, 0.95)
        held.append(
            [low < 1 < high for low, high in (np.ravel(ends), np.quantile(refits, [0.025, 0.975]))]
        )
    ours, percentiles = np.mean(held, axis=0)
    assert percentiles < 0.9 < 0.93 < ours < 0.98


@pytest.mark.parametrize("y", [1 + X + X**2, X, 5 - 0.1 * X**2, np.abs(X - 3) ** 3])
def test_the_positive_parabola_is_the_best_that_stays_above_zero(y):
    x = X
    found = curves.positive_parabola(curves.Points(x, y, np.ones(20)))
    assert np.polyval(found[::-1], np.linspace(0, 100, 10_001)).min() > 0

    def least(floor):
        def residuals(c):
            return floor + (c[0] + c[1] * x) ** 2 + c[2] ** 2 - y

        return min(optimize.least_squares(residuals, [a, 1, 1]).cost for a in (1, -3))

    cost = ((np.polyval(found[::-1], x) - y) ** 2).sum() / 2
    assert least(0) - 1e-9 <= cost <= least(0.05 * np.median(y)) + 1e-9


def test_limited_growth_is_recovered():
    x = np.arange(0.25, 8, 0.5)
    points = curves.Points(x, 0.06 * (1 - np.exp(-0.7 * x)), np.ones(len(x)))
    assert curves.limited_growth(points, [(0, 1), (0, np.inf)]) == pytest.approx([0.06, 0.7], 1e-7)


@pytest.mark.parametrize("fixed", [(None, None), (2.5, None), (None, 0.8)])
def test_a_lognormal_by_its_mean_and_std_has_the_greatest_likelihood(fixed):
    x = np.random.default_rng(1).lognormal(0.7, 0.4, 500)

    def cost(mean, std):
        spread = 1 + (std / mean) ** 2
        return -stats.lognorm.logpdf(x, np.log(spread) ** 0.5, scale=mean / spread**0.5).sum()

    best = optimize.minimize(
        lambda v: cost(fixed[0] or v[0], fixed[1] or v[1]), [2, 1], method="Nelder-Mead", tol=1e-9
    ).x
    expected = fixed[0] or best[0], fixed[1] or best[1]
    assert likelihood.lognormal_mean_std(Sample(x), fixed) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("wider", "expected"), [(0.5, 1), (1.5, 1.5), (5, 2)])
def test_the_jackknife_widens_the_interval_of_few_blocks_up_to_twice(wider, expected):
    blocks = stats.norm.ppf((np.arange(10) + 0.5) / 10)[:, None]
    refits = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 0, blocks.std() / 10**0.5)[:, None]
    found = confidence_interval(np.zeros(1), refits, -wider * blocks / 9, 10, 0.95)
    student = stats.t.interval(0.95, 9, scale=stats.sem(blocks[:, 0]))
    np.testing.assert_allclose(np.ravel(found), expected * np.array(student), rtol=1e-3)


def test_fractional_counts_take_their_own_shares_of_the_plotting_positions():
    ordered, p = Sample(np.array([3.0, 1.0, 2.0]), np.array([0.2, 2.4, 1.4])).positions()
    assert ordered.x.tolist() == [1, 1, 2, 3]
    assert p == pytest.approx(np.array([0.6, 1.8, 3.1, 3.9]) / 4)


def test_rows_seen_rarely_hardly_move_the_principal_components():
    rng = np.random.default_rng(1)
    along, across = rng.uniform(4, 12, 3000), rng.normal(0, 0.3, 3000)
    rare = along > 11
    x1, x2 = along + (across + 2 * rare), along - (across + 2 * rare)
    found = principal_components(x1, x2, np.where(rare, 20.0, 20_000.0))
    usual = principal_components(x1[~rare], x2[~rare], np.full((~rare).sum(), 20_000.0))
    assert found.mean == pytest.approx(usual.mean, abs=0.02)
