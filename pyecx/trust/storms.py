"""Sets contours beside the return values of the record's own storms."""

from collections.abc import Iterator, Sequence

from pyecx.contours.base import Contour
from pyecx.finding import Finding
from pyecx.fitting.observations import Observations
from pyecx.fitting.physical import is_angle
from pyecx.fitting.support import quantity
from pyecx.trust.report import ContourCheck, StormCheck


def storm_checks(
    pairs: Sequence[tuple[Contour, ContourCheck]], data: Observations
) -> tuple[list[StormCheck], str | None]:
    """A check for each contour and variable, and why any are missing from a record with times."""
    if not pairs or data.time is None or data.counts is not None or data.state_hours is None:
        return [], None
    from pyecx.storms import storm_return_value

    periods = sorted({check.return_period for _, check in pairs if check.return_period})
    checks, reason = [], None
    for name in (name for name in data.columns if not is_angle(name)):
        found = {}
        # Where the shortest return period is below the storms' threshold, the others may do.
        for start in range(len(periods)):
            try:
                estimates = storm_return_value(
                    data, name, return_period=periods[start:], warn=False
                )
            except ValueError as error:
                reason = (
                    reason or f"Not every contour is compared with storms: for {name}, {error}."
                )
            else:
                found = dict(zip(periods[start:], estimates, strict=True))
                break
        checks += [
            StormCheck(
                contour=check.title,
                variable=name,
                largest=float(contour.bounds[contour.names.index(name), 1]),
                return_period=storms.return_period,
                return_value=storms.value,
                interval=storms.interval,
                n_storms=storms.n_storms,
            )
            for contour, check in pairs
            if (storms := found.get(check.return_period or 0.0))
        ]
    return checks, reason


def storm_findings(checks: Sequence[StormCheck]) -> Iterator[Finding]:
    """For each variable, the contour that lies furthest below its storms' interval."""
    for name in dict.fromkeys(check.variable for check in checks):
        if below := [check for check in checks if check.variable == name and check.below]:
            worst = max(below, key=lambda check: check.interval[0] - check.largest)
            others = f" In all, {len(below)} contours lie below." if len(below) > 1 else ""
            yield Finding(
                "below_storm_return_value",
                f"The {worst.contour} contour lies below the record's storms: its largest {name} "
                f"is {quantity(worst.largest, name)}, and their return value is "
                f"{quantity(worst.return_value, name)} (95 % interval {worst.interval[0]:.4g} to "
                f"{worst.interval[1]:.4g}).{others}",
            )
