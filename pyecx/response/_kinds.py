"""From what a user passes as a response to its short-term and long-term distributions."""

from collections.abc import Sequence
from typing import Any

from ecore.exceedance import BROAD_RESONANCES, RESONANCES, Field, Integral, Result
from ecore.response import ScatterIntegral
from ecore.simd import ndtri
from ecore.types import PointMap
from pyecx.distributions.base import Distribution
from pyecx.models.base import Model
from pyecx.response._callable import Response
from pyecx.response._short_term import Conditional
from pyecx.response.protocol import LongTerm, Options, RandomResponse, ShortTerm


def short_term(response: Any, names: tuple[str, ...]) -> ShortTerm | None:
    """The response's distribution within a sea state, or None if it is a plain function."""
    if isinstance(response, RandomResponse):
        return response._short_term(names)
    if isinstance(response, Distribution) or (hasattr(response, "dist") and not callable(response)):
        return Conditional(response, names)
    return None


def deterministic(response: Any, names: tuple[str, ...], fractile: float = 0.5) -> PointMap:
    """The response as one number for each of (n, d) sea states: of a random one, a fractile."""
    random = short_term(response, names)
    if random is None:
        return Response(response, names)
    columns, u = list(random.columns), float(ndtri(fractile))
    return lambda x: random.quantile(x[:, columns], u)


def general_integral(model: Model, response: Any, options: Options) -> Integral:
    """The long-term distribution of any one response, by adaptive integration along rays."""
    random = short_term(response, model.names)
    if random is None:
        field = Field(model.maps, range(model.n_dim), Response(response, model.names))
        settings = options.settings(field.n_dim)
    else:
        field = Field(model.maps, random.columns, lambda x: random.quantile(x, 0.0))
        settings = options.settings(field.n_dim)
        if field.n_dim <= 2:
            return ScatterIntegral(field, settings, random.normal_value)
        # Where directions are sampled, the scatter costs least as one more variable.
        field = Field(
            model.maps, random.columns, lambda x: random.quantile(x[:, :-1], x[:, -1]), noise=True
        )

    from ecore.response import measure

    return Integral(field, settings, RESONANCES if field.n_dim <= 2 else BROAD_RESONANCES, measure)


class _OneByOne:
    """The general integral of each response in turn. Only the last one's samples are kept."""

    def __init__(self, responses: Sequence[Any], model: Model, options: Options) -> None:
        self._responses, self._model, self._options = responses, model, options
        self._last: tuple[int, Integral] | None = None

    def _integral(self, row: int) -> Integral:
        if self._last is None or self._last[0] != row:
            self._last = row, general_integral(self._model, self._responses[row], self._options)
        return self._last[1]

    def quantiles(self, alphas: Sequence[float]) -> list[list[Result]]:
        return [self._integral(row).quantiles(alphas) for row in range(len(self._responses))]

    def probabilities(self, levels: Sequence[float]) -> list[list[Result]]:
        return [self._integral(row).probabilities(levels) for row in range(len(self._responses))]


class LongTerms:
    """The `LongTerm` of any responses. Those of one class are integrated together."""

    def __init__(self, responses: Sequence[Any], model: Model, options: Options) -> None:
        rows: dict[type, list[int]] = {}
        for row, response in enumerate(responses):
            rows.setdefault(type(response), []).append(row)
        self._places = {row: at for at, row in enumerate(r for kind in rows.values() for r in kind)}
        self._parts: list[LongTerm] = []
        for kind, its_rows in rows.items():
            alike, own = [responses[row] for row in its_rows], None
            if issubclass(kind, RandomResponse):
                own = kind._long_term(alike, model, options)
            self._parts.append(_OneByOne(alike, model, options) if own is None else own)

    def quantiles(self, alphas: Sequence[float]) -> list[list[Result]]:
        return self._in_order([row for part in self._parts for row in part.quantiles(alphas)])

    def probabilities(self, levels: Sequence[float]) -> list[list[Result]]:
        return self._in_order([row for part in self._parts for row in part.probabilities(levels)])

    def _in_order(self, rows: list[list[Result]]) -> list[list[Result]]:
        return [rows[self._places[row]] for row in range(len(rows))]
