import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from ecore.storms import Series


def plain_peaks(values, seconds, separation):
    near = np.abs(seconds[:, None] - seconds) <= separation
    earlier = np.tri(len(values), k=-1, dtype=bool)
    beaten = np.where(earlier, values >= values[:, None], values > values[:, None])
    return np.sort(values[~(near & beaten).any(axis=1)])


def check(seed, n, d, separation, levels):
    rng = np.random.default_rng(seed)
    seconds = rng.choice([1, 1, 1, 1, 2, 3, 40], n).cumsum() - 500
    x = rng.integers(levels, size=(d, n)).astype(float)
    directions = rng.normal(size=(rng.integers(1, 17), d))
    peaks, counts = Series(x, seconds, separation).peaks(directions)
    for direction, row, count in zip(directions, peaks, counts, strict=True):
        values = sum(u * column for u, column in zip(direction, x, strict=True))
        assert row[:count].tolist() == plain_peaks(values, seconds, separation).tolist()


@settings(max_examples=120)
@given(
    seed=st.integers(0, 1000),
    n=st.integers(1, 400),
    d=st.integers(1, 5),
    separation=st.integers(1, 70),
    levels=st.sampled_from([1, 2, 5, 1000]),
)
@example(seed=0, n=400, d=2, separation=1, levels=5)
@example(seed=41, n=2, d=2, separation=1, levels=2)  # a constant variable
def test_peaks_follow_the_definition_through_gaps_and_ties(seed, n, d, separation, levels):
    check(seed, n, d, separation, levels)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5])
def test_every_vector_path_finds_the_same_peaks(vector_path, d):
    check(d, 900, d, 13, 30)


def test_the_rounding_of_a_sine_breaks_no_ties():
    x = np.array([[0.1, 0.1, 0.1, 0.1], [1.0, 2.0, 1.0, 3.0]])
    x = np.hstack([x, [[0.0], [0.0]]])
    series = Series(x, np.arange(5), 1)
    assert series.descending_peaks(np.array([1.0, np.cos(np.pi / 2)])).tolist() == [0.1]


def test_spread_is_the_standard_deviation_at_any_size():
    x = np.random.default_rng(0).normal(5, 1, (2, 20_000))
    widths, collinear = Series(x * [[1e-170], [1e170]], np.arange(20_000), 5).spread()
    assert widths == pytest.approx(x.std(axis=1) * [1e-170, 1e170], rel=1e-12, abs=0)
    assert not collinear
