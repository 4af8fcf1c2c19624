"""The `pyecx` command. docs/command.md describes it."""

from pyecx.cli._process import main

__all__ = ["main"]
