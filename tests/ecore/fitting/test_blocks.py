import numpy as np
import pytest
from scipy.signal import lfilter

from ecore.fitting import blocks, coverage


def test_a_resample_is_made_of_whole_runs_of_rows():
    rows = np.arange(103.0)
    x, y = blocks.resample([rows, -rows], 10, seed=1, index=0)
    assert len(x) == 103
    assert (y == -x).all()
    steps = np.diff(x) % 103
    assert (np.delete(steps, np.arange(9, 102, 10)) == 1).all()
    assert (steps != 1).any()


def test_every_row_is_equally_likely():
    draws = [blocks.resample([np.arange(20.0)], 7, 1, index)[0] for index in range(1000)]
    assert np.bincount(np.concatenate(draws).astype(int)) == pytest.approx(1000, rel=0.13)


def test_blocks_keep_the_standard_error_of_a_correlated_mean():
    phi, n = np.exp(-1 / 10), 100_000
    x = lfilter([1], [1, -phi], np.random.default_rng(1).standard_normal(n))
    assert blocks.memory(x) in (10, 11)
    length = blocks.block_length([x])
    means = [blocks.resample([x], length, 1, index)[0].mean() for index in range(400)]
    assert np.std(means) == pytest.approx(1 / (1 - phi) / np.sqrt(n), rel=0.15)


def circle(radius, centre=(0, 0)):
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def test_envelopes_of_nested_regions_are_their_order_statistics():
    radii = np.random.default_rng(1).permutation(np.linspace(2, 4, 21))
    inner, outer = coverage.envelopes([[circle(r), circle(1)[::-1]] for r in radii], 0.1)
    for rings, radius in ((inner, 2.2), (outer, 3.8)):
        hole, piece = sorted(rings, key=np.ptp)
        np.testing.assert_allclose(np.hypot(*piece.T), radius, atol=0.008)
        np.testing.assert_allclose(np.hypot(*hole.T), 1, atol=0.008)
        areas = [
            np.sum(r[:, 0] * (np.roll(r[:, 1], -1) - np.roll(r[:, 1], 1))) for r in (hole, piece)
        ]
        assert areas[0] < 0 < areas[1]


def test_regions_that_share_nothing_have_no_inner_envelope():
    inner, outer = coverage.envelopes([[circle(1)], [circle(1, (5, 0))]], 0.025)
    assert (len(inner), len(outer)) == (0, 2)
