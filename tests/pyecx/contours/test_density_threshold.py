import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import pyecx as ec


def by_sorting(density, alpha, volume):
    ordered = np.sort(density, axis=None)[::-1]
    held = np.cumsum(ordered.astype(np.longdouble)) * volume
    return float(ordered[np.searchsorted(held, 1 - np.longdouble(alpha))])


def normal_grid(n, half_width, dtype=np.float64):
    step = 2 * half_width / n
    axis = (np.arange(n) + 0.37) * step - half_width
    return (np.exp(-(axis**2 + axis[:, None] ** 2) / 2) / (2 * np.pi)).astype(dtype), step**2


@pytest.mark.parametrize(
    ("alpha", "level"), [(0.05, 0.1), (0.1, 0.2), (0.29, 0.2), (0.3, 0.3), (0.6, 0.4), (0.99, 0.4)]
)
def test_a_grid_solvable_by_hand(alpha, level):
    assert ec.density_threshold([[0.2, 0.4, 0.0], [0.0, 0.1, 0.3]], alpha, 1) == level


@settings(max_examples=150)
@given(
    shape=st.lists(st.integers(1, 15), min_size=1, max_size=4),
    kind=st.sampled_from(["even", "wide", "ties", "zeros", "constant"]),
    dtype=st.sampled_from([np.float64, np.float32]),
    alpha=st.sampled_from([0.4137, 0.0713, 1.37e-3, 1.1e-6]),
    seed=st.integers(0, 1000),
)
def test_equals_the_sort(shape, kind, dtype, alpha, seed):
    random = np.random.default_rng(seed).random(shape)
    density = {
        "even": random,
        "wide": random**40 + 1e-30,
        "ties": np.ceil(5 * random),
        "zeros": np.where(random < 0.9 * random.max(), 0, random),
        "constant": np.ones(shape),
    }[kind].astype(dtype)
    volume = 1 / density.sum(dtype=np.float64)
    assert ec.density_threshold(density, alpha, volume) == by_sorting(density, alpha, volume)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("shuffled", [False, True])
def test_several_chunks_on_any_threads(dtype, shuffled):
    density, volume = normal_grid(1501, 7, dtype)
    if shuffled:
        np.random.default_rng(0).shuffle(density.reshape(-1))
    for alpha in (0.3, 1e-5):
        levels = {ec.density_threshold(density, alpha, volume, threads=n) for n in (1, 3)}
        assert levels == {by_sorting(density, alpha, volume)}


def test_many_nearly_equal_cells():
    density = 1 + 1e-13 * np.random.default_rng(1).random(300_001)
    volume = 1 / density.sum()
    assert ec.density_threshold(density, 0.2, volume) == by_sorting(density, 0.2, volume)


def test_rare_cells_that_hold_most_of_the_probability():
    random = np.random.default_rng(2)
    density = random.random(500_000)
    density[random.integers(500_000, size=9)] = 1e5 + np.arange(9)
    volume = 1 / density.sum()
    for alpha in (1e-11, 0.1, 0.5):
        expected = np.sort(density)[np.searchsorted(np.sort(density).cumsum(), alpha / volume)]
        assert ec.density_threshold(density, alpha, volume) == expected


def test_a_tiny_alpha_keeps_its_digits():
    density, volume = normal_grid(900, 10)
    assert ec.density_threshold(density, 1e-14, volume) == pytest.approx(
        1e-14 / (2 * np.pi), rel=5e-3, abs=0
    )


def test_probability_beyond_the_grid_counts_as_outside():
    density, volume = normal_grid(600, 4)  # it lacks 1.3e-4
    assert ec.density_threshold(density, 1e-3, volume) == pytest.approx(
        1e-3 / math.tau, rel=5e-3, abs=0
    )
    with pytest.raises(ValueError, match=r"falls short of 1 by 0\.000126.*widen"):
        ec.density_threshold(density, 1e-4, volume)


def test_any_layout():
    density, volume = normal_grid(201, 7)
    expected = by_sorting(density, 0.01, volume)
    padded = np.zeros((402, 201))
    padded[::2] = density
    density.flags.writeable = False
    for view in (density, density.T, density[::-1], padded[::2], density.astype(">f8"), padded):
        assert ec.density_threshold(view, 0.01, volume) == expected
    assert ec.density_threshold(np.array([1, 2, 7]), 0.15, 0.1) == 2


def test_a_grid_that_holds_too_much_warns():
    with pytest.warns(ec.DataWarning, match="exceeds 1 by 1"):
        assert ec.density_threshold([0.2, 0.6, 1.2], 0.1, 1) == 1.2


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, -1e-9])
@pytest.mark.parametrize("cell", [(0, 3), (9, 9)])
def test_a_bad_cell_is_named(value, cell):
    density = np.ones((10, 10))
    density[cell] = value
    with pytest.raises(ValueError, match=rf"density must be finite.*\({cell[0]}, {cell[1]}\)"):
        ec.density_threshold(density, 0.1, 0.01)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1.0], 0, 1), ValueError, "alpha must be above 0 and below 1"),
        (([1.0], 0.1, 0), ValueError, "cell_volume must be above 0"),
        (([1.0], 0.1, [1, 2]), TypeError, "cell_volume must be a number"),
        (([], 0.1, 1), ValueError, "at least one cell"),
        (([0.0, 0.0], 0.1, 1), ValueError, "falls short"),
        ((["a"], 0.1, 1), TypeError, "real numbers"),
        (([[1.0], [1.0, 2.0]], 0.1, 1), TypeError, "array of numbers"),
        ((np.ma.array([1.0, 2.0], mask=[0, 1]), 0.1, 1), ValueError, "masked"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        ec.density_threshold(*arguments)
