"""Each contour method's response beside the true one (Tables 1 to 3)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ecore.types import Array
from pyecx import _checks, _html
from pyecx._names import label
from pyecx.contours.base import Contour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model
from pyecx.response._callable import check_order
from pyecx.response._kinds import LongTerms, deterministic, short_term
from pyecx.response._methods import METHODS, build, method_name
from pyecx.response.maximum import checked_maximum
from pyecx.response.protocol import Options

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class MethodResponse:
    """A design to one contour: a row of ``compare_methods``.

    Attributes
    ----------
    contour : Contour
        The method's contour.
    response : float
        The largest response on it, or the largest median of a random one.
    point : (d,) ndarray
        The sea state that causes it.
    failure_probability : Estimate
        That of a structure with just that capacity, for one sea state.

    Examples
    --------
    >>> import pyecx as ec
    >>> table = ec.compare_methods(ec.presets.vanem2012(), lambda hs, tz: hs, 1e-5)
    >>> round(table["iform"].failure_ratio, 3)
    1.0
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
    """A mapping from each method's name to its ``MethodResponse``. It prints as a table.

    Attributes
    ----------
    alpha : float
        The contours' exceedance probability.
    names : tuple of str
        The variables.
    long_term : Estimate
        The response over all sea states.

    Examples
    --------
    >>> import pyecx as ec
    >>> list(ec.compare_methods(ec.presets.vanem2012(), lambda hs, tz: hs, 1e-5))
    ['iform', 'ds', 'isorm', 'hd']
    """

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
        """The table, with a row for each method and one for all sea states.

        Returns
        -------
        pandas.DataFrame
            With the columns ``response``, the variables and ``failure_ratio``.

        Examples
        --------
        >>> import pyecx as ec
        >>> table = ec.compare_methods(ec.presets.vanem2012(), lambda hs, tz: hs, 1e-5)
        >>> table.to_frame().shape
        (5, 4)
        """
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
        return "\n".join([self._title, *lines])

    def _repr_html_(self) -> str:
        rows: list[list[Any]] = [
            [method.upper(), row.response, *row.point, row.failure_ratio]
            for method, row in self.items()
        ]
        rows.append(["All sea states", self.long_term.value, *[None] * len(self.names), 1.0])
        return _html.table(
            f"Largest response by contour method, {self._title}",
            ["Method", "Response", *map(label, self.names), "Pf / alpha"],
            rows,
            ["Where Pf / alpha is above 1, the contour is not conservative."],
        )

    @property
    def _title(self) -> str:
        note = "; the contours give the median response" if self._random else ""
        return f"alpha = {self.alpha:.4g}{note}"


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
    """For each contour method, the largest response beside the one over all sea states.

    Parameters
    ----------
    model : Model
        The joint distribution of one to five variables.
    response : callable, Distribution or linear response
        As for ``failure_probability``. Of a random one, the contours take the median.
    alpha : float
        The exceedance probability of one sea state, from 1e-15 to below 0.5.
    methods : sequence of str, default ("iform", "ds", "isorm", "hd")
        The contours, which are built with their default settings.
    rtol, resolution, seed : optional
        As for ``failure_probability``.

    Returns
    -------
    Comparison
        For each method its largest response, the sea state and the failure probability.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> print(ec.compare_methods(model, lambda hs, tz: hs * tz, 1e-5, methods=["iform", "hd"]))
    alpha = 1e-05
    Method          Response     hs     tz  Pf / alpha
    IFORM             212.80  15.38  13.84        1.00
    HD                244.83  16.90  14.48       0.163
    All sea states    212.84                      1.00
    """
    check_order(response, _checks.model(model).names)
    ((alpha,), _) = _checks.alphas(_checks.number("alpha", alpha))
    model._check_reach(alpha)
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
