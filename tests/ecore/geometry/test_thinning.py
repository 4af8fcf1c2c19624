import numpy as np
from hypothesis import given, strategies as st

from ecore.geometry.thinning import spread, thin


@given(st.integers(1, 3), st.sampled_from([1, 100, 70_000]), st.integers(0, 99))
def test_thin_keeps_a_real_row_of_every_cell_and_counts_them_all(d, n, seed):
    x = np.random.default_rng(seed).standard_exponential((n, d))
    rows, counts = thin(list(np.vstack([x, [np.nan] * d, [np.inf] * d]).T), 20)
    assert counts.sum() == n
    assert np.isin(rows[:, 0], x[:, 0]).all()
    if n > 1:
        cells = np.histogramdd(x, 20)[0].ravel()
        assert np.abs(cells[cells > 0] - counts).max() <= 1


def test_spread_takes_the_farthest_row_each_time():
    assert spread(np.arange(9.0)[:, None], 5, 0) == [0, 8, 4, 2, 6]
