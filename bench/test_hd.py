"""Highest density contours against virocon, and `density_threshold` against a sort."""

import warnings

import numpy as np
import pytest

import pyecx as ec


def virocon_hd(virocon, model, alpha, limits, deltas):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return virocon.HighestDensityContour(model, alpha, limits=limits, deltas=deltas)


def probability_below(model, level, n=1 << 23):
    """P(density < level) by importance sampling from a wide normal, on Sobol points."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    engine, total, width = qmc.Sobol(model.n_dim, seed=0), 0.0, 2.8
    for _ in range(n >> 18):
        u = width * ndtri(engine.random(1 << 18) + 2.0**-31)
        u = u[np.abs(u).max(axis=1) < 8]
        weight = np.exp(-(u**2).sum(axis=1) * (1 - width**-2) / 2) * width**model.n_dim
        total += weight[model.pdf(model.from_normal(u)) < level].sum()
    return total / n


def test_hd_50_years(race, virocon, virocon_vanem):
    model, alpha = ec.presets.vanem2012(), ec.exceedance_probability(50, state_hours=3)

    def baseline():
        return virocon_hd(virocon, virocon_vanem, alpha, [(0, 20), (0, 20)], [0.05, 0.05])

    def accuracy(contour):
        miss = probability_below(model, contour.density_level) / alpha - 1
        largest = ec.hd_contour(model, alpha, rtol=1e-5).bounds[0, 1]
        ours, theirs = contour.bounds[0, 1], baseline().coordinates[:, 0].max()
        assert abs(miss) < 1e-3
        assert ours == pytest.approx(largest, abs=2e-3)
        misses = 1e3 * np.abs(np.array([ours, theirs]) - largest)
        return "largest hs off by {:.3f} mm ({:.0f} mm)".format(*misses)

    race(
        "HD, 50 years",
        lambda: ec.hd_contour(model, alpha),
        baseline=baseline,
        against="virocon, 0.05 grid",
        faster=100,
        aim=500,
        accuracy=accuracy,
    )


def test_density_threshold(race):
    step, alpha = 0.0075, 1e-5
    axis = (np.arange(4000) + 0.5) * step
    model = ec.presets.vanem2012()
    density = np.array([model.pdf(np.column_stack([np.full(4000, hs), axis])) for hs in axis])
    density /= density.sum() * step**2

    def by_sorting():
        ordered = np.sort(density, axis=None)[::-1]
        return ordered[np.searchsorted(np.cumsum(ordered), (1 - alpha) / step**2)]

    def accuracy(level):
        # A running sum down from the peak carries rounding of a cell or two.
        assert level == pytest.approx(by_sorting(), rel=1e-4)
        return f"{abs(level / by_sorting() - 1):.0e} from the sort"

    race(
        "density_threshold, 1.6e7 cells",
        lambda: ec.density_threshold(density, alpha, step**2),
        baseline=by_sorting,
        against="NumPy sort and cumsum",
        faster=10,
        aim=20,
        accuracy=accuracy,
    )


def test_hd_three_variables(race, virocon, virocon_wind_and_waves, wind_and_waves):
    alpha, tops = 1e-5, (40, 20, 14)

    def baseline():
        limits, deltas = [(0, top) for top in tops], [top / 200 for top in tops]
        return virocon_hd(virocon, virocon_wind_and_waves, alpha, limits, deltas)

    def accuracy(contour):
        ours, theirs = (
            abs(probability_below(wind_and_waves, level) / alpha - 1)
            for level in (contour.density_level, baseline().fm)
        )
        assert ours < min(theirs, 0.01)
        return f"probability off by {ours:.2%} ({theirs:.2%})"

    race(
        "3-D HD, alpha 1e-5",
        lambda: ec.hd_contour(wind_and_waves, alpha),
        baseline=baseline,
        against="virocon, 200^3 cells",
        faster=3,
        memory=200,
        accuracy=accuracy,
    )
