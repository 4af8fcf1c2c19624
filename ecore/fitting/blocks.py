"""The circular block bootstrap: how long a block should be, and the resampling itself."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecore.types import Array

# The first rows of a longer series tell its memory well enough.
_MOST_ROWS = 2**19


def memory(x: Array) -> int:
    """The first lag, in rows, at which the autocorrelation is below 1 / e."""
    x = x[:_MOST_ROWS] - x[:_MOST_ROWS].mean()
    size = 1 << (2 * len(x) - 1).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(x, size)) ** 2, size)[: len(x)]
    return max(int(np.argmax(covariance <= covariance[0] / math.e)), 1)


def block_length(columns: Sequence[Array]) -> int:
    """Rows in a block that loses little of the serial correlation.

    Cutting a series with memory m into blocks of length L loses about m / L of the variance of
    its mean, so 20 m keeps a standard error within 3 %.
    """
    return 20 * max(memory(x) for x in columns)


def resample(columns: Sequence[Array], length: int, seed: int, index: int) -> list[Array]:
    """Resample number `index`: as many rows again, in runs of `length` from random starts.

    Runs wrap round the end, so that every row is equally likely.
    """
    n = len(columns[0])
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    starts = generator.integers(n, size=-(-n // length))
    wrapped = (np.concatenate([x, x[: length - 1]]) for x in columns)
    return [sliding_window_view(x, length)[starts].ravel()[:n] for x in wrapped]


def leave_out(columns: Sequence[Array], n_groups: int, index: int) -> list[Array]:
    """The rows without part number `index` of `n_groups` equal, consecutive ones."""
    n = len(columns[0])
    part = slice(index * n // n_groups, (index + 1) * n // n_groups)
    return [np.delete(x, part) for x in columns]
