"""Return values of a series' projections, from the tail of their storm peaks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ecore import pool
from ecore.storms._excesses import to_excesses
from ecore.storms._pareto import maximum_likelihood
from ecore.storms._peaks import BATCH
from ecore.storms._posterior import Posterior
from ecore.storms.series import Series
from ecore.types import Array, Indices

#: With fewer storms above the threshold, the prior would say more of the shape than they do.
LEAST_STORMS = 10
#: The likelihood's bounds on the shape, as Direct-IFORM was published.
_PUBLISHED_BOUNDS = (-1.0, 0.0)
#: The posterior's. Tails of the sea lie well within them.
_BOUNDS = (-0.6, 0.6)
#: The predictive prior is flat between the first two, and beyond them falls as a normal density
#: with the third for its deviation. A fit below -0.25 puts an end to the tail just past the largest
#: storm, which later years overturn; one above 0.4 outgrows even hurricanes.
_USUAL_SHAPES = (-0.25, 0.4, 0.05)
_FLAT = (-1.0, 1.0, 1.0)
#: The peaks that all threads hold at once may take this many bytes, or as many as the series.
_SCRATCH = 1 << 20
#: Rows times directions in a task: about a millisecond, beside which handing it over is cheap.
_TASK = 1 << 22


@dataclass(frozen=True)
class TailMethod:
    """How a tail is fitted."""

    #: The threshold, as a quantile of the peaks.
    quantile: float
    #: Whether to average over the posterior, or to take the maximum of the likelihood.
    predictive: bool
    #: On the shape, with a flat prior between them; None for the method's own.
    bounds: tuple[float, float] | None


class Tails(NamedTuple):
    """The fit in each of m directions."""

    n_peaks: Indices
    #: The peaks above the threshold.
    n_storms: Indices
    #: The distinct values among the peaks above the threshold's quantile.
    n_distinct: Indices
    #: The highest peak.
    largest: Array
    #: Whether the series often rests at that value, as in calms. It then has too few peaks to fit,
    #: and every level is that limit.
    at_limit: NDArray[np.bool_]
    thresholds: Array
    #: Of the generalised Pareto distribution; for a predictive tail, their posterior means.
    shapes: Array
    scales: Array
    #: (m, p): the level that storms pass once in each return period.
    levels: Array
    #: (m, p, 2), if asked for: two fractiles of what the true level may be. They are moved out
    #: where the level itself is not between them.
    intervals: Array


def _fit(
    series: Series, method: TailMethod, lengths: Array, fractiles: Array, directions: Array
) -> Tails:
    rows, n_peaks = series.peaks(directions)
    largest = rows[np.arange(len(rows)), n_peaks - 1]
    thresholds, counts, distinct = to_excesses(rows, n_peaks, method.quantile, method.predictive)
    at_limit = (distinct == 1) & (counts < max(LEAST_STORMS, 1 / lengths.min()))
    for k in np.flatnonzero(at_limit):
        at_limit[k] = series.visits(directions[k]) >= LEAST_STORMS
    thresholds[at_limit], counts[at_limit] = largest[at_limit], 0
    # Where ties leave too few storms above it, the threshold itself is passed rarely enough.
    log_storms = np.log(np.maximum(counts[:, None] * lengths, 1.0))
    bounds = method.bounds or _BOUNDS
    if method.predictive:
        posterior = Posterior(*bounds, *(_FLAT if method.bounds else _USUAL_SHAPES), False)
        shapes, scales, (levels,) = posterior.levels(rows, counts, log_storms, np.zeros(1))
    else:
        low, high = method.bounds or _PUBLISHED_BOUNDS
        shapes, scales, levels = maximum_likelihood(rows, counts, low, high, log_storms)
    ends = np.empty((0, *levels.shape))
    if len(fractiles):
        ends = Posterior(*bounds, *_FLAT, True).levels(rows, counts, log_storms, fractiles)[2]
        ends = np.stack([np.minimum(ends[0], levels), np.maximum(ends[1], levels)])
    base = thresholds[:, None]
    return Tails(
        n_peaks, counts, distinct, largest, at_limit, thresholds, shapes, scales, base + levels,
        (base + ends).transpose(1, 2, 0),
    )  # fmt: skip


def _joined(parts: Sequence[Tails]) -> Tails:
    return Tails._make(map(np.concatenate, zip(*parts, strict=True)))


def fit_tails(
    series: Series,
    directions: Array,
    method: TailMethod,
    lengths: Array,
    *,
    fractiles: tuple[float, float] | tuple[()] = (),
    threads: int | None = None,
    progress: Callable[[int], object] = lambda done: None,
) -> Tails:
    """Fit each of the (m, d) directions. Return periods are `lengths` times the observed time."""
    fit = partial(_fit, series, method, lengths, np.array(fractiles, dtype=np.float64))
    room = max(max(series.x.nbytes, _SCRATCH) // (8 * series.most_peaks), 1)
    batch = min(BATCH, room)
    step = batch * min(max(_TASK // (batch * len(series.seconds)), 1), 4)

    def task(start: int) -> Tails:
        stop = min(start + step, len(directions))
        return _joined([fit(directions[i : i + batch]) for i in range(start, stop, batch)])

    threads = min(pool.thread_count(threads), room // batch)
    parts = []
    for part in pool.run(task, range(0, len(directions), step), threads=threads):
        parts.append(part)
        progress(len(part.n_peaks))
    return _joined(parts)
