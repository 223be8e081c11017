"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import click

import recommender
from dashboard.cli.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress

# Work that ends sooner than this shows no progress at all.
BAR_AFTER_SECONDS = 0.5
LINE_EVERY_SECONDS = 15.0


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    message = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True))
    columns = (BarColumn(20), TimeElapsedColumn(), message)
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task("", total=1)
    return bar


class _Display:
    def __init__(self, cleanup: ExitStack) -> None:
        self.cleanup = cleanup
        self.bar: Progress | None = None
        self.since = time.monotonic()

    def __call__(self, share: float, message: str) -> None:
        waited = time.monotonic() - self.since
        if not sys.stderr.isatty():
            if waited >= LINE_EVERY_SECONDS:
                self.since += waited
                click.echo(f"{share:4.0%} {printable(message)}", err=True)
        elif waited >= BAR_AFTER_SECONDS:
            self.bar = self.bar or self.cleanup.enter_context(_bar())
            # A bar that reaches its end stops its clock, though another stage may follow.
            done = min(share, 0.999)
            self.bar.update(self.bar.task_ids[0], completed=done, description=printable(message))


@contextmanager
def showing_progress() -> Iterator[None]:
    with ExitStack() as cleanup, recommender.watch_progress(_Display(cleanup)):
        yield
