"""The scans of one engine, and their answers, which all the tables on that engine share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pyarrow as pa

from recommender.data.agenda import before_query
from recommender.data.cache import Cache, weigh
from recommender.data.cubes import Grouping
from recommender.data.engine import Engine
from recommender.data.scan import Answers, Question, Scan, fits_one_scan, scans_for
from recommender.data.table import Ints
from recommender.progress import Watcher, detail

# On a shorter table, a query for each question takes no time worth saving.
LONG_TABLE = 1_000_000
SCANNED_BYTES = 96 * 2**20


@dataclass(frozen=True)
class Survey:
    """What the first scan of a table finds: its sample, and what is asked of every column."""

    sample: pa.Table | None
    answers: Answers


def _in_detail(_share: float, message: str) -> None:
    detail(message)


class SharedScans:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._answers = engine, Cache(SCANNED_BYTES, _weigh)

    @property
    def worthwhile(self) -> bool:
        return self._engine.rows >= LONG_TABLE

    def takes(self, question: Question) -> bool:
        if not self.worthwhile or (isinstance(question, Grouping) and not question.is_dense):
            return False
        expressions = [question.where, *question.columns]
        return fits_one_scan([question]) and self._engine.can_scan(expressions)

    def has(self, question: Question) -> bool:
        return question in self._answers

    def awaits(self, question: Question) -> bool:
        """Whether `answer` is the way to ask it. Alone, a filter is best left to the engine."""
        if not self.takes(question):
            return False
        if not self.has(question):
            before_query(question)
        return question.where is None or self.has(question)

    def answer(self, question: Question, doing: str) -> Any:
        return self._answers.get(question, lambda: self.run(Scan([question]), doing)[0][question])

    def answer_all(self, questions: Iterable[Question], doing: str, tell: Watcher) -> None:
        for scan in scans_for(questions):
            for question, answer in self.run(scan, doing, tell=tell)[0].items():
                self._answers.get(question, partial(_same, answer))

    def survey(self, questions: Sequence[Question], positions: Ints | None) -> Survey:
        if not (taken := [*filter(self.takes, questions)]) and positions is None:
            return Survey(None, {})
        before_query()
        doing = f"Looking through {self._engine.rows:,} rows"
        answers, sample = self.run(Scan(taken), doing, positions)
        return Survey(sample, answers)

    def run(
        self, scan: Scan, doing: str, positions: Ints | None = None, tell: Watcher = _in_detail
    ) -> tuple[Answers, pa.Table | None]:
        return self._engine.scan(scan, doing, tell, positions)

    def forget(self) -> None:
        self._answers.clear()


def _same(value: Any) -> Any:
    return value


def _weigh(answer: Any) -> int:
    return answer.nbytes if isinstance(answer, pa.Table) else weigh(answer)
