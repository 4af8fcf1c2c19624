"""Each contour method's response beside the true one (Tables 1 to 3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ecore.types import Array
from pyecx import _checks
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._arguments import check_order
from pyecx.response._kinds import LongTerms, deterministic, short_term
from pyecx.response._methods import METHODS, build, method_name
from pyecx.response.maximum import checked_maximum
from pyecx.response.protocol import Options

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class MethodResponse:
    """A design to one contour: its largest `response`, at the sea state `point`.

    `failure_probability` is that of a structure with just that capacity.
    """

    contour: Contour
    response: float
    point: Array
    failure_probability: Estimate

    @property
    def failure_ratio(self) -> float:
        """Pf / alpha. Above 1, the contour is not conservative."""
        return self.failure_probability.value / self.contour.alpha


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Mapping[str, MethodResponse]):
    """Maps each method's name to its design, beside the `long_term` response. Prints as a table."""

    alpha: float
    names: tuple[str, ...]
    long_term: Estimate
    _rows: dict[str, MethodResponse]
    _random: bool

    def __getitem__(self, method: str) -> MethodResponse:
        return self._rows[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def to_frame(self) -> "pd.DataFrame":
        """The table, with a row for each method and one for all sea states."""
        import pandas as pd

        rows = [[row.response, *row.point, row.failure_ratio] for row in self.values()]
        rows.append([self.long_term.value, *[float("nan")] * len(self.names), 1.0])
        index = pd.Index([*self, "all sea states"], name="method")
        return pd.DataFrame(rows, index, ["response", *self.names, "failure_ratio"])

    def __repr__(self) -> str:
        table = [["Method", "Response", *self.names, "Pf / alpha"]]
        for method, row in self.items():
            state = [f"{x:#.4g}" for x in row.point]
            table.append(
                [method.upper(), f"{row.response:#.5g}", *state, f"{row.failure_ratio:#.3g}"]
            )
        table.append(["All sea states", f"{self.long_term:#.5g}", *[""] * len(self.names), "1.00"])
        first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
        lines = [
            "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in table
        ]
        note = "; the contours give the median response" if self._random else ""
        return "\n".join([f"alpha = {self.alpha:.4g}{note}", *lines])


def compare_methods(
    model: Model,
    response: Any,
    alpha: float,
    *,
    methods: Sequence[str] = METHODS,
    rtol: float | None = None,
    resolution: float | None = None,
    seed: int | None = None,
) -> Comparison:
    """For each contour method the largest response, its sea state and Pf / alpha (Table 3).

    The result prints as a table, with the response over all sea states in its last row. `response`
    and the other options are as in `failure_probability`.
    """
    check_order(response, _checks.model(model).names)
    ((alpha,), _) = _checks.alphas(_checks.number("alpha", alpha))
    wanted = [methods] if isinstance(methods, str) else list(methods)
    chosen = list(dict.fromkeys(method_name(method, "each of methods") for method in wanted))
    if not chosen:
        raise ValueError(f"methods must name at least one of {', '.join(METHODS)}, got none")
    distribution = LongTerms([response], model, Options(rtol, seed, resolution))
    function = deterministic(response, model.names)

    designs = []
    for method in chosen:
        contour = build(method, model, alpha, seed)
        designs.append((contour, checked_maximum(contour, response, function)))
    with model.explaining():
        (quantile,) = distribution.quantiles([alpha])
        (failures,) = distribution.probabilities([largest.value for _, largest in designs])
    (long_term,) = _integration.estimates(quantile, "the long-term response")
    rows = {
        contour.method: MethodResponse(contour, largest.value, largest.point, failure)
        for (contour, largest), failure in zip(
            designs, _integration.estimates(failures, "a failure probability"), strict=True
        )
    }
    return Comparison(
        alpha, model.names, long_term, rows, short_term(response, model.names) is not None
    )
