"""The named structures on real records, and the inputs that trouble other tools."""

import numpy as np
import pandas as pd
import pytest

import pyecx as ec
from pyecx.fitting import STRUCTURES, Curve
from pyecx.fitting.recipe import recipe_for

ALPHA = ec.exceedance_probability(50, 1)


@pytest.fixture(scope="module")
def buoy(shared_data):
    return ec.read_record(shared_data("benchmark_A_1996-2005.txt")).to_frame()


@pytest.fixture(scope="module")
def hindcast(shared_data):
    return ec.read_record(shared_data("coastdat2_2014.csv"))


def largest(model):
    return ec.iform_contour(model, ALPHA).bounds[:, 1]


@pytest.mark.parametrize(
    ("structure", "hs", "mu", "sigma", "extremes"),
    [
        (
            "dnv-hs-tz",
            (0.51909, 0.87006, 0.38762),
            (1.49546, 0.18067, 0.73343),
            (0, 0.30330, -0.23701),
            (10.278, 16.859),
        ),
        (
            "omae2020-hs-tz",
            (0.20694, 0.68445, 7.7864),
            (3.61930, 5.76728),
            (0, 0.32394, 0.40416),
            (10.863, 16.721),
        ),
    ],
)
def test_benchmark_a_has_its_reference_fit(buoy, structure, hs, mu, sigma, extremes):
    model = ec.fit(buoy, structure, warn=False)
    period = model.variables["tz"]
    assert tuple(model.variables["hs"].parameters.values()) == pytest.approx(hs, rel=1e-4)
    assert tuple(period.mu.coefficients.values()) == pytest.approx(mu, rel=1e-4)
    assert tuple(period.sigma.coefficients.values()) == pytest.approx(sigma, rel=1e-4)
    assert largest(model) == pytest.approx(extremes, abs=1e-3)
    assert (model.state_hours, model.notes) == (1, ())


@pytest.mark.parametrize(
    ("structure", "predefined"),
    [
        ("dnv-hs-tz", "get_DNVGL_Hs_Tz"),
        ("dnv-hs-wind", "get_DNVGL_Hs_U"),
        ("omae2020-hs-tz", "get_OMAE2020_Hs_Tz"),
        ("omae2020-wind-hs", "get_OMAE2020_V_Hs"),
    ],
)
def test_the_whole_contour_is_virocons(hindcast, structure, predefined):
    virocon = pytest.importorskip("virocon")
    model = ec.fit(hindcast, structure, warn=False)
    description, methods, _ = getattr(virocon, predefined)()
    peer = virocon.GlobalHierarchicalModel(description)
    peer.fit(hindcast.to_array(model.names), methods)
    expected = virocon.IFORMContour(peer, ALPHA, n_points=72).coordinates
    np.testing.assert_allclose(ec.iform_contour(model, ALPHA, n_points=72).points, expected, 1e-3)


def test_three_variables_join_two_structures(hindcast):
    model = ec.fit(hindcast, "wind-hs-tz")
    assert model.variables == {
        **ec.fit(hindcast, "omae2020-wind-hs").variables,
        "tz": ec.fit(hindcast, "dnv-hs-tz", warn=False).variables["tz"],
    }
    assert model.names == ("wind_speed", "hs", "tz")


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_structure_recovers_the_model_that_it_describes(structure):
    rng = np.random.default_rng(1)
    wind = 11 * rng.weibull(2.2, 20_000)
    hs = (0.6 + 0.01 * wind**2) * rng.lognormal(0, 0.5 / (1 + wind / 10))
    period = (3 + 2 * np.sqrt(hs)) * rng.lognormal(0, 0.2 / (1 + hs / 3))
    data = {"wind_speed": wind, "hs": hs, "tz": period, "tp": period, "te": period}
    truth = ec.fit(data, structure, warn=False)
    again = ec.fit(
        truth.from_normal(rng.standard_normal((200_000, truth.n_dim))), structure, warn=False
    )
    bounds = [ec.iform_contour(model, 1e-2).bounds[:, 1] for model in (again, truth)]
    np.testing.assert_allclose(*bounds, rtol=0.05)


def test_another_period_stands_in_for_tz(buoy):
    model = ec.fit(buoy.rename(columns={"tz": "tp"}), "dnv-hs-tz", warn=False)
    assert model.names == ("hs", "tp")
    with pytest.raises(ValueError, match="both tp and te"):
        ec.fit({"hs": [1], "tp": [1], "te": [1]}, "dnv-hs-tz")


def test_rows_below_the_fitted_loc_warn(buoy):
    with pytest.warns(ec.DataWarning, match=r"8,131 .* \(9\.8 %\).* loc of 0\.3876 m"):
        ec.fit(buoy, "dnv-hs-tz")


def test_one_calm_row_hardly_moves_the_exponentiated_weibull(buoy):
    rows = buoy.to_numpy()
    plain, calm = (ec.fit(x, "omae2020-hs-tz") for x in (rows, np.vstack([rows, [0, 8]])))
    assert calm.variables["hs"].parameters == pytest.approx(plain.variables["hs"].parameters, 1e-3)
    assert largest(calm) == pytest.approx(largest(plain), rel=1e-4)


@pytest.mark.parametrize("method", ["wls", "likelihood"])
def test_an_exponentiated_weibull_of_low_power_is_recovered(method):
    x = 2.0 * (-np.log1p(-(np.random.default_rng(1).random(400_000) ** (1 / 0.35)))) ** (1 / 1.5)
    model = ec.fit(x, {"hs": {"family": "ExponentiatedWeibull", "method": method}})
    truth = {"scale": 2.0, "shape": 1.5, "power": 0.35}
    assert model.variables["hs"].parameters == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize("structure", ["dnv-hs-tz", "omae2020-hs-tz"])
def test_slices_adapt_to_a_sheltered_site(buoy, structure):
    model = ec.fit(buoy.assign(hs=buoy.hs * 0.15), structure, warn=False)
    assert len(model.slices["tz"].counts) >= 8
    assert "width 0.0625" in model.notes[0]
    exposed = largest(ec.fit(buoy, structure, warn=False))
    assert largest(model) == pytest.approx(exposed * [0.15, 1], rel=0.03)


@pytest.mark.parametrize(
    ("structure", "step", "tolerance"),
    [("dnv-hs-tz", 0.25, 0.02), ("dnv-hs-tz", 0.5, 0.07), ("omae2020-hs-tz", 0.5, 0.02)],
)
def test_a_scatter_table_fits_close_to_its_rows(buoy, structure, step, tolerance):
    rows = pd.DataFrame({"hs": buoy.hs, "tp": 1.2796 * buoy.tz})
    binned = pd.DataFrame({"hs": (rows.hs // step + 0.5) * step, "tp": rows.tp // 1 + 0.5})
    table = pd.crosstab(binned.hs, binned.tp).stack().reset_index(name="count")
    found = largest(ec.fit(table, structure, weights="count", warn=False))
    np.testing.assert_allclose(found, largest(ec.fit(binned, structure, warn=False)), rtol=1e-6)
    raw = largest(ec.fit(rows, structure, warn=False))
    assert found[0] == pytest.approx(raw[0], rel=tolerance)
    assert found[1] == pytest.approx(raw[1], rel=0.03)
    shares = table["count"] / table["count"].sum()
    np.testing.assert_allclose(largest(ec.fit(table, structure, weights=shares, warn=False)), found)


@pytest.mark.parametrize(("name", "value"), [("a", 0.04), ("b", 0.25), ("c", -0.3)])
def test_a_held_coefficient_comes_back_unchanged(buoy, name, value):
    curve = Curve("Exponential", fixed={name: value})
    model = ec.fit(buoy, ec.Structure.named("dnv-hs-tz").replace("tz", sigma=curve), warn=False)
    sigma, slices = model.variables["tz"].sigma, model.slices["tz"]
    assert sigma.coefficients[name] == value
    np.testing.assert_allclose(sigma(slices.positions["hs"]), slices.parameters["sigma"], atol=0.04)


@pytest.mark.parametrize(
    ("structure", "columns", "variables", "names"),
    [
        ("dnv-hs-tz", "hs tz tp", ["tp", "hs"], ("hs", "tp")),
        ("dnv-hs-tz", "T02 Hm0", ["Hm0", "T02"], ("Hm0", "T02")),
        ("dnv-hs-tz", "T02 hs", ["T02", "hs"], ("hs", "T02")),
        ("flexible", "wind_speed hs te tp", None, ("hs", "tp")),
        ("flexible", "wind_speed hs te tp", ["te", "wind_speed"], ("te", "wind_speed")),
        ("flexible", "time level surge n", None, ("level", "surge")),
    ],
)
def test_variables_are_chosen_by_name_and_role(structure, columns, variables, names):
    data = {column: [1.0] for column in columns.split()}
    assert recipe_for(data, structure, variables, "n").names == names


def test_variables_that_do_not_suit_the_structure_are_refused():
    data = {name: [1.0] for name in "abcd"}
    with pytest.raises(ValueError, match=r"lack hs and tz.*variables="):
        ec.fit(data, "flexible")
    with pytest.raises(ValueError, match="must be 2 or 3 names for flexible"):
        ec.fit(data, "flexible", list("abcd"))
    with pytest.raises(ValueError, match="those that the structure describes"):
        ec.fit(data, {"a": "Normal"}, ["b"])
    with pytest.raises(ValueError, match="flexible has no description"):
        ec.Structure("flexible")
