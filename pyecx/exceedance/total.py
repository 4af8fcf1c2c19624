"""The probability outside a contour (section 4)."""

from typing import Any

from ecore import pool
from ecore.exceedance import CORNERS, Field, Integral
from pyecx import _checks
from pyecx.contours.base import ON_SURFACE, Contour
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
    """The probability of a point outside the contour, under any model or in a sample.

    Under a model it is integrated to the relative tolerance `rtol`, 0.1 % by default, and `error`
    is meant to cover the true error. Variables are matched by name. Beyond 2-D the integral
    samples its directions, from a fixed seed unless `seed` is given.

    In a sample (an array, a table, a record or a Dask array) it is counted, and `error` is one
    standard error for independent rows. `executor` and `progress` serve the count.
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
        return known
    with model.explaining():
        (result,) = Integral(field, settings, CORNERS).probabilities([ON_SURFACE], contour.alpha)
    # The points within ON_SURFACE of the surface count as inside, as they do for `contains`.
    result = result._replace(error=result.error + 100 * ON_SURFACE * result.value)
    return _integration.estimates([result], "the total exceedance probability")[0]
