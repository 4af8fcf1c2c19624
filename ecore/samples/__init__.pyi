from ._count import (
    count_beyond as count_beyond,
    count_outside as count_outside,
    first_not_finite as first_not_finite,
)
from ._random import ModelSource as ModelSource
from ._sources import ArraySource as ArraySource
from .cells import classify as classify
from .drawing import draw as draw
from .errors import NotFiniteError as NotFiniteError
from .populations import DaskRows as DaskRows, Job as Job, Population as Population, Rows as Rows
