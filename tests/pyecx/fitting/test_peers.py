"""The structures of virocon, MHKiT and Haver, against those tools and against closed forms."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import pyecx as ec
from pyecx.distributions.copula import Copula
from pyecx.distributions.lognormals import LogNormalWeibull
from pyecx.fitting import STRUCTURES

PEERS = STRUCTURES[STRUCTURES.index("lonowe-hs-tp") :]
#: MHKiT's alpha for 50 years of hourly states: its year has 365 days.
ALPHA = 1 / (50 * 365 * 24)


@pytest.fixture(scope="module")
def seas():
    """The legacy generator, whose stream never changes: MHKiT 1.1.2 was run on these rows."""
    rng = np.random.RandomState(1)
    hs = 0.3 + 1.8 * rng.weibull(1.5, 20_100)
    return {"hs": hs, "tz": (4 + 2 * np.sqrt(hs)) * np.exp(rng.normal(0, 0.15, 20_100))}


@pytest.fixture(scope="module", params=PEERS)
def fitted(request, seas):
    return request.param, ec.fit(seas, request.param, warn=False)


def test_pca_is_mhkits(seas):
    model = ec.fit(seas, "pca")
    assert model.axis == pytest.approx((0.606229, 0.79529), abs=1e-6)
    assert model.first.parameters == pytest.approx({"mean": 6.528846, "shape": 121.17011}, 1e-6)
    assert model.mean == pytest.approx((3.0912307 - 5.6838956, 0.00588489), rel=1e-5)
    # MHKiT's optimiser stops early, and its contour has 361 points.
    bounds = ec.iform_contour(model, ALPHA).bounds
    assert bounds[:, 1] == pytest.approx([11.5101, 17.1435], rel=2e-3)


def test_pca_of_benchmark_a_is_mhkits_and_stays_above_zero(shared_data):
    model = ec.fit(ec.read_record(shared_data("benchmark_A_1996-2005.txt")), "pca")
    bounds = ec.iform_contour(model, ALPHA).bounds
    assert bounds[:, 1] == pytest.approx([8.6281, 16.2207], rel=1e-3)
    assert 0 < bounds[0, 0] < 0.01


def test_pca_has_the_published_density_where_the_data_are(seas):
    model = ec.fit(seas, "pca")
    (a, b), x = model.axis, np.column_stack(list(seas.values()))[:500]
    c1, c2 = x @ [a, b], x @ [b, -a]
    first = stats.invgauss(model.first.mean / model.first.shape, scale=model.first.shape)
    second = stats.norm(np.polyval(model.mean[::-1], c1), np.polyval(model.std[::-1], c1))
    np.testing.assert_allclose(model.pdf(x), first.pdf(c1) * second.pdf(c2), rtol=1e-10)


def test_pca_takes_a_multiple_of_250_rows_and_a_scatter_table(seas):
    x = np.column_stack(list(seas.values()))[:20_000]
    cells, counts = np.unique((x // [0.25, 0.5] + 0.5) * [0.25, 0.5], axis=0, return_counts=True)
    raw, table = ec.fit(x, "pca"), ec.fit(cells, "pca", weights=counts)
    bounds = [ec.iform_contour(model, 1e-3).bounds[:, 1] for model in (table, raw)]
    np.testing.assert_allclose(*bounds, rtol=0.08)


def test_pca_reordered_is_the_transform_of_its_variables(seas):
    model = ec.fit(seas, "pca")
    assert model.order == ()
    top = ec.iform_contour(model, 1e-3, order=["hs", "tz"]).bounds[0, 1]
    assert top == pytest.approx(ec.return_value(model, "hs", 1e-3).value, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "theta", "period", "rtol"),
    [
        ("gaussian", 0.6162593, 15.7512, 1e-4),
        ("gumbel", 1 / (1 - 0.42270535), 15.6607, 3e-3),  # MHKiT's is on a grid
        ("clayton", 2 * 0.42270535 / (1 - 0.42270535), None, None),  # and this one is wrong
    ],
)
def test_the_copulas_are_mhkits(seas, kind, theta, period, rtol):
    model = ec.fit(seas, f"{kind}-copula")
    hs, tz = model.variables.values()
    assert (hs.scale, hs.shape, hs.loc) == pytest.approx((2.177205, 1.871907, 0), rel=1e-4)
    assert (tz.margin.mu, tz.margin.sigma) == pytest.approx((1.8905056, 0.1890164), rel=1e-4)
    assert tz.theta == pytest.approx(theta, rel=1e-7)
    if period:
        assert ec.iform_contour(model, ALPHA).bounds[1, 1] == pytest.approx(period, rel=rtol)


@pytest.mark.parametrize(("kind", "theta"), [("gumbel", 1), ("gumbel", 2.5), ("clayton", 1.7)])
def test_a_copula_is_the_derivative_of_its_closed_form_far_into_both_tails(kind, theta):
    mp = pytest.importorskip("mpmath")
    copula = Copula(kind, theta, ec.Normal(0, 1), ec.Normal(0, 1), given="x")

    def joint(p, q):
        if kind == "clayton":
            return (p**-theta + q**-theta - 1) ** (-1 / mp.mpf(theta))
        return mp.exp(-(((-mp.log(p)) ** theta + (-mp.log(q)) ** theta) ** (1 / mp.mpf(theta))))

    with mp.workdps(120):
        for z1, z2 in [(0.3, -0.5), (7, 8), (8, 6.5), (-7, -6), (-6, -8), (-2, 5), (5, -2)]:
            point = mp.ncdf(z1), mp.ncdf(z2)
            below = mp.diff(joint, point, (1, 0))
            density = mp.diff(joint, point, (1, 1)) * mp.npdf(z2)
            found = copula.cdf(z2, z1), copula.sf(z2, z1), copula.pdf(z2, z1)
            np.testing.assert_allclose(found, np.array([below, 1 - below, density], float), 1e-9)
            assert copula.from_normal(copula.to_normal(z2, z1), z1) == pytest.approx(z2, rel=1e-10)


def test_a_copula_that_cannot_hold_the_dependence_is_refused(seas):
    falling = {"hs": seas["hs"], "tz": 40 / seas["tz"]}
    assert ec.fit(falling, "gaussian-copula").variables["tz"].theta == pytest.approx(-0.6162593)
    for structure in ("gumbel-copula", "clayton-copula"):
        with pytest.raises(ValueError, match=r"rise together.* is -0\.423"):
            ec.fit(falling, structure)
    with pytest.raises(ValueError, match="tz is a function of hs"):
        ec.fit({"hs": seas["hs"], "tz": seas["hs"] + 3}, "gaussian-copula")
    with pytest.raises(ValueError, match="theta of a gumbel copula must be at least 1"):
        Copula("gumbel", 0.5, ec.Normal(0, 1), ec.Normal(0, 1), given="x")


def test_lonowe_is_continuous_at_its_joint_and_is_recovered():
    truth = LogNormalWeibull(0.77, 0.6565, 2.9)
    low, high = stats.lognorm(0.6565, scale=np.exp(0.77)), truth.weibull()
    high = stats.weibull_min(high.shape, scale=high.scale)
    assert (high.cdf(2.9), high.pdf(2.9)) == pytest.approx((low.cdf(2.9), low.pdf(2.9)), 1e-12)
    for part, x in ((low, np.array([0.01, 1, 2.8])), (high, np.array([3, 9, 40.0]))):
        np.testing.assert_allclose(truth.logpdf(x), part.logpdf(x), rtol=1e-11)
        np.testing.assert_allclose([truth.sf(x), truth.cdf(x)], [part.sf(x), part.cdf(x)], 1e-10)
        np.testing.assert_allclose(truth.from_normal(truth.to_normal(x)), x, rtol=1e-11)
    rng = np.random.default_rng(1)
    hs = truth.from_normal(rng.standard_normal(200_000))
    tp = np.exp(rng.normal(1.5 + 0.4 * hs**0.5, 0.05 + 0.1 * np.exp(-0.3 * hs)))
    model = ec.fit({"hs": hs, "tp": tp}, "lonowe-hs-tp")
    assert model.variables["hs"].parameters == pytest.approx(truth.parameters, rel=0.02)
    assert (
        model.variables["tp"]
        == ec.fit([*zip(hs, tp, strict=True)], "dnv-hs-tp", warn=False).variables["tp"]
    )


def test_the_steepness_model_is_virocons(seas):
    virocon = pytest.importorskip("virocon")
    x = np.column_stack(list(seas.values()))[:3000]
    description, methods, _, change = virocon.get_Windmeier_EW_Hs_S()
    peer = virocon.GlobalHierarchicalModel(description)
    peer.fit(change["transform"](x), methods)
    expected = change["inverse"](virocon.IFORMContour(peer, 1e-4, n_points=72).coordinates)
    found = ec.iform_contour(ec.fit(x, "steepness-hs-tz"), 1e-4, n_points=72).points
    # A steeper sea has a shorter period, so the two go round in opposite directions.
    np.testing.assert_allclose(found, expected[-np.arange(72)], rtol=2e-3)


def test_each_density_is_that_of_its_transform(fitted):
    _, model = fitted
    u = np.random.default_rng(1).uniform(-4, 4, (200, 2))
    x = model.from_normal(u)
    np.testing.assert_allclose(model.to_normal(x), u, atol=1e-8)
    steps = [model.from_normal(u + h) - model.from_normal(u - h) for h in 1e-6 * np.eye(2)]
    volume = np.linalg.det(np.stack(steps, axis=1) / 2e-6)
    np.testing.assert_allclose(model.pdf(x) * volume, stats.norm.pdf(u).prod(axis=1), rtol=1e-5)
    assert (model.pdf([[-1, 5], [1, -5], [0, 0]]) == 0).all()


def test_each_works_with_every_method(fitted, seas):
    name, model = fitted
    x, alpha = model.sample(100_000, seed=1), 0.02
    noise = 4 * np.sqrt(alpha / len(x))
    assert np.mean(~ec.hd_contour(model, alpha).contains(x)) == pytest.approx(alpha, abs=noise)
    contour = ec.ds_contour(model, alpha, directions=12)
    beyond = np.mean(x @ contour.directions.T > contour.offsets, axis=0)
    np.testing.assert_allclose(beyond, alpha, atol=noise)
    load = ec.long_term_response(model, lambda h, t: h * np.sqrt(t), alpha).value
    assert np.mean(x[:, 0] * np.sqrt(x[:, 1]) > load) == pytest.approx(alpha, abs=noise)
    (check,) = ec.assess(model, x, contour, warn=False).contours
    assert check.observed == pytest.approx(check.expected, abs=4 * np.sqrt(check.expected))
    band = ec.bootstrap({key: v[:2000] for key, v in seas.items()}, name, alpha, n_refits=3)
    assert len({refit.bounds[0, 1] for refit in band.contours}) == 3


def test_each_is_saved_and_pickled(fitted, tmp_path):
    _, model = fitted
    ec.save_model(model, tmp_path / "model.json")
    u = np.random.default_rng(1).standard_normal((5, 2))
    for copy in (ec.load_model(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert copy == model
        assert (copy.from_normal(u) == model.from_normal(u)).all()


@pytest.mark.parametrize("structure", PEERS)
def test_weights_count_as_repeated_rows(seas, structure):
    x = np.column_stack(list(seas.values()))[:1500]
    counts = 1 + (x[:, 0] > 2) + 2 * (x[:, 1] > 7)
    models = ec.fit(x, structure, weights=counts), ec.fit(x.repeat(counts, axis=0), structure)
    np.testing.assert_allclose(*(m.from_normal([[3, 1], [-1, -3]]) for m in models), rtol=1e-5)


def test_turbulence_is_fitted_by_its_mean_and_standard_deviation(tmp_path):
    rng = np.random.default_rng(1)
    wind = 11 * rng.weibull(2, 100_000)
    mean, std = 0.14 * (0.75 * wind + 3.8), 0.14 * 1.4  # IEC 61400-1, class B
    variance = np.log(1 + (std / mean) ** 2)
    data = {"wind_speed": wind, "sigma": mean * rng.lognormal(-variance / 2, np.sqrt(variance))}
    entry = {"family": "LogNormalMeanStd", "given": "wind_speed", "mean": "Linear"}
    for method in ("likelihood", "moments"):
        structure = {
            "wind_speed": "Weibull",
            "sigma": entry | {"method": method, "slice_width": 0.5},
        }
        model = ec.fit(data, structure)
        fitted = model.variables["sigma"]
        assert (fitted.mean.a, fitted.mean.b, fitted.std) == pytest.approx(
            (0.532, 0.105, std), 0.02
        )
    first, second = (
        integrate.quad(lambda x, k=k: x**k * fitted.pdf(x, 15), 0, 9)[0] for k in (1, 2)
    )
    assert (first, second - first**2) == pytest.approx((fitted.mean(15), fitted.std**2), rel=1e-7)
    ec.save_model(model, tmp_path / "model.json")
    assert ec.load_model(tmp_path / "model.json") == model


@pytest.mark.parametrize("ratio", [0.05, 1, 400])
def test_the_inverse_gaussian_keeps_its_digits_in_both_tails(ratio):
    mp = pytest.importorskip("mpmath")
    from pyecx.distributions.inverse_gaussian import InverseGaussian

    distribution = InverseGaussian(3, 3 * ratio)
    with mp.workdps(80):
        for u in (-12, -6, -0.2, 0.2, 6, 12):
            x = mp.mpf(float(distribution.from_normal(u)))
            root = mp.sqrt(3 * ratio / x)
            below = mp.ncdf(root * (x / 3 - 1)) + mp.exp(2 * ratio) * mp.ncdf(-root * (x / 3 + 1))
            assert float(min(below, 1 - below) / mp.ncdf(-abs(u))) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(("centre", "low"), [(250, 0), (5, 0), (-60, -180)])
def test_directions_are_fitted_in_degrees(centre, low, tmp_path):
    rng = np.random.default_rng(1)
    angle = (np.degrees(rng.vonmises(np.radians(centre), 2, 20_000)) - low) % 360 + low
    hs = (2 + np.cos(np.radians(angle))) * rng.weibull(2, len(angle))
    curve = {"form": "Fourier", "harmonics": 1}
    height = {"family": "Weibull", "given": "wave_direction", "loc": 0, "scale": curve}
    model = ec.fit(
        {"wave_direction": angle, "hs": hs}, {"wave_direction": "VonMises", "hs": height}
    )
    direction = model.variables["wave_direction"]
    kappa, mean, _ = stats.vonmises.fit(np.radians(angle), fscale=1)
    assert (direction.mean % 360, direction.kappa) == pytest.approx((np.degrees(mean) % 360, kappa))
    assert direction.ppf([0, 1]) == pytest.approx([low, low + 360], abs=1e-9)
    per_radian = stats.vonmises.pdf(np.radians(angle[:9]), kappa, mean)
    np.testing.assert_allclose(direction.pdf(angle[:9]), np.radians(per_radian), rtol=1e-6)
    np.testing.assert_allclose(model.variables["hs"].scale([0, 90, 180]), [3, 2, 1], atol=0.1)
    ec.save_model(model, tmp_path / "model.json")
    assert ec.load_model(tmp_path / "model.json") == model
    with pytest.raises(ValueError, match=r"in degrees within one turn, got some from .* to 999"):
        ec.fit({"wave_direction": np.append(angle, 999)}, {"wave_direction": "VonMises"})


def in_classes(x, widths):
    cells, counts = np.unique((x // widths + 0.5) * widths, axis=0, return_counts=True)
    return cells, counts


@pytest.mark.parametrize("width", [0.5, 1.0])
def test_lonowe_is_recovered_from_coarse_classes(width):
    true = ec.LogNormalWeibull(0.0, 0.6, 2.2)
    cells, counts = in_classes(true.ppf((np.arange(50_000) + 0.5) / 50_000)[:, None], width)
    fitted = ec.fit(cells, {"hs": "LogNormalWeibull"}, weights=counts).variables["hs"]
    assert fitted.isf(1e-5) == pytest.approx(true.isf(1e-5), rel=0.01)


def test_pca_of_a_coarse_table_is_close_to_that_of_its_rows():
    rows = np.asarray(ec.presets.vanem2012().sample(30_000, seed=1))
    cells, counts = in_classes(rows, np.array([1.0, 1.0]))
    table, raw = ec.fit(cells, "pca", weights=counts), ec.fit(rows, "pca")
    np.testing.assert_allclose(
        *(ec.iform_contour(m, 1e-4).bounds[:, 1] for m in (table, raw)), 0.03
    )
