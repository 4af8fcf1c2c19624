import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from matplotlib.path import Path
from scipy import stats

import pyecx as ec

NAMES = "abcde"
MEAN = np.array([10.0, -3.0, 0.0, 250.0, 0.02])
SCALE = np.array([3.0, 1.0, 0.5, 80.0, 0.004])
_LOADINGS = np.random.default_rng(4).normal(size=(5, 7))
COVARIANCE = np.corrcoef(_LOADINGS) * np.outer(SCALE, SCALE)
ALPHA = 1e-5


def normals(d):
    """The first d of the correlated normals, each given all before it."""
    variables = {"a": ec.Normal(MEAN[0], SCALE[0])}
    for j in range(1, d):
        slopes = np.linalg.solve(COVARIANCE[:j, :j], COVARIANCE[:j, j])

        def mean(*x, j=j, slopes=slopes):
            return MEAN[j] + sum(s * (v - m) for s, v, m in zip(slopes, x, MEAN, strict=False))

        std = np.sqrt(COVARIANCE[j, j] - slopes @ COVARIANCE[:j, j])
        variables[NAMES[j]] = ec.Normal(mean, std, given=tuple(NAMES[:j]))
    return ec.HierarchicalModel(variables)


def ellipsoid(method, d):
    """The contour of the correlated normals, and its Mahalanobis radius."""
    contour = getattr(ec, f"{method}_contour")(normals(d), ALPHA)
    if method == "hd":
        peak = np.linalg.det(2 * np.pi * COVARIANCE[:d, :d]) ** -0.5
        return contour, np.sqrt(2 * np.log(peak / contour.density_level))
    return contour, stats.norm.isf(ALPHA) if method == "iform" else stats.chi.isf(ALPHA, d)


def section_of(radius, fixed, keep):
    """The centre and matrix of the ellipsoid on `keep`, where the `fixed` columns are held."""
    held, offset = list(fixed), np.array(list(fixed.values())) - MEAN[list(fixed)]
    precision = np.linalg.inv(COVARIANCE[np.ix_(held, held)])
    gain = COVARIANCE[np.ix_(keep, held)] @ precision
    covariance = COVARIANCE[np.ix_(keep, keep)] - gain @ COVARIANCE[np.ix_(held, keep)]
    return MEAN[keep] + gain @ offset, covariance * (radius**2 - offset @ precision @ offset)


def area(ring):
    x, y = (ring - ring[0]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def assert_is_ellipsoid(section, keep, centre, matrix):
    assert section.names == tuple(NAMES[j] for j in keep)
    root = np.linalg.cholesky(matrix)
    unit = np.linalg.solve(root, (section.points - centre).T).T
    assert np.linalg.norm(unit, axis=1) == pytest.approx(1, abs=1e-7)
    half = np.sqrt(np.diag(matrix))
    reach = (section.bounds - centre[:, None]) / half[:, None]
    assert reach == pytest.approx(np.tile([-1, 1], (len(keep), 1)), abs=1e-6)
    some = section.points[:: len(unit) // 20 + 1]
    assert section.contains(some).all()
    assert section.contains(centre + 0.9999 * (some - centre)).all()
    assert not section.contains(centre + 1.0001 * (some - centre)).any()
    if len(keep) == 2:
        assert len(section.parts) == 1
        turns = np.diff(np.unwrap(np.arctan2(unit[:, 1], unit[:, 0])))
        assert (turns > 0).all()
        assert area(unit) == pytest.approx(np.pi, rel=2e-4)
    if len(keep) == 3:
        assert np.linalg.det(unit[section.faces]).sum() / 6 == pytest.approx(
            4 * np.pi / 3, rel=0.01
        )


def at(fixed):
    return {NAMES[j]: value for j, value in fixed.items()}


@pytest.mark.parametrize(
    ("method", "d"), [("iform", 3), ("isorm", 4), ("iform", 5), ("hd", 3), ("hd", 4), ("hd", 5)]
)
def test_sections_of_correlated_normals_are_the_known_ellipses(method, d):
    contour, radius = ellipsoid(method, d)
    for keep in ([d - 2, d - 1], [0, d - 1]):
        fixed = {j: MEAN[j] + 0.8 * COVARIANCE[j, 1] for j in range(d) if j not in keep}
        assert_is_ellipsoid(contour.slice(**at(fixed)), keep, *section_of(radius, fixed, keep))
    for keep in [[d - 1, 1]] if method == "hd" else [[d - 1, 1], [1, 0]]:
        shadow = contour.project(*(NAMES[j] for j in keep))
        assert_is_ellipsoid(shadow, keep, *section_of(radius, {}, keep))
        assert (shadow.method, shadow.alpha) == (method, ALPHA)


@pytest.mark.parametrize(
    ("d", "held", "keep"),
    [
        (2, [0], [1]),
        (2, [1], [0]),
        (2, [], [1]),
        (2, [], [1, 0]),
        (3, [0, 2], [1]),
        (3, [], [2]),
        (3, [], [1, 0, 2]),
        (3, [], [1, 2, 0]),
        (4, [0], [1, 2, 3]),
        (4, [2], [0, 1, 3]),
        (4, [], [3, 1, 2]),
        (4, [2], [3, 0]),
        (5, [3], [0, 1, 2, 4]),
    ],
)
def test_sections_of_every_dimension(d, held, keep):
    section, radius = ellipsoid("isorm", d)
    fixed = {j: MEAN[j] + 0.5 * SCALE[j] for j in held}
    section = section.slice(**at(fixed)) if fixed else section
    section = section.project(*(NAMES[j] for j in keep))
    assert_is_ellipsoid(section, keep, *section_of(radius, fixed, keep))


def test_sections_of_sections_lose_nothing():
    contour, radius = ellipsoid("iform", 4)
    twice = contour.slice(d=260).slice(b=-2.5)
    assert_is_ellipsoid(twice, [0, 2], *section_of(radius, {3: 260, 1: -2.5}, [0, 2]))
    mixed = contour.project("c", "b", "a").slice(a=12)
    assert_is_ellipsoid(mixed, [2, 1], *section_of(radius, {0: 12}, [2, 1]))


@settings(max_examples=8)
@given(st.integers(0, 2), st.floats(-6, 0), st.sampled_from([-1, 1]), st.integers(4, 50))
def test_a_slice_holds_up_to_the_tip_however_few_points_the_contour_has(j, gap, side, n_points):
    radius = stats.norm.isf(ALPHA)
    contour = ec.iform_contour(normals(3), ALPHA, n_points=n_points)
    fixed = {j: MEAN[j] + side * (1 - 10**gap) * radius * SCALE[j]}
    keep = [k for k in range(3) if k != j]
    assert_is_ellipsoid(contour.slice(**at(fixed)), keep, *section_of(radius, fixed, keep))


@pytest.mark.parametrize("method", ["iform", "hd"])
def test_an_empty_slice_says_so(method):
    contour, radius = ellipsoid(method, 3)
    for j, name in enumerate("abc"):
        with pytest.raises(ValueError, match=f"slice at {name} = .* is empty.*{name} runs from"):
            contour.slice(**{name: MEAN[j] + 1.00001 * radius * SCALE[j]})
    corner = contour.bounds[:, 1] - 0.01 * SCALE[:3]
    with pytest.raises(ValueError, match="not together"):
        contour.slice(b=corner[1], c=corner[2])


def test_bad_arguments():
    contour = ec.iform_contour(normals(3), ALPHA)
    with pytest.raises(ValueError, match="one of a, b, c, got 'z'"):
        contour.slice(z=1)
    with pytest.raises(ValueError, match="leave at least one"):
        contour.slice(a=10, b=-3, c=0)
    with pytest.raises(ValueError, match="a must be finite"):
        contour.slice(a=np.nan)
    with pytest.raises(ValueError, match="repeat"):
        contour.project("a", "a")


def test_sections_pickle_and_are_immutable():
    contour = ec.iform_contour(normals(3), ALPHA)
    for section in (
        contour.slice(a=11),
        contour.slice(c=0.1),
        contour.project("c", "a"),
        contour.project("c", "a", "b"),
    ):
        copy = pickle.loads(pickle.dumps(section))
        assert "section" in repr(copy)
        assert np.array_equal(copy.points, section.points)
        assert np.array_equal(copy.bounds, section.bounds)
        assert copy.contains(section.points[:5]).all()
        assert not copy.points.flags.writeable


# A skewed model, written once for pyecx and once for SciPy.

SHAPE = ec.dependence.Logistic(0.582, 1.90, -0.248, 8.49)
HS_SCALE = ec.dependence.ScaledPower(0.394, 0.0178, 1.88, SHAPE)
MU, SIGMA = ec.dependence.Power(0.7, 0.8, 0.35), ec.dependence.Exponential(0.01, 0.25, -0.35)
SKEWED = ec.HierarchicalModel(
    {
        "wind_speed": ec.ExponentiatedWeibull(10.0, 2.42, 0.761),
        "hs": ec.ExponentiatedWeibull(HS_SCALE, SHAPE, 5.0, given="wind_speed"),
        "tz": ec.LogNormal(MU, SIGMA, given="hs"),
    }
)


def scipy_excess(contour, wind, hs, tz):
    """Below 0 inside the skewed model's contour."""
    laws = (
        (stats.exponweib, wind, (0.761, 2.42, 0, 10.0)),
        (stats.exponweib, hs, (5.0, SHAPE(wind), 0, HS_SCALE(wind))),
        (stats.lognorm, tz, (SIGMA(hs), 0, np.exp(MU(hs)))),
    )
    with np.errstate(all="ignore"):
        if contour.method == "hd":
            return np.log(contour.density_level) - sum(f.logpdf(x, *p) for f, x, p in laws)
        tails = [np.minimum(f.cdf(x, *p), f.sf(x, *p)) for f, x, p in laws]
    return np.sqrt(sum(stats.norm.isf(tail) ** 2 for tail in tails)) - contour.radius


@pytest.fixture(scope="module", params=["iform", "hd"])
def skewed(request):
    return getattr(ec, f"{request.param}_contour")(SKEWED, ALPHA)


def in_rings(section, points):
    return sum(Path(ring).contains_points(points).astype(int) for ring in section.parts) % 2 == 1


def around(section, n):
    low, high = section.bounds.T
    unit = stats.qmc.Halton(2, seed=1).random(n)
    return np.maximum(low + (high - low) * (1.4 * unit - 0.2), 1e-6)


@pytest.mark.parametrize(("name", "value"), [("wind_speed", 15.0), ("hs", 2.0), ("tz", 8.0)])
def test_slices_of_a_skewed_model_agree_with_scipy(skewed, name, value):
    section, j = skewed.slice(**{name: value}), SKEWED.names.index(name)

    def excess(points):
        return scipy_excess(skewed, *np.insert(points, j, value, axis=1).T)

    # Where the density jumps, at no wind, an HD region ends above its level.
    off_edge = section.points[section.points.min(axis=1) > 1e-6]
    assert np.abs(excess(off_edge)).max() < 1e-6
    probes = around(section, 5000)
    inside = excess(probes) < 0
    assert np.array_equal(section.contains(probes), inside)
    assert (in_rings(section, probes) != inside).sum() <= 3


@pytest.mark.parametrize(("i", "j"), [(0, 1), (0, 2), (1, 2)])
def test_projections_of_a_skewed_model_agree_with_a_search(skewed, i, j):
    section, hidden = skewed.project(SKEWED.names[i], SKEWED.names[j]), 3 - i - j
    low, high = np.maximum(skewed.bounds[hidden], 1e-6)

    def least(points):
        """Over the hidden variable, on a grid that closes in on its best node."""
        z = np.tile(np.geomspace(low, high, 400), (len(points), 1))
        for _ in range(3):
            values = scipy_excess(skewed, *np.insert(points.T[..., None] + 0 * z, hidden, z, 0))
            best = np.clip(values.argmin(axis=1), 1, z.shape[1] - 2)
            z = np.linspace(*np.take_along_axis(z, best[:, None] + [-1, 1], 1).T, 80, axis=1)
        return values.min(axis=1)

    off_edge = section.points[section.points.min(axis=1) > 1e-6]
    assert np.abs(least(off_edge[::10])).max() < 1e-5
    assert section.contains(skewed.points[::20, [i, j]]).all()
    probes = around(section, 100)
    assert np.array_equal(in_rings(section, probes), least(probes) < 0)


def test_a_slice_and_a_projection_in_two_pieces():
    two_modes = ec.Mixture([ec.Normal(0, 1), ec.Normal(14, 1)], [0.5, 0.5])
    model = ec.HierarchicalModel({"a": two_modes, "b": ec.Normal(0, 1), "c": ec.Normal(0, 1)})
    contour = ec.hd_contour(model, 1e-3)
    squared = -2 * np.log(2 * contour.density_level * (2 * np.pi) ** 1.5)
    for section, spent in ((contour.slice(c=3), 9), (contour.project("a", "b"), 0)):
        discs = [area(ring) for ring in section.parts]
        assert discs == pytest.approx([np.pi * (squared - spent)] * 2, rel=2e-4)
    ends = np.add.outer([0, 14], [-np.sqrt(squared), np.sqrt(squared)]).ravel()
    assert contour.project("a").points[:, 0] == pytest.approx(ends, abs=1e-6)
    with pytest.raises(ValueError, match=r"empty.*with a gap there"):
        contour.slice(a=7)


def test_projections_of_a_density_that_is_infinite_along_an_edge():
    model = ec.HierarchicalModel(
        {"a": ec.Weibull(1, 0.8, 0.4), "b": ec.Normal(0, 1), "c": ec.Normal(0, 1)}
    )
    contour = ec.hd_contour(model, 1e-3)
    (ring,) = contour.project("a", "b").parts
    a, b = ring[ring[:, 0] > 0.4001].T
    peak = stats.weibull_min.pdf(a, 0.8, 0.4) * stats.norm.pdf(b) * stats.norm.pdf(0)
    assert peak == pytest.approx(contour.density_level, rel=1e-6)
    assert a.max() == pytest.approx(contour.bounds[0, 1], rel=1e-3)
    assert np.abs(contour.project("b", "c").points).max() < 1.001 * contour.bounds[1:].max()
