"""The one decorator of the Numba kernels."""

import os
import threading
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.core.runtime import rtsys
from numba.misc.appdirs import user_cache_dir

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CHOOSING = threading.Lock()
#: The releases of Numba whose private cache class `_LeanCache` is known to fit.
_LEAN_RELEASES = {(0, 68)}


class _LeanCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing all that Numba can compile, and SciPy with it.

    That import is half of a short program's time. Where nothing is cached, the compiler does it.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        cache: Any = self
        runtime: Any = rtsys
        runtime.initialize(target_context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(sig, target_context)


def _writable(folder: Path) -> bool:
    """Whether a file can be made there, by one attempt.

    Numba asks `tempfile`, which on Windows takes a refusal for a clash of names and tries
    thousands of millions of others.
    """
    probe = folder / f"{uuid.uuid4().hex}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.close(os.open(probe, os.O_CREAT | os.O_EXCL | os.O_WRONLY))
        probe.unlink()
    except OSError:
        return False
    return True


def _cache_dir(source: Path) -> str | None:
    """The first of Numba's places that can be written, as its CACHE_DIR: "" is `__pycache__`."""
    chosen = str(numba.config.CACHE_DIR)
    if chosen and _writable(Path(chosen)):
        return chosen
    if _writable(source.parent / "__pycache__"):
        return ""
    user = str(user_cache_dir("numba", appauthor=False))
    return user if _writable(Path(user)) else None


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile at the first call, and keep the result on disk wherever that is possible.

    The cache notices changes only in the function's own file.
    """
    options = {"nogil": True, "error_model": "numpy", **options}
    config: Any = numba.config
    compiled: Any
    with _CHOOSING:
        folder, before = _cache_dir(Path(function.__code__.co_filename)), config.CACHE_DIR
        # Numba reads this setting once for each function, as it is decorated.
        config.CACHE_DIR = folder or ""
        try:
            compiled = numba.njit(cache=folder is not None, **options)(function)
            if folder is not None and numba.version_info.short in _LEAN_RELEASES:
                compiled._cache = _LeanCache(function)
        except RuntimeError:  # The source is not a file, as in a frozen application.
            compiled = numba.njit(**options)(function)
        finally:
            config.CACHE_DIR = before
    return cast(_Function, compiled)
