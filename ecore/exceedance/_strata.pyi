from ecore.types import Array, Indices

def draw(
    faces: Indices, centres: Array, halves: Array, shares: Array, area: float
) -> tuple[Array, Array]: ...
