from ecore.types import Array, PointMap

def solve(
    function: PointMap,
    level: float,
    inside: Array,
    outside: Array,
    at_inside: Array,
    at_outside: Array,
    guess: Array | None = ...,
    finest: float = ...,
    estimate: bool = ...,
    by_height: bool = ...,
    ahead: bool = ...,
) -> tuple[Array, Array]: ...
