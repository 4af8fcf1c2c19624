"""A linear response's short-term and long-term distributions, for the response functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ecore.exceedance import Field, Result
from ecore.response import spectral
from ecore.types import Array
from pyecx._warn import warn_caller
from pyecx.models.base import Model
from pyecx.response._kinds import general_integral
from pyecx.response.protocol import Options

#: In the order of choice, for a model with several: the peak period needs no conversion.
_PERIODS = ("tp", "tz", "te")
#: An RAO ends too soon if both shares of `Transfer.cut_off` are above this: 1 % of a response.
_MUCH = 0.02
#: An amplitude below this share of an RAO's largest is a solver's noise, as is roll in head seas.
_NOISE = 1e-5


def tp_ratio(period: str, spectrum: spectral.Spectrum) -> float:
    """The peak period over the period of that name."""
    return {"tp": 1.0, "tz": spectrum.tp_over_tz, "te": spectrum.tp_over_te}[period]


def _variables(names: tuple[str, ...]) -> tuple[list[int], str]:
    """The columns of the wave height and the period, and which period it is."""
    known = [name.lower() for name in names]
    period = next((name for name in _PERIODS if name in known), None)
    if "hs" not in known or period is None:
        raise ValueError(
            f"a linear response needs the variables hs and one of tz, tp and te, "
            f"got {', '.join(names)}"
        )
    return [known.index("hs"), known.index(period)], period


def _ends_too_soon(response: Any, hs: float, tp: float, cut_off: tuple[float, float]) -> str | None:
    if min(cut_off) <= _MUCH:
        return None
    rao = response.rao
    if response._new_transfer().squares[:, [0, -1]].max() < (_NOISE * rao._largest) ** 2:
        return None
    return (
        f"the RAO covers {rao.frequency[0]:.3g} to {rao.frequency[-1]:.3g} rad/s and has not died "
        f"away at its ends, but {100 * cut_off[0]:.0f} % of the energy of the governing sea state "
        f"(hs = {hs:.3g}, tp = {tp:.3g}) lies beyond those frequencies, so the response may be too "
        "low: extend the RAO"
    )


class InSeaState:
    """The `ShortTerm` of a `LinearResponse`."""

    def __init__(self, response: Any, names: tuple[str, ...]) -> None:
        self.columns, period = _variables(names)
        self._response = response
        self._transfer: spectral.Transfer = response._transfer
        self._ratio = tp_ratio(period, self._transfer.spectrum)

    def quantile(self, states: Array, u: Array | float) -> Array:
        return self._transfer.quantile(states[:, 0], self._ratio * states[:, 1], u)

    def normal_value(self, states: Array) -> Callable[[float], Array]:
        return self._transfer.normal_value(states[:, 0], self._ratio * states[:, 1])

    def draw(self, states: Array, generator: np.random.Generator) -> Array:
        return self._transfer.draw(states[:, 0], self._ratio * states[:, 1], generator)

    def check_governing(self, state: Array) -> None:
        """Warn if the RAO ends too soon for the sea state of a contour's largest response."""
        hs, tp = float(state[0]), self._ratio * float(state[1])
        if doubt := _ends_too_soon(self._response, hs, tp, self._transfer.cut_off(hs, tp)):
            warn_caller(doubt)


class OverSeaStates:
    """The `LongTerm` of any number of `LinearResponse`."""

    def __init__(self, responses: Sequence[Any], model: Model, options: Options) -> None:
        self._responses, self._model, self._options = responses, model, options
        columns, period = _variables(model.names)
        field = Field(model.maps, columns, lambda states: states[:, 0])
        self._quadrature = spectral.Quadrature(
            field.locate, field.n_dim, partial(tp_ratio, period), options.settings(field.n_dim)
        )
        self._warned = False

    def quantiles(self, alphas: Sequence[float]) -> list[list[Result]]:
        return self._solve(alphas, inverse=True)

    def probabilities(self, levels: Sequence[float]) -> list[list[Result]]:
        return self._solve(levels, inverse=False)

    def _solve(self, goals: Sequence[float], *, inverse: bool) -> list[list[Result]]:
        transfers = [response._new_transfer for response in self._responses]
        solutions = self._quadrature.solve(transfers, goals, inverse=inverse)
        rows, doubts = [], []
        for response, row in zip(self._responses, solutions, strict=True):
            pairs = zip(goals, row, strict=True)
            rows.append([self._best(response, goal, s.result, inverse) for goal, s in pairs])
            doubts += [*filter(None, (_ends_too_soon(response, *s[1:]) for s in row))][:1]
        if doubts and not self._warned:
            self._warned = True
            warn_caller(
                doubts[0] + f" (as for {len(doubts) - 1} more responses)" * (len(doubts) > 1)
            )
        return rows

    def _best(self, response: Any, goal: float, result: Result, inverse: bool) -> Result:
        """Where the shared nodes are too coarse, or the model undefined, integrate adaptively."""
        if result.error <= result.tolerance:
            return result
        integral = general_integral(self._model, response, self._options)
        (other,) = integral.quantiles([goal]) if inverse else integral.probabilities([goal])
        # Both rest on one table of moments, whose error is what the first tolerance has more.
        inherent = max(result.tolerance - other.tolerance, 0)
        other = Result(other.value, other.error + inherent, other.tolerance + inherent)
        return min(result, other, key=lambda found: found.error)
