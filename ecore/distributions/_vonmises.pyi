from ecore.distributions._family import Inverted

class VonMisesFamily(Inverted):
    def __init__(self, centred: bool) -> None: ...
