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
#: Points beyond each half-space, which fix its probability to 3 %.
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
    """The direct sampling contour: each of its half-spaces leaves probability alpha beyond it.

    Parameters
    ----------
    model_or_sample : Model, (n, d) array, Record or table
        A joint distribution, or a sample of one to five variables: a NumPy or Dask array, a record,
        a data frame or a mapping of arrays. A sample's offsets are
        ``np.quantile(x @ u, 1 - alpha)``.
    alpha : float or sequence of float
        The exceedance probability of one sea state, below 0.5.
    n_samples : int, optional
        The size of the sample to draw from a model, up to 1e15. The default is 1000 / alpha.
    estimator : {"full", "tail", "quadrature"}, optional
        For a model. "full" draws every point. "tail" draws only those that can matter, and has the
        same distribution. "quadrature" integrates, for up to two variables, and is their default
        without ``n_samples``; otherwise the default is "tail".
    directions : int or (m, d) array_like, optional
        Vectors in the variables' own units, or a count to spread evenly once each variable is
        divided by its range. The default is 360 in 2-D, 1,000 in 3-D, 2,000 in 4-D and 3,000 in
        5-D.
    seed : int, optional
        Names the model's sample. By default a fresh one is used, which the contour records.
    threads : int, optional
        How many threads to use; by default, one for each core. It does not change the result.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to work on the sample. It does not change the result.
    progress : bool, default False
        Whether to show a progress bar.
    names : sequence of str, optional
        The columns to take from a table, or names for an array's, which are otherwise ``x1``,
        ``x2`` and so on.

    Returns
    -------
    DSContour or list of DSContour
        The convex contour, whose ``points`` are its vertices in the variables' units. A sequence of
        alphas gives a list.

    Warns
    -----
    AccuracyWarning
        If fewer than 10 points lie beyond each half-space, if the quadrature misses its tolerance,
        or if no point lies in every half-space.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> ec.ds_contour(model, 1e-6).bounds.round(2).tolist()
    [[0.89, 17.43], [2.4, 14.95]]
    >>> contour = ec.ds_contour(model.sample(100_000, seed=1), 1e-2, names=model.names)
    >>> contour.bounds[0].round(1).tolist()
    [1.0, 8.7]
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
