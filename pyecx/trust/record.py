"""Whether a record is long and even enough for the return periods asked of it."""

from collections.abc import Iterator

import numpy as np

from pyecx.fitting.observations import Observations
from pyecx.trust.report import Finding, RecordSummary, duration, level

HOURS_A_YEAR = 365.25 * 24

# A return period of more than this many record lengths rests mostly on the choice of model.
_REACH = 4
# Below this, the gaps could hold every winter.
_LOW_COVERAGE = 0.75
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def summarise(data: Observations) -> RecordSummary:
    """The record's length and coverage."""
    years = span = coverage = thin = None
    if data.state_hours is not None:
        years = data.total * data.state_hours / HOURS_A_YEAR
    if data.time is not None and years is not None and data.span_hours is not None:
        span = data.span_hours / HOURS_A_YEAR
        coverage = years / span
        months = data.time.astype("datetime64[M]").astype(np.int64) % 12
        share = np.bincount(months, data.counts, 12) / data.total
        thin = tuple((np.flatnonzero(share < _DAYS / _DAYS.sum() / 2) + 1).tolist())
    return RecordSummary(round(data.total), data.state_hours, years, span, coverage, thin)


def record_findings(record: RecordSummary, alphas: list[float]) -> Iterator[Finding]:
    """Whether the record is short for the smallest alpha, patchy, or misses seasons."""
    if alphas and record.n_rows * min(alphas) * _REACH < 0.99:
        needed = 1 / min(alphas) / _REACH
        if record.years is None:
            have, wanted = f"{record.n_rows:,} observations", f"{needed:,.0f}"
            aim = f"alpha = {min(alphas):.3g}"
        else:
            needed *= record.years / record.n_rows
            have, wanted = f"{duration(record.years)} of data", duration(needed)
            aim = f"a {level(min(alphas), needed * _REACH)} return period"
        yield Finding(
            "short_record",
            f"The record is short for {aim}: it has {have}, and at least {wanted} are advisable.",
        )
    if record.thin_months:
        yield Finding(
            "missing_seasons",
            "The record misses seasons: it has few or no observations in "
            f"{', '.join(_MONTHS[month - 1] for month in record.thin_months)}, so the fit does "
            "not describe the whole year.",
        )
    if record.coverage is not None and record.coverage < _LOW_COVERAGE:
        yield Finding(
            "low_coverage",
            f"The record covers only {100 * record.coverage:.0f} % of its span. If the gaps fall "
            "in storms, the contours are too small.",
        )
    if record.coverage is not None and record.coverage > 1.05:
        yield Finding(
            "overlapping_states",
            f"The observations are closer together than the state duration of "
            f"{record.state_hours:g} h, so the record's length is overstated "
            f"{record.coverage:.2g} times.",
        )
