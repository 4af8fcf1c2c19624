"""DS contours and samples drawn from a model."""

from functools import partial

import numpy as np
import pytest

import pyecx as ec

N, ALPHA = 10**8, 1e-6
VANEM = ec.presets.vanem2012()
CALLABLES = ec.HierarchicalModel(
    {
        "hs": ec.Weibull(scale=2.776, shape=1.471, loc=0.8888),
        "tz": ec.LogNormal(
            mu=lambda h: 0.1 + 1.489 * h**0.1901,
            sigma=lambda h: 0.04 + 0.1748 * np.exp(-0.2243 * h),
            given="hs",
        ),
    }
)
SCALED = "virocon, 6 directions scaled to 72"


@pytest.fixture(scope="module")
def virocon_draw(virocon_vanem, timer):
    """Its time for 10^8 samples, and the samples."""
    drawn = []
    seconds = timer(lambda: drawn.append(virocon_vanem.draw_sample(N)), budget=0)
    return seconds, drawn[0]


@pytest.fixture(scope="module")
def virocon_seconds(virocon, virocon_vanem, virocon_draw, timer):
    """Its time to draw 10^8 samples and take 72 directions, from a run of six."""
    seconds, sample = virocon_draw
    run = partial(virocon.DirectSamplingContour, virocon_vanem, ALPHA, deg_step=60, sample=sample)
    # It takes one direction more than it is asked for: 7 here, and 73 in the full run.
    return seconds + timer(run, budget=0) * 73 / 7


def against_quadrature(contour):
    exact = ec.ds_contour(VANEM, contour.alpha, directions=contour.directions).offsets
    worst = np.max(np.abs(contour.offsets - exact) / contour.standard_error)
    assert worst < 5
    return f"within {worst:.1f} standard errors"


@pytest.mark.parametrize(
    ("estimator", "faster", "aim"), [("full", 120, 250), ("tail", 10_000, 30_000)]
)
def test_model(race, virocon_seconds, estimator, faster, aim):
    race(
        f"DS, 10^8 samples, {estimator}, 72 directions",
        lambda: ec.ds_contour(
            VANEM, ALPHA, n_samples=N, estimator=estimator, directions=72, seed=1
        ),
        baseline=virocon_seconds,
        against=SCALED,
        faster=faster,
        aim=aim,
        memory=100,
        accuracy=against_quadrature,
    )


def test_trillion(race, virocon_seconds):
    race(
        "DS, 10^12 samples, tail, 360 directions",
        lambda: ec.ds_contour(VANEM, ALPHA, n_samples=10**12, directions=360, seed=1),
        baseline=virocon_seconds,
        against="virocon on 10^8, scaled",
        faster=10,
        aim=50,
        memory=500,
        accuracy=against_quadrature,
    )


def test_sample(race, virocon_draw):
    seconds, theirs = virocon_draw

    def check(x):
        worst = np.max(np.abs(x.mean(axis=0) - theirs.mean(axis=0)) / x[::100].std(axis=0))
        assert worst < 5 * np.sqrt(2 / N)
        return f"means {worst / np.sqrt(2 / N):.1f} standard errors apart"

    race(
        "model.sample(10^8)",
        lambda: VANEM.sample(N, seed=1),
        baseline=seconds,
        against="virocon draw_sample",
        faster=12,
        aim=25,
        accuracy=check,
    )


@pytest.mark.parametrize(
    ("case", "run"),
    [
        ("DS, full", partial(ec.ds_contour, alpha=ALPHA, n_samples=N, estimator="full", seed=1)),
        ("DS, tail", partial(ec.ds_contour, alpha=ALPHA, n_samples=N, seed=1)),
        ("DS, quadrature", partial(ec.ds_contour, alpha=ALPHA)),
        ("HD", partial(ec.hd_contour, alpha=ALPHA)),
        ("IFORM", partial(ec.iform_contour, alpha=ALPHA)),
    ],
)
def test_plain_callables(race, case, run):
    def check(contour):
        np.testing.assert_allclose(contour.bounds, run(VANEM).bounds, rtol=1e-6)
        return "same contour"

    race(
        f"Plain callables: {case}",
        lambda: run(CALLABLES),
        baseline=lambda: run(VANEM),
        against="dependence forms",
        within=4,
        accuracy=check,
    )


def test_four_variables(race, wind_and_waves):
    current = ec.Weibull(ec.dependence.Linear(0.2, 0.01), 1.8, given="wind_speed")
    model = ec.HierarchicalModel({**wind_and_waves.variables, "current": current})
    x = model.sample(N, seed=2)

    def check(contour):
        picks = [7, 500, 1500]
        wanted = [np.quantile(x @ u, 1 - ALPHA) for u in contour.directions[picks]]
        apart = (contour.offsets[picks] - wanted) / (2**0.5 * contour.standard_error[picks])
        assert np.abs(apart).max() < 5
        return f"within {np.abs(apart).max():.1f} standard errors"

    race(
        "DS, 4-D model, 10^8 samples, tail, 2,000 directions",
        lambda: ec.ds_contour(model, ALPHA, n_samples=N, directions=2000, seed=1),
        baseline=lambda: np.quantile(x @ np.full(4, 0.5), 1 - ALPHA),
        against="NumPy, one direction x 2,000",
        scale=2000,
        faster=1000,
        accuracy=check,
    )
