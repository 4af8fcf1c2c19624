"""Ordinary slips in making and using a model give the right value, or are told."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyecx as ec
from pyecx.dependence import Fourier, Linear

SEA = ec.presets.vanem2012()
HIDDEN = np.ma.masked_array([3.0, 4.0], [False, True])
DISTRIBUTIONS = [
    ec.Weibull(2, 1.5),
    ec.GeneralizedGamma(2, 3, 1),
    ec.VonMises(3, 2),
    ec.Mixture([ec.Normal(0, 1), stats.t(4)], [0.5, 0.5]),
]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS, ids=lambda d: type(d).__name__)
@pytest.mark.parametrize("name", ["pdf", "logpdf", "cdf", "sf", "ppf", "isf", "from_normal"])
def test_masked_and_single_precision_values(distribution, name):
    method, values = getattr(distribution, name), HIDDEN / 8
    np.testing.assert_array_equal(method(values), [method(0.375), np.nan])
    np.testing.assert_array_equal(method(np.float32([0.375])), method([0.375]), strict=True)


@pytest.mark.parametrize("mean", [Linear(0, 1), lambda h: h, lambda h: np.where(h > 9, 9, 3), 3])
def test_a_masked_parent(mean):
    np.testing.assert_allclose(ec.Normal(mean, 1, given="h").cdf(3, HIDDEN), [0.5, np.nan])


def test_a_function_that_masks_its_result_is_undefined_there():
    second = ec.Normal(lambda a: np.ma.sqrt(a), 1, given="a")
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": second})
    with pytest.raises(ValueError, match="b is undefined at a = -4"):
        model.from_normal([-4, 0])


@pytest.mark.parametrize(
    "call",
    [
        lambda: SEA.pdf(np.ma.column_stack([HIDDEN, HIDDEN])),
        lambda: SEA.to_normal({"hs": HIDDEN, "tz": [7, 7]}),
        lambda: ec.Normal(HIDDEN[1], 1),
        lambda: Fourier(1, HIDDEN, [0, 0]),
        lambda: ec.HierarchicalModel({"x": stats.t(5, loc=HIDDEN[1])}),
        lambda: ec.density_threshold([HIDDEN, HIDDEN], 0.1, 1 / 14),
    ],
)
def test_masked_numbers_are_refused(call):
    with pytest.raises((ValueError, TypeError), match=r"(?i)mask|nan|valid"):
        call()


def test_scipy_parameters_in_single_precision():
    model = ec.HierarchicalModel({"x": stats.chi(np.float32(2.5))})
    np.testing.assert_allclose(model.pdf([1.5]), stats.chi(2.5).pdf(1.5), rtol=1e-13)


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (ec.Normal(lambda tz, hs: hs / tz, 1, given=("hs", "tz")), "gets hs as tz"),
        (ec.Normal(0, lambda hs: hs, given="tz"), "std of z gets tz as its argument hs"),
        (ec.Normal(lambda Tp: Tp, 1, given="tz"), "gets tz as Tp"),
        (ec.Mixture([ec.Normal(lambda hs: hs, 1, given="tz")], [1]), "gets tz as"),
        (ec.Mixture([SEA.variables["tz"]], [lambda hs: hs], given="tz"), "weight 1 of z"),
    ],
)
def test_a_function_named_for_other_variables_warns(third, message):
    with pytest.warns(ec.AccuracyWarning, match=message) as told:
        ec.HierarchicalModel({**SEA.variables, "z": third})
    assert told[0].filename == __file__


def test_a_density_with_its_arguments_in_another_order_warns():
    with pytest.warns(ec.AccuracyWarning, match="gets a as b"):
        ec.DensityModel(lambda b, a: 2 * a, {"a": (0, 1), "b": (0, 1)})


@pytest.fixture(scope="module")
def short():
    """Its bound on hs cuts off exp(-16) = 1.1e-7."""
    bounds = {"hs": (0, 16), "theta": (0, 6)}
    return ec.DensityModel(lambda hs, theta: np.exp(-hs) / 6, bounds)


@pytest.mark.parametrize(
    "use",
    [
        ec.iform_contour,
        ec.isorm_contour,
        lambda model, alpha: ec.ds_contour(model, alpha, directions=8),
        lambda model, alpha: ec.hd_contour(model, alpha, rtol=0.1),
        lambda model, alpha: ec.iform_contour(model, alpha, n_points=8, order=["theta", "hs"]),
        lambda model, alpha: ec.sector_return_values(model, alpha, 2),
        lambda model, alpha: ec.return_value(model, "hs", alpha),
        lambda model, alpha: ec.long_term_response(model, lambda hs, theta: hs, alpha),
        lambda model, alpha: ec.failure_probability(model, lambda hs, theta: hs, -np.log(alpha)),
    ],
)
def test_bounds_that_cut_off_part_of_alpha_are_told(short, use):
    use(short, 1e-3)
    with pytest.warns(ec.AccuracyWarning, match=r"about 1e-07, most of it beyond hs = 16"):
        use(short, 1e-5)


@pytest.mark.parametrize(
    ("pdf", "bounds"),
    [
        (lambda x: np.exp(-x) / -np.expm1(-9), (0, 9)),
        (stats.weibull_min(1.05, 1).pdf, (1, np.inf)),
        (lambda x: 0.5 + 0 * x, (1, 3)),
    ],
)
def test_the_edge_of_a_support_cuts_nothing_off(pdf, bounds):
    assert ec.DensityModel(pdf, {"x": bounds})._doubt(1e-15) is None


def test_a_direction_in_degrees():
    def model(name, turn, form):
        hs = ec.Weibull(form(2, [0.5], [0.3]), 1.5, given=name)
        return ec.HierarchicalModel({name: ec.Uniform(0, turn), "hs": hs})

    radians = ec.cartesian(model("theta", 2 * np.pi, Fourier))
    degrees = model("wave_direction", 360, ec.dependence.FourierDegrees)
    degrees = ec.cartesian(degrees)
    x = radians.sample(50, seed=1)
    np.testing.assert_allclose(degrees.sample(50, seed=1), x, atol=1e-12)
    np.testing.assert_allclose(degrees.pdf(x), radians.pdf(x), rtol=1e-12)
    for result in (
        lambda model: ec.ds_contour(model, 1e-3, directions=8).offsets,
        lambda model: ec.iform_contour(model, 1e-3, n_points=8).points,
        lambda model: ec.sector_return_values(model, 1e-3, 3).design_values,
    ):
        np.testing.assert_allclose(result(degrees), result(radians), atol=1e-6)


def test_a_model_in_a_notebook():
    html = ec.HierarchicalModel({**SEA.variables, "<b>": ec.Normal(0, 1)})._repr_html_()
    assert "&lt;b&gt;" in html
    assert "Weibull(scale=2.776, shape=1.471, loc=0.8888)" in html
    assert ".reordered(" in SEA.reordered(["tz", "hs"])._repr_html_()


def test_a_function_that_mixes_rows_in_storms_warns():
    period = ec.LogNormal(lambda hs: hs**0.5 * (1.2 if np.max(hs) > 8 else 1), 0.1, given="hs")
    with pytest.warns(ec.AccuracyWarning, match="the mu of tz gives other values"):
        ec.iform_contour(ec.HierarchicalModel({**SEA.variables, "tz": period}), 1e-5)
    with pytest.warns(ec.AccuracyWarning) as told:
        ec.DensityModel(lambda x: np.exp(-x) * (1 if x.max() > 8 else 0.9), {"x": (0, np.inf)})
    assert "pdf gives other values" in str(told[-1].message)


@pytest.mark.parametrize("name", ["cdf", "isf"])
def test_series_in_another_order_are_refused(name):
    method, values = getattr(SEA.variables["tz"], name), pd.Series([0.6, 0.9])
    np.testing.assert_array_equal(method(values, pd.Series([8, 2])), method([0.6, 0.9], [8, 2]))
    with pytest.raises(ValueError, match="same index"):
        method(values, pd.Series([8, 2], [1, 0]))
