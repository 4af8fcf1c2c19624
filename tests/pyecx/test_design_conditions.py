import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import pyecx as ec

ALPHA = 1e-5
BETA = stats.norm.isf(ALPHA)
SEA = ec.presets.vanem2012()
# So few points that the polygon is nowhere near the contour.
COARSE = ec.iform_contour(SEA, ALPHA, n_points=12)
BANANA = ec.iform_contour(
    ec.HierarchicalModel(
        {"x": ec.Normal(0, 1), "y": ec.Normal(ec.dependence.Power(0, 1, 2), 0.5, given="x")}
    ),
    ALPHA,
)


def radii(model, conditions):
    return np.linalg.norm(model.to_normal(conditions.points), axis=1)


@given(st.floats(0.9, 15.0))
def test_crossings_at_a_wave_height_are_the_closed_form(hs):
    u = stats.norm.isf(stats.weibull_min.sf(hs, 1.471, 0.8888, 2.776))
    mu, sigma = 0.1 + 1.489 * hs**0.1901, 0.04 + 0.1748 * np.exp(-0.2243 * hs)
    tz = np.exp(mu + sigma * np.sqrt(BETA**2 - u**2) * np.array([-1, 1]))
    found = ec.design_conditions(COARSE, hs=hs)
    assert found["hs"].tolist() == [hs, hs]
    assert found["tz"] == pytest.approx(tz, rel=1e-9)
    assert ec.design_conditions(COARSE, hs=hs, side="lower")["tz"] == pytest.approx(tz[:1])
    assert ec.design_conditions(COARSE, at={"hs": [hs]}, side="upper")["tz"] == pytest.approx(
        tz[1:]
    )


def test_a_line_that_cuts_four_times_gives_every_crossing():
    # x^2 + 4 (y - x^2)^2 = beta^2 is a quadratic in x^2.
    squares = np.sort(np.roots([4, 1 - 8 * 6, 4 * 6**2 - BETA**2]))
    found = ec.design_conditions(BANANA, y=[6, -1])
    assert found["y"].tolist() == [6] * 4 + [-1] * 2
    assert found["x"][:4] == pytest.approx(np.r_[-np.sqrt(squares[::-1]), np.sqrt(squares)])


@pytest.mark.parametrize("method", ["iform", "isorm", "ds", "hd"])
@pytest.mark.parametrize("along", ["hs", "tz", None])
def test_five_asked_for_are_five_on_the_contour(method, along):
    contour = getattr(ec, f"{method}_contour")(SEA, ALPHA)
    found = ec.design_conditions(contour, 5, along=along)
    assert np.asarray(found).shape == (5, 2)
    nudges = 1e-6 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    for point in found:
        assert set(contour.contains(point + nudges)) == {True, False}
    if along is not None:
        assert np.diff(found[along]) == pytest.approx(np.diff(found[along]).mean())
        assert not contour.contains(found.points + nudges[2 * (along == "hs")]).any()


@given(st.integers(1, 300))
def test_any_count_goes_round_the_surface_itself(count):
    found = ec.design_conditions(COARSE, count)
    assert len(np.unique(found.points, axis=0)) == count
    assert radii(SEA, found) == pytest.approx(BETA)
    assert found["hs"][0] == pytest.approx(COARSE.bounds[0, 1])


def test_a_bound_gives_the_one_point_that_touches():
    for j, name in enumerate(SEA.names):
        found = ec.design_conditions(COARSE, at={name: COARSE.bounds[j]})
        assert found[name] == pytest.approx(COARSE.bounds[j])
        assert radii(SEA, found) == pytest.approx(BETA)


def test_two_pieces_share_the_conditions():
    modes = ec.Mixture([ec.Normal(0, 1), ec.Normal(12, 1)], [0.5, 0.5])
    contour = ec.hd_contour(ec.HierarchicalModel({"x": modes, "y": ec.Normal(0, 1)}), 1e-3)
    for along in ("x", None):
        x, y = ec.design_conditions(contour, 6, along=along).points.T
        assert (x > 6).sum() == 3
        assert np.hypot(x - 12 * (x > 6), y) == pytest.approx(stats.chi.isf(1e-3, 2), rel=1e-3)
    assert len(ec.design_conditions(contour, y=0)) == 4
    with pytest.raises(ValueError, match=r"x = 6 does not meet the contour.*gap"):
        ec.design_conditions(contour, x=6)


def test_three_variables_by_count_or_through_a_slice():
    model = ec.HierarchicalModel({name: ec.Normal(0, 10**i) for i, name in enumerate("abc")})
    contour = ec.iform_contour(model, ALPHA)
    unit = model.to_normal(ec.design_conditions(contour, 30).points) / BETA
    assert np.linalg.norm(unit, axis=1) == pytest.approx(1)
    assert np.arccos((unit @ unit.T)[np.triu_indices(30, 1)]).min() > 0.45
    reach = 10 * np.sqrt(BETA**2 - 1 - 4)
    assert ec.design_conditions(contour.slice(c=200), a=1)["b"] == pytest.approx([-reach, reach])
    with pytest.raises(ValueError, match="take a slice first"):
        ec.design_conditions(contour, a=1)


def test_export(tmp_path):
    model = ec.HierarchicalModel({"=hs": ec.Weibull(2, 2), "count": ec.Normal(0, 1)})
    found = ec.design_conditions(ec.iform_contour(model, ALPHA), at={"count": [-1, 1]})
    found.to_csv(tmp_path / "conditions.csv")
    header, *rows = (tmp_path / "conditions.csv").read_text().splitlines()
    assert header == "'=hs,count"
    assert np.array_equal(np.loadtxt(rows, delimiter=","), found.points)
    assert np.array_equal(found.to_frame()["=hs"], found["=hs"])
    assert np.array_equal(pickle.loads(pickle.dumps(found)), found)
    assert len(repr(found).splitlines()) == 5


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, ValueError, "either a count or the values"),
        ({"count": 3, "hs": 5}, ValueError, "either a count or the values"),
        ({"hs": 5, "tz": 8}, ValueError, "values of one variable"),
        ({"count": 0}, ValueError, "count must be at least 1"),
        ({"count": 10**6}, ValueError, "limit of 10,000"),
        ({"count": 2.5}, ValueError, "whole number"),
        ({"count": 3, "along": "tp"}, ValueError, "along must be one of hs, tz"),
        ({"count": 3, "side": "upper"}, ValueError, "needs along"),
        ({"hs": 5, "side": "top"}, ValueError, "side must be"),
        ({"tp": 5}, ValueError, "one of hs, tz, got 'tp'"),
        ({"hs": [5, 30]}, ValueError, "hs = 30 does not meet the contour, on which hs runs from"),
        ({"hs": np.nan}, ValueError, "finite"),
        ({"hs": []}, ValueError, "at least 1"),
        ({"hs": "high"}, TypeError, "hs must be a number"),
        ({"at": [5]}, TypeError, "at must map"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        ec.design_conditions(COARSE, **arguments)
