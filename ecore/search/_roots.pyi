from ecore.types import Array, PointMap

def solve(
    log_density: PointMap,
    level: float,
    inside: Array,
    outside: Array,
    at_inside: Array,
    at_outside: Array,
    guess: Array | None = ...,
    finest: float = ...,
    estimate: bool = ...,
) -> tuple[Array, Array]: ...
