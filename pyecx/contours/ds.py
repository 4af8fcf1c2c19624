"""Direct sampling contours: the half-spaces that each leave probability alpha beyond them."""

import warnings
from collections.abc import Sequence
from typing import Any, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from ecore import pool
from ecore.ds import model_widths, quantiles, sample_spread
from ecore.samples import Population, Rows
from ecore.types import Array, Progress
from pyecx import _checks, _progress, _samples
from pyecx.contours.base import one_or_many
from pyecx.contours.ds_checks import checked_directions, require_size, unit_directions
from pyecx.contours.ds_result import DSContour, Estimator, Origin, doubt_about
from pyecx.errors import AccuracyWarning
from pyecx.models.base import Model

MAX_SAMPLES = 10**15
#: Points beyond each half-space.
_DEFAULT_BEYOND = 1000
#: "full" takes minutes past this, which no one should get without asking.
_MOST_FULL_BY_DEFAULT = 10**10


class _Options(TypedDict, total=False):
    n_samples: float | None
    estimator: Estimator | None
    directions: int | ArrayLike | None
    seed: int | None
    threads: int | None
    executor: Any
    progress: bool
    names: Sequence[str] | None


@overload
def ds_contour(model_or_sample: Any, alpha: float, **options: Unpack[_Options]) -> DSContour: ...
@overload
def ds_contour(
    model_or_sample: Any, alpha: Sequence[float] | Array, **options: Unpack[_Options]
) -> list[DSContour]: ...
def ds_contour(
    model_or_sample: Any,
    alpha: Any,
    *,
    n_samples: float | None = None,
    estimator: Estimator | None = None,
    directions: int | ArrayLike | None = None,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    names: Sequence[str] | None = None,
) -> Any:
    """The direct sampling contour (section 2.3) of a model or a sample; a list for many alphas.

    Parameters
    ----------
    model_or_sample : a model, an (n, d) NumPy or Dask array, a record, a DataFrame or a mapping
        of arrays. A sample's offsets are `np.quantile(x @ u, 1 - alpha)`.
    n_samples : the size of the sample to draw from a model; 1000 / alpha by default.
    estimator : "full" draws every point. "tail" draws only those that can matter, and has the same
        distribution. "quadrature" integrates, for up to two variables, and is their default
        without `n_samples`; otherwise the default is "tail".
    directions : an (m, d) array, or a count to spread evenly in standardised variables.
    seed : by default a fresh one, which the contour records.
    threads, executor : where to work. Neither changes the result. `executor` is a
        `concurrent.futures.Executor` or a Dask `Client`.
    progress : show a progress bar.
    names : picks a table's columns, or names an array's.
    """
    alphas, single = _checks.alphas(alpha)
    if estimator not in (None, "full", "tail", "quadrature"):
        raise ValueError(f"estimator must be 'full', 'tail' or 'quadrature', got {estimator!r}")
    if hasattr(model_or_sample, "maps"):
        if names is not None:
            raise ValueError(f"names applies to a sample, not to a model, got {names!r}")
        pool.thread_count(threads)
        pool.check_executor(executor)
        plan = _ModelPlan(model_or_sample, alphas, n_samples, estimator, directions, seed)
        model_or_sample._check_reach(min(alphas))
        with model_or_sample.explaining():
            contours = plan.contours(progress, threads, executor)
    else:
        if n_samples is not None or estimator not in (None, "full"):
            raise ValueError(
                "n_samples and estimator apply to a model, since all of a sample is used, "
                f"got n_samples={n_samples!r} and estimator={estimator!r}"
            )
        names, rows = _samples.population(model_or_sample, names, threads, executor)
        with _samples.naming_bad_rows(rows):
            contours = _from_sample(rows, names, alphas, directions, progress)
    for contour in contours:
        if doubt := doubt_about(contour):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return one_or_many(contours, single)


def _from_sample(
    rows: Population, names: tuple[str, ...], alphas: Sequence[float], wanted: Any, progress: bool
) -> list[DSContour]:
    wanted = checked_directions(wanted, len(names))
    require_size("the sample's size", rows.n, min(alphas))
    widths, flat = sample_spread(rows)
    directions = unit_directions(wanted, names, widths, "the sample")
    if flat is not None:
        raise ValueError(
            "the sample must have spread in every direction, got no spread along "
            f"{flat.round(6).tolist()}: its columns are collinear"
        )
    with _progress.bar(progress, 0, "DS", " samples") as update:
        found = quantiles(rows, directions, alphas, update)
    origin = Origin(None, names, directions, widths, "full", rows.n, None)
    return list(map(origin.contour, alphas, found.offsets, found.errors))


class _ModelPlan:
    """The checked arguments of a contour of a model."""

    def __init__(
        self,
        model: Model,
        alphas: Sequence[float],
        n_samples: Any,
        estimator: Estimator | None,
        wanted: Any,
        seed: Any,
    ) -> None:
        self.model, self.seed = model, _checks.seed(seed)
        self.wanted = checked_directions(wanted, model.n_dim)
        integrable = model.n_dim <= 2 and n_samples is None
        self.estimator: Estimator = estimator or ("quadrature" if integrable else "tail")
        #: The alphas that share each sample, or each integration.
        self.groups: list[tuple[Sequence[float], int | None]]
        if self.estimator == "quadrature":
            if not integrable:
                raise ValueError(
                    "estimator 'quadrature' takes no n_samples and has a limit of 2 variables, "
                    f"got n_samples={n_samples!r} and {model.n_dim} variables"
                )
            self.groups = [(alphas, None)]
        elif n_samples is not None:
            n = _checks.count("n_samples", n_samples, 1, MAX_SAMPLES)
            require_size("n_samples", n, min(alphas))
            self.groups = [(alphas, n)]
        else:
            sizes = [min(round(_DEFAULT_BEYOND / alpha), MAX_SAMPLES) for alpha in alphas]
            if self.estimator == "full" and max(sizes) > _MOST_FULL_BY_DEFAULT:
                raise ValueError(
                    f"estimator 'full' needs n_samples at alpha = {min(alphas):g}, where the "
                    f"default would be {max(sizes):,}; 'tail' draws far fewer"
                )
            self.groups = [([alpha], n) for alpha, n in zip(alphas, sizes, strict=True)]

    def contours(self, progress: bool, threads: int | None, executor: Any) -> list[DSContour]:
        model, contours = self.model, list[DSContour]()
        widths = model_widths(model.maps)
        directions = unit_directions(self.wanted, model.names, widths, "the model")
        shown = progress and self.estimator != "quadrature"
        with _progress.bar(shown, 0, "DS", " samples") as update:
            for alphas, n in self.groups:
                offsets, errors = self._offsets(directions, alphas, n, update, threads, executor)
                seed = None if n is None else self.seed
                origin = Origin(model, model.names, directions, widths, self.estimator, n, seed)
                contours += map(origin.contour, alphas, offsets, errors)
        return contours

    def _offsets(
        self,
        directions: Array,
        alphas: Sequence[float],
        n: int | None,
        update: Progress,
        threads: int | None,
        executor: Any,
    ) -> tuple[Array, Array]:
        maps = self.model.maps
        if n is None:
            from ecore.ds import quadrature_offsets

            return quadrature_offsets(maps, directions, np.array(alphas))
        from ecore.ds import tail_quantiles
        from ecore.samples import ModelSource

        if self.estimator == "tail":
            found = tail_quantiles(
                maps, directions, alphas, n, self.seed, update, threads, executor
            )
        else:
            rows = Rows(ModelSource(maps, n, self.seed), threads, executor, stored=False)
            found = quantiles(rows, directions, alphas, update)
        return found.offsets, found.errors
