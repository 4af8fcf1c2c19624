"""The breaking limit that `assess` checks contours against."""

from pyecx._breaking import LIMITS, breaking_height

__all__ = ["LIMITS", "breaking_height"]
