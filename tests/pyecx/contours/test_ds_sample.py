"""DS contours of a user's sample."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import signal

import pyecx as ec

N = 120_001
SEA = ec.presets.vanem2012().sample(N, seed=1)
RANDOM = np.random.default_rng(0)
SAMPLES = {
    "random": SEA,
    "ascending": SEA[np.argsort(SEA[:, 0])],
    "descending": SEA[np.argsort(-SEA[:, 1])],
    "autocorrelated": signal.lfilter([1], [1, -0.999], RANDOM.normal(size=(N, 2)), axis=0),
    "periodic": SEA * np.where(np.arange(N) % 64 == 5, 3, 1)[:, None],
    "ties": SEA.round(1),
    "few values": RANDOM.integers(0, 4, size=(N, 2)).astype(float),
    "heavy tails": RANDOM.standard_cauchy(size=(N, 2)),
    "skewed": RANDOM.lognormal(sigma=[1, 0.5], size=(N, 2)),
    "collinear but for a few": np.outer(SEA[:, 0], [1, 2]) + (np.arange(N) < 3)[:, None] * SEA,
    "huge": SEA * 1e300,
    "tiny": SEA * 1e-300,
    "far from the origin": SEA * [1e-3, 1e5] + [1e3, -1e9],
}


def assert_quantiles(contour, x):
    x = np.asarray(x, dtype=float).reshape(len(x), -1)
    for u, offset in zip(contour.directions, contour.offsets, strict=True):
        wanted = np.quantile(x @ u, 1 - contour.alpha)
        assert offset == pytest.approx(wanted, rel=1e-10, abs=1e-11 * min(np.abs(x).max(), 1))


def assert_convex_polygon(contour):
    (ring,) = contour.parts
    ring = (ring - ring.mean(axis=0)) / np.ptp(ring, axis=0)
    edges = (np.roll(ring, -1, axis=0) - ring) @ [1, 1j]
    turns = np.angle(np.roll(edges, -1) / edges)
    assert turns.min() > 0
    assert turns.sum() == pytest.approx(2 * np.pi)


@pytest.mark.parametrize("kind", SAMPLES)
def test_offsets_are_numpy_quantiles(kind):
    x = SAMPLES[kind]
    for contour in ec.ds_contour(x, [0.4, 0.1, 1e-2, 1e-4], directions=20):
        assert_quantiles(contour, x)
        assert_convex_polygon(contour)
        assert contour.contains(contour.points).all()


def test_the_polygon_is_the_intersection_of_the_half_planes():
    contour = ec.ds_contour(SEA, 1e-4, directions=720)
    assert len(contour.points) < 720  # noise makes many half-planes redundant
    assert_convex_polygon(contour)
    slack = contour.offsets - SEA[:5000] * 1.5 @ contour.directions.T
    np.testing.assert_array_equal(contour.contains(SEA[:5000] * 1.5), slack.min(axis=1) >= 0)
    np.testing.assert_allclose(np.linalg.norm(contour.directions, axis=1), 1)


def unaligned(x):
    memory = np.empty(x.nbytes + 1, np.uint8)[1:].view(x.dtype).reshape(x.shape)
    memory[:] = x
    return memory


@pytest.mark.parametrize(
    "store",
    [
        np.asfortranarray,
        lambda x: x.astype(np.float32),
        lambda x: np.asfortranarray(x, dtype=np.float32),
        lambda x: x[::-2],
        lambda x: x[:, ::-1],
        lambda x: np.hstack([x, x])[:, 1:3],
        lambda x: x.astype(">f8"),
        lambda x: x.astype(np.float16),
        lambda x: (100 * x).astype(np.int32),
        lambda x: x[:20_000].tolist(),
        lambda x: x[:, 0],
        unaligned,
        pd.DataFrame,
    ],
)
def test_any_storage(store, vector_path):
    x = store(SEA)
    assert_quantiles(ec.ds_contour(x, 1e-3, directions=8), x)


def test_a_read_only_memory_map_is_not_copied(tmp_path):
    np.save(tmp_path / "x.npy", np.tile(SEA.astype(np.float32), (40, 1)))
    x = np.load(tmp_path / "x.npy", mmap_mode="r")
    tracemalloc.start()
    contour = ec.ds_contour(x, 1e-4, directions=4, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < x.nbytes / 4
    assert_quantiles(contour, x)


def test_tables_give_their_names():
    frame = pd.DataFrame({"note": "calm", "tz": SEA[:, 1], "hs": SEA[:, 0]})
    contour = ec.ds_contour(frame, 1e-3, names=["hs", "tz"])
    assert (contour.names, contour.n_samples, contour.seed) == (("hs", "tz"), N, None)
    np.testing.assert_array_equal(contour.points, ec.ds_contour(SEA, 1e-3).points)
    assert ec.ds_contour({"a": SEA[:, 0], "b": SEA[:, 1]}, 0.1).names == ("a", "b")
    with pytest.raises(TypeError, match="column 'note' must hold real numbers"):
        ec.ds_contour(frame, 1e-3)


@given(scale=st.floats(1e-6, 1e6), shift=st.floats(-100, 100), seed=st.integers(0, 99))
def test_units_row_order_and_threads_do_not_matter(scale, shift, seed):
    x = SEA[:20_000]
    changed = (np.random.default_rng(seed).permutation(x) + shift) * [scale, 1]
    points = ec.ds_contour(changed, 1e-2, directions=36, threads=1 + seed % 3).points
    wanted = ec.ds_contour(x, 1e-2, directions=36).points
    np.testing.assert_allclose(points / [scale, 1] - shift, wanted, atol=1e-9)


@pytest.mark.parametrize("d", [3, 4, 5])
def test_more_variables(d):
    x = np.random.default_rng(d).gamma(3, size=(30_000, d)).cumsum(axis=1)
    contour = ec.ds_contour(x, 1e-2, directions=60)
    assert_quantiles(contour, x)
    slack = contour.offsets - contour.points @ contour.directions.T
    # Each vertex is inside every half-space, and on d of their planes.
    np.testing.assert_allclose(np.sort(slack, axis=1)[:, :d], 0, atol=1e-9)


def test_own_directions_are_scaled_to_unit_length():
    contour = ec.ds_contour(SEA, 0.01, directions=[[2, 0], [0, 1e-200], [-3, -4]])
    np.testing.assert_allclose(contour.directions, [[1, 0], [0, 1], [-0.6, -0.8]])
    assert_quantiles(contour, SEA)


def test_it_is_immutable_and_pickles():
    contour = pickle.loads(pickle.dumps(ec.ds_contour(SEA, 0.01, directions=12)))
    assert_quantiles(contour, SEA)
    assert contour.contains([[3, 7], [30, 7]]).tolist() == [True, False]
    with pytest.raises(ValueError, match="read-only"):
        contour.offsets[0] = 0
    with pytest.raises(AttributeError, match="immutable"):
        contour.alpha = 0.5


def test_ties_may_leave_a_single_point():
    x = RANDOM.normal(scale=0.5, size=(20_000, 2)).round()
    contour = ec.ds_contour(x, 0.4, directions=16)
    assert_quantiles(contour, x)
    np.testing.assert_allclose(contour.points, 0, atol=1e-6)


def test_an_empty_contour_warns_and_keeps_its_offsets():
    x = np.repeat([[0, 0], [1, 0], [0, 1]], 3000, axis=0) + RANDOM.normal(0, 0.01, (9000, 2))
    with pytest.warns(ec.AccuracyWarning, match="empty at alpha = 0.4"):
        contour = ec.ds_contour(x, 0.4, directions=24)
    assert_quantiles(contour, x)


def test_few_points_in_the_tail_warn():
    with pytest.warns(ec.AccuracyWarning, match="only 1 of 1,000 points"):
        assert_quantiles(ec.ds_contour(SEA[:1000], 1e-3, directions=8), SEA[:1000])


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("rows", [[0], [77_777, 90_000], [3_000_000], slice(2_999_999, None)])
@pytest.mark.parametrize("column", [0, 1])
def test_the_first_bad_row_is_named(value, rows, column):
    x = np.tile(SEA.astype(np.float32), (25, 1))
    x[rows, column] = value
    with pytest.raises(
        ValueError, match=rf"finite.*{value}.* in row {np.arange(len(x))[rows][0]}$"
    ):
        ec.ds_contour(x, 1e-5, directions=8)


@pytest.mark.parametrize(
    ("sample", "options", "error", "message"),
    [
        (SEA[:999], {}, ValueError, r"size must be at least 1,000 .* got 999"),
        (SEA[:0], {}, ValueError, "size must be at least 1,000"),
        (SEA * [1, 0], {}, ValueError, "no spread in x2"),
        (SEA[:, [0, 0]] * [1, 2], {}, ValueError, "no spread along .* collinear"),
        (SEA @ [[1, 0, 3], [0, 1, -2]] + 5, {}, ValueError, "no spread along .* collinear"),
        (SEA.T, {}, ValueError, r"limit of 5 variables, got \(2, 120001\)"),
        (SEA.astype(complex), {}, TypeError, "real numbers, got complex128"),
        ("buoy.txt", {}, TypeError, "real numbers, got 'buoy.txt'"),
        (np.ma.masked_less(SEA, 0.9), {}, ValueError, "masked values, got one in row"),
        ({"a": SEA[:, 0], "b": SEA[1:, 1]}, {}, ValueError, "of one length"),
        (SEA, {"names": ["hs"]}, ValueError, r"shape \(n, 1\)"),
        (SEA, {"n_samples": 10**6}, ValueError, "apply to a model"),
        (SEA, {"directions": 2}, ValueError, "directions must be at least 3"),
        (SEA, {"directions": 10**9}, ValueError, "limit of 100,000"),
        (SEA, {"directions": [[1, 0], [0, 1], [-1, 0]]}, ValueError, "must point all round"),
        (SEA, {"directions": [[1, 0], [0, 0], [-1, 1]]}, ValueError, "not zero.* row 1"),
        (SEA, {"directions": np.eye(3)}, ValueError, r"directions must have shape \(n, 2\)"),
        (SEA, {"threads": 0}, ValueError, "threads must be from 1"),
        (SEA, {"executor": 4}, TypeError, "executor must be"),
    ],
)
def test_bad_input(sample, options, error, message):
    with pytest.raises(error, match=message):
        ec.ds_contour(sample, 1e-3, **options)
