"""Holds the observations that pass a model's levels against the numbers that it expects."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ecore.fitting import Sample, n_episodes, poisson_tail
from pyecx.contours.base import Contour
from pyecx.finding import Finding
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import is_angle
from pyecx.fitting.support import quantity
from pyecx.models.base import Model
from pyecx.trust.comparison import marginal_samples
from pyecx.trust.record import HOURS_A_YEAR
from pyecx.trust.report import ContourCheck, expectation, level, these

# Exceedances further apart than this count as separate events: the usual rule for storms.
_EPISODE_HOURS = 48
# No storm stays at its height for longer, so each such span beyond a level counts as an event.
_LONGEST_EPISODE_HOURS = 96
# A count is reported when a correct model would reach it less often than this.
_SIGNIFICANCE = 1e-3
# A median this far into a model's tail is a standard deviation off, which no fit is.
_FOREIGN_MEDIAN = 0.15
# These draws place a median to about 0.01 in probability, and these events a record's to 0.1.
_DRAWS, _FEWEST_EVENTS = 4000, 25

_Rows = NDArray[np.bool_]


def _episodes(data: Observations, rows: _Rows) -> int | None:
    if data.state_hours is None or (data.time is None and data.counts is not None):
        return None
    if data.time is None:
        hours = np.flatnonzero(rows) * data.state_hours
    else:
        hours = (data.time[rows] - data.time[0]) / np.timedelta64(1, "h")
    return n_episodes(hours.astype(np.float64), max(_EPISODE_HOURS, data.state_hours))


def _event_rows(data: Observations) -> float:
    """The most observations that one event can hold."""
    return max(_LONGEST_EPISODE_HOURS / (data.state_hours or _LONGEST_EPISODE_HOURS), 1.0)


def _improbable(count: float, expected: float) -> bool:
    """Whether a Poisson count would rarely be this high, and the excess is worth a word."""
    return count > 2 * expected and poisson_tail(count, expected) < _SIGNIFICANCE


def _too_many(data: Observations, count: float, episodes: int | None, expected: float) -> str:
    """What is improbable, in words, or "": too many episodes, or too long a time in all."""
    if episodes is not None and _improbable(episodes, expected):
        return f"{episodes:,} separate episodes"
    rows = 1.0 if episodes is None else _event_rows(data)
    return f"{count:,.0f} observations" if _improbable(count / rows, expected / rows) else ""


def count_outside(
    contour: Contour, model: Model, data: Observations, impossible: _Rows
) -> ContourCheck:
    """The observations outside a contour. `impossible` marks those outside the model's support."""
    from pyecx.exceedance import total_exceedance

    order = [model.names.index(name) for name in contour.names]
    outside = ~contour.contains(data.points if order == sorted(order) else data.points[:, order])
    hours = data.state_hours
    # Beyond two variables the third digit of an expected count would take seconds.
    total = total_exceedance(contour, model, rtol=1e-3 if model.n_dim < 3 else 1e-2)
    return ContourCheck(
        method=contour.method,
        alpha=contour.alpha,
        return_period=None if hours is None else hours / HOURS_A_YEAR / contour.alpha,
        observed=round(data.count(outside)),
        expected=data.total * total.value,
        unsupported=round(data.count(outside & impossible)),
        episodes=_episodes(data, outside & ~impossible),
    )


def too_many_outside(checks: Sequence[ContourCheck], data: Observations) -> Iterator[Finding]:
    """The contour with the greatest excess, if any has an improbable one."""
    # A misfit at the edge of the support has its own finding, and says nothing of the contour,
    # unless it takes most of the observations.
    failed = [
        (count / max(check.expected, 1e-300), words, check)
        for check in checks
        for count in [check.observed - check.unsupported * (check.unsupported < data.total / 2)]
        if (words := _too_many(data, count, check.episodes, check.expected))
    ]
    if failed:
        _, words, worst = max(failed, key=lambda entry: entry[0])
        yield Finding(
            "too_many_outside",
            f"Far more observations lie outside {these(len(failed), len(checks))} than the model "
            f"allows: {words} outside the {worst.title} contour, where "
            f"{expectation(worst.expected)} observations are expected.",
        )


def low_return_values(
    model: Model, data: Observations, levels: dict[float, float | None]
) -> Iterator[Finding]:
    """The variables that pass the model's return values. `levels` maps alphas to years."""
    from pyecx.exceedance import return_value

    for name, x in data.columns.items():
        if is_angle(name):
            continue
        for alpha in sorted(levels):  # the longest return period is the most telling
            value = return_value(model, name, alpha).value
            above, expected = x > value, alpha * data.total
            count = data.count(above)
            # A record longer than the return period is meant to exceed its return value.
            if count and (
                expected < 0.99 or _too_many(data, count, _episodes(data, above), expected)
            ):
                yield Finding(
                    "return_value_below_observed",
                    f"The model's {level(alpha, levels[alpha])} return value of {name}, "
                    f"{quantity(value, name)}, is below the largest observed, "
                    f"{quantity(x.max(), name)}: it is exceeded by {count:,.0f} of the "
                    f"observations, where {expectation(expected)} are expected.",
                )
                break


def another_climate(model: Model, data: Observations) -> Iterator[Finding]:
    """The variables whose ordinary values are not the model's, whether rougher or calmer."""
    if data.total < _FEWEST_EVENTS * _event_rows(data):
        return
    for (name, x), drawn in zip(data.columns.items(), marginal_samples(model, _DRAWS), strict=True):
        low, median, high = drawn.quantiles([_FOREIGN_MEDIAN, 0.5, 1 - _FOREIGN_MEDIAN])
        if not is_angle(name) and max(data.count(x < low), data.count(x > high)) > data.total / 2:
            yield Finding(
                "another_climate",
                f"The model is not of this climate: the observed median of {name} is "
                f"{quantity(Sample(x, data.counts).median(), name)}, and the model's is "
                f"{quantity(median, name)}. "
                "Check the site, the season and the units.",
            )
