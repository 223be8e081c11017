"""Versions of the rules that find a file's columns, so that what was stored keeps them.

Saved views and stored options name columns and rely on their kinds. A correction that would change
either therefore asks `may_correct` last, once it knows that it applies.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

LAYOUT_RULES = 3
HELD_BACK_NOTE = (
    "The columns are those that an earlier Chartfit found, so that saved views and links still "
    "open. This version may read the file better: upload it again or, if it is published, "
    "choose it again on the start page."
)


@dataclass
class Rules:
    version: int
    held_back: bool = False


_in_force: ContextVar[Rules | None] = ContextVar("layout_rules", default=None)


@contextmanager
def following(version: int | None) -> Iterator[Rules]:
    """Read by this version of the rules; None is the latest."""
    token = _in_force.set(rules := Rules(version or LAYOUT_RULES))
    try:
        yield rules
    finally:
        _in_force.reset(token)


def may_correct(since: int) -> bool:
    """Whether a correction that came with version `since` is in force. A refusal is recorded."""
    rules = _in_force.get()
    if rules is None or rules.version >= since:
        return True
    rules.held_back = True
    return False


def corrected(new: T, earlier: T, since: int) -> T:
    """The answer of a corrected rule, or the earlier one where the correction is not in force."""
    return new if new == earlier or may_correct(since) else earlier
