"""The questions that each shape of table was made to answer, and the charts that answer them."""

from collections.abc import Iterator
from dataclasses import dataclass

from recommender.data.column import Column
from recommender.data.column_roles import ColumnRole
from recommender.data.conditions import Condition
from recommender.data.dataset import Dataset
from recommender.data.formulas import column_reference
from recommender.ranking.questions import cases, links, places, records, series, summaries, surveys
from recommender.ranking.questions.base import Answer, Question, Subject
from recommender.ranking.weights import WEIGHTS
from recommender.semantics.lexicon import has_word
from recommender.semantics.naming import is_money
from recommender.semantics.shapes import Shape, meaning_of
from recommender.semantics.totals import totals_of
from recommender.semantics.units import units_of
from recommender.spec import Size

QUESTIONS = tuple(
    found
    for module in (records, cases, surveys, links, series, summaries, places)
    for found in vars(module).values()
    if isinstance(found, Question)
)
OTHER_UNITS, MOST_UNITS = "other_units", 3
SENTENCES = {question.name: question.sentence for question in QUESTIONS}
SENTENCES[OTHER_UNITS] = "How does it stand in the other currencies or units?"


@dataclass(frozen=True)
class Asked:
    """An answer to the question of that `name`, about these rows."""

    name: str
    answer: Answer
    data: Dataset
    interest: float


def _quantity_and_price(table: Subject) -> list[str]:
    """What multiplies to the takings, in records of sales that do not list them."""
    numbers, main = table.meaning.numbers, table.main
    if table.meaning.shape is not Shape.RECORDS or main is None or units_of(table.data):
        return []
    money = [column for column in numbers if is_money(column)]
    priced = len(money) == 1 and money[0].role is ColumnRole.RATE
    names = [main.name, money[0].name] if priced and has_word(main.name, "quantity") else []
    return [] if " × ".join(names) in table.data.table.schema.names else names


def subjects(data: Dataset, about: Column | None, size: Size) -> list[Subject]:
    """The table without its total rows; once for each unit, if its main number is in several."""
    totals = []
    for found in totals_of(data):
        parts = data.where((found.column, "not in", found.values))
        if 0 < parts.rows < data.rows:
            data = parts
            totals.append(found)

    def subject(rows: Dataset) -> Subject:
        return Subject(rows, meaning_of(rows, about and rows.column(about.name)), size, (*totals,))

    whole = subject(data)
    if about is None and (factors := _quantity_and_price(whole)):
        name = " × ".join(factors)
        data = data.derive(**{name: " * ".join(map(column_reference, factors))})
        about = data.column(name)
        whole = subject(data)
    main = whole.meaning.outcome or whole.main
    for units in units_of(data):
        column = data.column(units.column)
        if main is not None and main.name in units.measured and column.varies:
            commonest = map(column.label, column.frequencies.values[:MOST_UNITS])
            return [subject(data.where(Condition(column.name, "==", unit))) for unit in commonest]
    return [whole]


def _answers(subject: Subject, with_totals: Dataset) -> Iterator[Asked]:
    for question in QUESTIONS:
        weight = WEIGHTS[question.name]
        for answer in question.ask(subject) if subject.meaning.shape in question.shapes else ():
            share = WEIGHTS["further_number"] if subject.is_aside(answer) else 1
            rows = with_totals if answer.with_totals else subject.data
            yield Asked(question.name, answer, rows, share * weight)
            weight *= WEIGHTS["further_answer"]


def ask(data: Dataset, found: list[Subject]) -> list[Asked]:
    """The answers for the first subject, and the best one for each of the others."""
    asked, weight = list(_answers(found[0], data)), WEIGHTS[OTHER_UNITS]
    for subject in found[1:]:
        if best := max(_answers(subject, data), key=lambda one: one.interest, default=None):
            asked.append(Asked(OTHER_UNITS, best.answer, best.data, weight))
            weight *= WEIGHTS["further_answer"]
    return asked
