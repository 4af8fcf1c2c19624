"""Every family against its definition, evaluated by mpmath."""

import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec
from pyecx.dependence import Linear


def weibull(x, scale, shape, loc):
    return -mp.expm1(-(((x - loc) / scale) ** shape))


#: Each distribution with its distribution function, of x and the parameters.
CASES = [
    (ec.Weibull(2.776, 1.471, 0.0), weibull),
    (ec.Weibull(0.5, 0.6), weibull),
    (ec.Weibull(3.0, 9.0, -1.0), weibull),
    (ec.ExponentiatedWeibull(0.207, 0.684, 7.79), lambda x, a, b, c: weibull(x, a, b, 0) ** c),
    (ec.ExponentiatedWeibull(2.0, 3.0, 0.2), lambda x, a, b, c: weibull(x, a, b, 0) ** c),
    (ec.LogNormal(1.5, 0.3), lambda x, mu, sigma: mp.ncdf(mp.log(x), mu, sigma)),
    (ec.Normal(-2.0, 0.4), mp.ncdf),
    (ec.Gumbel(5.0, 0.7), lambda x, loc, scale: mp.exp(-mp.exp((loc - x) / scale))),
    (ec.Uniform(0.0, 3.0), lambda x, low, high: (x - low) / (high - low)),
    *(
        (
            ec.GeneralizedGamma(*parameters),
            lambda x, a, k, c: mp.gammainc(k, 0, (x / a) ** c, regularized=True),
        )
        for parameters in [(2.0, 3.0, 1.5), (1.0, 0.5, 1.0), (2.0, 0.02, 30.0), (1e-3, 40.0, 0.5)]
    ),
]
FAMILIES = {
    ec.Weibull: (2.0, 1.5, 0.5),
    ec.ExponentiatedWeibull: (1.0, 1.2, 3.0),
    ec.LogNormal: (1.0, 0.4),
    ec.Normal: (1.0, 2.0),
    ec.Gumbel: (1.0, 2.0),
    ec.Uniform: (1.0, 5.0),
    ec.GeneralizedGamma: (2.0, 3.0, 1.5),
    ec.VonMises: (1.0, 4.0),
}
SLOTS = [(family, slot) for family, values in FAMILIES.items() for slot in range(len(values))]


@pytest.mark.parametrize(("distribution", "cdf"), CASES, ids=[repr(case[0]) for case in CASES])
def test_tails_density_and_quantiles_keep_their_digits(distribution, cdf):
    top = 6.5 if isinstance(distribution, ec.Uniform) else 11.0
    u = np.array([-8.5, -7.0, -3.0, -0.4, 0.0, 1.0, 4.0, top - 3, top])
    parameters = [mp.mpf(value) for value in distribution.parameters.values()]
    with mp.workdps(80):
        for probit, x in zip(u, distribution.from_normal(u), strict=True):
            point, step = mp.mpf(x), abs(mp.mpf(x) or 1) * mp.mpf(10) ** -20
            below = cdf(point, *parameters)
            density = float((cdf(point + step, *parameters) - below) / step)
            assert distribution.cdf(x) == pytest.approx(float(below), rel=3e-11, abs=0)
            assert distribution.sf(x) == pytest.approx(float(1 - below), rel=3e-11, abs=0)
            assert distribution.pdf(x) == pytest.approx(density, rel=1e-11, abs=0)
            tail, rounding = float(min(below, 1 - below)), 2 * density * np.spacing(abs(x))
            assert tail == pytest.approx(stats.norm.sf(abs(probit)), rel=3e-11, abs=rounding)


@pytest.mark.parametrize(
    "distribution",
    [
        family(*values)
        for family, values in FAMILIES.items()
        if family not in (ec.Normal, ec.Gumbel)
    ],
    ids=repr,
)
def test_below_the_support(distribution):
    x = np.array([-np.inf, -10.0])
    assert (distribution.to_normal(x) == -np.inf).all()
    assert (distribution.pdf(x) == 0).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_infinity_nan_and_shapes(family):
    distribution = family(*FAMILIES[family])
    assert distribution.sf(np.inf) == 0
    assert distribution.pdf(np.inf) == 0
    for method in (distribution.from_normal, distribution.to_normal, distribution.logpdf):
        assert np.isnan(method(np.nan))
        assert method(1.5).shape == ()
        assert method(np.full((2, 3), 1.5)).shape == (2, 3)
        assert method([]).shape == (0,)
    assert distribution.isf(0.25) == pytest.approx(distribution.ppf(0.75), rel=1e-12, abs=0)


def test_density_at_the_edge_of_the_support():
    for shape, limit in [(0.5, np.inf), (1.0, 0.5), (2.0, 0.0)]:
        assert ec.Weibull(2.0, shape, 1.0).pdf(1.0) == pytest.approx(limit)
        assert ec.GeneralizedGamma(2.0, shape, 1.0).pdf(0.0) == pytest.approx(limit)


@pytest.mark.parametrize(("family", "slot"), SLOTS)
def test_each_parameter_may_be_conditional(family, slot):
    values, parent, u = (
        list(FAMILIES[family]),
        np.array([0.0, 0.5, 1.0]),
        np.array([-5.0, 0.3, 6.0]),
    )
    form = Linear(values[slot], 0.3)
    for function in (form, lambda h: form(h)):
        conditional = family(*values[:slot], function, *values[slot + 1 :], given="h")
        model = ec.HierarchicalModel({"h": ec.Normal(0, 1), "x": conditional})
        x = conditional.from_normal(u, parent)
        np.testing.assert_allclose(model.from_normal(np.c_[parent, u])[:, 1], x, rtol=1e-13)
        for i, h in enumerate(parent):
            fixed = family(*values[:slot], float(form(h)), *values[slot + 1 :])
            assert x[i] == pytest.approx(fixed.from_normal(u[i]), rel=1e-11, abs=0)
            assert conditional.to_normal(x, parent)[i] == pytest.approx(u[i], abs=1e-7)
            assert conditional.logpdf(x, parent)[i] == pytest.approx(fixed.logpdf(x[i]), rel=1e-12)


@pytest.mark.parametrize(("family", "slot"), SLOTS)
def test_invalid_parameters(family, slot):
    values, name = list(FAMILIES[family]), list(family.requirements)[slot]

    def build(value, **options):
        return family(*values[:slot], value, *values[slot + 1 :], **options)

    invalid = [math.nan, math.inf] + ([-1.0] if family.requirements[name] != "finite" else [])
    for value in invalid:
        with pytest.raises(ValueError, match=f"{family.__name__} {name} must be"):
            build(value)
        conditional = build(lambda h: h, given="h")
        for method in (conditional.from_normal, conditional.to_normal, conditional.logpdf):
            assert np.isnan(method(1.5, value))
    with pytest.raises(TypeError, match=f"{name} must be a number"):
        build("1")
    with pytest.raises(ValueError, match="given= must name"):
        build(Linear(1, 1))


def test_uniform_limits_must_rise():
    with pytest.raises(ValueError, match="high must be above low"):
        ec.Uniform(2, 2)


@pytest.mark.parametrize("family", FAMILIES)
def test_is_a_value(family):
    distribution, twin = (family(*FAMILIES[family]) for _ in range(2))
    distribution.from_normal(0.0)  # whatever this caches must not count
    assert distribution == twin == pickle.loads(pickle.dumps(distribution))
    assert distribution == eval(repr(distribution), vars(ec) | {family.__name__: family})
    assert hash(distribution) == hash(twin)
    assert distribution != family(*np.add(FAMILIES[family], 0.5))
    with pytest.raises(AttributeError, match="immutable"):
        distribution.given = ("h",)
    with pytest.raises(TypeError):
        distribution.parameters["scale"] = 1.0


@given(st.floats(0.1, 10), st.floats(0.1, 30), st.floats(0.2, 8), st.floats(-7.5, 7.5))
def test_generalized_gamma_is_scipys(scale, shape, power, u):
    ours, theirs = ec.GeneralizedGamma(scale, shape, power), stats.gengamma(shape, power, 0, scale)
    x = ours.from_normal(u)
    tail = theirs.sf(x) if u > 0 else theirs.cdf(x)
    assert tail == pytest.approx(stats.norm.sf(abs(u)), rel=1e-9, abs=0)
    assert ours.logpdf(x) == pytest.approx(theirs.logpdf(x), rel=1e-10, abs=1e-10)
