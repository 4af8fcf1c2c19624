import math
import pickle

import numpy as np
import pytest
from scipy import stats

import pyecx as ec
from pyecx.dependence import Form, Linear, Power

virocon = pytest.importorskip("virocon")

ALPHA = 1e-4
SEAS = ec.presets.vanem2012().from_normal(np.random.default_rng(1).standard_normal((4000, 2)))
WIND = (4 + 3 * SEAS[:, 0]) * np.random.default_rng(2).weibull(6, 4000)


def assert_same(model, peer):
    expected = virocon.IFORMContour(peer, ALPHA, n_points=24).coordinates
    np.testing.assert_allclose(ec.iform_contour(model, ALPHA, n_points=24).points, expected, 1e-7)
    np.testing.assert_allclose(model.pdf(expected), peer.pdf(expected), rtol=1e-7)


def conditional(distribution, **functions):
    parameters = {name: virocon.DependenceFunction(f) for name, f in functions.items()}
    return virocon.GlobalHierarchicalModel(
        [
            {"distribution": virocon.WeibullDistribution(2, 1.5, 0.5)},
            {"distribution": distribution, "conditional_on": 0, "parameters": parameters},
        ]
    )


def rising(x, a=1.0, b=0.25):
    return a + b * x


@pytest.mark.parametrize(
    ("predefined", "data", "names"),
    [
        ("get_DNVGL_Hs_Tz", SEAS, ("hs", "tz")),
        ("get_OMAE2020_Hs_Tz", SEAS, ("hs", "tz")),
        ("get_DNVGL_Hs_U", np.column_stack([SEAS[:, 0], WIND]), ("hs", "wind_speed")),
        ("get_OMAE2020_V_Hs", np.column_stack([WIND, SEAS[:, 0]]), ("wind_speed", "hs")),
    ],
)
def test_predefined_models_convert_to_plain_data(predefined, data, names, tmp_path):
    description, methods, semantics = getattr(virocon, predefined)()
    peer = virocon.GlobalHierarchicalModel(description)
    peer.fit(data, methods)
    model = ec.from_virocon(peer, semantics)
    assert (model.names, ec.from_virocon(peer).names) == (names, ("x1", "x2"))
    assert_same(model, peer)
    expected = virocon.ISORMContour(peer, ALPHA, n_points=24).coordinates
    np.testing.assert_allclose(ec.isorm_contour(model, ALPHA, n_points=24).points, expected, 1e-7)
    ec.save_model(model, tmp_path / "model.json")
    assert ec.load_model(tmp_path / "model.json") == model


@pytest.mark.parametrize("predefined", ["get_Windmeier_EW_Hs_S", "get_Nonzero_EW_Hs_S"])
def test_predefined_steepness_models_convert(predefined):
    description, methods, semantics, maps = getattr(virocon, predefined)()
    peer = virocon.TransformedModel(virocon.GlobalHierarchicalModel(description), **maps)
    peer.fit(SEAS[:600], methods)
    model = pickle.loads(pickle.dumps(ec.from_virocon(peer, semantics)))
    np.testing.assert_allclose(model.pdf(SEAS), peer.pdf(SEAS), rtol=1e-9)
    # virocon samples for this model's contour; the one in hs and steepness gives it exactly.
    steep = virocon.IFORMContour(peer.model, ALPHA, n_points=24).coordinates
    contour = ec.iform_contour(model, ALPHA, n_points=24)
    np.testing.assert_allclose(contour.points, maps["inverse"](steep)[-np.arange(24)], 1e-7)
    u = model.to_normal(contour.points)
    np.testing.assert_allclose(np.hypot(*u.T), stats.norm.isf(ALPHA))
    impossible = [[3, -7], [-3, 7], [3, 0], [0, 0]]
    assert not contour.contains(impossible).any()
    assert not model.pdf(impossible).any()


def test_a_transform_that_mixes_the_variables_has_the_contour_of_the_rotated_normal():
    normals = [{"distribution": virocon.NormalDistribution(0, std)} for std in (1, 2)]
    base, turn = virocon.GlobalHierarchicalModel(normals), np.array([[0.8, 0.6], [-0.6, 0.8]])
    peer = virocon.TransformedModel(base, lambda x: x @ turn, lambda z: z @ turn.T, lambda x: 1.0)
    factor = np.linalg.cholesky(turn @ np.diag([1, 4]) @ turn.T)
    u = np.array([[3, 0], [1, -2], [0, 4]])
    np.testing.assert_allclose(ec.from_virocon(peer).from_normal(u), u @ factor.T, atol=1e-5)


class Pareto(virocon.ScipyDistribution):
    scipy_dist_name = "genpareto"


@pytest.mark.parametrize(
    ("distribution", "varying"),
    [
        (virocon.NormalDistribution(f_sigma=2), ["mu"]),
        (virocon.VonMisesDistribution(f_kappa=2), ["mu"]),
        (virocon.GeneralizedGammaDistribution(f_c=1.3, f_lambda_=0.5), ["m"]),
        (virocon.GeneralizedGammaDistribution(f_m=2), ["c", "lambda_"]),
        (virocon.distributions.LogNormalNormFitDistribution(f_sigma_norm=0.5), ["mu_norm"]),
        (Pareto(f_c=0.1, f_loc=1), ["scale"]),
    ],
)
def test_every_family_converts_alone_and_given_a_parent(distribution, varying):
    peer = conditional(distribution, **dict.fromkeys(varying, rising))
    assert_same(ec.from_virocon(peer), peer)
    for name in varying:
        setattr(distribution, name, 1.7)
    alone = virocon.GlobalHierarchicalModel([{"distribution": distribution}] * 2)
    assert_same(ec.from_virocon(alone), alone)


@pytest.mark.parametrize(
    ("function", "form"),
    [
        (lambda x, slope=0.25, start=1.0: slope * x + start, Linear(1, 0.25)),
        (lambda x, b=2.0, c=0.5: b * x**c, Power(0, 2, 0.5)),
        (lambda x, a=1.0, b=0.25: np.minimum(a + b * x, 5), None),
        (lambda x, a=1.0, b=0.25: a + b * x + 1e-9 * x**2, None),
        (lambda x, a=1.0, b=0.25: a + b * math.sqrt(x), None),
    ],
)
def test_a_function_becomes_a_form_only_if_it_is_one(function, form):
    peer = conditional(virocon.NormalDistribution(f_sigma=1), mu=function)
    mean = ec.from_virocon(peer).variables["x2"].mean
    assert mean == form if form else not isinstance(mean, Form)
    for name in peer.distributions[1].conditional_parameters["mu"].parameters:
        peer.distributions[1].conditional_parameters["mu"].parameters[name] = 99  # as a refit does
    assert mean(np.array([1.0, 30])).tolist() == pytest.approx([function(1), function(30)])


def test_the_normal_sigma_that_virocon_ignores_is_used_with_a_warning():
    with pytest.warns(ec.DataWarning, match="ignores that function"):
        model = ec.from_virocon(conditional(virocon.NormalDistribution(f_mu=0), sigma=rising))
    assert model.variables["x2"].std == Linear(1, 0.25)


def test_bad_arguments_are_refused():
    class Shifted(virocon.WeibullDistribution):
        def icdf(self, prob):
            return super().icdf(prob) + 1

    peer = virocon.GlobalHierarchicalModel([{"distribution": Shifted()}])
    with pytest.raises(TypeError, match=r"x1 must be one of virocon's own .* got Shifted"):
        ec.from_virocon(peer)
    with pytest.raises(ValueError, match="one name for each of 1 variables"):
        ec.from_virocon(peer, ["hs", "tz"])
    with pytest.raises(TypeError, match="model must be a virocon"):
        ec.from_virocon(virocon.get_DNVGL_Hs_Tz())
