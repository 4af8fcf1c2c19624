"""What every function of responses may know about a response that is random within a sea state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, Self

from ecore.exceedance import Result, Settings
from ecore.types import Array
from pyecx.exceedance import _integration
from pyecx.models.base import Model


class Options(NamedTuple):
    """The options of a long-term integral, as the user gave them."""

    rtol: Any = None
    seed: Any = None
    resolution: Any = None

    def settings(self, n_dim: int) -> Settings:
        """The checked options, with the defaults for an integral over `n_dim` variables."""
        return _integration.settings(n_dim, *self)


class ShortTerm(Protocol):
    """A response's distribution within each sea state.

    `states` are (n, len(columns)) and finite, but may lie far out in a model's tails, or inside a
    contour at wave heights below zero. No result is NaN: raise a ValueError instead.
    """

    @property
    def columns(self) -> Sequence[int]:
        """The variables that the response depends on, as positions among the names."""

    def quantile(self, states: Array, u: Array | float) -> Array:
        """The response in each state that is exceeded with probability Phi(-u)."""

    def normal_value(self, states: Array) -> Callable[[float], Array]:
        """The inverse of `quantile`: from a level to u in each state, which may be infinite."""

    def check_governing(self, state: Array) -> None:
        """Warn if the response is not to be trusted in the state that governs a design."""


class LongTerm(Protocol):
    """The distributions of several responses over all the sea states of one model."""

    def quantiles(self, alphas: Sequence[float]) -> list[list[Result]]:
        """For each response, the level that is exceeded with each probability."""

    def probabilities(self, levels: Sequence[float]) -> list[list[Result]]:
        """For each response, the probability above each level."""


class RandomResponse(ABC):
    """A response with a short-term distribution in each sea state."""

    @abstractmethod
    def _short_term(self, names: tuple[str, ...]) -> ShortTerm:
        """The distribution over variables of these names, or a ValueError if some are missing."""

    @classmethod
    def _long_term(
        cls, responses: Sequence[Self], model: Model, options: Options
    ) -> LongTerm | None:
        """An integral of their own for all the responses of this class in one call.

        None leaves them to the general integral, which needs only `_short_term`.
        """
        return None
