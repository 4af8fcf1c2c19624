"""What a user may give as a distribution."""

from typing import Any

from pyecx.distributions.base import Distribution


def as_distribution(value: Any, title: str) -> Distribution:
    """A pyecx distribution as it is, or a frozen SciPy distribution wrapped as one."""
    if isinstance(value, Distribution):
        return value
    if hasattr(value, "dist") and hasattr(value, "isf"):
        from pyecx.distributions.scipy_frozen import from_scipy

        return from_scipy(value)
    raise TypeError(
        f"{title} must be a pyecx distribution or a frozen SciPy distribution, got {value!r}"
    )
