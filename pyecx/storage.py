"""Model files: versioned JSON that holds data only. docs/model-files.md defines the format."""

import json
import os
from typing import Any, NamedTuple

from pyecx import _checks
from pyecx._csv import write_atomically
from pyecx._encoding import decode_model, encode_model, entries
from pyecx.models.base import Model

__all__ = ["ModelFile", "load_model", "model_bytes", "read_model_file", "save_model"]

FORMAT = "pyecx-model"
VERSION = 2
#: The models, families and forms of version 1. A file that names no others is written as that
#: version, so that every release reads it.
_IN_VERSION_1 = {
    "type": "hierarchical cartesian reordered",
    "family": "ExponentiatedWeibull GeneralizedGamma Gumbel LogNormal Normal Uniform VonMises "
    "Weibull Mixture SciPy",
    "form": "Exponential Fourier Hyperbolic Linear LogSqrt Logistic Power ScaledPower",
}
MAX_BYTES = 10**7


class ModelFile(NamedTuple):
    """All that a model file holds."""

    model: Model
    #: The duration of the states that the model describes, if the file gives it.
    state_hours: float | None


def model_bytes(model: Model, *, state_hours: float | None = None) -> bytes:
    """The content of the file that `save_model` writes."""
    plain = encode_model(_checks.model(model))
    document: dict[str, Any] = {"format": FORMAT, "version": _version(plain)}
    if state_hours is None:
        state_hours = getattr(model, "state_hours", None)
    if state_hours is not None:
        document["state_hours"] = _checks.number("state_hours", state_hours, 0)
    document["model"] = plain
    return (json.dumps(document, indent=2) + "\n").encode("ascii")


def _version(plain: Any) -> int:
    """The first format version that can hold an encoded model."""
    if isinstance(plain, dict):
        if any(plain[k] not in known.split() for k, known in _IN_VERSION_1.items() if k in plain):
            return VERSION
        plain = list(plain.values())
    return max(map(_version, plain), default=1) if isinstance(plain, list) else 1


def save_model(
    model: Model, path: str | os.PathLike[str], *, state_hours: float | None = None
) -> None:
    """Write a model as JSON, from which `load_model` rebuilds it exactly.

    On any failure, an earlier file at `path` stays as it was.

    Parameters
    ----------
    model : Model
        Any model that holds no Python function.
    path : str or path-like
        The file to write.
    state_hours : float, optional
        The duration of a sea state in hours, stored beside the model. A fitted model knows its own.

    Raises
    ------
    ValueError
        If the model holds a Python function. The message names the variable and the parameter.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.save_model(ec.presets.vanem2012(), "model.json", state_hours=3)
    """
    write_atomically(_checked_path(path), model_bytes(model, state_hours=state_hours))


def load_model(path: str | os.PathLike[str]) -> Model:
    """The model in a file written by `save_model`. Nothing in the file is run.

    Parameters
    ----------
    path : str or path-like
        The file, from this or any earlier release.

    Returns
    -------
    Model

    Raises
    ------
    ValueError
        If the file is damaged or of a newer format. The message gives its name and the cause.

    Examples
    --------
    >>> import pyecx as ec
    >>> ec.save_model(ec.presets.vanem2012(), "model.json", state_hours=3)
    >>> ec.load_model("model.json").names
    ('hs', 'tz')
    """
    return read_model_file(path).model


def read_model_file(path: str | os.PathLike[str]) -> ModelFile:
    """As `load_model`, with the state duration that was saved beside the model.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    ModelFile
        A pair of ``model`` and ``state_hours``, which is None if the file does not give it.

    Examples
    --------
    >>> import pyecx as ec
    >>> from pyecx.storage import read_model_file
    >>> ec.save_model(ec.presets.vanem2012(), "model.json", state_hours=3)
    >>> read_model_file("model.json").state_hours
    3.0
    """
    name = _checked_path(path)
    with open(name, "rb") as file:
        content = file.read(MAX_BYTES + 1)
    try:
        return _contents(_parsed(content))
    except RecursionError:
        raise ValueError(f"cannot load {name}: its entries are nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"cannot load {name}: {error}") from None


def _checked_path(path: Any) -> str:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, got {type(path).__name__}")
    return os.fspath(path)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the entry {key!r} is given twice in one object")
        found[key] = value
    return found


def _parsed(content: bytes) -> Any:
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than a model file's limit of {MAX_BYTES // 10**6} MB")
    if not content.strip():
        raise ValueError("it is empty")
    try:
        # Given bytes, json finds byte-order marks, UTF-16 and UTF-32 by itself.
        return json.loads(content, object_pairs_hook=_without_repeats, parse_int=float)
    except UnicodeDecodeError as error:
        raise ValueError(
            f"it is not Unicode text (byte {error.start}); a model file is JSON in UTF-8"
        ) from None
    except json.JSONDecodeError as error:
        raise ValueError(f"it is damaged, or is not JSON ({error})") from None


def _contents(document: Any) -> ModelFile:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it is not a pyecx model file, which has "format": "{FORMAT}"')
    version = document.get("version")
    if not (isinstance(version, float) and version.is_integer() and version >= 1):
        raise ValueError(f"version must be a whole number from 1, got {version!r}")
    if version > VERSION:
        raise ValueError(
            f"it has format version {version:.0f}, and this pyecx reads up to version {VERSION}; "
            "upgrade pyecx"
        )
    entries(document, "the file", ("format", "version", "model"), ("state_hours",))
    hours = document.get("state_hours")
    if hours is not None and not (isinstance(hours, float) and 0 < hours < float("inf")):
        raise ValueError(f"state_hours must be a number above 0, got {hours!r}")
    return ModelFile(decode_model(document["model"], "model"), hours)
