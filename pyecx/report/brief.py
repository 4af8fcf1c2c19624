"""What a report is about: its inputs, already read and checked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import pyecx as ec
    from pyecx.linear import LinearResponse
    from pyecx.report.tables import Conditions


class Input(NamedTuple):
    role: str
    path: str
    #: None for a pipe.
    n_bytes: int | None
    sha256: str | None


class Load(NamedTuple):
    """One RAO, with a response for each of the `headings` that `linear_response` was given."""

    name: str
    responses: list[LinearResponse]
    headings: list[Any]


@dataclass(frozen=True)
class Brief:
    title: str | None
    record: ec.Record
    #: Empty for the example record.
    files: list[str]
    station: str | None
    #: The variables of the model and the contours.
    names: tuple[str, ...]
    #: The name of the record's counts, if it is a scatter table.
    weights: str | None
    #: A record of hs and wave_direction, or why there is none.
    directions: ec.Record | str
    state_hours: float
    model_kind: str
    model_name: str
    #: None where a structure is to be fitted.
    model: ec.Model | None
    #: The return periods in years, rising, and their exceedance probabilities.
    periods: list[float]
    alphas: list[float]
    #: Each contour method, with its further arguments.
    methods: dict[str, dict[str, Any]]
    conditions: Conditions
    n_refits: int | None
    loads: list[Load]
    seed: int
    command: str
    inputs: list[Input]
    #: Puts a message of the library in the command's terms.
    reword: Callable[[str], str]
