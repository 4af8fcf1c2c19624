"""The result of `compare_fits`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from pyecx import _html
from pyecx.fitting.fitted import Fitted

_HEADER = ("structure", "log score", "quantile error (%)", "impossible (%)")


@dataclass(frozen=True)
class FitScore:
    """How one structure predicts observations that it was not fitted to.

    Attributes
    ----------
    name : str
        The structure's name in the table.
    model : Fitted or None
        Its fit to all the data; None if it failed, and the three numbers are then NaN.
    log_score : float
        The mean log density of a held-out observation. Higher is better.
    quantile_error : float
        The root mean square error of upper quantiles over directions, in per cent of their
        distance from the mean. Lower is better.
    impossible : float
        The share of the held-out observations, from 0 to 1, to which it gave no density.
    failure : str or None
        Why it could not be fitted or scored.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> row = ec.compare_fits(record, ["flexible"])["flexible"]
    >>> row.model.names, row.impossible, row.failure
    (('hs', 'tz'), 0.0, None)
    """

    name: str
    model: Fitted | None = field(default=None, repr=False)
    log_score: float = float("nan")
    quantile_error: float = float("nan")
    impossible: float = float("nan")
    failure: str | None = None


class FitComparison(Mapping[str, FitScore]):
    """Structures by name, from the highest log score down to those that failed.

    It prints as a table, also in a notebook.

    Attributes
    ----------
    rows : tuple of FitScore
        The same, as a sequence.
    variables : tuple of str
        The variables that were scored.
    held_out : str
        A sentence on how the data were split.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> list(ec.compare_fits(record, ["dnv-hs-tz", "flexible"]))
    ['flexible', 'dnv-hs-tz']
    """

    def __init__(self, rows: Iterable[FitScore], variables: tuple[str, ...], held_out: str) -> None:
        self.rows = tuple(sorted(rows, key=lambda r: (1, 0.0) if r.failure else (0, -r.log_score)))
        self.variables, self.held_out = variables, held_out

    @property
    def best(self) -> str | None:
        """The name with the highest log score, or None if every structure failed."""
        return None if self.rows[0].failure else self.rows[0].name

    def __getitem__(self, name: str) -> FitScore:
        for row in self.rows:
            if row.name == name:
                return row
        raise KeyError(f"{name!r} is not among the structures compared, {list(self)}")

    def __iter__(self) -> Iterator[str]:
        return (row.name for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def _notes(self) -> list[str]:
        if self.best is None:
            return []
        return [self.held_out, "A higher log score is better, and so is a lower error."]

    def __repr__(self) -> str:
        width = max(map(len, [_HEADER[0], *self]))
        lines = [f"{_HEADER[0]:{width}}  " + "  ".join(_HEADER[1:])]
        for row in self.rows:
            numbers = f"{row.log_score:9.3f}{row.quantile_error:20.1f}{100 * row.impossible:16.2g}"
            lines.append(
                f"{row.name:{width}}  {f'failed: {row.failure}' if row.failure else numbers}"
            )
        return "\n".join(lines + self._notes())

    def _repr_html_(self) -> str:
        def cells(row: FitScore) -> tuple[Any, ...]:
            if row.failure:
                return row.name, None, None, None, f"failed: {row.failure}"
            return row.name, row.log_score, row.quantile_error, 100 * row.impossible, None

        title = f"Fits of {', '.join(self.variables)} on held-out data"
        return _html.table(title, [*_HEADER, ""], map(cells, self.rows), self._notes())
