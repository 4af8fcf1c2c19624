"""Kendall's rank correlation, for rows with counts."""

import math

import numpy as np

from ecore.fitting import _kernels
from ecore.fitting.sample import EstimationError
from ecore.types import Array


def kendall_tau(x: Array, y: Array, counts: Array | None) -> float:
    """Tau-b, which allows for ties, of rows that are each seen `counts` times or once."""
    weights = np.ones(len(x)) if counts is None else counts / counts.mean()
    x_rank, y_rank = (np.unique(values, return_inverse=True)[1] for values in (x, y))
    if not (x_rank.any() and y_rank.any()):
        raise EstimationError("the values have no spread")
    order, sizes = _kernels.group(x_rank, int(x_rank.max()) + 1)
    balance = _kernels.concordance(y_rank[order], weights[order], sizes)
    untied = [
        (weights.sum() ** 2 - (np.bincount(rank, weights) ** 2).sum()) / 2
        for rank in (x_rank, y_rank)
    ]
    return balance / math.sqrt(untied[0] * untied[1])
