"""Finds out which questions some work will ask of a long table, so that they can share a scan.

What is asked depends on the answers so far. So the work is first done on a stand-in, which gives
the answers that are known, estimates the others from the sample, and notes those questions. Its
result is thrown away: a wrong guess costs time, and changes nothing.
"""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from numpy.typing import NDArray

from recommender.data.agenda import Agenda, Postponed, postponing
from recommender.data.dataset import Dataset
from recommender.data.estimates import SampledTable
from recommender.data.expressions import Call, Expression
from recommender.data.table import Aggregate, Frequencies, Groups, Ints, Key, Summary, Table, Value
from recommender.errors import Interrupted
from recommender.progress import report, subtask
from recommender.properties import cached_property

if TYPE_CHECKING:
    from recommender.data.lazy import LazyTable

T = TypeVar("T")

# A rehearsal takes as long as the work does without its scans, which only many rows repay.
REHEARSED_ROWS = 10_000_000
# It is repeated only while all of them together take less than a second for so many rows.
ROWS_A_SECOND = 25_000_000
# The share of the progress at which each round starts. The first is most of the work.
ROUNDS = (0.05, 0.8, 0.86, 0.89)
COUNTED = 0.9

log = logging.getLogger("chartfit.scans")


class Rehearsal:
    """The stand-in for `real`. With `may_query`, the real work will find what `real` has cached."""

    lazy = True

    def __init__(
        self, real: "LazyTable", guess: SampledTable, agenda: Agenda, may_query: bool
    ) -> None:
        self._real, self._guess, self._agenda, self._may_query = real, guess, agenda, may_query
        self.schema = real.schema

    def _answer(self, ask: Callable[[Table], T], guess: Table | None = None) -> T:
        try:
            with postponing(self._agenda, self._may_query):
                return ask(self._real)
        except Postponed:
            self._agenda.guessed = True
        return ask(guess or self._guess)

    @cached_property
    def rows(self) -> int:
        return self._answer(lambda table: table.rows)

    def summary(self, name: str) -> Summary:
        return self._answer(lambda table: table.summary(name))

    def distinct(self, name: str) -> int:
        return self._answer(lambda table: table.distinct(name))

    def frequencies(self, name: str, limit: int) -> Frequencies:
        return self._answer(lambda table: table.frequencies(name, limit))

    def spectrum(self, name: str) -> tuple[Ints, Ints]:
        return self._answer(lambda table: table.spectrum(name))

    def group(self, keys: Sequence[Key], aggregates: Sequence[Aggregate] = ()) -> Groups:
        return self._answer(lambda table: table.group(keys, aggregates))

    def leaders(self, name: str, measure: str, how: str, limit: int) -> tuple[Value, ...]:
        return self._answer(lambda table: table.leaders(name, measure, how, limit))

    def nth_largest(self, name: str, rank: int) -> float:
        return self._answer(lambda table: table.nth_largest(name, rank))

    def take(self, names: Sequence[str], positions: Ints) -> dict[str, NDArray[Any]]:
        # The positions are those among its rows, which may by now have been counted.
        sized = SampledTable(self._guess.sample, self.rows)
        return self._answer(lambda table: table.take(names, positions), sized)

    def source_rows(self) -> Ints:
        return self._answer(lambda table: table.source_rows())

    def filter(self, test: Call, count: Callable[[], int] | None = None) -> "Rehearsal":
        real = self._real.filter(test, count)
        return Rehearsal(real, self._guess.filter(test), self._agenda, False)

    def derive(self, name: str, expression: Expression) -> "Rehearsal":
        real = self._real.derive(name, expression)
        return Rehearsal(real, self._guess.derive(name, expression), self._agenda, False)

    def forget(self) -> None:
        self._guess.forget()


def with_shared_scans(
    data: Dataset, work: Callable[[Dataset], T], rebind: Callable[[Dataset], Dataset]
) -> T:
    """`work(data)`, after a few scans have answered most of what it will ask of a long table.

    `rebind` makes a stand-in's columns ask the stand-in for whatever they work out by themselves.
    """
    table: Any = data.table
    if not (hasattr(table, "scans") and table.engine.rows >= REHEARSED_ROWS):
        return work(data)
    report(0, f"Looking through {table.engine.rows:,} rows")
    guess, seconds_left = table.estimate(), table.engine.rows / ROWS_A_SECOND
    for start, end in zip(ROUNDS, (*ROUNDS[1:], COUNTED), strict=True):
        agenda, began = Agenda(), time.thread_time()
        with subtask(start, start, "Planning what to count"):
            _rehearse(rebind(data.on_table(Rehearsal(table, guess, agenda, True))), work)
        seconds_left -= (taken := time.thread_time() - began)
        with subtask(start, end):
            table.scans.answer_all(agenda.questions, f"Counting {table.engine.rows:,} rows", report)
        if not agenda.questions or seconds_left < taken:
            break
    with subtask(COUNTED, 1):
        result = work(data)
    report(1, "Finishing")
    return result


def _rehearse(stand_in: Dataset, work: Callable[[Dataset], Any]) -> None:
    try:
        work(stand_in)
    except Interrupted:
        raise
    except Exception:
        # Guesses may contradict counts. If the fault is real, the real work will raise it.
        log.debug("a rehearsal ended early", exc_info=True)
