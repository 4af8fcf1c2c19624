from ecore.types import Array, Indices

def suspect_arcs(
    scan: Array,
    radii: Array,
    tails: Array,
    panels: Indices,
    angles: Array,
    steps: Array,
    level: float,
    negligible: float,
    width: float,
    factor: float,
) -> Array: ...
def spikes(scan: Array) -> Array: ...
def summits(scan: Array, level: float) -> Indices: ...
def flattest(table: Array, level: float) -> float: ...
