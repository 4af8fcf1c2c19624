"""Published models."""

from pyecx.dependence import Exponential, Fourier, Power
from pyecx.distributions.families import LogNormal, Weibull
from pyecx.models.hierarchical import HierarchicalModel

__all__ = ["mackay2021_directional", "vanem2012"]


def vanem2012() -> HierarchicalModel:
    """The sea state model of the paper's eq. 14 to 16: `hs` in m, and `tz` in s given `hs`."""
    return HierarchicalModel(
        {
            "hs": Weibull(scale=2.776, shape=1.471, loc=0.8888),
            "tz": LogNormal(
                mu=Power(0.1, 1.489, 0.1901), sigma=Exponential(0.04, 0.1748, -0.2243), given="hs"
            ),
        }
    )


def mackay2021_directional() -> HierarchicalModel:
    """The directional model of the paper's Appendix A: `theta` in radians, and `hs` in m.

    Pass it through `cartesian` before building contours. The shape's fifth cosine coefficient has
    the sign printed in Table A2; the authors' script has the other.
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
