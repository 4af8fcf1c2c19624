"""`python -m pyecx` is the `pyecx` command."""

import sys

from pyecx.cli import main

if __name__ == "__main__":
    sys.exit(main())
