"""The `neurocont` command."""

from neuromodels.cli.program import main

__all__ = ["main"]
