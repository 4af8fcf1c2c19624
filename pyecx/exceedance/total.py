"""The probability outside a contour (section 4)."""

from typing import Any

from ecore import pool
from ecore.exceedance import Field, outside_probability
from pyecx import _checks
from pyecx.contours.base import ON_SURFACE, Contour
from pyecx.contours.polytope import PolytopeContour
from pyecx.estimate import Estimate
from pyecx.exceedance import _integration
from pyecx.models.base import Model


def _same_distribution(one: Model | None, other: Model) -> bool:
    """The conditioning order changes a contour, but not the distribution."""
    return one is not None and one.reordered(one.names) == other.reordered(other.names)


def total_exceedance(
    contour: Contour,
    model_or_sample: Any,
    *,
    rtol: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Estimate:
    """The probability of a sea state outside a contour, under any model or in a sample.

    Parameters
    ----------
    contour : Contour
        Any contour. Its variables are matched by name, and the model's others are integrated out.
    model_or_sample : Model or table
        A model, or an (n, d) array, a table, a record or a Dask array whose rows are counted.
    rtol : float, optional
        The integral's relative tolerance, from 1e-6 to 0.1. The default is 1e-3.
    seed : int, optional
        For the directions that the integral samples beyond two variables. The default is fixed.
    threads : int, optional
        For counts, and for integrals beyond two variables. It never changes the result.
    executor : concurrent.futures.Executor, optional
        Where to count a sample's chunks.
    progress : bool, default False
        Whether a count shows a progress bar.

    Returns
    -------
    Estimate
        The probability for one sea state. Under a model, ``error`` is meant to cover the true
        error. In a sample it is one standard error for independent rows.

    Warns
    -----
    AccuracyWarning
        If the integral misses its tolerance.

    Examples
    --------
    >>> import pyecx as ec
    >>> model = ec.presets.vanem2012()
    >>> outside = ec.total_exceedance(ec.ds_contour(model, 1e-3), model)
    >>> round(outside.value / 1e-3, 1)
    8.8
    """
    _integration.check_contour(contour)
    model = model_or_sample
    if not isinstance(model, Model):
        from pyecx.exceedance.counting import outside_fraction

        return outside_fraction(
            contour, model, threads=threads, executor=executor, progress=progress
        )

    pool.check_executor(executor)
    rtol = _checks.number(
        "rtol", _integration.COARSE if rtol is None else rtol, _integration.FINE, 0.1, closed=True
    )
    field = Field(model.maps, _integration.columns(contour, model), contour._excess, threads)
    # A contour has no resonances, and in many dimensions its excess is dear.
    settings = _integration.settings(field.n_dim, rtol, seed, 0.5 if field.n_dim > 3 else None)
    known = contour._total if _same_distribution(contour.model, model) else None
    if known is not None and known.error <= settings.rtol * known.value:
        model._check_reach(known.value)
        return known
    vertices = contour.points if isinstance(contour, PolytopeContour) else None
    with model.explaining():
        result = outside_probability(field, settings, contour.alpha, ON_SURFACE, vertices)
    model._check_reach(result.value)
    return _integration.estimates([result], "the total exceedance probability")[0]
