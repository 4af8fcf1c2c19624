"""The command as a real process."""

import os
import signal
import subprocess
import sys

import pytest

import pyecx as ec
from pyecx.cli import main
from pyecx.contours.methods import METHODS
from pyecx.fitting import STRUCTURES
from pyecx.linear.response import SPECTRA
from pyecx.records._options import FLAGS

COMMAND = [sys.executable, "-m", "pyecx", "contour"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"pyecx {ec.__version__}\n"
    assert main(["contour", "--help"]) == 0
    shown = "".join(capsys.readouterr().out.split())
    assert all(name in shown for name in (*STRUCTURES, *ec.presets.MODELS, *METHODS))
    assert all(flag in shown for flag in FLAGS.values())
    assert main(["report", "--help"]) == 0
    shown = "".join(capsys.readouterr().out.split())
    assert all(name in shown for name in (*SPECTRA, *FLAGS.values()))


def test_a_run_in_an_ascii_locale_writes_real_images(states, save, tmp_path):
    path = save(states.assign(hs=states.hs.mask(states.index == 4, 99)), "Målø.csv")
    done = subprocess.run(
        [*COMMAND, path.name, "--method", "iform", "--return-period", "1"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    assert done.stdout.count("dropped 1 of 2,920 rows") == 1
    assert "DataWarning" not in done.stdout
    for name in ("contours.png", "diagnostics.png"):
        assert (tmp_path / "contours" / name).read_bytes().startswith(b"\x89PNG")


@posix
def test_a_terminal_shows_progress_and_ctrl_c_ends_the_run(tmp_path):
    import pty

    screen, terminal = pty.openpty()
    endless = ["--method", "ds", "--samples", "1e10", "--estimator", "full"]
    with subprocess.Popen(
        [*COMMAND, *endless],
        cwd=tmp_path,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"%|" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            while b"pyecx: interrupted" not in shown:
                shown += os.read(screen, 4096)
            assert process.wait(30) == 130
        finally:
            process.kill()
            os.close(screen)
    assert b"Traceback" not in shown
    assert not list(tmp_path.iterdir())
