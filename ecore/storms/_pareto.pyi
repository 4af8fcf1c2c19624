from ecore.types import Array, Indices

def maximum_likelihood(
    excesses: Array, counts: Indices, low: float, high: float, log_storms: Array
) -> tuple[Array, Array, Array]: ...
