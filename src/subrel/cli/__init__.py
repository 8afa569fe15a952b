"""The command line: a thin layer over the public objects."""

from subrel.cli.run import main

__all__ = ["main"]
