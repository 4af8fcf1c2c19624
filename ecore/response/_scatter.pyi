from ecore.types import Array, Indices

def densities(table: Array, chosen: Indices, n_dim: int) -> Array: ...
def measure(
    table: Array,
    chosen: Indices,
    level: float,
    normal_values: Array,
    density: Array,
    width: float,
    factor: float,
    masses: Array,
    errors: Array,
) -> None: ...
