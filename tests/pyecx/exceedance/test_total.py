import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

import pyecx as ec

SEA = ec.presets.vanem2012()
ANGLES = np.radians(np.arange(360))
EVEN = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def normals(d, std=1.0, shift=0.0):
    return ec.HierarchicalModel(
        {name: ec.Normal(shift * (name == "a"), std) for name in "abcde"[:d]}
    )


def assert_covers(estimate, exact, rtol=1e-3):
    assert abs(estimate.value - exact) <= estimate.error <= rtol * exact


@pytest.mark.parametrize(
    ("alpha", "ds", "iform"),
    [
        (1e-1, 4.473, 4.3991),
        (1e-2, 6.864, 6.6807),
        (1e-3, 8.777, 8.4400),
        (1e-4, 10.224, 9.9224),
        (1e-5, 10.910, 11.2265),
        (1e-6, 11.152, 12.4036),
    ],
)
def test_figure_18(alpha, ds, iform):
    contour = ec.ds_contour(SEA, alpha, directions=EVEN)
    assert ec.total_exceedance(contour, SEA, rtol=2e-5).value / alpha == pytest.approx(ds, abs=6e-4)
    default = ec.total_exceedance(contour, SEA)
    assert abs(default.value / alpha - ds) <= default.error / alpha + 6e-4
    total = ec.total_exceedance(ec.iform_contour(SEA, alpha), SEA)
    assert total.value / alpha == pytest.approx(iform, abs=6e-5)


def test_directional_ds_contour_of_table_4():
    model, alpha = ec.cartesian(ec.presets.mackay2021_directional()), 3 / 8766
    total = ec.total_exceedance(ec.ds_contour(model, alpha, directions=EVEN), model, rtol=1e-4)
    assert total.value / alpha == pytest.approx(8.905, abs=1.5e-3)


def test_iform_in_four_dimensions():
    total = ec.total_exceedance(ec.iform_contour(normals(4), 1e-5), normals(4))
    assert total.value / 1e-5 == pytest.approx(113.328, abs=5e-4)


@pytest.mark.parametrize(
    ("d", "alpha"), [(1, 0.4), (1, 1e-12), (2, 0.4), (2, 1e-12), (3, 0.4), (4, 1e-12), (5, 1e-4)]
)
def test_ball_under_another_model(d, alpha):
    contour = ec.isorm_contour(normals(d), alpha)
    exact = stats.ncx2.sf((contour.radius / 1.1) ** 2, d, (0.2 / 1.1) ** 2)
    assert_covers(ec.total_exceedance(contour, normals(d, 1.1, 0.2)), exact)


@given(st.floats(0.6, 3), st.floats(0.01, 4), st.floats(-9, -0.5))
def test_error_covers_the_truth(std, shift, power):
    contour = ec.isorm_contour(normals(2), 10**power)
    exact = stats.ncx2.sf((contour.radius / std) ** 2, 2, (shift / std) ** 2)
    total = ec.total_exceedance(contour, normals(2, std, shift))
    assert abs(total.value - exact) <= total.error <= 1e-3 * max(exact, 1e-20)


@pytest.mark.parametrize("d", [2, 3])
def test_box(d):
    contour = ec.ds_contour(
        normals(d),
        1e-3,
        directions=np.vstack([np.eye(d), -np.eye(d)]),
        **({"n_samples": 10**6, "seed": 1} if d > 2 else {}),
    )
    inside = np.diff(special.ndtr(contour.bounds), axis=1).prod()
    assert_covers(ec.total_exceedance(contour, normals(d)), 1 - inside)


def test_hd_contour_with_a_hole():
    """Integrating again, under a model that is all but the same, checks the contour's own total."""
    directional = ec.presets.mackay2021_directional()
    contour = ec.hd_contour(ec.cartesian(directional), 1e-3)
    hs = directional.variables["hs"]

    def shifted(loc):
        height = ec.Weibull(hs.scale, hs.shape, loc, given="theta")
        return ec.cartesian(ec.HierarchicalModel({**directional.variables, "hs": height}))

    assert ec.total_exceedance(contour, shifted(0.5 + 1e-9)).value == pytest.approx(1e-3, rel=2e-3)
    calmer = shifted(0.2)
    counted = 1 - contour.contains(calmer.sample(100_000, seed=1)).mean()
    assert counted > 0.01  # mostly in the hole
    total = ec.total_exceedance(contour, calmer).value
    assert abs(total - counted) < 4 * math.sqrt(counted / 100_000)


def test_mass_outside_the_support_of_the_contours_model():
    contour = ec.hd_contour(ec.HierarchicalModel({"x": ec.Weibull(1, 1)}), 0.1)
    total = ec.total_exceedance(contour, ec.HierarchicalModel({"x": ec.Normal(1, 1)}))
    assert_covers(total, special.ndtr(-1) + special.ndtr(1 - contour.bounds[0, 1]))


def test_a_sample_is_counted():
    contour, sample = ec.iform_contour(SEA, 0.01), SEA.sample(100_000, seed=3)
    counted = ec.total_exceedance(contour, sample, threads=2)
    assert counted.value == pytest.approx(1 - contour.contains(sample).mean())
    assert abs(counted.value - ec.total_exceedance(contour, SEA).value) < 4 * counted.error


def test_variables_are_matched_by_name():
    one = ec.HierarchicalModel({"a": ec.Normal(0, 1), "b": ec.Normal(5, 2)})
    other = ec.HierarchicalModel(
        {"c": ec.Weibull(1, 2), "b": ec.Normal(5, 2), "a": ec.Normal(0, 1)}
    )
    assert_covers(ec.total_exceedance(ec.isorm_contour(one, 1e-4), other), 1e-4)
    with pytest.raises(ValueError, match=r"contour's variables \(a, b\), got hs, tz"):
        ec.total_exceedance(ec.isorm_contour(one, 1e-4), SEA)


def test_contour_of_a_bare_array_goes_by_position():
    contour = ec.ds_contour(SEA.sample(200_000, seed=1), 0.1)
    assert ec.total_exceedance(contour, SEA).value == pytest.approx(0.4473, rel=0.02)


def test_conditioning_order_does_not_change_the_total():
    contour = ec.isorm_contour(SEA, 1e-3, order=("tz", "hs"), n_points=12)
    assert_covers(ec.total_exceedance(contour, SEA), 1e-3, rtol=1e-9)
    # The same distribution by another definition is not recognised, and so is integrated.
    twin = ec.HierarchicalModel({**SEA.variables, "unrelated": ec.Normal(0, 1)})
    integrated = ec.total_exceedance(contour, twin)
    assert integrated.error > 1e-9 * 1e-3
    assert_covers(integrated, 1e-3)


def infinite_density(alpha):
    """A box with one side where the density is infinite, and the probability outside it."""
    hs, tz = ec.Weibull(0.52, 0.87, 0.39), ec.Normal(8, 1)
    model = ec.HierarchicalModel({"hs": hs, "tz": tz})
    contour = ec.ds_contour(model, alpha, directions=np.vstack([np.eye(2), -np.eye(2)]))
    (left, right), (low, high) = contour.bounds
    beyond = ((left - 0.39) / 0.52) ** 0.87 + math.exp(-(((right - 0.39) / 0.52) ** 0.87))
    beside = special.ndtr(low - 8) + special.ndtr(8 - high)
    return contour, model, beyond + beside - beyond * beside


@pytest.mark.parametrize("alpha", [1e-6, 1e-9])
def test_side_along_an_infinite_density(alpha):
    contour, model, exact = infinite_density(alpha)
    assert exact == pytest.approx(4 * alpha, rel=1e-3, abs=0)
    assert_covers(ec.total_exceedance(contour, model), exact)


def test_side_within_rounding_of_an_infinite_density_warns():
    contour, model, exact = infinite_density(1e-12)
    with pytest.warns(ec.AccuracyWarning, match="misses the tolerance"):
        total = ec.total_exceedance(contour, model)
    assert abs(total.value - exact) <= total.error < 0.5 * exact


def test_flat_density_counts_as_inside():
    def square(width):
        return ec.HierarchicalModel({name: ec.Uniform(0, width) for name in "ab"})

    with pytest.warns(ec.AccuracyWarning, match="flat"):
        contour = ec.hd_contour(square(1), 0.1)
    assert_covers(ec.total_exceedance(contour, square(1.25)), 1 - 1 / 1.25**2)


def test_seed_is_fixed_and_threads_change_nothing():
    contour, model = ec.iform_contour(normals(3), 1e-4), normals(3, 1.0, 1.5)
    first = ec.total_exceedance(contour, model, rtol=1e-4, threads=1)
    assert ec.total_exceedance(contour, model, rtol=1e-4, threads=3) == first
    assert ec.total_exceedance(contour, model, rtol=1e-4, seed=7) != first


def test_model_undefined_where_it_matters():
    broken = ec.HierarchicalModel(
        {"hs": SEA.variables["hs"], "tz": ec.Normal(8, lambda hs: 9 - hs, given="hs")}
    )
    with pytest.raises(ValueError, match="tz is undefined at hs = 9"):
        ec.total_exceedance(ec.iform_contour(SEA, 1e-3), broken)


def test_model_undefined_only_far_out():
    model = ec.HierarchicalModel(
        {"a": ec.Normal(0, 1), "b": ec.Normal(0, lambda a: np.where(a < 6, 1.0, -1.0), given="a")}
    )
    assert_covers(ec.total_exceedance(ec.isorm_contour(normals(2), 0.01), model), 0.01)


def test_bad_arguments():
    contour = ec.iform_contour(SEA, 0.01)
    with pytest.raises(TypeError, match="contour must be one pyecx contour, got list"):
        ec.total_exceedance([contour], SEA)
    with pytest.raises(ValueError, match="rtol must be at least"):
        ec.total_exceedance(contour, SEA, rtol=0)
    with pytest.raises(ValueError, match="threads must be"):
        ec.total_exceedance(contour, SEA, threads=0)


def test_numba_is_not_imported():
    program = (
        "import sys, pyecx as ec; m = ec.presets.vanem2012(); c = ec.ds_contour(m, 1e-3);"
        "ec.total_exceedance(c, m); ec.marginal_exceedance(c, m); ec.return_value(m, 'tz', 1e-3);"
        "ec.max_response(c, lambda hs, tz: hs); print('numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.strip() == b"False"
