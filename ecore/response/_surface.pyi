from ecore.types import Array, Indices, PointMap

def subdivide(
    chart: Array, points: Array, limits: Indices, extent: Array, longest: float, most: int
) -> tuple[Array, Array, Indices, Indices, Array]: ...
def settle(
    excess: PointMap, points: Array, edges: Array, extent: Array, tolerance: float
) -> Array: ...
