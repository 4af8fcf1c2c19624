"""The tail of one variable of a model."""

from collections.abc import Sequence

from ecore.exceedance.cells import CORNERS
from ecore.exceedance.field import Field
from ecore.exceedance.integral import Integral, Result, Settings
from ecore.maps.protocol import Maps


class Marginal:
    """The upper (`sign` 1) or lower (`sign` -1) tail of one column."""

    def __init__(self, maps: Maps, column: int, sign: int, threads: int | None = None) -> None:
        self._sign = sign
        self._field = Field(maps, [column], lambda x: sign * x[:, 0], threads)
        self.n_dim = self._field.n_dim

    def beyond(self, bound: float, settings: Settings, expected: float) -> Result:
        """The probability beyond `bound`, of which `expected` is a guess."""
        integral = Integral(self._field, settings, CORNERS)
        return integral.probabilities([self._sign * float(bound)], expected)[0]

    def quantiles(self, alphas: Sequence[float], settings: Settings) -> list[Result]:
        """The value that is passed with each probability."""
        results = Integral(self._field, settings, CORNERS).quantiles(alphas)
        return [result._replace(value=self._sign * result.value) for result in results]
