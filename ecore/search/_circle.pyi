from ecore.types import Array, PointMap

def farthest(
    image: PointMap,
    radius: float,
    x: Array,
    directions: Array,
    width: int,
    finest: float,
    rtol: float,
) -> Array: ...
