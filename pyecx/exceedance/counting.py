"""Exceedance probabilities of a contour under a sample, by counting."""

import math
from functools import partial
from typing import Any

import numpy as np

from ecore.samples import Job, Population, classify, count_beyond, count_outside
from pyecx import _progress, _samples
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate


def outside_fraction(
    contour: Contour,
    sample: Any,
    *,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Estimate:
    """The share of the sample that the contour does not contain."""
    rows = _rows(contour, sample, threads, executor)
    table = classify(contour._contains, contour.bounds, contour._outline, rows.n)
    job = partial(count_outside, contour._contains, *table)
    return _share(_total(rows, job, progress), rows.n)


def beyond_fractions(
    contour: Contour, sample: Any, side: str, *, threads: int | None = None
) -> dict[str, Estimate]:
    """For each variable, the share of the sample beyond the contour's "upper" or "lower" bound."""
    rows = _rows(contour, sample, threads, None)
    upper = side == "upper"
    job = partial(count_beyond, np.array(contour.bounds[:, int(upper)]), 1.0 if upper else -1.0)
    counts = _total(rows, job, False)
    return {name: _share(count, rows.n) for name, count in zip(contour.names, counts, strict=True)}


def _rows(contour: Contour, sample: Any, threads: int | None, executor: Any) -> Population:
    rows = _samples.population(sample, contour.names, threads, executor)[1]
    if rows.n == 0:
        raise ValueError("the sample must hold at least one point, got none")
    return rows


def _total(rows: Population, job: Job[Any], progress: bool) -> Any:
    total = 0
    with _samples.naming_bad_rows(rows), _progress.bar(progress, rows.n, "Count", " points") as bar:
        for done, count in rows.scan(job, 1 << (21 if rows.n_dim < 3 else 18)):
            total += count
            bar(done)
    return total


def _share(count: int, n: int) -> Estimate:
    # A count of none, or of all, is no proof of a certainty: it gets the error of a count of one.
    share, rare = count / n, max(min(count, n - count), 1) / n
    return Estimate(share, math.sqrt(rare * max(1 - rare, 0.5) / n))
