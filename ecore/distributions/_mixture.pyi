from collections.abc import Iterable

from ecore.distributions._family import Family, Inverted

class MixtureFamily(Inverted):
    components: tuple[Family, ...]
    def __init__(self, components: Iterable[Family]) -> None: ...
