"""DS contours of a model, by sampling."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec

VANEM = ec.presets.vanem2012()
ANGLES = np.radians(np.arange(0, 360, 45))
COMPASS = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
#: vanem2012's offsets in those directions, by independent quadrature.
OFFSETS = {
    1e-2: [8.72852, 13.68298, 10.92040, 4.44701, -1.01050, -3.75183, -4.05471, -0.93527],
    1e-6: [17.43323, 22.60223, 14.95377, 7.15080, -0.88903, -2.39928, -2.39537, 2.42863],
}
#: A narrow ridge near the origin of u-space sets the upper tail, so little can be skipped.
RIDGE = ec.HierarchicalModel(
    {
        "a": ec.Normal(0, 1),
        "b": ec.Normal(
            lambda a: 9 * np.exp(-(((a - 1) / 0.05) ** 2)) + np.sin(3 * a), 1, given="a"
        ),
    }
)


def correlated_normals(d):
    """A model in which each variable has all earlier ones as parents, and its Cholesky factor."""
    factor = np.tril(np.random.default_rng(d).uniform(0.3, 1.5, size=(d, d)))
    weights = np.eye(d) - np.diag(np.diag(factor)) @ np.linalg.inv(factor)
    names, variables = [f"x{j}" for j in range(d)], {"x0": ec.Normal(0, factor[0, 0])}
    for j in range(1, d):
        variables[names[j]] = ec.Normal(
            lambda *x, w=weights[j, :j]: w @ np.array(x), factor[j, j], given=names[:j]
        )
    return ec.HierarchicalModel(variables), factor


@pytest.mark.parametrize(
    ("alpha", "estimator", "n"),
    [(1e-2, "full", 10**7), (1e-2, "tail", 10**7), (1e-6, "full", 10**8), (1e-6, "tail", 10**11)],
)
def test_reference_offsets(alpha, estimator, n):
    found = ec.ds_contour(
        VANEM, alpha, n_samples=n, estimator=estimator, directions=COMPASS, seed=1
    )
    assert np.all(np.abs(found.offsets - OFFSETS[alpha]) < 4 * found.standard_error + 5e-6)
    assert (found.n_samples, found.seed, found.estimator) == (n, 1, estimator)


def test_the_default_in_two_variables_is_quadrature():
    for contour in ec.ds_contour(VANEM, list(OFFSETS), directions=COMPASS):
        np.testing.assert_allclose(contour.offsets, OFFSETS[contour.alpha], atol=1e-5)
        assert (contour.estimator, contour.n_samples, contour.seed) == ("quadrature", None, None)


def test_full_is_the_contour_of_the_models_sample():
    contour = ec.ds_contour(VANEM, 1e-3, n_samples=777_777, estimator="full", seed=5, directions=12)
    projections = VANEM.sample(777_777, seed=5) @ contour.directions.T
    np.testing.assert_allclose(contour.offsets, np.quantile(projections, 1 - 1e-3, axis=0), 1e-12)


@pytest.mark.parametrize("model", [VANEM, RIDGE], ids=["vanem", "ridge"])
def test_estimators_agree_in_distribution_and_errors_match_the_spread(model):
    def runs(estimator):
        options = {"n_samples": 50_000, "estimator": estimator, "directions": COMPASS, "threads": 1}
        contours = [ec.ds_contour(model, 2e-3, seed=seed, **options) for seed in range(200)]
        offsets, errors = np.array([(c.offsets, c.standard_error) for c in contours]).swapaxes(0, 1)
        # The spread of 200 runs is itself uncertain by 5 %.
        np.testing.assert_allclose(errors.mean(axis=0), offsets.std(axis=0, ddof=1), rtol=0.2)
        return offsets.T

    for full, tail in zip(runs("full"), runs("tail"), strict=True):
        assert stats.ks_2samp(full, tail).pvalue > 1e-3


@pytest.mark.parametrize("model", [VANEM, RIDGE, correlated_normals(4)[0]])
def test_skipping_changes_nothing(model):
    # Asking for alpha = 0.3 too makes the estimator draw nearly every point.
    options = {"n_samples": 300_000, "seed": 2, "directions": 24}
    alone = ec.ds_contour(model, 1e-4, **options)
    with_all = ec.ds_contour(model, [1e-4, 0.3], **options)[0]
    np.testing.assert_allclose(alone.offsets, with_all.offsets, rtol=1e-14)
    np.testing.assert_allclose(alone.standard_error, with_all.standard_error, rtol=1e-10)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(
    ("estimator", "alpha", "n"), [("full", 1e-3, 10**6), ("tail", 1e-6, 1e9), ("tail", 1e-12, 1e14)]
)
def test_correlated_normals(d, estimator, alpha, n):
    model, factor = correlated_normals(d)
    contour = ec.ds_contour(model, alpha, n_samples=n, estimator=estimator, directions=40, seed=d)
    wanted = stats.norm.isf(alpha) * np.linalg.norm(contour.directions @ factor, axis=1)
    assert np.abs((contour.offsets - wanted) / contour.standard_error).max() < 4.5


@pytest.mark.parametrize("estimator", ["full", "tail"])
def test_a_seed_gives_one_result_for_any_thread_count(estimator):
    options = {"n_samples": 2 * 10**6, "estimator": estimator, "directions": 16}
    first = ec.ds_contour(VANEM, 1e-2, threads=1, **options)
    again = ec.ds_contour(VANEM, 1e-2, threads=3, seed=first.seed, **options)
    np.testing.assert_array_equal(first.points, again.points)
    assert ec.ds_contour(VANEM, 1e-2, **options).seed != first.seed


def test_slices_and_shadows_of_the_polytope():
    model, factor = correlated_normals(3)
    contour = ec.ds_contour(model, 1e-3, seed=1)
    assert (contour.estimator, contour.n_samples) == ("tail", 10**6)

    (ring,) = contour.slice(x1=2.0).parts
    slack = contour.offsets - np.insert(ring, 1, 2.0, axis=1) @ contour.directions.T
    np.testing.assert_allclose(np.sort(slack, axis=1)[:, :2], 0, atol=1e-9)
    with pytest.raises(ValueError, match="slice at x1 = 99 is empty"):
        contour.slice(x1=99)

    shadow = contour.project("x2", "x0")
    reach = (contour.points[:, [2, 0]] @ COMPASS.T).max(axis=0)
    np.testing.assert_allclose((shadow.points @ COMPASS.T).max(axis=0), reach)
    np.testing.assert_allclose(shadow.project("x0").points[:, 0], contour.bounds[0])

    # Closed, outward faces enclose nearly the volume of the ellipsoid.
    volume = np.linalg.det(contour.points[contour.faces]).sum() / 6
    ellipsoid = 4 / 3 * np.pi * stats.norm.isf(1e-3) ** 3 * np.linalg.det(factor)
    assert volume == pytest.approx(ellipsoid, rel=0.02)


def test_progress_is_shown_on_request(capsys):
    ec.ds_contour(VANEM, 1e-3, n_samples=10**6, seed=1)
    assert capsys.readouterr().err == ""
    ec.ds_contour(VANEM, 1e-3, n_samples=10**6, seed=1, progress=True)
    assert "DS: 100%" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{}, {"n_samples": 10**6}, {"estimator": "full"}])
def test_an_undefined_model_names_the_parameter_and_the_place(options):
    sigma = ec.dependence.Linear(0.2, -0.02)
    model = ec.HierarchicalModel({**VANEM.variables, "tz": ec.LogNormal(2, sigma, given="hs")})
    with pytest.raises(ValueError, match=r"tz is undefined at hs = 1\d.*sigma must be positive"):
        ec.ds_contour(model, 1e-4, seed=1, **options)


@pytest.mark.parametrize(
    ("alpha", "options", "message"),
    [
        (0.5, {}, "alpha must be above 0 and below 0.5"),
        (1e-6, {"n_samples": 10**5}, "n_samples must be at least 1,000,000"),
        (1e-6, {"n_samples": 10**16}, "limit of 1,000,000,000,000,000"),
        (1e-6, {"estimator": "fast"}, "estimator must be"),
        (1e-6, {"estimator": "quadrature", "n_samples": 10**8}, "takes no n_samples"),
        (1e-12, {"estimator": "full"}, "needs n_samples"),
        (1e-6, {"seed": -1}, "seed must be from 0"),
    ],
)
def test_bad_input(alpha, options, message):
    with pytest.raises(ValueError, match=message):
        ec.ds_contour(VANEM, alpha, **options)


def test_a_quadrature_that_misses_its_tolerance_warns():
    ripple = ec.Normal(lambda a: np.sin(1e5 * a), 0.01, given="a")
    model = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ripple})
    with pytest.warns(ec.AccuracyWarning, match="only good to"):
        ec.ds_contour(model, 1e-2, directions=4)
