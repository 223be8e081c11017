"""The command line: its commands, flags, reports, progress bar and files."""

from dashboard.cli.commands import main

__all__ = ["main"]
