from ecore.types import Array, Indices

def propose(
    points: Array, moves: Array, scale: Array, drift: Array, newton: Array | None, finest: float
) -> tuple[Indices, Array]: ...
def accept(
    rows: Indices,
    trials: Array,
    values: Array,
    weights: Array,
    moves: Array,
    points: Array,
    best: Array,
    scale: Array,
    drift: Array,
    newton: Array | None,
) -> None: ...
def cells(points: Array, low: Array, extent: Array, size: int) -> Indices: ...
def raise_tops(tops: Array, cells: Indices, values: Array) -> None: ...
def unsurpassed(tops: Array, neighbours: Indices, cells: Indices, values: Array) -> Indices: ...
