"""The generator: against its definition, and statistically, far into the tails."""

import numpy as np
import pytest
from scipy import stats

import pyecx as ec
from ecore.ds.tail import RADII, shell_ends
from ecore.samples._random import ShellSource, uniforms


def standard_normal(d):
    return ec.HierarchicalModel({f"x{j}": ec.Normal(0, 1) for j in range(d)})


def philox(counter, key):
    """Philox4x32-10, on Python integers."""
    (a, b, c, d), (k0, k1), mask = counter, key, 2**32 - 1
    for _ in range(10):
        p, q = 0xD2511F53 * a, 0xCD9E8D57 * c
        a, b, c, d = (q >> 32) ^ b ^ k0, q & mask, (p >> 32) ^ d ^ k1, p & mask
        k0, k1 = (k0 + 0x9E3779B9) & mask, (k1 + 0xBB67AE85) & mask
    return a, b, c, d


def test_it_is_philox(vector_path):
    # The known answer that the generator's authors publish for a zero counter and key.
    assert philox((0, 0, 0, 0), (0, 0)) == (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)
    seed, positions = 0x0123456789ABCDEF, [0, 1, 2**32 - 1, 2**32, 10**12, 10**15, *range(5, 300)]
    words = [philox((p % 2**32, p >> 32, 7, 0), (seed % 2**32, seed >> 32)) for p in positions]
    wanted = [[((w[j] << 32) + w[j + 1] + 0.5) / 2**64 for j in (0, 2)] for w in words]
    np.testing.assert_allclose(uniforms(seed, 7, np.array(positions)), wanted, rtol=2e-16)


@pytest.mark.parametrize("jump", [1, 2**31, 2**32, 2**40, 10**12])
def test_distant_positions_are_unrelated(jump):
    positions = np.arange(200_000) * 2
    here, there = uniforms(1, 0, positions), uniforms(1, 0, positions + jump)
    both = np.hstack([here, there])
    assert len(np.unique(both)) == both.size
    assert np.abs(np.corrcoef(both.T) - np.eye(4)).max() < 4.5 / np.sqrt(len(both))
    cells = np.histogramdd(both, bins=6, range=[(0, 1)] * 4)[0]
    assert stats.chisquare(cells.ravel()).pvalue > 1e-4


def test_neighbouring_seeds_are_unrelated():
    firsts = np.vstack([standard_normal(2).sample(1, seed=seed) for seed in range(3000)])
    assert stats.kstest(firsts.ravel(), "norm").pvalue > 1e-4
    assert abs(np.corrcoef(firsts[1:, 0], firsts[:-1, 0])[0, 1]) < 4 / np.sqrt(3000)


def test_small_uniforms_keep_their_low_bits():
    u = uniforms(5, 0, np.arange(2_000_000)).ravel()
    # A generator of 53 bits would leave nothing below 2^-53, and so a floor in the far tail.
    below = u[u < 2**-11] * 2**53 % 1
    assert stats.kstest(below, "uniform").pvalue > 1e-4


def test_normals(vector_path):
    x = standard_normal(3).sample(1_000_000, seed=2)
    edges = np.concatenate([[-np.inf], np.arange(-4.25, 4.3, 0.25), [np.inf]])
    expected = np.diff(stats.norm.cdf(edges)) * x.size
    assert stats.chisquare(np.histogram(x, edges)[0], expected).pvalue > 1e-4
    # Rows 256 apart come from one Box-Muller pair.
    for lag in (1, 256):
        pairs = np.hstack([x[lag:], x[:-lag]])
        for values in (pairs, pairs**2):
            assert np.abs(np.corrcoef(values.T) - np.eye(6)).max() < 4.5 / np.sqrt(len(x))


def test_a_model_sample_is_standard_normal_in_u(vector_path):
    model = ec.presets.vanem2012()
    u = model.to_normal(model.sample(300_000, seed=4))
    assert stats.kstest(u.ravel(), "norm").pvalue > 1e-4
    assert stats.kstest((u**2).sum(axis=1), stats.chi2(2).cdf).pvalue > 1e-4


def test_a_row_depends_on_the_seed_and_its_position_alone():
    model = ec.presets.vanem2012()
    x = model.sample(600_001, seed=9, threads=1)
    np.testing.assert_array_equal(x, model.sample(600_001, seed=9, threads=3))
    np.testing.assert_array_equal(x[:300], model.sample(300, seed=9))
    assert not np.isin(model.sample(300, seed=10), x).any()


@pytest.mark.parametrize("d", [1, 2, 3, 5])
@pytest.mark.parametrize(("n", "radius"), [(50_000, 0), (10**12, 6), (10**15, 7.125)])
def test_shells_hold_a_normal_sample(d, n, radius):
    ends, last = shell_ends(n, d, seed=d), int(np.flatnonzero(radius == RADII)[0])
    assert ends[-1] == n
    source = ShellSource(standard_normal(d).maps, RADII[: last + 1], ends[:last], d)
    u, chi = source.rows(0, source.n), stats.chi(d)
    lengths = np.linalg.norm(u, axis=1)
    assert abs(len(u) - n * chi.sf(radius)) <= 4.5 * np.sqrt(len(u))
    assert stats.kstest(chi.sf(lengths) / chi.sf(radius), "uniform").pvalue > 1e-4
    assert len(np.unique(lengths)) == len(u)
    if d > 1:
        cosines = stats.beta((d - 1) / 2, (d - 1) / 2, loc=-1, scale=2)
        assert stats.kstest(u[:, -1] / lengths, cosines.cdf).pvalue > 1e-4


def test_the_largest_of_a_trillion_has_its_distribution():
    maps, n, chances = standard_normal(2).maps, 10**12, []
    for seed in range(300):
        ends = shell_ends(n, 2, seed)
        source = ShellSource(maps, RADII, ends, seed)
        longest = np.linalg.norm(source.rows(0, ends[ends > 0][0]), axis=1).max()
        chances.append(np.exp(-n * np.exp(-(longest**2) / 2)))
    assert stats.kstest(chances, "uniform").pvalue > 1e-4
