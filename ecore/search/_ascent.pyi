from ecore.types import Array, Indices

def propose(
    points: Array, moves: Array, scale: Array, drift: Array, finest: float
) -> tuple[Indices, Array]: ...
def accept(
    rows: Indices,
    trials: Array,
    values: Array,
    weights: Array,
    points: Array,
    best: Array,
    scale: Array,
    drift: Array,
) -> None: ...
def cells(points: Array, low: Array, extent: Array, size: int) -> Indices: ...
def raise_tops(tops: Array, cells: Indices, values: Array) -> None: ...
def unsurpassed(tops: Array, neighbours: Indices, cells: Indices, values: Array) -> Indices: ...
