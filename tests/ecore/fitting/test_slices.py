from collections import defaultdict

import numpy as np
from hypothesis import given, strategies as st

from ecore.fitting import slices


@given(st.integers(0, 2**32), st.integers(1, 3), st.sampled_from([1.0, 1e6]))
def test_slices_are_the_cells_with_enough_rows(seed, n_parents, outlier):
    parents = np.random.default_rng(seed).normal(0, 1, (n_parents, 400))
    parents[:, 0] *= outlier
    cells = defaultdict(list)
    for row, point in enumerate(parents.T):
        cells[tuple(np.floor(point / 0.5))].append(row)
    expected = sorted((cell, rows) for cell, rows in cells.items() if len(rows) >= 3)

    found = slices.cut(list(parents), None, (0.5,) * n_parents, 3, centred=True)
    assert [rows.tolist() for rows in found.rows] == [rows for _, rows in expected]
    assert found.totals.tolist() == [len(rows) for _, rows in expected]
    np.testing.assert_allclose(found.positions, [(np.array(c) + 0.5) * 0.5 for c, _ in expected])


def test_a_value_on_an_edge_starts_its_slice():
    found = slices.cut([np.array([0.29, 0.3, 0.31])], None, (0.1,), 1, centred=True)
    assert [rows.tolist() for rows in found.rows] == [[0], [1, 2]]


def test_the_bins_of_a_coarse_table_stand_at_their_own_values():
    x = np.repeat([0.5, 1.5, 2.5], 2)
    found = slices.cut([x], np.array([30.0, 30, 50, 9, 1, 2]), (0.5,), 50, centred=True)
    assert found.positions.ravel().tolist() == [0.5, 1.5]
    assert found.totals.tolist() == [60, 59]


def test_widths_adapt_only_when_too_few_slices_are_filled():
    x = np.random.default_rng(1).uniform(0, 1, 1000)
    for span, width in ((4, 0.5), (1, 0.125), (512, 64.0)):
        found = slices.adapt([x * span], None, (0.5,), 80, centred=True, wanted=4)
        assert (found.widths, found.distinct) == ((width,), 8)
