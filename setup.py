"""Builds every Cython module under ecore/, with the compiler options in one place.

ECORE_CHECKED=1 turns on bounds checks and AddressSanitizer (see `make sanitize`).
ECORE_CFLAGS holds compiler options that override those here, which CFLAGS cannot.
"""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("ECORE_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
SIMD = Path("ecore/simd")
#: Cython's support code, compiled once here instead of into every module.
RUNTIME = "ecore._runtime"

if sys.platform == "win32":
    COMPILE, LINK = ["/O2", "/fp:precise"], []
else:
    # The two -fno options let loops with sqrt and comparisons vectorise and change no result.
    # Fused multiply-adds are written out where wanted, so that rounding is the same in a
    # loop's vector body and its remainder.
    COMPILE = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
    COMPILE += ["-Wno-maybe-uninitialized"] if sys.platform == "linux" else []
    LINK = []
    if CHECKED:
        LINK = ["-fsanitize=address"]
        COMPILE += ["-O1", "-g", "-fno-omit-frame-pointer", *LINK]
COMPILE += os.environ.get("ECORE_CFLAGS", "").split()
FLAGS = {"extra_compile_args": COMPILE, "extra_link_args": LINK}


def extension(source: Path) -> Extension:
    name = ".".join(source.with_suffix("").parts)
    vector_paths = sorted(SIMD.glob("*.c")) if name == "ecore.simd._vector" else []
    return Extension(
        name,
        [path.as_posix() for path in (source, *vector_paths)],
        include_dirs=[SIMD.as_posix()],
        depends=[path.as_posix() for path in SIMD.glob("*.h")] if vector_paths else [],
        **FLAGS,
    )


def extensions(sources: list[Path]) -> list[Extension]:
    return cythonize(
        [*map(extension, sources), Extension(RUNTIME, [], **FLAGS)],
        shared_utility_qualified_name=RUNTIME,
        build_dir=f"{BUILD}/cython",
        # Workers that are not forked cannot import this file under pip.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    )


if __name__ == "__main__":
    setup(
        ext_modules=extensions(sorted(Path("ecore").rglob("*.pyx"))),
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
    )
