from collections.abc import Iterable

from ecore.distributions._family import Family, Inverted

class MixtureFamily(Inverted):
    def __init__(self, components: Iterable[Family]) -> None: ...
