"""Order statistics of projections, against a sort."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from ecore.ds import brackets, selection
from ecore.ds._interior import Interior
from ecore.ds._store import Store
from ecore.ds._tree import Tree
from ecore.geometry import axis_directions, normalise, sphere_points
from ecore.samples._sources import ArraySource, ThinnedSource
from ecore.samples.populations import Rows


def check(x, ranks, m=9):
    """The bits must match, so the reference sums in the kernels' order. Returns the rows read."""
    directions = normalise(np.random.default_rng(1).normal(size=(m, x.shape[1])))
    directions = np.vstack([directions, axis_directions(x.shape[1])])
    rows, read = Rows(ArraySource(x.T), None, None, stored=True), []
    found = selection.order_statistics(
        rows, directions, np.array([ranks]), lambda done, more=0: read.append(done)
    )
    for u, (values,) in zip(directions, found, strict=True):
        projections = sum(column * weight for column, weight in zip(x.T, u, strict=True))
        np.testing.assert_array_equal(values, np.sort(projections)[::-1][ranks])
    return sum(read)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("ranks", [[0, 1], [40, 50, 51, 60], [20_000, 20_001]])
def test_every_path_and_dimension(vector_path, d, ranks):
    x = np.random.default_rng(d).gamma(2, size=(100_003, d))
    assert check(x, ranks) < 1.4 * len(x)


@given(
    seed=st.integers(0, 999),
    n=st.integers(2, 40_000),
    d=st.integers(1, 3),
    shift=st.sampled_from([0, 1e3, -1e12]),
    scale=st.sampled_from([1, 1e-9, 1e150]),
    decimals=st.sampled_from([0, 1, 15]),
    share=st.floats(0, 0.99),
)
def test_any_sample(seed, n, d, shift, scale, decimals, share):
    x = (np.random.default_rng(seed).standard_t(2, size=(n, d)).round(decimals) + shift) * scale
    rank = int(share * (n - 1))
    check(x, [rank, rank + 1])


def awkward(kind, n, d):
    x = np.random.default_rng(d).normal(size=(n, d))
    return {
        "zeros": lambda: np.maximum(x - 0.5, 0),
        "calms": lambda: (x + 5) * (x[:, :1] > 0.5),
        "capped": lambda: np.minimum(x, 0.3),
        "both ends tied": lambda: x.clip(-1, 1),
        "rounded": lambda: (np.abs(x) + 0.9).round(1),
        "heavy": lambda: np.exp(3 * x),
        "heavy below": lambda: -np.exp(3 * x),
        "sorted": lambda: x[np.argsort(x[:, 0])],
    }[kind]()


AWKWARD = [
    "zeros",
    "calms",
    "capped",
    "both ends tied",
    "rounded",
    "heavy",
    "heavy below",
    "sorted",
]


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("memory", [brackets.MEMORY, 200_000], ids=["points", "projections"])
def test_awkward_samples_take_one_pass(monkeypatch, vector_path, kind, memory):
    monkeypatch.setattr(brackets, "MEMORY", memory)
    x = awkward(kind, 100_001, 2)
    assert check(x, [280, 300, 301, 320], m=5) < (1.1 if memory > 10**6 else 2.5) * len(x)


@pytest.mark.parametrize("kind", ["zeros", "calms", "capped", "rounded", "heavy", "heavy below"])
@pytest.mark.parametrize(("d", "most"), [(1, 0.003), (2, 0.03), (3, 0.4)])
def test_the_table_drops_most_points_and_none_that_is_outside(vector_path, kind, d, most):
    x = awkward(kind, 20_001, d)
    directions = np.vstack([sphere_points(60, d), axis_directions(d)])
    projections = sum(x[:, j, None] * directions[:, j] for j in range(d))
    floors = np.partition(projections, -20, axis=0)[-20]
    table = Interior(directions, floors, x[:128], 10**8, 19, 0.0)
    for columns in (x.T, x.T.copy()):
        kept, faces, _ = table.sift(ArraySource(columns), 0, len(x), len(x))
        assert set(map(tuple, x[(projections > floors).any(axis=1)])) <= set(map(tuple, kept))
        assert len(kept) < most * len(x)
        for j in range(d):
            outward, offset = table.face(j)
            assert faces[:, j].tolist() == [
                np.sum(x @ outward > offset),
                np.sum(x @ outward == offset),
            ]


@pytest.mark.parametrize("decimals", [1, 15])
def test_a_tree_selects_at_every_depth(vector_path, decimals):
    # Among so many searches, the members of the boxes mislead some.
    x = np.random.default_rng(0).normal(size=(10_000, 5)).round(decimals)
    directions, ranks = sphere_points(7, 5), np.arange(0, len(x), 25).reshape(-1, 1)
    found = Tree([x[:100], x[100:]], 5).select(directions, ranks, np.full(7, -np.inf))
    wanted = -np.sort(-sum(directions[:, j, None] * x[:, j] for j in range(5)), axis=1)
    np.testing.assert_array_equal(found, wanted[:, ranks])


@pytest.mark.parametrize("memory", [brackets.MEMORY, 400_000], ids=["points", "projections"])
def test_a_misleading_pilot_costs_another_pass(monkeypatch, memory):
    monkeypatch.setattr(brackets, "MEMORY", memory)
    monkeypatch.setattr(selection, "MARGIN", 0.0)
    x = np.random.default_rng(0).normal(size=(200_000, 2))
    assert check(x, [3000, 3001], m=40) > 2 * len(x)


@pytest.mark.parametrize("decimals", [1, 15])
def test_histograms_narrow_brackets_that_would_not_fit(monkeypatch, decimals):
    monkeypatch.setattr(brackets, "MEMORY", 160_000)
    x = np.random.default_rng(0).normal(size=(300_000, 2)).round(decimals)
    assert check(x, [29_000, 30_000, 30_001, 31_000]) > 2 * len(x)


def test_many_directions_go_in_groups(monkeypatch):
    monkeypatch.setattr(selection, "_MOST_SLOTS", 4)
    assert check(np.random.default_rng(0).normal(size=(5000, 2)), [10, 11]) >= 3 * 5000


@given(cut=st.integers(0, 1000), shift=st.integers(1, 11), salt=st.integers(0, 99))
def test_thinning_in_parts_keeps_the_same_rows(cut, shift, salt):
    def kept(start, stop):
        source = ThinnedSource(ArraySource([np.arange(start, stop)]), shift, salt, start)
        return source.rows(0, source.n)[:, 0].astype(int).tolist()

    whole = kept(0, 1000)
    assert kept(0, cut) + kept(cut, 1000) == whole
    assert [row >> shift for row in whole] == list(range(len(whole)))


@given(st.lists(st.integers(-5, 5) | st.floats(-9, 9), min_size=1, max_size=600))
def test_the_store_selects_every_rank(values):
    store, found = Store(np.ones(1)), np.empty((1, len(values)))
    store.add(np.array([len(values)]), np.array(values, dtype=float))
    store.select(0, np.arange(len(values))[None], found)
    assert found[0].tolist() == sorted(values, reverse=True)
