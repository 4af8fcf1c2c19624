"""A number with its uncertainty."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A computed value with its uncertainty. It converts with ``float()``.

    Attributes
    ----------
    value : float
        In the unit of what was computed.
    error : float
        In the same unit. From a sample, one standard error. From an integral, it is meant to cover
        the true error.

    Examples
    --------
    >>> import pyecx as ec
    >>> print(ec.Estimate(15.2, 0.03))
    15.2 +/- 0.03
    """

    value: float
    error: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", float(self.value))
        object.__setattr__(self, "error", float(self.error))

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)

    def __str__(self) -> str:
        return f"{self.value:.7g} +/- {self.error:.2g}"
