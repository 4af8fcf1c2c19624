from ecore.types import Array, Indices

def to_excesses(
    peaks: Array, counts: Indices, quantile: float, spread: bool
) -> tuple[Array, Indices, Indices]: ...
