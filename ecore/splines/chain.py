"""Fits each variable, given all those before it."""

from collections.abc import Sequence

from ecore.splines.conditional import Column, Variable, fit_conditional
from ecore.splines.rounding import spread
from ecore.splines.spline import Spline
from ecore.types import Array


def _wrapped(variable: Variable, x: Array) -> Array:
    low, high = variable.turn
    return low + (x - low) % (high - low) if variable.kind == "periodic" else x


def fit_chain(
    variables: Sequence[Variable], columns: Sequence[Array], counts: Array | None, worth: float
) -> list[Spline]:
    """A spline for each variable. An observation is `worth` so many independent ones."""
    columns = [_wrapped(*pair) for pair in zip(variables, columns, strict=True)]
    points = spread(columns, counts, [variable.kind for variable in variables])
    listed = [
        Column(variable, _wrapped(variable, x), step)
        for variable, x, step in zip(variables, points.columns, points.steps, strict=True)
    ]
    weights = worth * points.weights
    return [fit_conditional(own, listed[:k], weights) for k, own in enumerate(listed)]
