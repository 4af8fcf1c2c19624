"""The one table of contour methods, for every function and flag that takes a method's name."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Method:
    """A way to build a contour."""

    name: str
    #: Where its function lives, as "module:name". It is imported when first called.
    home: str
    #: From Okabe and Ito's palette, which colour-blind readers can tell apart.
    colour: str
    #: False where it takes a record and a return period, in place of a model and an alpha.
    from_model: bool = True
    #: Whether it takes a seed.
    random: bool = False

    def __call__(self, *args: Any, seed: int | None = None, **options: Any) -> Any:
        """Call its function. `seed` is passed only to a method that takes one."""
        module, name = self.home.split(":")
        seeded = {"seed": seed} if self.random else {}
        return getattr(import_module(module), name)(*args, **seeded, **options)


METHODS = {
    method.name: method
    for method in (
        Method("iform", "pyecx.contours.rosenblatt:iform_contour", "#0072B2"),
        Method("ds", "pyecx.contours.ds:ds_contour", "#E69F00", random=True),
        Method("isorm", "pyecx.contours.rosenblatt:isorm_contour", "#009E73"),
        Method("hd", "pyecx.contours.hd:hd_contour", "#CC3377"),
        Method("direct-iform", "pyecx.storms:direct_iform_contour", "#D55E00", from_model=False),
    )
}
#: The paper's four methods, in its order.
MODEL_METHODS = tuple(name for name, method in METHODS.items() if method.from_model)


def named(name: Any, argument: str = "method", among: Sequence[str] = MODEL_METHODS) -> Method:
    """The method of that name, in any case."""
    if not isinstance(name, str) or name.lower() not in among:
        raise ValueError(f"{argument} must be one of {', '.join(among)}, got {name!r}")
    return METHODS[name.lower()]


def title(method: str) -> str:
    """A method's name as the literature spells it."""
    return method.upper().replace("DIRECT", "Direct")
