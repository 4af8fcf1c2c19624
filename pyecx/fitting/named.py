"""The structures in common use, written as any user's description would be."""

from typing import Any

Description = dict[str, dict[str, Any]]

PERIODS = ("tz", "tp", "te")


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

#: The names that `fit` accepts.
STRUCTURES = tuple(DESCRIPTIONS)
