import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

import pyecx as ec
from pyecx.dependence import Exponential, Linear

SEA = ec.presets.vanem2012()
FIFTY_YEARS = ec.exceedance_probability(50, 3)
EXAMPLE_2 = ec.HierarchicalModel(
    {"x1": ec.Weibull(1, 3), "x2": ec.Normal(Linear(0, 1), Exponential(0.1, 1, -1), given="x1")}
)


def chain(d, rho=0.6):
    """Standard normal variables, each correlated with the one before."""
    variables = {"a": ec.Normal(0, 1)}
    for parent, name in zip("abcd", "bcde"[: d - 1], strict=False):
        variables[name] = ec.Normal(Linear(0, rho), math.sqrt(1 - rho**2), given=parent)
    return ec.HierarchicalModel(variables)


def weibull_and_normals(shape, d):
    return ec.HierarchicalModel(
        {"x": ec.Weibull(1, shape), **dict.fromkeys("abc"[: d - 1], ec.Normal(0, 1))}
    )


@pytest.mark.parametrize(
    ("d", "years", "ratio", "shape_1", "shape_2"),
    [(2, 635.1178, 9.91746, 1.213738, 1.101698), (4, 10949.78, 115.682, 1.453164, 1.205473)],
)
def test_isorm_in_section_3(d, years, ratio, shape_1, shape_2):
    for shape, expected in ((1, shape_1), (2, shape_2)):
        model = weibull_and_normals(shape, d)
        contour = ec.isorm_contour(model, FIFTY_YEARS)
        value = ec.return_value(model, "x", FIFTY_YEARS).value
        assert contour.bounds[0, 1] / value == pytest.approx(expected, abs=1e-6)
    beyond = ec.marginal_exceedance(contour, model)["x"].value
    assert ec.return_period(beyond, 3) == pytest.approx(years, rel=1e-6)
    beyond = ec.marginal_exceedance(ec.isorm_contour(model, 1e-3), model)["x"].value
    assert 1e-3 / beyond == pytest.approx(ratio, rel=5e-6)


@pytest.mark.parametrize(
    ("alpha", "on_contour", "quantiles"),
    [
        (1e-1, (-0.01918, 1.58437), (0.05484, 1.65384)),
        (1e-5, (-3.03616, 3.49667), (-2.92602, 3.44082)),
    ],
)
def test_figure_7(alpha, on_contour, quantiles):
    contour = ec.iform_contour(EXAMPLE_2, alpha)
    assert contour.bounds[1] == pytest.approx(on_contour, abs=1e-5)
    for side, bound, quantile in zip(("lower", "upper"), contour.bounds[1], quantiles, strict=True):
        found = ec.return_value(EXAMPLE_2, "x2", alpha, side=side)
        assert found.value == pytest.approx(quantile, abs=1e-5)
        beyond = ec.marginal_exceedance(contour, EXAMPLE_2, side)
        assert beyond["x1"].value == pytest.approx(alpha, rel=1e-6)
        back = ec.return_value(EXAMPLE_2, "x2", beyond["x2"].value, side=side)
        assert back.value == pytest.approx(bound, abs=5e-6)


@pytest.mark.parametrize(
    ("second", "largest"), [(ec.Uniform(-3, 3), 2.302585), (ec.Normal(0, 1), 3.125694)]
)
def test_figure_13(second, largest):
    model = ec.HierarchicalModel({"x1": ec.Weibull(1, 1), "x2": second})
    beyond = ec.marginal_exceedance(ec.hd_contour(model, 0.1, rtol=1e-5), model)["x1"]
    assert beyond.value == pytest.approx(math.exp(-largest), rel=2e-5)


@pytest.mark.parametrize(("shape", "values", "rates"), [(1, 1.09832, 4.014), (3, 1.05176, 13.157)])
def test_figure_16(shape, values, rates):
    model = ec.HierarchicalModel({**SEA.variables, "hs": ec.Weibull(2.776, shape, 0.8888)})
    contour = ec.hd_contour(model, 1e-6, rtol=1e-5)
    value = ec.return_value(model, "hs", 1e-6).value
    assert contour.bounds[0, 1] / value == pytest.approx(values, abs=1e-5)
    beyond = ec.marginal_exceedance(contour, model)["hs"].value
    assert 1e-6 / beyond == pytest.approx(rates, abs=1e-3)


def test_return_values_are_the_axis_offsets_of_the_reference():
    alphas = [1e-2, 1e-6]
    for name, side, expected in (
        ("hs", "upper", (8.72852, 17.43323)),
        ("tz", "upper", (10.92040, 14.95377)),
        ("hs", "lower", (1.01050, 0.88903)),
        ("tz", "lower", (4.05471, 2.39537)),
    ):
        found = ec.return_value(SEA, name, alphas, side=side)
        assert [float(value) for value in found] == pytest.approx(expected, abs=1e-5)


def test_omnidirectional_return_value():
    found = ec.return_value(ec.presets.mackay2021_directional(), "hs", 3 / 8766)
    assert found.value == pytest.approx(8.65458, abs=1e-5)


@given(st.floats(-0.95, 0.95), st.floats(-12, -0.1), st.sampled_from("ab"))
def test_error_of_a_return_value_covers_the_truth(rho, power, name):
    found = ec.return_value(chain(2, rho), name, 10**power)
    assert abs(found.value + special.ndtri(10**power)) <= found.error < 1e-5


@pytest.mark.parametrize("d", [1, 2, 3])
def test_median_of_zero(d):
    found = ec.return_value(chain(d), "abc"[d - 1], 0.5)
    assert abs(found.value) <= found.error < 2e-3


@pytest.mark.parametrize("d", [3, 4, 5])
def test_correlated_normals(d):
    model = chain(d)
    found = ec.return_value(model, model.names[-1], 1e-6)
    assert abs(found.value + special.ndtri(1e-6)) <= found.error <= 1e-3 * found.value
    if d < 5:
        exact = ec.total_to_marginal(1e-4, d)
        beyond = ec.marginal_exceedance(ec.isorm_contour(model, 1e-4), model, "lower")
        assert tuple(beyond) == model.names
        for estimate in beyond.values():
            assert abs(estimate.value - exact) <= estimate.error <= 1e-3 * exact


def test_under_another_model_and_in_a_sample():
    contour = ec.iform_contour(SEA, 0.01)
    other = ec.HierarchicalModel({"tz": ec.Normal(8, 2), "hs": ec.Uniform(0, 5)})
    beyond = ec.marginal_exceedance(contour, other)
    assert beyond["hs"].value == 0
    assert beyond["tz"].value == pytest.approx(
        special.ndtr((8 - contour.bounds[1, 1]) / 2), rel=1e-6, abs=0
    )
    sample = SEA.sample(50_000, seed=1)
    counted = ec.marginal_exceedance(contour, sample, side="lower")
    expected = np.mean(sample < contour.bounds[:, 0], axis=0)
    assert [estimate.value for estimate in counted.values()] == pytest.approx(expected)


def test_bad_arguments():
    with pytest.raises(ValueError, match="side must be 'upper' or 'lower', got 'both'"):
        ec.marginal_exceedance(ec.iform_contour(SEA, 0.01), SEA, "both")
    with pytest.raises(ValueError, match="name must be one of hs, tz, got 'tp'"):
        ec.return_value(SEA, "tp", 0.01)
    with pytest.raises(ValueError, match="alpha must be above 0 and below 1, got 50"):
        ec.return_value(SEA, "hs", 50)
    with pytest.raises(TypeError, match="model must be a pyecx model"):
        ec.return_value(np.ones((9, 2)), "hs", 0.1)
