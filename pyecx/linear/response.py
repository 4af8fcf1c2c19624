"""A linear response as a random response: its largest value within each sea state."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ecore.response import spectral
from ecore.types import Array
from pyecx import _checks
from pyecx._frozen import Frozen
from pyecx.linear import _distributions
from pyecx.linear.rao import RAO, finite
from pyecx.models.base import Model
from pyecx.response.protocol import LongTerm, Options, RandomResponse, ShortTerm

SPECTRA = ("jonswap", "pierson-moskowitz", "torsethaugen")
Heading = float | Mapping[float, float] | Literal["all"] | None


def _spectrum_name(spectrum: Any) -> str:
    name = spectrum.lower().replace("_", "-").replace(" ", "-") if isinstance(spectrum, str) else ""
    name = "pierson-moskowitz" if name == "pm" else name
    if name not in SPECTRA:
        raise ValueError(f"spectrum must be one of {', '.join(SPECTRA)}, got {spectrum!r}")
    return name


def _headings(rao: RAO, heading: Any, spread: bool) -> dict[float, float]:
    """The probability of each heading."""
    everywhere = isinstance(heading, str) and heading.lower() == "all"
    if rao.heading is None:
        if spread or not (heading is None or everywhere):
            option = "spreading" if spread else "heading"
            raise ValueError(f"{option}= needs an RAO with headings, and this one has none")
        return {0.0: 1.0}
    first, last = rao.heading[[0, -1]]
    held = f"the RAO's headings run from {first:g} to {last:g}"
    if first == last:
        held = f"the RAO has only the heading {first:g}"
    if heading is None and first < last:
        raise ValueError(
            f'{held}, so give heading=: degrees, a mapping from heading to probability, or "all"'
        )
    if everywhere:
        if not rao._hull.all_round:
            raise ValueError(f'heading="all" needs headings from 0 to 180 or all round, but {held}')
        return dict(zip(*(part.tolist() for part in rao._hull.sectors()), strict=True))
    if hasattr(heading, "items"):
        shares = {
            _checks.number("each heading", angle): _checks.number(
                f"the probability of heading {angle}", share, 0, 1, closed=True
            )
            for angle, share in heading.items()
        }
        # Probabilities that were rounded to two digits may be a little off.
        if abs((total := sum(shares.values())) - 1) > 0.0101:
            raise ValueError(f"the probabilities in heading must add up to 1, got {total:g}")
        shares = {angle: share / total for angle, share in shares.items() if share}
    elif isinstance(heading, str) or np.ndim(heading):
        raise ValueError(
            'heading must be degrees, a mapping from heading to probability or "all", '
            f"got {heading!r}"
        )
    else:
        shares = {_checks.number("heading", first if heading is None else heading): 1.0}
    for angle in shares:
        if not rao._hull.covers(angle, spread):
            needed = (
                " with spreading needs 90 degrees on each side" if spread else " is not covered"
            )
            raise ValueError(f"heading {angle:g}{needed}: {held}")
    return shares


class LinearResponse(Frozen, RandomResponse):
    """The largest value of a linear response within a sea state. `linear_response` makes one.

    Attributes
    ----------
    rao : RAO
    state_hours : float
    headings : mapping of float to float
        The probability of each heading, in degrees.
    spreading : float or None
    spectrum : str
    gamma : float
    """

    rao: RAO
    state_hours: float
    headings: Mapping[float, float]
    spreading: float | None
    spectrum: str
    gamma: float

    def __init__(
        self, rao: RAO, state_hours: Any, heading: Any, spreading: Any, spectrum: Any, gamma: Any
    ) -> None:
        if not isinstance(rao, RAO):
            raise TypeError(f"rao must be an RAO, such as read_rao gives, got {type(rao).__name__}")
        if spreading is not None:
            spreading = _checks.number("spreading", spreading, 0, 1e6)
        name = _spectrum_name(spectrum)
        gamma = _checks.number("gamma", gamma, 1, 20, closed=True)
        self._set(
            rao=rao,
            state_hours=_checks.number("state_hours", state_hours, 0),
            headings=_headings(rao, heading, spreading is not None),
            spreading=spreading,
            spectrum=name,
            gamma=1.0 if name == "pierson-moskowitz" else gamma,
        )

    def _new_transfer(self) -> "spectral.Transfer":
        each = [self.rao._hull.products(heading, self.spreading) for heading in self.headings]
        squares, products = map(np.array, zip(*each, strict=True))
        family = spectral.torsethaugen if self.spectrum == "torsethaugen" else spectral.jonswap
        shares = np.array([*self.headings.values()])
        return spectral.Transfer(
            self.rao.frequency,
            squares,
            products,
            shares,
            family(self.gamma),
            3600 * self.state_hours,
        )

    @cached_property
    def _transfer(self) -> "spectral.Transfer":
        return self._new_transfer()

    def _moments(self, hs: ArrayLike, **periods: ArrayLike | None) -> Array:
        given = {name: value for name, value in periods.items() if value is not None}
        if len(given) != 1:
            raise TypeError(f"give one of tz=, tp= and te=, got {' and '.join(given) or 'none'}")
        ((name, value),) = given.items()
        height, period = np.broadcast_arrays(finite("hs", hs), finite(name, value))
        if height.size and height.min() < 0:
            raise ValueError(f"hs must not be negative, got {height.min():g}")
        if period.size and period.min() <= 0:
            raise ValueError(f"{name} must be above 0, got {period.min():g}")
        tp = period.ravel() * _distributions.tp_ratio(name, self._transfer.spectrum)
        return self._transfer.mean_moments(height.ravel(), tp).reshape(2, *height.shape)

    def std(
        self,
        hs: ArrayLike,
        *,
        tz: ArrayLike | None = None,
        tp: ArrayLike | None = None,
        te: ArrayLike | None = None,
    ) -> Any:
        """The standard deviation of the response in a sea state.

        Parameters
        ----------
        hs : float or array_like
            The significant wave height in metres.
        tz, tp, te : float or array_like
            One of the zero-crossing, peak and energy periods, in seconds. It broadcasts with `hs`.

        Returns
        -------
        float or ndarray
            In the response's unit. Over several headings, the root of the mean variance.

        Examples
        --------
        >>> import pyecx as ec
        >>> elevation = ec.linear_response(ec.RAO([0, 100], [1, 1]), state_hours=3)
        >>> print(round(elevation.std(hs=8, tp=12), 4))
        2.0
        """
        return np.sqrt(self._moments(hs, tz=tz, tp=tp, te=te)[0])

    def zero_crossing_period(
        self,
        hs: ArrayLike,
        *,
        tz: ArrayLike | None = None,
        tp: ArrayLike | None = None,
        te: ArrayLike | None = None,
    ) -> Any:
        """The mean time between the response's upward crossings of zero in a sea state.

        Parameters
        ----------
        hs, tz, tp, te : float or array_like
            The sea state, as for `std`.

        Returns
        -------
        float or ndarray
            Seconds, from the moments' means over the headings; NaN where there is no response.

        Examples
        --------
        >>> import pyecx as ec
        >>> elevation = ec.linear_response(ec.RAO([0, 100], [1, 1]), state_hours=3)
        >>> print(round(elevation.zero_crossing_period(hs=8, tz=9), 2))
        9.0
        """
        m0, m2 = self._moments(hs, tz=tz, tp=tp, te=te)
        with np.errstate(invalid="ignore"):
            return 2 * math.pi * np.sqrt(m0 / m2)

    def _short_term(self, names: tuple[str, ...]) -> ShortTerm:
        return _distributions.InSeaState(self, names)

    @classmethod
    def _long_term(cls, responses: Sequence[Self], model: Model, options: Options) -> LongTerm:
        return _distributions.OverSeaStates(responses, model, options)

    def __repr__(self) -> str:
        parts = [self.spectrum + f" with gamma {self.gamma:g}" * (self.spectrum == "jonswap")]
        if self.rao.heading is not None:
            first, *more = self.headings
            parts.append(f"{1 + len(more)} headings" if more else f"heading {first:g} deg")
        parts.append(
            "long-crested" if self.spreading is None else f"cos^{self.spreading:g} spreading"
        )
        return f"<LinearResponse: {', '.join(parts)}, sea states of {self.state_hours:g} h>"


def linear_response(
    rao: RAO,
    *,
    state_hours: float,
    heading: Heading = None,
    spreading: float | None = None,
    spectrum: str = "jonswap",
    gamma: float = 3.3,
) -> LinearResponse:
    """The largest value of a linear response within a sea state, as a random response.

    It suits any model or contour that has ``hs`` and one of ``tz``, ``tp`` and ``te``, in
    `long_term_response`, `failure_probability`, `max_response`, `compare_methods` and
    `inflation_factor`. They warn if the RAO ends where a governing sea state still has energy.

    Parameters
    ----------
    rao : RAO
        The transfer function.
    state_hours : float
        The duration of a sea state: the same as in `exceedance_probability`.
    heading : float, mapping or "all", optional
        The waves' heading in degrees, as in `RAO` (180 is a head sea); a mapping from heading to
        probability; or ``"all"``, which gives each of the RAO's headings its share of the circle.
        It does not depend on the sea state. An RAO with several headings needs it.
    spreading : float, optional
        The power n of a cos^n spreading over 90 degrees on each side, such as 2 for wind seas. By
        default the sea is long-crested.
    spectrum : {"jonswap", "pierson-moskowitz", "torsethaugen"}
        The wave spectrum. The last is DNV-RP-C205's simplified two-peaked one.
    gamma : float
        JONSWAP's peak enhancement, from 1 to 20. For Torsethaugen's spectrum, which is defined by
        the peak period, it only sets the ratios of ``tz`` and ``te`` to ``tp``.

    Returns
    -------
    LinearResponse

    Examples
    --------
    >>> import pyecx as ec
    >>> heave = ec.RAO([0.05, 0.4, 0.6, 1.2], [1.0, 1.1, 1.8, 0.0], unit="m/m")
    >>> response = ec.linear_response(heave, state_hours=3)
    >>> alpha = ec.exceedance_probability(25, 3)
    >>> print(f"{ec.long_term_response(ec.presets.vanem2012(), response, alpha):.1f}")
    19.1
    """
    return LinearResponse(rao, state_hours, heading, spreading, spectrum, gamma)
