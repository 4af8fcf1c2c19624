"""The command as a process: signals, exit status, and what goes to which stream."""

import atexit
import gc
import os
import shutil
import signal
import sys
import textwrap
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from pyecx.cli import _arguments, _folder, _lines, _values
from pyecx.cli._steps import steps
from pyecx.errors import AccuracyWarning, DataWarning

_FAILED, _MISUSED, _INTERRUPTED = 1, 2, 130
_YOUNG_OBJECTS = 200_000
#: A command's files, what it prints, and its warnings.
_Outcome = tuple[dict[str, bytes], str, list[str]]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, by default the process's own, and return its exit status."""
    if argv is None:
        # Loading Matplotlib makes a great many objects that live to the end. Searching them for
        # garbage, on the way and again at exit, would take a tenth of a run.
        gc.set_threshold(_YOUNG_OBJECTS)
        atexit.register(gc.freeze)
    try:
        with _on_interrupt(_stop, own_process=argv is None):
            _run(_arguments.parse(argv), own_process=argv is None)
    except SystemExit as done:  # after --help or --version
        return int(done.code or 0)
    except KeyboardInterrupt:
        _write(sys.stderr, "pyecx: interrupted")
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("PYECX_TRACEBACK"):
            raise
        _write(sys.stderr, f"pyecx: error: {_lines.cause(error)}")
        return _MISUSED if isinstance(error, _arguments.UsageError) else _FAILED
    return 0


def _contour(options: Namespace, caught: list[Any]) -> _Outcome:
    from pyecx.cli import _printout, _study

    with steps(options.progress, _study.n_steps(options)) as step:
        study = _study.run(options, step)
        step("Drawing")
        from pyecx.cli import _files  # Matplotlib is slow to load, so errors come first

        files = _files.contents(study)
    doubts = [*(str(warning.message) for warning in caught), *study.doubts]
    doubts = list(dict.fromkeys(map(_lines.one_line, doubts + _stale(options, files))))
    files["summary.json"] = _files.summary(study, [*files], doubts)
    return files, _printout.text(study), doubts


def _report(options: Namespace, caught: list[Any]) -> _Outcome:
    from pyecx import report
    from pyecx.cli import _brief

    with steps(options.progress, 1 + report.N_STEPS) as step:
        step("Reading")
        brief = _brief.brief(options)
        done = report.compose(brief, [str(warning.message) for warning in caught], step)
    return done.files, done.text, done.doubts + _stale(options, done.files)


def _stale(options: Namespace, files: dict[str, bytes]) -> list[str]:
    names = _folder.left_over(options.out, files, options.command)
    return [f"{options.out} also holds files of an earlier run: {', '.join(names)}"] * bool(names)


def _written(options: Namespace, files: list[str]) -> str:
    tables = [name for name in files if name.endswith(".csv")]
    others = ", ".join(sorted(name for name in files if name not in tables))
    rest = tables[0] if len(tables) == 1 else f"{len(tables)} CSV files"
    return f"Wrote {others} and {rest} to {options.out}"


def _run(options: Namespace, *, own_process: bool) -> None:
    _folder.check(options.out)
    # Warnings wait for the end, so that an error is the only line on standard error.
    with warnings.catch_warnings(record=True) as caught, _environment(options):
        for category in (AccuracyWarning, DataWarning):
            warnings.simplefilter("always", category)
        command = _report if options.command == "report" else _contour
        files, report, doubts = command(options, caught)

    inputs = _values.expanded([*options.files, *(getattr(options, "rao", None) or ())])
    with _on_interrupt(signal.SIG_IGN, own_process=own_process):
        _folder.publish(options.out, files, inputs=inputs)

    notices = [f"warning: {doubt}" for doubt in doubts]
    written = _written(options, [*files])
    _write(sys.stdout, "\n\n".join(filter(None, [report, "\n".join(map(_fit, notices)), written])))
    # A report that goes to a file or a pipe may never be read, so its warnings are repeated.
    if notices and not _same_destination():
        _write(sys.stderr, "\n".join(notices))


def _stop(signum: int, frame: Any) -> None:
    """Nothing is written before the very end, so there is no need to wait for busy threads."""
    with suppress(OSError):
        os.write(2, b"\n" * os.isatty(2) + b"pyecx: interrupted\n")
    os._exit(_INTERRUPTED)


@contextmanager
def _on_interrupt(handler: Any, *, own_process: bool) -> Iterator[None]:
    """Handle Ctrl-C so, unless the process is another program's or was told to ignore it."""
    if not own_process or signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        yield
        return
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def _environment(options: Namespace) -> Iterator[None]:
    """Settings that must reach every kernel and every bar, whichever call is behind them."""
    settings = {} if options.threads is None else {"ECORE_THREADS": str(options.threads)}
    with suppress(OSError, ValueError):
        # Terminals in containers often give their size as zero, and tqdm then draws nothing.
        if 0 in os.get_terminal_size(sys.stderr.fileno()):
            settings |= {"TQDM_NCOLS": "79", "TQDM_NROWS": "23"}
    before = {name: os.environ[name] for name in settings if name in os.environ}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)


def _fit(line: str) -> str:
    if not sys.stdout.isatty():
        return line
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(line, width, subsequent_indent="  ", break_on_hyphens=False)


def _same_destination() -> bool:
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def _write(stream: TextIO, text: str) -> None:
    """Print in any locale, with no control character from a user's file."""
    encoding = stream.encoding or "utf-8"
    shown = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    try:
        print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
