"""How a rehearsal keeps a table from scanning, and learns what it would have scanned for."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


class Postponed(Exception):
    """A table was asked, in a rehearsal, for something that it has yet to count."""


@dataclass
class Agenda:
    """The `questions` that a rehearsal has left for a shared scan.

    Until it has `guessed` an answer it goes the way of the real work, and so whatever else it asks
    of the engine is sure to be needed.
    """

    questions: dict[Hashable, None] = field(default_factory=dict)
    guessed: bool = False


_rehearsal: ContextVar[tuple[Agenda, bool] | None] = ContextVar("rehearsal", default=None)


@contextmanager
def postponing(agenda: Agenda, may_query: bool) -> Iterator[None]:
    """Inside the block, a table raises `Postponed` rather than scan for a question."""
    token = _rehearsal.set((agenda, may_query and not agenda.guessed))
    try:
        yield
    finally:
        _rehearsal.reset(token)


def before_query(question: Hashable | None = None) -> None:
    """Call it before the engine is put to work, with the `question` if a scan could answer it."""
    if (rehearsal := _rehearsal.get()) is not None:
        agenda, may_query = rehearsal
        if question is not None:
            agenda.questions[question] = None
        if question is not None or not may_query:
            raise Postponed
