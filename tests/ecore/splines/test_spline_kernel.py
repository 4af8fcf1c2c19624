"""The kernel against SciPy's B-splines."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.interpolate import BSpline
from scipy.stats import norm

from ecore.maps.interval import Interval
from ecore.splines import Spline, SplineKernel

SPANS = {"positive": (0.1, 2.0), "signed": (-1.0, 3.0), "periodic": (0.0, 360.0)}
KINDS = [
    ("positive",),
    ("periodic",),
    ("signed", "positive"),
    ("positive", "periodic"),
    ("periodic", "signed"),
    ("positive", "signed", "positive"),
]


def random_spline(kinds, seed=0, roughness=0.5):
    rng, rows = np.random.default_rng(seed), (6, 8)[: len(kinds) - 1]
    steps = np.exp(roughness * rng.standard_normal((*rows, 13)))
    coefficients = np.cumsum(steps, axis=-1)
    coefficients -= coefficients[..., 6:7].copy()
    location, scale = np.asarray(rng.random(rows)), np.asarray(0.2 + rng.random(rows))
    growth, span = rng.random(len(rows)), (-3.0, 4.0)
    if kinds[0] == "periodic":
        low, high = (coefficients[..., k : k + 3] @ [1 / 6, 4 / 6, 1 / 6] for k in (0, 10))
        coefficients = (coefficients - low[..., None]) / (high - low)[..., None]
        location, scale, growth, span = np.zeros(rows), np.ones(rows), 0 * growth, SPANS["periodic"]
    spans = np.array([span, *(SPANS[kind] for kind in kinds[1:])])
    return Spline(kinds, spans, coefficients, location, scale, np.ones(len(rows)), growth, 0.01)


def basis(span, size):
    return BSpline(
        span[0] + (span[1] - span[0]) / (size - 3) * np.arange(-3, size + 1), np.eye(size), 3
    )


def reference(spline, x, parents):
    """The normal score and the log density at one point."""
    c, location, scale, beyond = spline.coefficients, spline.location, spline.scale, 0.0
    for k, s in enumerate(parents):
        kind, span = spline.kinds[k + 1], spline.spans[k + 1]
        s = np.log(s + 1) if kind == "positive" else s % 360 if kind == "periodic" else s
        weights = basis(span, len(c))(np.clip(s, *span))
        c, location, scale = (np.tensordot(weights, a, 1) for a in (c, location, scale))
        beyond += spline.growth[k] * max(s - span[1], 0)
    positive = spline.kinds[0] == "positive"
    w = ((np.log(x) if positive else x) - location - beyond) / scale
    near, functions = np.clip(w, *spline.spans[0]), basis(spline.spans[0], len(c))
    slope = functions(near, nu=1) @ c
    value = functions(near) @ c + slope * (w - near)
    if spline.kinds[0] == "periodic":
        return norm.ppf(value), np.log(slope)
    return value, norm.logpdf(value) + np.log(slope / scale / (x if positive else 1))


def points(kinds, n, seed=1):
    """Values within the knots and beyond them."""
    rng = np.random.default_rng(seed)
    draw = {
        "positive": lambda: np.exp(2.5 * rng.standard_normal(n)),
        "signed": lambda: 3 * rng.standard_normal(n),
        "periodic": lambda: 360 * rng.random(n),
    }
    x, *parents = (draw[kind]() for kind in kinds)
    turns = 360 * rng.integers(-1, 2, n)
    return x, [p + turns * (kind == "periodic") for p, kind in zip(parents, kinds[1:], strict=True)]


@pytest.mark.parametrize("kinds", KINDS, ids="-".join)
def test_scores_and_densities_are_those_of_the_b_splines(kinds):
    spline, (x, parents) = random_spline(kinds), points(kinds, 60)
    expected = np.array([reference(spline, x[i], [p[i] for p in parents]) for i in range(len(x))])
    for operation, wanted in zip(("to_normal", "logpdf"), expected.T, strict=True):
        got = SplineKernel(spline)(operation, x, parents)
        np.testing.assert_allclose(got, wanted, rtol=1e-10, atol=1e-10)


@given(st.sampled_from(KINDS), st.integers(0, 1000), st.floats(0, 2.5))
def test_the_inverse_holds_however_rough_the_spline(kinds, seed, roughness):
    kernel = SplineKernel(random_spline(kinds, seed, roughness))
    parents = points(kinds, 700, seed)[1]
    u = np.linspace(-4, 4, 700) * (1 if kinds[0] == "periodic" else 2)
    x = kernel("from_normal", u, parents)
    kept = (np.abs(x) > 1e-300) & (np.abs(x) < 1e300)  # a very flat tail overflows
    assert kept.mean() > 0.3
    np.testing.assert_allclose(kernel("to_normal", x, parents)[kept], u[kept], rtol=0, atol=1e-8)


@pytest.mark.parametrize("kinds", KINDS, ids="-".join)
def test_a_value_does_not_depend_on_its_place_or_on_pickling(kinds, vector_path):
    kernel, parents = SplineKernel(random_spline(kinds)), points(kinds, 600)[1]
    u = np.linspace(-9, 9, 600)
    copy = pickle.loads(pickle.dumps(kernel))
    part = copy("from_normal", u[253:], [p[253:] for p in parents])
    np.testing.assert_array_equal(part, kernel("from_normal", u, parents)[253:])


@pytest.mark.parametrize(
    ("kind", "outside", "ends"),
    [
        ("positive", [-1.0, np.inf], [0, np.inf]),
        ("signed", [-np.inf, np.inf], [-np.inf, np.inf]),
        ("periodic", [-0.1, 360.1], [0, 360]),
    ],
)
def test_the_ends_of_the_support_and_nan(kind, outside, ends):
    kernel = SplineKernel(random_spline((kind, "signed")))
    assert kernel("logpdf", outside, [1.0]).tolist() == [-np.inf, -np.inf]
    assert kernel("to_normal", outside, [1.0]).tolist() == [-np.inf, np.inf]
    np.testing.assert_allclose(kernel("from_normal", [-np.inf, np.inf], [1.0]), ends, atol=1e-9)
    for operation in ("from_normal", "to_normal", "logpdf"):
        assert np.isnan(kernel(operation, [np.nan, 1.0], [[1.0, np.nan]])).all()


@given(st.sampled_from(KINDS[2:]), st.integers(0, 1000), st.sampled_from([0.01, 0.3, 2.0]))
def test_an_enclosure_holds_every_value_of_its_box(kinds, seed, width):
    rng, kernel = np.random.default_rng(seed), SplineKernel(random_spline(kinds, seed))
    low = np.array([3 * rng.standard_normal(200), *points(kinds, 200, seed)[1]])
    widths = width * np.array([[1], *([100 if kind == "periodic" else 1] for kind in kinds[1:])])
    u, *parents = map(Interval, low, low + widths)
    found = kernel.enclose(u, parents)
    u, *parents = low[:, None] + widths[:, None] * rng.uniform(-0.3, 1.3, (len(low), 40, 200)).clip(
        0, 1
    )
    values = kernel("from_normal", u, parents)
    assert ((found.low <= values) & (values <= found.high)).all()
    if width == 0.01:
        assert np.median(found.high - found.low) < 0.5 * np.subtract(
            *np.percentile(values, [75, 25])
        )
    unknown = kernel.enclose(Interval(low[0], low[0]), [np.nan] * len(parents))
    assert np.isnan([unknown.low, unknown.high]).all()


def test_a_recorded_zero_counts_as_a_calm():
    kernel = SplineKernel(random_spline(("positive",)))
    assert kernel("logpdf", 0.0) == kernel("logpdf", 0.01) > -np.inf


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kinds": ("positive", "round")}, "kinds must be"),
        ({"kinds": ("periodic", "signed")}, "rise from 0 to 1"),
        ({"coefficients": np.arange(18.0).reshape(6, 3)}, "axes of 4 or more"),
        ({"coefficients": np.ones((6, 13))}, "coefficients must rise"),
        ({"location": np.zeros(5)}, r"location must have shape \(6,\)"),
        ({"scale": np.zeros(6)}, "scale must be positive"),
        ({"growth": np.array([np.nan])}, "growth must be finite"),
        ({"spans": np.ones((2, 2))}, "spans must rise"),
    ],
)
def test_numbers_that_define_no_distribution_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        replace(random_spline(("positive", "signed")), **change)
