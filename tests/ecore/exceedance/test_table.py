import numpy as np
import pytest

from ecore.exceedance import _scan, _table


def test_cut_matches_numpy():
    scan = np.random.default_rng(0).normal(size=(17, 3))
    radii = np.arange(17) * 0.1
    table = np.full((_table.ROWS, 8), np.nan)
    _table.cut(scan, radii, np.exp(-radii), 5, table, 1, 1.0, 4.0)
    assert np.isnan(table[:, [0, 7]]).all()
    cells, samples = table[:, 1:7], np.hstack([scan[:9], scan[8:]])
    assert (cells[: _table.SAMPLES] == samples).all()
    assert cells[_table.RAY].tolist() == [5, 6, 7] * 2
    assert cells[_table.OUTER].tolist() == [np.exp(-radii)[8]] * 3 + [0] * 3
    assert (cells[_table.LOW] == samples.min(axis=0)).all()
    assert cells[_table.ROUGH] == pytest.approx(np.abs(np.diff(samples, 6, axis=0)).max(axis=0))
    with pytest.raises(IndexError):
        _table.cut(scan, radii, radii, 0, table, 3, 1.0, 4.0)


def test_only_a_lone_sample_is_a_spike():
    r = np.arange(20.0)
    lone, jump, kink = 1.0 * (r == 7), 1.0 * (r > 7), np.abs(r - 7)
    scan = np.column_stack([jump, kink, 2 * lone, 0.001 * r**2 - lone])
    expected = [[7, 2, 2, 1], [7, 3, -1, 0]]
    assert _scan.spikes(scan) == pytest.approx(np.array(expected), abs=2e-3)


def test_summits_wrap_round_the_circle():
    scan = np.zeros((5, 6))
    scan[2, [0, 5]] = 1.0, 0.9
    assert _scan.summits(scan, 2.0).tolist() == [[2, 0, 1]]
    assert _scan.summits(-scan, -2.0).tolist() == [[2, 0, -1]]
    assert not len(_scan.summits(scan, 100.0))
