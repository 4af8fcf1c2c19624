"""Users' own structures, the forms that data come in, and bad input."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec
from pyecx.dependence import Fourier, Linear
from pyecx.fitting import Curve, Variable

TRUTH = {
    "ExponentiatedWeibull": {"scale": 1.5, "shape": 1.2, "power": 3.0},
    "GeneralizedGamma": {"scale": 1.5, "shape": 2.0, "power": 1.4},
    "Gumbel": {"loc": 3.0, "scale": 0.8},
    "LogNormal": {"mu": 1.0, "sigma": 0.3},
    "Normal": {"mean": -2.0, "std": 1.5},
    "Uniform": {"low": 1.0, "high": 4.0},
    "VonMises": {"mean": 1.0, "kappa": 3.0},
    "Weibull": {"scale": 2.0, "shape": 1.6, "loc": 0.5},
}


def draw(model, n, seed=1):
    return model.from_normal(np.random.default_rng(seed).standard_normal((n, model.n_dim)))


SEAS = draw(ec.presets.vanem2012(), 4000)


@pytest.mark.parametrize(
    ("family", "method", "conditional"),
    [
        (family, method, conditional)
        for family, parameters in TRUTH.items()
        for method in ("likelihood", "moments", "wls")
        for conditional in (None, *parameters)
        if (family, method) != ("VonMises", "wls")
    ],
)
def test_every_family_recovers_its_parameters(family, method, conditional):
    # Evenly spaced probabilities leave so little sampling error that any bias shows.
    p = (np.arange(2000) + 0.5) / 2000
    x, p = (np.repeat([1.0, 2, 3], 2000), np.tile(p, 3)) if conditional else (p, p)
    parameters, description = dict(TRUTH[family]), {"family": family, "method": method}
    parents = []
    if conditional:
        parameters[conditional] = Linear(parameters[conditional], parameters[conditional] / 10)
        description |= {conditional: "Linear", "given": "x"}
        parents = [x]
    truth = getattr(ec, family)(**parameters, given="x" if conditional else None)
    data = {"x": x, "y": truth.ppf(p, *parents)}
    fitted = ec.fit(data, {"x": "Uniform", "y": description}).variables["y"]
    # The skewness, which tells two shapes apart, lies mostly beyond the last of 2,000 values.
    rtol = 0.15 if method == "moments" and len(parameters) == 3 else 0.02
    for name, values in truth.parameter_values(*parents).items():
        np.testing.assert_allclose(fitted.parameter_values(*parents)[name], values, rtol)
        assert callable(fitted.parameters[name]) == (name == conditional)


@pytest.mark.parametrize(
    ("family", "conditional"), [(family, name) for family in TRUTH for name in TRUTH[family]]
)
def test_every_family_recovers_a_curve_from_its_own_random_sample(family, conditional):
    parameters = dict(TRUTH[family])
    parameters[conditional] = Linear(parameters[conditional], parameters[conditional] / 10)
    truth = getattr(ec, family)(**parameters, given="x")
    data = draw(ec.HierarchicalModel({"x": ec.Uniform(0, 4), "y": truth}), 30_000)
    variable = Variable(family, given="x", **{conditional: Linear})
    fitted = ec.fit(data, {"x": ec.Uniform, "y": variable}, warn=False).variables["y"]
    p, x = np.meshgrid([0.05, 0.5, 0.99], [0.5, 3.5])
    np.testing.assert_allclose(fitted.cdf(truth.ppf(p, x), x), p, atol=0.025)


@pytest.mark.parametrize("family", [name for name in TRUTH if name != "VonMises"])
def test_the_method_of_moments_matches_moments(family):
    x = draw(ec.HierarchicalModel({"x": getattr(ec, family)(**TRUTH[family])}), 5000)[:, 0]
    fitted = ec.fit(x, {"x": Variable(family, method="moments")}, warn=False).variables["x"]
    u, mass = np.polynomial.hermite_e.hermegauss(80)
    values, mass = fitted.from_normal(u), mass / mass.sum()
    mean = mass @ values
    assert (mean, mass @ (values - mean) ** 2) == pytest.approx((x.mean(), x.var()), rel=1e-5)
    if len(TRUTH[family]) == 3:
        assert mass @ (values - mean) ** 3 / x.std() ** 3 == pytest.approx(stats.skew(x), rel=1e-5)


@pytest.mark.parametrize("method", ["likelihood", "moments", "wls"])
@pytest.mark.parametrize(
    "family", ["Weibull", "ExponentiatedWeibull", "GeneralizedGamma", "Gumbel"]
)
def test_a_held_parameter_is_kept_and_the_others_are_found(family, method):
    x = getattr(ec, family)(**TRUTH[family]).ppf((np.arange(2000) + 0.5) / 2000)
    for name, value in TRUTH[family].items():
        fitted = ec.fit(x, {"x": Variable(family, method=method, **{name: value})}).variables["x"]
        assert fitted.parameters[name] == value
        assert fitted.parameters == pytest.approx(TRUTH[family], rel=0.02)


def test_a_parent_that_goes_negative_keeps_all_its_rows():
    truth = {"level": ec.Uniform(-2, 1), "hs": ec.LogNormal(Linear(0.5, 0.2), 0.3, given="level")}
    variable = Variable("LogNormal", given="level", slice_width=0.5, mu="Linear")
    model = ec.fit(draw(ec.HierarchicalModel(truth), 20_000), {"level": "Uniform", "hs": variable})
    assert model.slices["hs"].counts.sum() == 20_000
    assert model.slices["hs"].positions["level"].tolist() == np.arange(-1.75, 1, 0.5).tolist()
    assert model.variables["hs"].mu.coefficients == pytest.approx({"a": 0.5, "b": 0.2}, abs=0.01)


def test_each_parameter_may_follow_its_own_parent():
    z = ec.Normal(Linear(1, 2, on="x"), Linear(1, 0.5, on="y"), given=("x", "y"))
    data = draw(
        ec.HierarchicalModel({"x": ec.Uniform(0, 1), "y": ec.Uniform(0, 4), "z": z}), 80_000
    )
    curves = {"mean": Curve(Linear, on="x"), "std": Curve(Linear, on="y")}
    variable = Variable(ec.Normal, given=("x", "y"), **curves)
    fitted = ec.fit(data, {"x": "Uniform", "y": "Uniform", "z": variable}).variables["z"]
    assert fitted.mean.coefficients == pytest.approx(z.mean.coefficients, abs=0.06)
    assert fitted.std.coefficients == pytest.approx(z.std.coefficients, abs=0.06)


def test_directions_keep_their_recorded_turn_and_give_a_fourier_series():
    scale = Fourier(2.0, (0.3, -0.2), (0.1, 0.4))
    truth = {"theta": ec.VonMises(5.5, 0.8, start=0), "hs": ec.Weibull(scale, 2, given="theta")}
    hs = Variable("Weibull", given="theta", loc=0, scale=Curve(Fourier, harmonics=2))
    model = ec.fit(draw(ec.HierarchicalModel(truth), 40_000), {"theta": "VonMises", "hs": hs})
    assert model.variables["theta"].parameters == pytest.approx(truth["theta"].parameters, 0.03)
    angles = np.linspace(0, 2 * np.pi, 30)
    np.testing.assert_allclose(model.variables["hs"].scale(angles), scale(angles), rtol=0.04)


def test_a_users_function_is_fitted_and_pickles():
    curve = Curve(lambda h, a, b, c=0.5: a + b * h**c, fixed={"a": 0.1})
    model = ec.fit(SEAS, ec.Structure("dnv-hs-tz").replace("tz", mu=curve), warn=False)
    mu = pickle.loads(pickle.dumps(model)).variables["tz"].mu
    assert mu.coefficients == pytest.approx({"a": 0.1, "b": 1.489, "c": 0.1901}, rel=0.02)
    assert mu(np.array([4.0])) == model.variables["tz"].mu(np.array([4.0]))


def test_a_ready_distribution_or_curve_is_kept():
    truth = ec.presets.vanem2012().variables
    tz = Variable("LogNormal", given="hs", mu=truth["tz"].mu, sigma="Exponential")
    fitted = ec.fit(SEAS, {"hs": truth["hs"], "tz": tz}).variables
    assert (fitted["hs"], fitted["tz"].mu) == (truth["hs"], truth["tz"].mu)
    assert fitted["tz"].sigma(3.0) == pytest.approx(truth["tz"].sigma(3.0), rel=0.05)


def test_a_description_may_come_from_json():
    bounds = {"a": [0, None], "b": [0, None]}
    curves = {"mu": {"form": "Power"}, "sigma": {"form": "Exponential"}}
    tz = {name: curve | {"bounds": bounds} for name, curve in curves.items()}
    description = {
        "hs": {"family": "Weibull", "method": "moments"},
        "tz": {"family": "LogNormal", "given": "hs", "slice_width": 0.5, **tz},
    }
    from_json = ec.fit(SEAS, json.loads(json.dumps(description)), warn=False)
    assert from_json == ec.fit(SEAS, "dnv-hs-tz", warn=False)


def test_every_container_and_column_order_gives_the_same_model():
    whole = np.rint(SEAS * 4).astype(int)
    hs, tz = whole.T
    expected = ec.fit(whole.astype(float), "dnv-hs-tz", warn=False)
    containers = [
        whole,
        whole.tolist(),
        np.asfortranarray(whole, dtype=np.float32),
        np.rec.fromarrays([tz, hs], names="tz,hs"),
        {"tz": tz.tolist(), "hs": hs.tolist()},
        pd.DataFrame({"tz": tz, "site": "A", "hs": hs}),
        pd.DataFrame({"Tz": tz, "Hs": hs}, dtype="Int64"),
        pd.DataFrame(whole),
        ec.Record({"tz": tz, "hs": hs}),
    ]
    for data in containers:
        assert ec.fit(data, "dnv-hs-tz", warn=False) == expected


@given(st.integers(0, 2**32), st.floats(0.01, 100))
def test_row_order_and_units_do_not_matter(seed, factor):
    shuffled = np.random.default_rng(seed).permutation(SEAS) * [1, factor]
    structure = {
        "hs": Variable("Weibull", method="moments"),
        "tz": Variable("Gumbel", given="hs", loc="Power", scale="Linear"),
    }
    first, second = (ec.fit(x, structure, warn=False) for x in (SEAS, shuffled))
    u = [[2.0, 2.0], [-1.0, 0.5]]
    np.testing.assert_allclose(second.from_normal(u), first.from_normal(u) * [1, factor], 1e-6)


def test_zeros_are_left_out_of_a_likelihood_with_a_warning():
    x = SEAS[:, 0]
    with pytest.warns(ec.DataWarning, match="Left out of the fit of hs: 2 of"):
        model = ec.fit(np.append(x, [0, 0]), {"hs": "LogNormal"})
    assert model == ec.fit(x, {"hs": "LogNormal"})


def test_a_series_is_one_variable_with_its_times():
    series = pd.Series(SEAS[:, 0], pd.date_range("2001", periods=len(SEAS), freq="3h"))
    model = ec.fit(series, {"hs": "Gumbel"})
    assert (model, model.state_hours) == (ec.fit(SEAS[:, 0], {"hs": "Gumbel"}), 3)


def with_value(value):
    data = SEAS.copy()
    data[7, 1] = value
    return data


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (with_value(np.nan), {}, r"\(tz\) must be finite, got nan in row 7"),
        (np.ma.masked_invalid(with_value(np.inf)), {}, "must be finite, got nan in row 7"),
        (with_value(-1), {}, "cannot fit tz .* at least 0, got -1"),
        (SEAS[:0], {}, "at least one row"),
        (SEAS[:60], {}, "need 3 slices of hs with 50 observations each"),
        (SEAS.T, {}, r"shape \(n, 2\), with the columns hs, tz"),
        (np.ones((500, 2)), {}, "cannot fit hs .* no spread"),
        ({"hs": SEAS[:, 0]}, {}, "the data lack tz"),
        ({"hs": [1, 2], "tz": [1]}, {}, "equally long"),
        ({"hs": ["calm"], "tz": [1]}, {}, r"data\['hs'\] must hold real numbers"),
        ("buoy.txt", {}, "pass read_record"),
        (SEAS, {"weights": [1, 2]}, "weights must have one value a row"),
        (SEAS, {"weights": -np.ones(4000)}, "weights must not be negative"),
        (SEAS, {"weights": np.zeros(4000)}, "largest weight"),
    ],
)
def test_bad_data_are_refused(data, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ec.fit(data, "dnv-hs-tz", **options)


@pytest.mark.parametrize(
    ("tz", "message"),
    [
        ("Gamma", "family must be one of"),
        ({"family": "Normal", "method": "mle"}, "method must be one of likelihood, moments, wls"),
        ({"family": "Normal", "sigma": 1}, "must be one of mean, std, got 'sigma'"),
        ({"family": "Normal", "std": -1}, "std must be positive"),
        ({"family": "Normal", "mean": "Linear"}, "given= must name what it depends on"),
        ({"family": "Normal", "given": "hs"}, "needs a parameter that depends on it"),
        ({"family": "Normal", "given": "wind", "mean": "Linear"}, "must name earlier variables"),
        ({"family": "Normal", "given": "hs", "mean": "Cubic"}, "form must be one of"),
        ({"family": "Normal", "given": "hs", "mean": "ScaledPower"}, "needs a shape"),
        (
            {"family": "Normal", "given": "hs", "mean": {"form": "Linear", "fixed": {"c": 1}}},
            "a key of fixed must be one of a, b",
        ),
        ({"family": "Normal", "given": "hs", "mean": "Linear", "slice_width": 0}, "above 0"),
    ],
)
def test_a_bad_description_is_refused(tz, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ec.Structure({"hs": "Weibull", "tz": tz})


def test_an_unknown_name_lists_the_structures():
    with pytest.raises(ValueError, match=r"structure must be one of dnv-hs-tz, .* got 'dnv'"):
        ec.fit(SEAS, "dnv")


def test_theta_in_degrees_is_refused():
    with pytest.raises(ValueError, match="must be in radians, got some from 0 to 359"):
        ec.fit(np.arange(360), {"theta": "VonMises"})
