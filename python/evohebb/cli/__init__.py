"""The `evohebb` command. docs/cli.md describes it."""

from ._main import main

__all__ = ["main"]
