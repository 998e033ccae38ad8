"""The `harmoo` command."""

from harmoo.cli.commands import main

__all__ = ["main"]
