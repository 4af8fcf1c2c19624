"""A response in each sea state of a record."""

import inspect
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ecore.types import Array
from pyecx import _checks
from pyecx.finding import Finding
from pyecx.response._callable import Response, describe_state
from pyecx.response._kinds import deterministic, short_term
from pyecx.storms import _record

#: Records drawn of a random response. Their mean has a quarter of one draw's noise, which is
#: itself less than the record's.
_DRAWS = 16


def _arguments(function: Any) -> tuple[str, ...]:
    """The names of the positional arguments that have no default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ()
    return tuple(
        p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD and p.default is p.empty
    )


def variables_of(response: Any, data: Any, variables: Sequence[str] | None) -> tuple[str, ...]:
    """The variables that the response depends on."""
    names = _record.available(data)
    if variables is not None:
        names = _checks.variable_names(variables, "variables")
    if (random := short_term(response, names)) is not None:
        return tuple(names[j] for j in random.columns) or names[:1]
    if not callable(response):
        raise TypeError(f"quantity must be a variable's name or a response, got {response!r}")
    if variables is not None:
        return names
    arguments = _arguments(response)
    if arguments and set(arguments) <= set(names):
        return arguments
    return _record.default_variables(data)


def _draws(
    response: Any, rows: _record.TimedRows, fractile: float | None, seed: int
) -> Iterator[Array]:
    states, random = rows.x.T, short_term(response, rows.names)
    if random is None:
        yield Response(response, rows.names, "quantity")(states)
    elif fractile is not None:
        yield deterministic(response, rows.names, fractile)(states)
    else:
        given, generator = states[:, list(random.columns)], np.random.default_rng(seed)
        for _ in range(_DRAWS):
            if hasattr(random, "draw"):  # a mixture's is far cheaper than its quantile
                yield random.draw(given, generator)
            else:
                yield random.quantile(given, generator.standard_normal(len(given)))


def histories(
    response: Any, rows: _record.TimedRows, fractile: float | None, seed: int
) -> Iterator[Array]:
    """The response as a (1, n) series; of a random one without a `fractile`, several."""
    for values in _draws(response, rows, fractile, seed):
        if not (finite := np.isfinite(values)).all():
            state = describe_state(rows.names, rows.x[:, finite.argmin()])
            raise ValueError(f"quantity must be finite, but is infinite at the sea state {state}")
        yield np.ascontiguousarray(values)[None]


def findings(response: Any, rows: _record.TimedRows) -> Iterator[Finding]:
    """Whether a response that is drawn in each row is the largest over that row's time."""
    hours, step = getattr(response, "state_hours", None), rows.state_hours
    if isinstance(hours, float) and not 0.9 < hours / step < 1.1:
        yield Finding(
            "state_hours",
            f"The response is the largest in {hours:g} h, but it is drawn in each sea state of "
            f"{step:.4g} h, so the result is too {'high' if hours > step else 'low'}. Give the "
            f"response state_hours={step:.4g}.",
        )
