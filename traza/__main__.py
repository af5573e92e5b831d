"""Lets `python -m traza` run the command."""

import sys

from traza.cli import main

if __name__ == "__main__":
    sys.exit(main())
