from ._vector import ndtr as ndtr, ndtri as ndtri
