"""Published models, and an example record."""

from typing import TYPE_CHECKING

import numpy as np

from pyecx import _checks
from pyecx.dependence import Exponential, Fourier, Power
from pyecx.distributions.families import LogNormal, Weibull
from pyecx.models.hierarchical import HierarchicalModel

if TYPE_CHECKING:
    from pyecx.records import Record

__all__ = ["example_record", "mackay2021_directional", "vanem2012"]

#: The functions here that give a model.
MODELS = ("mackay2021_directional", "vanem2012")


def example_record(years: float = 20, seed: int | None = 0) -> "Record":
    """A synthetic hourly record with storms and seasons, to try pyecx without a file.

    It resembles the northern North Sea, but describes no real place: design nothing with it.

    Parameters
    ----------
    years : float
        Its length, from 1 January 2001. At most 1,000.
    seed : int or None
        The same seed and length give the same record. None draws a fresh one.

    Returns
    -------
    Record
        ``wind_speed`` in m/s, ``hs`` in m, ``tz`` in s, and ``wave_direction`` in degrees
        clockwise from north, from which the waves come.

    Examples
    --------
    >>> import pyecx as ec
    >>> record = ec.presets.example_record(years=2)
    >>> record.names
    ('wind_speed', 'hs', 'tz', 'wave_direction')
    >>> len(record), record.state_hours
    (17532, 1.0)
    """
    from pyecx._example import HOURS_A_YEAR, START, sea_states
    from pyecx.records import Record

    years = _checks.number("years", _checks.number("years", years, 0), high=1000, closed=True)
    n = max(round(years * HOURS_A_YEAR), 1)
    time = START + np.arange(n) * np.timedelta64(1, "h")
    return Record(sea_states(n, _checks.seed(seed)), time=time, state_hours=1)


def vanem2012() -> HierarchicalModel:
    """The sea state model of the paper's eq. 14 to 16.

    Returns
    -------
    HierarchicalModel
        A Weibull ``hs`` in m, and a log-normal ``tz`` in s given ``hs``.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.presets.vanem2012().names
    ('hs', 'tz')
    """
    return HierarchicalModel(
        {
            "hs": Weibull(scale=2.776, shape=1.471, loc=0.8888),
            "tz": LogNormal(
                mu=Power(0.1, 1.489, 0.1901), sigma=Exponential(0.04, 0.1748, -0.2243), given="hs"
            ),
        }
    )


def mackay2021_directional() -> HierarchicalModel:
    """The directional model of the paper's Appendix A.

    Pass it through `cartesian` before building contours. The shape's fifth cosine coefficient has
    the sign printed in Table A2; the authors' script has the other.

    Returns
    -------
    HierarchicalModel
        A direction ``theta`` in radians, and ``hs`` in m given ``theta``.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.cartesian(ec.presets.mackay2021_directional()).names
    ('hs_x', 'hs_y')
    """
    from pyecx.distributions.mixture import Mixture
    from pyecx.distributions.vonmises import VonMises

    scale = Fourier(
        1.875,
        cos=(0.345, -0.210, -0.160, -0.265, -0.090, 0.070, 0.030, 0.030),
        sin=(-0.140, -0.820, -0.200, 0.095, 0.110, 0.070, 0.020, -0.015),
    )
    shape = Fourier(
        1.910,
        cos=(0.240, -0.080, -0.010, -0.110, 0.0004, 0.060, 0.060, 0.004),
        sin=(-0.130, -0.170, -0.030, 0.030, 0.003, 0.020, 0.020, -0.010),
    )
    return HierarchicalModel(
        {
            "theta": Mixture([VonMises(2.10, 0.74), VonMises(5.54, 13.11)], [0.21, 0.79]),
            "hs": Weibull(scale=scale, shape=shape, loc=0.5, given="theta"),
        }
    )
