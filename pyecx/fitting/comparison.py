"""Ranks structures by how well they predict observations that they were not fitted to."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecore import pool
from ecore.fitting import HeldOut, halve_counts
from pyecx import _checks
from pyecx._columns import Table
from pyecx.fitting.comparison_table import FitComparison, FitScore
from pyecx.fitting.named import KINDS
from pyecx.fitting.observations import Observations, observe
from pyecx.fitting.recipe import Recipe, StructureLike, recipe_for
from pyecx.fitting.structure import Structure
from pyecx.fitting.uneven import evened

# In a single year, so many blocks are months, and either half sees every season.
_BLOCKS = 12
# Years are held out if that leaves at least this share of the rows on each side.
_SMALLER_HALF = 0.3


def _labelled(structures: Any) -> dict[str, StructureLike]:
    if isinstance(structures, str | Structure) or not isinstance(structures, Iterable):
        raise TypeError(f"structures must be a list or a mapping of them, got {structures!r}")
    if isinstance(structures, Mapping):
        labelled = {str(label): structure for label, structure in structures.items()}
    else:
        labelled = {
            structure if isinstance(structure, str) else f"structure {position}": structure
            for position, structure in enumerate(structures, 1)
        }
    if not labelled:
        raise ValueError("structures must name at least one structure, got none")
    return labelled


def _takes_any_variables(structure: StructureLike) -> bool:
    return isinstance(structure, str) and structure in KINDS and bool(KINDS[structure].sizes)


def _own_recipe(data: Any, structure: StructureLike, weights: Any) -> Recipe:
    """With the structure's default variables, which the data must have."""
    recipe = recipe_for(data, structure, None, weights)
    Table(data).columns(recipe.names)
    return recipe


def _shared_variables(
    data: Any, structures: Iterable[StructureLike], weights: Any
) -> tuple[str, ...]:
    """Scores compare only on the same variables: those that most structures insist on."""
    votes: dict[bool, list[tuple[str, ...]]] = {False: [], True: []}
    for structure in structures:
        with suppress(ValueError):  # it becomes that structure's row
            names = _own_recipe(data, structure, weights).names
            votes[_takes_any_variables(structure)].append(names)
    cast = votes[False] or votes[True]
    counts = Counter(map(frozenset, cast))
    return max(cast, key=lambda names: counts[frozenset(names)], default=())


def _recipe(
    data: Any, structure: StructureLike, names: Sequence[str], weights: Any, *, chosen: bool
) -> Recipe:
    """The structure on the shared variables. Only `chosen` ones may stand in for its own."""
    if names and (chosen or _takes_any_variables(structure)):
        return recipe_for(data, structure, names, weights)
    own = _own_recipe(data, structure, weights)
    if set(own.names) != set(names):
        raise ValueError(
            f"it models {', '.join(own.names)}, and the comparison is of {', '.join(names)}"
        )
    return own


def _rows(data: Observations, chosen: NDArray[np.bool_]) -> Observations:
    return replace(
        data,
        columns={name: x[chosen] for name, x in data.columns.items()},
        counts=None if data.counts is None else data.counts[chosen],
        time=None if data.time is None else data.time[chosen],
    )


def _halves(data: Observations) -> tuple[list[Observations], str]:
    """Two halves of the data, and how they were made."""
    if data.time is not None:
        # Years run from July, which keeps a northern winter whole.
        years = (data.time - np.timedelta64(181, "D")).astype("datetime64[Y]").astype(np.int64)
        odd = years % 2 == 1
        long_enough = data.time[-1] - data.time[0] > np.timedelta64(700, "D")
        if long_enough and _SMALLER_HALF < odd.mean() < 1 - _SMALLER_HALF:
            return [_rows(data, odd), _rows(data, ~odd)], "alternate years (July to June)"
    elif data.counts is not None and _is_table(data):
        first = halve_counts(data.counts)
        parts = [
            _rows(replace(data, counts=part), part > 0) for part in (first, data.counts - first)
        ]
        return parts, "a random half of each cell's count"
    odd = np.arange(data.n_rows) * _BLOCKS // data.n_rows % 2 == 1
    return [_rows(data, odd), _rows(data, ~odd)], f"alternate blocks of rows ({_BLOCKS} in all)"


def _is_table(data: Observations) -> bool:
    """Whether rows are the cells of a grid, of which a block would be a region and not a time."""
    few_levels = all(2 * len(np.unique(x)) <= data.n_rows for x in data.columns.values())
    return few_levels and len(np.unique(data.points, axis=0)) == data.n_rows


class _Trial:
    """The data and their halves, on which each structure is tried."""

    def __init__(self, data: Observations) -> None:
        if data.n_rows < 2 * _BLOCKS:
            raise ValueError(
                f"data must have at least {2 * _BLOCKS} rows to hold some out, got {data.n_rows}"
            )
        self.data = data
        self.halves, self.split = _halves(data)
        self.held_out = [HeldOut(half.points, half.counts) for half in reversed(self.halves)]

    def __call__(self, entry: tuple[str, Recipe]) -> FitScore:
        name, recipe = entry
        order = [list(self.data.columns).index(variable) for variable in recipe.names]
        scores, where = [], ""
        try:
            model = recipe.fit(_arranged(self.data, recipe.names))
            where = "on half of the data, "
            for half, held_out in zip(self.halves, self.held_out, strict=True):
                partial = recipe.fit(_arranged(half, recipe.names))
                with partial.explaining():
                    scores.append(held_out.score(partial.maps, order))
        except (ValueError, ArithmeticError) as error:
            return FitScore(name, failure=f"{where}{error}" or type(error).__name__)
        totals = [held_out.total for held_out in self.held_out]
        log_score, square, impossible = np.average(scores, axis=0, weights=totals).tolist()
        return FitScore(name, model, log_score, 100 * square**0.5, impossible)


def _arranged(data: Observations, names: Sequence[str]) -> Observations:
    return replace(data, columns={name: data.columns[name] for name in names})


def compare_fits(
    data: Any,
    structures: Iterable[StructureLike] | Mapping[str, StructureLike],
    variables: Sequence[str] | None = None,
    *,
    weights: ArrayLike | str | None = None,
    threads: int | None = None,
) -> FitComparison:
    """Rank structures by how well they predict years that they were not fitted to.

    Each is fitted to alternate years and scored on the others, both ways round. Data without
    times, or of under two years, are split into blocks of rows, and a scatter table cell by cell.

    Parameters
    ----------
    data : Record, table or array
        As for `fit`.
    structures : list or mapping
        Names, or anything else that `fit` takes. A mapping gives each its name in the table.
    variables : sequence of str, optional
        The variables to score, which are the same for all. By default, those that most of the
        structures need.
    weights : array or str, optional
        As for `fit`.
    threads : int, optional
        The most structures to try at once. It does not change the result.

    Returns
    -------
    FitComparison
        A table, best log score first. ``table.best`` is a name, and ``table[name]`` has the
        ``model`` of all the data, its ``log_score`` and its ``quantile_error``. A structure that
        cannot be fitted is a row with its ``failure``.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> table = ec.compare_fits(record, ["dnv-hs-tz", "omae2020-hs-tz", "flexible"])
    >>> table.best
    'flexible'
    >>> table[table.best].model.names
    ('hs', 'tz')
    """
    labelled = _labelled(structures)
    pool.thread_count(threads)
    if variables is None:
        names = _shared_variables(data, labelled.values(), weights)
    else:
        names = _checks.variable_names(variables, "variables")
    recipes, failures = [], []
    for label, structure in labelled.items():
        try:
            recipes.append(
                (label, _recipe(data, structure, names, weights, chosen=variables is not None))
            )
        except ValueError as error:
            failures.append(FitScore(label, failure=str(error)))
    if not recipes:
        return FitComparison(failures, names, "")
    observations, notes = evened(observe(data, names, weights=weights))
    trial = _Trial(observations)
    scores = list(pool.run(trial, recipes, threads=threads))
    held_out = f"Each was fitted to {trial.split} and scored on the rest, both ways round."
    return FitComparison(scores + failures, names, " ".join([held_out, *notes]))
