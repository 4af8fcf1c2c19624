from ecore.types import Array, Indices

def largest(
    values: Array, grid: Array, location: Array, scale: Array, blocks: Indices, levels: Array
) -> Array: ...
