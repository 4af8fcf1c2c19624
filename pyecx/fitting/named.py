"""The one table of the structures that `fit` knows by name."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyecx import _checks

Description = dict[str, dict[str, Any]]

PERIODS = ("tz", "tp", "te")


@dataclass(frozen=True)
class Kind:
    """How a named structure is fitted, and to which variables."""

    #: A description, or "module:function" for a function from `Observations` to a `Fitted` model.
    fitter: Description | str
    #: The variables that it takes unless others are chosen.
    variables: tuple[str, ...] = ("hs", "tz")
    #: Whether another period may stand in for its own, where the data lack that.
    any_period: bool = True
    #: How many variables it takes, if they may be any and in any order. Otherwise each has a role.
    sizes: tuple[int, ...] = ()

    def chosen(self, name: str, available: Iterable[str] | None) -> tuple[str, ...]:
        """Its variables, for data with these columns; None stands for data without names."""
        if available is None:
            return self.variables
        columns = list(available)
        have = {column.strip().lower() for column in columns}
        periods = [period for period in PERIODS if period in have]
        names = self.variables
        if self.any_period and periods and not set(periods) & set(names):
            if len(periods) > 1 and not self.sizes:
                raise ValueError(
                    f"{name} needs one period, and the data have both {' and '.join(periods)}: "
                    "keep one, or choose with variables="
                )
            names = tuple(periods[0] if n in PERIODS else n for n in names)
        if not (missing := [variable for variable in names if variable not in have]):
            return names
        others = tuple(column for column in columns if column.strip().lower() != "time")
        if len(others) in self.sizes:
            return others
        raise ValueError(
            f"{name} needs the variables {', '.join(names)}, but the data lack "
            f"{' and '.join(missing)}: they have {columns}; choose others with variables="
        )

    def arranged(self, name: str, chosen: tuple[str, ...]) -> tuple[str, ...]:
        """A user's variables in the model's order. Those that it knows keep their roles."""
        sizes = self.sizes or (len(self.variables),)
        if len(chosen) not in sizes:
            raise ValueError(
                f"variables must be {' or '.join(map(str, sizes))} names for {name}, got {chosen}"
            )
        if self.sizes:
            return chosen
        periods = [n for n in chosen if n in PERIODS]
        roles = [periods[0] if n in PERIODS and len(periods) == 1 else n for n in self.variables]
        rest = (n for n in chosen if n not in roles)
        return tuple(n if n in chosen else next(rest) for n in roles)

    def renamed(self, names: tuple[str, ...]) -> Description:
        """Its description, with these names for its variables."""
        assert not isinstance(self.fitter, str)
        new = dict(zip(self.variables, names, strict=True))
        return {
            new[old]: entry | ({"given": new[entry["given"]]} if "given" in entry else {})
            for old, entry in self.fitter.items()
        }


def _curve(form: str, *, relative: bool = False, **bounds: Any) -> dict[str, Any]:
    return {
        "form": form,
        "bounds": {"a": (0, None), "b": (0, None), **bounds},
        "relative": relative,
    }


_EXPONENTIATED = {"family": "ExponentiatedWeibull", "method": "wls"}
_GIVEN_HS = {"given": "hs", "slice_width": 0.5}

_DNV_HS = {"family": "Weibull", "method": "moments"}
_DNV_PERIOD = {
    "family": "LogNormal",
    **_GIVEN_HS,
    "mu": _curve("Power"),
    "sigma": _curve("Exponential"),
}
_OMAE_WIND_HS: Description = {
    "wind_speed": _EXPONENTIATED,
    "hs": {
        **_EXPONENTIATED,
        "given": "wind_speed",
        "slice_width": 2.0,
        "power": 5,
        "shape": _curve("Logistic", relative=True, c=(None, 0), d=(0, None)),
        "scale": _curve("ScaledPower", relative=True),
    },
}

DESCRIPTIONS: dict[str, Description] = {
    **{f"dnv-hs-{period}": {"hs": _DNV_HS, period: _DNV_PERIOD} for period in PERIODS},
    "dnv-hs-wind": {
        "hs": {"family": "Weibull"},
        "wind_speed": {
            "family": "Weibull",
            **_GIVEN_HS,
            "min_points": 20,
            "loc": 0,
            "scale": _curve("Power"),
            "shape": _curve("Power"),
        },
    },
    "omae2020-hs-tz": {
        "hs": _EXPONENTIATED,
        "tz": {
            "family": "LogNormal",
            **_GIVEN_HS,
            "mu": _curve("LogSqrt"),
            "sigma": _curve("Hyperbolic"),
        },
    },
    "omae2020-wind-hs": _OMAE_WIND_HS,
    "wind-hs-tz": {**_OMAE_WIND_HS, "tz": _DNV_PERIOD},
}

KINDS: dict[str, Kind] = {
    **{name: Kind(d, tuple(d), any_period="tz" in d) for name, d in DESCRIPTIONS.items()},
    "flexible": Kind("pyecx.fitting.flexible:fit_flexible", sizes=(2, 3)),
    "lonowe-hs-tp": Kind({"hs": {"family": "LogNormalWeibull"}, "tp": _DNV_PERIOD}, ("hs", "tp")),
    "steepness-hs-tz": Kind("pyecx.fitting.steepness:fit_steepness"),
    "pca": Kind("pyecx.fitting.pca:fit_pca", sizes=(2,)),
    "gaussian-copula": Kind("pyecx.fitting.copula:fit_gaussian", sizes=(2,)),
    "gumbel-copula": Kind("pyecx.fitting.copula:fit_gumbel", sizes=(2,)),
    "clayton-copula": Kind("pyecx.fitting.copula:fit_clayton", sizes=(2,)),
}

#: The names that `fit` accepts.
STRUCTURES = tuple(KINDS)


def kind_of(name: str) -> Kind:
    """The table's entry, or a ValueError that lists the names."""
    _checks.column(name, STRUCTURES, "structure")
    return KINDS[name]
