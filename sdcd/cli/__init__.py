"""The `sdcd` command. Only `console` prints."""

from sdcd.cli.console import main

__all__ = ["main"]
