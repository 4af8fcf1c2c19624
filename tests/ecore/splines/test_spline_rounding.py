import numpy as np
import pytest

from ecore.splines.rounding import spread

X = np.random.default_rng(0).gamma(3.0, 0.5, 200_000)


def test_unrounded_values_stay():
    (column,), weights = spread([X], None, [0.0])
    assert column.values is X
    assert (weights == 1).all()


def test_levels_fill_their_steps_and_stay_above_the_floor():
    rounded = np.round(X * 2) / 2
    (column,), weights = spread([rounded], None, [0.0])
    assert column.step == pytest.approx(0.5)
    assert column.values.min() > 0
    halves, _ = np.histogram(column.values, np.arange(0.25, 2.3, 0.25), weights=weights)
    counts = [np.count_nonzero(rounded == level) for level in (0.5, 1, 1.5, 2)]
    np.testing.assert_allclose(halves, np.repeat(counts, 2) / 2, rtol=0.005)


def test_mixed_resolutions_each_keep_their_step():
    mixed = np.where(np.arange(len(X)) % 2, X.round(1), X.round(2))
    (column,), weights = spread([mixed], None, [0.0])
    edges = np.arange(0.705, 1.3, 0.05)
    counts, _ = np.histogram(column.values, edges, weights=weights)
    # Unspread, the bins are 50 % off. A coarse level takes its fine values along: 5 %.
    np.testing.assert_allclose(counts, np.histogram(X, edges)[0], rtol=0.08)


def test_calms_fill_the_gap_below_the_smallest_measurement():
    (column,), weights = spread([np.where(X < 0.5, 0, X)], None, [0.0])
    assert weights[column.values < 0.25].sum() == pytest.approx((X < 0.5).sum() / 2, rel=0.01)
    np.testing.assert_array_equal(
        np.unique(column.values[column.values > 0.501]), np.sort(X[X > 0.501])
    )
