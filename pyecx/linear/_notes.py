"""What the readers of RAOs say alike."""

from collections.abc import Sequence


def choose(names: Sequence[str], component: str | None) -> int:
    """The position of the response to read among those that a file has."""
    if component is None and len(names) == 1:
        return 0
    wanted = str(component).strip().lower()
    found = [i for i, name in enumerate(names) if name.lower() == wanted]
    found = found or [i for i, name in enumerate(names) if name.lower().startswith(wanted + " ")]
    if component is None or len(found) != 1:
        problem = "several responses" if component is None else f"no single response {component!r}"
        raise ValueError(
            f"it has {problem}; choose among {', '.join(map(repr, names))} with component= "
            "(--rao-component NAME)"
        )
    return found[0]


def under_way(speed: float) -> list[str]:
    """The doubt that a forward speed raises."""
    doubt = (
        f"the RAO is for a speed of {speed:g} m/s, but cycles are counted at the waves' "
        "frequencies, not those of encounter, which can change a largest response by a few per cent"
    )
    return [doubt] if speed else []
