"""Exceedance under a sample, against `contains` on every point."""

import numpy as np
import pandas as pd
import pytest

import pyecx as ec

VANEM = ec.presets.vanem2012()
MODELS = {
    "one": ec.HierarchicalModel({"x": ec.Mixture([ec.Normal(0, 1), ec.Normal(9, 1)], [0.5, 0.5])}),
    "sea": VANEM,
    "thinner than a cell": ec.HierarchicalModel(
        {"a": ec.Normal(0, 1), "b": ec.Normal(lambda a: np.sin(2 * a), 1e-3, given="a")}
    ),
    "hole": ec.cartesian(
        ec.HierarchicalModel({"theta": ec.Uniform(0, 2 * np.pi), "hs": ec.Weibull(1, 3, 0.5)})
    ),
    "three": ec.HierarchicalModel({**VANEM.variables, "wind_speed": ec.Weibull(9, 2)}),
    "four": ec.HierarchicalModel({name: ec.Gumbel(0, 1) for name in "abcd"}),
}


@pytest.mark.parametrize(
    ("kind", "method"),
    [(kind, "hd") for kind in ("one", "sea", "hole")]
    + [(kind, "iform") for kind in MODELS if kind != "hole"]
    + [("sea", "ds")],
)
def test_the_count_is_exact(kind, method):
    model = MODELS[kind]
    options = {"n_points": 8} if method == "iform" else {}
    contour = getattr(ec, f"{method}_contour")(model, 0.01, **options)
    x = model.sample(1_000_003, seed=1)
    share = np.mean(~contour.contains(x))
    found = ec.total_exceedance(contour, x)
    assert found.value == pytest.approx(share, rel=1e-12, abs=0)
    assert found.error == pytest.approx(np.sqrt(share * (1 - share) / len(x)))


def test_marginal_counts_go_by_name(vector_path):
    contour, x = ec.iform_contour(VANEM, 0.01), VANEM.sample(100_001, seed=1).astype(np.float32)
    frame = pd.DataFrame({"tz": x[:, 1], "other": 0, "hs": x[:, 0]})
    for side, beyond in ("upper", x > contour.bounds[:, 1]), ("lower", x < contour.bounds[:, 0]):
        found = ec.marginal_exceedance(contour, frame, side)
        assert [found[name].value for name in ("hs", "tz")] == beyond.mean(axis=0).tolist()


def test_a_count_of_none_still_has_an_error():
    found = ec.total_exceedance(ec.iform_contour(VANEM, 1e-9), VANEM.sample(1000, seed=1))
    assert (found.value, found.error) == (0, pytest.approx(1e-3, rel=1e-3))


@pytest.mark.parametrize("count", [ec.total_exceedance, ec.marginal_exceedance])
def test_bad_samples(count):
    contour, x = ec.iform_contour(VANEM, 0.01), VANEM.sample(100_000, seed=1)
    x[[60_001, 99_000], 1] = np.nan
    with pytest.raises(ValueError, match=r"finite.* in row 60001"):
        count(contour, x)
    with pytest.raises(ValueError, match="at least one point"):
        count(contour, x[:0])
    with pytest.raises(ValueError, match=r"shape \(n, 2\)"):
        count(contour, np.ones((5, 3)))
