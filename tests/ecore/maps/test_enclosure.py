"""Intervals and enclosures hold every value, and little more."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

import pyecx as ec
from ecore.maps.enclosure import over
from ecore.maps.interval import Interval
from ecore.tables.ranges import table_range
from ecore.tables.table import tabulate
from pyecx import dependence as dep
from pyecx.distributions.restrained import Restrained
from pyecx.distributions.scipy_conditional import ConditionalSciPy
from pyecx.models.components import PrincipalComponentModel
from pyecx.models.transformed import TransformedModel


def in_place(x):
    alias = x
    x *= 2
    return alias


def spike(x):
    return 9.0 * (abs(x - 0.3) < 1e-3)


def forgiving(x):
    try:
        return spike(np.asarray(x))
    except TypeError:
        return 0.0


#: Each reads its argument once, so its interval is its true range.
EXPRESSIONS = {
    "affine": lambda x: 3 - x * -2.5,
    "even power": lambda x: x**2,
    "odd power": lambda x: x**3,
    "negative power": lambda x: x**-2,
    "root": lambda x: x**0.3,
    "exponent": lambda x: 0.5**x,
    "quotient": lambda x: 1 / (x - 1),
    "absolute": lambda x: abs(x),
    "ridge": lambda x: np.exp(-np.square((x - 1) / 0.5)),
    "log": lambda x: np.log1p(x),
    "sine": lambda x: np.sin(3 * x),
    "cosine": lambda x: np.cos(x),
    "hinge": lambda x: np.maximum(x, 1),
    "scipy": special.expit,
    "window": lambda x: np.where((x > 1) & ~(x >= 1.5), 7, -1),
    "step": lambda x: 2 * (x < 0.5),
    "table": lambda x: np.interp(x, [-1, 0, 1, 3], [1, -1, 0, -1]),
    "clip": lambda x: np.clip(x, -1, 2),
    "form": dep.LimitedGrowth(2, 0.1),
    "in place": in_place,
    "select": lambda x: np.select([x > 1, x > 0], [9, 3], -1),
    "constant": lambda x: np.full_like(x, 0.3) + np.ones_like(x) + np.zeros_like(x),
    "clip method": lambda x: x.clip(max=2),
    "logical": lambda x: 3 * np.logical_and(x > 1, x < 2),
}


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_an_interval_is_the_range_of_an_expression(name):
    low, high = np.sort(np.random.default_rng(0).uniform(-4, 4, (2, 200)), axis=0)
    found = over(EXPRESSIONS[name], Interval(low, high))
    with np.errstate(all="ignore"):
        values = EXPRESSIONS[name](np.linspace(low, high, 2001))
    known = np.isfinite(found.low + found.high)
    assert known.sum() > 30
    assert ((found.low <= values) & (values <= found.high))[:, known].all()
    np.testing.assert_allclose(found.low[known], values.min(axis=0)[known], atol=5e-3)
    np.testing.assert_allclose(found.high[known], values.max(axis=0)[known], atol=5e-3)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x > -1) * (x < 2) + (x > 0.5),
        lambda x: np.where(x > 0.3, True, False) + (x > 0.2),
        lambda x: np.where(x > 0.3, 1, 2) & 1,
        lambda x: np.interp(x, [1, 0, 2], [0, 1, 0]),
        lambda x: x if isinstance(x, np.ndarray) else 0.0,
        lambda x: x[0],
        lambda x: x.max(),
        lambda x: x - np.mean(x),
        lambda x: spike(x) if hasattr(x, "shape") else 0.0,
        forgiving,
        lambda x: (x > 0) + (x > 0.5),
        lambda x: np.interp(x, [0, 1], [0, 1], period=2),
        lambda x: np.asarray(x),
        lambda x: x if x else 0,
        lambda x: np.ones(len(x)),
        lambda x: x + np.arange(3),
        np.floor,
        np.tan,
    ],
)
def test_what_cannot_be_bounded_is_unknown(function):
    assert np.isnan(over(function, Interval(np.zeros(3), np.ones(3))))


SECOND = [
    ec.LogNormal(dep.Power(0.1, 1.5, 0.2), dep.Exponential(0.04, 0.2, -0.2), given="a"),
    ec.Weibull(dep.Linear(1, 0.5), dep.Hyperbolic(1, 2, 0.3), dep.LogSqrt(1, 2), given="a"),
    ec.ExponentiatedWeibull(2, dep.Logistic(1, 1, -1, 3), dep.Linear(0.5, 0.3), given="a"),
    ec.Normal(dep.Fourier(1, [1, -0.5], [0.3, 2]), 0.5, given="a"),
    ec.Gumbel(dep.FourierDegrees(1, [9], [-20]), lambda a: 1 + np.sqrt(a), given="a"),
    ec.Uniform(lambda a: -a, lambda a: 1, given="a"),
    stats.gamma(2),
    ec.GeneralizedGamma(dep.Linear(1, 0.5), dep.Linear(2, 0.1), 2, given="a"),
    ec.VonMises(dep.Linear(0, 0.3), 4, given="a"),
    ec.VonMises(dep.Linear(0, 0.3), dep.Linear(1, 1), given="a"),
    ec.VonMisesDegrees(dep.Linear(0, 20), dep.Linear(1, 1), given="a"),
    ec.SteepnessPeriod(dep.Linear(0.04, 1e-4), 4, lambda a: 2 + a / 99, given="a"),
    ec.LogNormalMeanStd(dep.Linear(3, 0.1), lambda a: 0.3 + a / 50, given="a"),
    ec.Copula("clayton", 2, ec.LogNormal(2, 0.2), ec.Weibull(3, 1.5, 0.5), given="a"),
    ec.Copula("gaussian", -0.6, ec.LogNormal(2, 0.2), ec.Weibull(3, 1.5, 0.5), given="a"),
    Restrained(ec.LogNormal(dep.Linear(1, 0.2), 0.3, given="a"), [(1, 5)], (6, 9)),
    ConditionalSciPy(stats.gamma, {"a": lambda a: 1 + a, "scale": np.sqrt}, given="a"),
    ConditionalSciPy(stats.t, {"df": 4, "loc": np.sqrt}, given="a"),
]


@pytest.mark.parametrize("second", SECOND)
@given(seed=st.integers(0, 99), width=st.floats(1e-3, 2))
def test_a_chain_maps_boxes_into_their_enclosures(second, seed, width):
    maps = ec.HierarchicalModel({"a": ec.Weibull(3, 1.5, 0.5), "b": second}).maps
    random = np.random.default_rng(seed)
    lower = random.uniform(-4, 2, (20, 2))
    low, high = maps.enclose(lower, lower + width)
    shares = np.vstack([[[0, 0], [0, 1], [1, 0], [1, 1]], random.random((50, 2))])
    x = maps.transport((lower + width * shares[:, None]).reshape(-1, 2)).reshape(-1, 20, 2)
    assert ((low <= x) & (x <= high)).all()
    assert np.median((high - low) / np.ptp(x, axis=0)) < 2


SEA = ec.presets.vanem2012()
HS = SEA.variables["hs"]


def with_period(distribution):
    return ec.HierarchicalModel({"hs": HS, "tz": distribution})


def mixed(weight):
    parts = [SEA.variables["tz"], ec.Normal(13, 1.5), ec.Weibull(3, 2)]
    return with_period(ec.Mixture(parts, [1, weight, 0.01]))


def thin_far_mode(a, b):
    """Within 0.03 of a = 0.37, b lies far out."""
    middle = 7 * np.exp(-(((a - 0.37) / 0.03) ** 2))
    return np.exp(-(a * a + (b - middle) ** 2) / 2) / (2 * np.pi)


MODELS = {
    "mixture": lambda: mixed(lambda hs: np.exp(-hs)),
    "spiked weight": lambda: mixed(lambda hs: np.where(abs(hs - 3) < 1e-3, 9, 0.01)),
    "copula": lambda: with_period(ec.Copula("gumbel", 1.6, ec.LogNormal(2, 0.2), HS, given="hs")),
    "directional": lambda: ec.cartesian(ec.presets.mackay2021_directional()),
    "reordered": lambda: SEA.reordered(["tz", "hs"]),
    "density": lambda: ec.DensityModel(lambda a, b: a + b, {"a": (0, 1), "b": (0, 1)}),
    "thin far mode": lambda: ec.DensityModel(thin_far_mode, {"a": (-9, 9), "b": (-9, 16)}),
    "pca": lambda: PrincipalComponentModel(
        ("a", "b"), (0.6, 0.8), ec.LogNormal(2, 0.3), (1, -0.2), (0.5, 0.1, 0.01), (0.1, 0.3)
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_kind_of_model_maps_boxes_into_their_enclosures(name):
    maps, random = MODELS[name]().maps, np.random.default_rng(0)
    lower = random.uniform(-4, 4, (200, 2))
    low, high = maps.enclose(lower, lower + 0.3)
    shares = np.vstack([[[0, 0], [0, 1], [1, 0], [1, 1]], random.random((300, 2))])
    x = maps.transport((lower + 0.3 * shares[:, None]).reshape(-1, 2)).reshape(-1, 200, 2)
    known = np.isfinite(low + high)
    assert known.mean() > 0.95
    assert ((low <= x) & (x <= high))[:, known].all()
    assert np.median(((high - low) / np.ptp(x, axis=0))[known]) < 2.5


@pytest.mark.parametrize("name", ["mixture", "spiked weight", "directional", "thin far mode"])
def test_full_sampling_gives_the_quantiles_of_the_sample(name):
    model, n = MODELS[name](), 400_000
    contour = ec.ds_contour(model, 1e-4, n_samples=n, estimator="full", seed=2, directions=12)
    projections = contour.directions @ model.sample(n, seed=2).T
    np.testing.assert_allclose(contour.offsets, np.quantile(projections, 1 - 1e-4, 1), rtol=1e-12)


def test_a_thin_far_mode_is_within_its_bounds():
    maps = MODELS["thin far mode"]().maps
    lower = np.column_stack([np.linspace(-0.1, 0.3, 9), np.zeros(9)])
    top = maps.transport(np.array([[0.37, 0.5]]))[0, 1]
    assert top > 7
    assert not (maps.enclose(lower, lower + 0.5)[1][:, 1] < top).any()


@pytest.mark.parametrize("d", [2, 3])
def test_a_table_has_bounds_wherever_it_has_values(d):
    def kinked(heads, which, last):
        return np.sin(2 * heads[which, -1]) + abs(heads[which, 0] - 1.1) + last

    sizes = {"n_roots": 3, "n_nodes": 8, "depth": 2, "most_cells": 2000}
    table, random = tabulate(kinked, 1e-4, n_dim=d, reach=3, **sizes), np.random.default_rng(0)
    lower = random.uniform(-3.1, 2.8, (200, d))
    low, high = table_range(table, lower, lower + 0.3)
    u = lower + 0.3 * random.uniform(-0.3, 1.3, (200, 200, d)).clip(0, 1)
    x, known = table(u.reshape(-1, d)).reshape(200, 200), ~np.isnan(low + high)
    np.testing.assert_array_equal(known, ~np.isnan(x).any(axis=0))
    assert 100 < known.sum() < 190
    assert ((low <= x) & (x <= high))[:, known].all()
    assert ((high - low) / np.ptp(x, axis=0))[known].max() < 1.3


class Changed(ec.Copula):
    def _from_normal(self, u, /, *values):
        return super()._from_normal(u, *values) + spike(values[0])


@pytest.mark.parametrize(
    "model",
    [
        mixed(lambda hs: hs.copy()),
        with_period(ec.VonMises(0, lambda hs: hs.copy(), given="hs")),
        with_period(ConditionalSciPy(stats.logistic, {"loc": lambda hs: hs.copy()}, given="hs")),
        with_period(ConditionalSciPy(stats.t, {"df": lambda hs: 2 + hs}, given="hs")),
        with_period(ec.VonMises(dep.Linear(0, 1), 2, start=0, given="hs")),
        with_period(Changed("gumbel", 1.6, ec.LogNormal(2, 0.2), HS, given="hs")),
        TransformedModel(SEA, lambda x: 2 * x, lambda z: z / 2, lambda x: 4 + 0 * x[:, 0]),
    ],
    ids=["weight", "parameter", "SciPy", "shape", "turn", "subclass", "transformed"],
)
def test_what_has_no_proof_has_no_bounds(model):
    low, high = model.maps.enclose(np.zeros((3, 2)), np.ones((3, 2)))
    assert np.isnan(low + high)[:, 1].all()
