"""The rows of a model's sample that are dropped before they become points."""

import numpy as np
import pytest

import pyecx as ec
from ecore.ds._interior import Interior
from ecore.geometry.sphere import sphere_points
from ecore.samples._random import ModelSource
from ecore.samples.inner_ball import proved_radius


def independent(*distributions):
    return ec.HierarchicalModel({f"x{j}": each for j, each in enumerate(distributions)}).maps


NORMAL, WEIBULL = ec.Normal(0, 1), ec.Weibull(2, 1.5)


@pytest.mark.parametrize(
    "variables", [[NORMAL], [WEIBULL], [WEIBULL, NORMAL], [NORMAL, WEIBULL, NORMAL, WEIBULL]]
)
@pytest.mark.parametrize("radius", [0.3, 1.5, 3.0])
def test_every_row_beyond_the_radius_is_kept_and_few_others(vector_path, variables, radius):
    maps, start, stop = independent(*variables), 2**32 - 20_000, 2**32 + 40_001
    source = ModelSource(maps, stop, seed=3)
    rows = source.rows(start, stop)
    kept, _, end = Interior(rows[:10], np.ones(10), rows[:0], 0, 0, radius).sift(
        source, start, stop, 10**5
    )
    squares, is_kept = (maps.to_normal(rows) ** 2).sum(axis=1), np.isin(rows[:, 0], kept[:, 0])
    assert end == stop
    np.testing.assert_array_equal(kept, rows[is_kept])
    assert is_kept[squares > radius**2].all()
    # Ragged ends are read in full.
    assert is_kept[512:-512].mean() <= 1.05 * (squares > 0.7 * radius**2 - 0.5).mean()


@pytest.mark.parametrize(("d", "least"), [(1, 3.85), (2, 3.85), (3, 3.7), (4, 3.2)])
def test_the_radius_is_nearly_the_distance_of_the_nearest_plane(d, least):
    normals = sphere_points(40, d)
    planes = np.column_stack([normals, np.linspace(4, 5, len(normals))])
    assert least < proved_radius(independent(*[NORMAL] * d), planes, 4.5, 10**9) <= 4


@pytest.mark.parametrize(
    "spike",
    [
        lambda a: 50 * np.exp(-(((a - 1.6) / 1e-3) ** 2)),
        lambda a: np.where(np.abs(a - 1.6) < 1e-3, 50, 0),
    ],
    ids=["bounded by intervals", "not bounded"],
)
def test_full_finds_a_spike_near_the_origin(spike):
    model = ec.HierarchicalModel({"a": NORMAL, "b": ec.Normal(spike, 1, given="a")})
    contour = ec.ds_contour(model, 1e-4, n_samples=600_001, estimator="full", seed=1, directions=8)
    wanted = np.quantile(contour.directions @ model.sample(600_001, seed=1).T, 1 - 1e-4, axis=1)
    assert contour.offsets[2] > 20
    np.testing.assert_allclose(contour.offsets, wanted, rtol=1e-10)
